//! Reads the sections of a file, and runs each statement as it ends.

use std::io::Read;

use lattice_core::{RealBinary, RealInterval, RealUnary};

use super::budget::{Evaluated, invalid};
use super::code::{Builtin, Instruction, Relation};
use super::constant::Constant;
use super::instance::Instance;
use super::lexer::{Lexer, Site, Token};
use super::machine::Machine;
use super::matrix::{Shape, Value};
use super::reader::Reader;
use super::scalar::Scalar;
use super::scopes::{Binding, Scopes};
use crate::error::{ReadErrorKind, Result, Warning};
use crate::limits::{IMPLICIT_VARIABLES, NESTING};

pub(super) fn read(file: &str, input: &mut dyn Read) -> Result<Instance> {
    let lexer = Lexer::new(input)?;
    if lexer.token == Token::End {
        return Err(lexer.error(ReadErrorKind::Syntax, "the file is empty, or holds only comments"));
    }
    let (scopes, machine) = (Scopes::default(), Machine::new());
    let mut reader =
        Reader { lexer, scopes, machine, warnings: Vec::new(), names: Vec::new(), implicit_variables: 0 };
    reader.sections().map_err(|error| reader.lexer.explain(error))?;
    reader.scopes.close(0);
    let Reader { lexer, scopes, machine, names, mut warnings, .. } = reader;
    let cause = "this is not a variable, so the line only names a term, which nothing uses";
    warnings.extend(scopes.unused.iter().map(|name| name.error(&lexer.names, ReadErrorKind::Name, cause)));
    let warnings = Warning::list(file, warnings);
    Ok(Instance { model: machine.model, names, lines: machine.lines, warnings })
}

impl Reader<'_> {
    fn sections(&mut self) -> Result<()> {
        loop {
            let goal = self.machine.model.goal().objective().is_some();
            if self.accept("constants")? {
                self.declarations(Self::constant)?;
            } else if self.accept("variables")? {
                self.declarations(Self::variable)?;
            } else if self.accept("function")? {
                self.function()?;
            } else if self.names.is_empty() {
                return Err(self.lexer.expected("`Variables` and at least one variable"));
            } else if !goal && (self.is_at("minimize")? || self.is_at("maximize")?) {
                self.goal()?;
            } else if self.accept("constraints")? {
                self.constraints()?;
                break;
            } else if self.lexer.token == Token::End || self.is_at("end")? {
                if !goal && self.lexer.token == Token::End {
                    let cause = "the file ends with no constraint or objective, so any point is a solution: is it cut off?";
                    self.warnings.push(self.lexer.error(ReadErrorKind::Syntax, cause));
                }
                self.accept("end")?;
                break;
            } else {
                return Err(self.lexer.expected(if goal {
                    "`Constraints`"
                } else {
                    "`Minimize` or `Constraints`"
                }));
            }
        }
        self.lexer.accept(b';')?;
        match self.lexer.token {
            Token::End => Ok(()),
            _ => Err(self.lexer.expected("nothing after the last `end`")),
        }
    }

    fn declarations(&mut self, declare: fn(&mut Self) -> Result<()>) -> Result<()> {
        while !self.is_at_section()? && self.lexer.token != Token::End {
            declare(self)?;
            if !self.lexer.accept(b',')? && !self.is_at_section()? {
                self.lexer.expect(b';')?;
            }
        }
        Ok(())
    }

    fn new_name(&mut self) -> Result<Site> {
        if self.scopes.get(self.lexer.site).is_some() {
            return Err(self.lexer.error(ReadErrorKind::Name, "this name is declared twice"));
        }
        self.lexer.expect_name()
    }

    /// Compiles an expression and gives its value.
    fn evaluate(&mut self) -> Result<Value> {
        let start = self.machine.code.len();
        self.expression()?;
        self.machine.run(start, &self.lexer.names)?;
        Ok(self.machine.pop())
    }

    fn at<T>(&self, site: Site, result: Evaluated<T>) -> Result<T> {
        result.map_err(|fault| site.error(&self.lexer.names, fault.kind, fault.cause))
    }

    /// The sizes in brackets after a name.
    fn sizes(&mut self) -> Result<Vec<usize>> {
        let mut sizes = Vec::new();
        while sizes.len() < 3 && self.lexer.accept(b'[')? {
            let site = self.lexer.site;
            let size = self.evaluate()?.scalar().and_then(Scalar::whole).and_then(|size| match size {
                1.. => Ok(usize::try_from(size).unwrap_or(usize::MAX)),
                _ => Err(invalid("a size must be at least 1")),
            });
            sizes.push(self.at(site, size)?);
            self.lexer.expect(b']')?;
        }
        Ok(sizes)
    }

    fn define(&mut self, name: Site, value: Value) {
        let slot = self.machine.slot(Some(value));
        self.scopes.bind(name, Binding::Value(slot));
    }

    fn constant(&mut self) -> Result<()> {
        // A star marks a constant that a program may change later.
        self.lexer.accept(b'*')?;
        let name = self.new_name()?;
        let sizes = self.sizes()?;
        if !self.lexer.is("in") && self.lexer.token != Token::Symbol(b'=') {
            return Err(self.lexer.expected("`=` or `in`"));
        }
        self.lexer.advance()?;
        let mut value = self.evaluate()?;
        if !sizes.is_empty() {
            let spread = value.spread(Shape::declared(&sizes), &mut self.machine.budget);
            value = self.at(name, spread)?;
        }
        self.define(name, value);
        Ok(())
    }

    fn variable(&mut self) -> Result<()> {
        let name = self.new_name()?;
        let sizes = self.sizes()?;
        let shape = Shape::declared(&sizes);
        self.implicit_variables = self.implicit_variables.saturating_add(shape.count() - 1);
        if self.implicit_variables > IMPLICIT_VARIABLES {
            let cause = format!("arrays are past the limit of {IMPLICIT_VARIABLES} variables");
            return Err(name.error(&self.lexer.names, ReadErrorKind::Limit, cause));
        }
        let mut domain = Value::Scalar(Scalar::Range([RealInterval::ENTIRE; 2].map(Constant::from).into()));
        if self.lexer.is("in") {
            self.lexer.advance()?;
            domain = self.evaluate()?;
        }
        if domain.shape() != Shape::SCALAR {
            domain = self.at(name, domain.reshaped(shape))?;
        }
        let spelling = String::from_utf8_lossy(self.lexer.names.spelling(name.text as usize));
        let Machine { model, budget, .. } = &mut self.machine;
        let value = Value::build(shape, budget, |position, budget| {
            let [low, high] = domain.at(position).ends()?;
            // Each entry repeats the name, so a long one is charged by its length.
            budget.spend_terms(if position == 0 { 0 } else { spelling.len() / 64 })?;
            let (variable, name) =
                (model.real_between(low.term(), high.term()), entry_name(&spelling, &sizes, position));
            model.set_name(variable, &name);
            self.names.push(name);
            Ok(Scalar::Term(variable.into()))
        });
        let value = self.at(name, value)?;
        self.define(name, value);
        Ok(())
    }

    fn function(&mut self) -> Result<()> {
        let name = self.new_name()?;
        self.lexer.expect(b'(')?;
        let mut parameters = Vec::new();
        while parameters.is_empty() || self.lexer.accept(b',')? {
            parameters.push((self.lexer.expect_name()?, Shape::declared(&self.sizes()?)));
        }
        self.lexer.expect(b')')?;
        let (start, scope) = (self.machine.code.len(), self.scopes.open());
        let mut seen = std::collections::HashSet::new();
        for &(parameter, shape) in parameters.iter().rev() {
            if !seen.insert(parameter.text) {
                return Err(parameter.error(
                    &self.lexer.names,
                    ReadErrorKind::Name,
                    "this name is declared twice",
                ));
            }
            self.machine.emit(Instruction::Reshape(shape), parameter);
            self.store(parameter, Binding::Value);
        }
        while !self.accept("return")? {
            if self.lexer.token != Token::Word || self.is_at_section()? {
                return Err(self.lexer.expected("an assignment or `return`"));
            }
            self.assignment(Binding::Value)?;
            self.lexer.expect(b';')?;
        }
        self.expression()?;
        self.machine.emit(Instruction::Return, name);
        self.scopes.close(scope);
        self.lexer.accept(b';')?;
        self.expect("end")?;
        self.lexer.accept(b';')?;
        self.scopes.bind(name, Binding::Function { start, parameters: parameters.len() });
        Ok(())
    }

    fn assignment(&mut self, binding: fn(super::code::Slot) -> Binding) -> Result<()> {
        let name = self.lexer.advance()?;
        self.lexer.expect(b'=')?;
        self.expression()?;
        self.store(name, binding);
        Ok(())
    }

    /// Gives a name to the value that the code so far leaves.
    fn store(&mut self, name: Site, binding: fn(super::code::Slot) -> Binding) {
        let slot = self.machine.slot(None);
        self.machine.emit(Instruction::Store(slot), name);
        self.scopes.bind(name, binding(slot));
    }

    fn goal(&mut self) -> Result<()> {
        let minimize = self.lexer.is("minimize");
        let site = self.lexer.advance()?;
        let objective =
            self.evaluate()?.scalar().and_then(|scalar| scalar.expression(&mut self.machine.budget));
        let objective = self.at(site, objective)?;
        if minimize {
            self.machine.model.minimize(objective)
        } else {
            self.machine.model.maximize(objective)
        }
        self.lexer.accept(b';').map(drop)
    }

    /// Reads up to the `end` of the section.
    fn constraints(&mut self) -> Result<()> {
        let start = self.machine.code.len();
        // The entry and the scope of each loop that is open.
        let mut loops = Vec::new();
        loop {
            if self.accept("end")? {
                let Some((entry, scope)) = loops.pop() else { return Ok(()) };
                self.machine.close_loop(entry);
                self.scopes.close(scope);
            } else if self.is_at("for")? {
                if loops.len() == NESTING {
                    return Err(self.too_deep());
                }
                let (site, counter) = (self.lexer.advance()?, self.lexer.expect_name()?);
                for separator in [b'=', b':'] {
                    self.lexer.expect(separator)?;
                    self.expression()?;
                }
                let scope = self.scopes.open();
                loops.push((self.enter_loop(counter, site), scope));
            } else if self.lexer.token == Token::End {
                return Err(self.lexer.expected("`end`"));
            } else if !self.lexer.accept(b';')? {
                self.constraint()?;
                if !self.is_at("end")? && !self.lexer.accept(b';')? {
                    return Err(self.lexer.expected("an operator or `;`"));
                }
            }
            if loops.is_empty() {
                self.machine.run(start, &self.lexer.names)?;
            }
        }
    }

    fn constraint(&mut self) -> Result<()> {
        let (first, mut brackets) = (self.lexer.site, 0);
        while brackets < NESTING && self.lexer.peek(brackets)?.0 == Token::Symbol(b'(') {
            brackets += 1;
        }
        let (token, site) = self.lexer.peek(brackets)?;
        if token != Token::Word || self.scopes.get(site).is_some() {
            return self.comparison(first);
        }
        // `pi = t` is an equation. Ibex reserves only that spelling, so `Pi = t` defines a name.
        let is_assignment =
            self.lexer.peek(brackets + 1)?.0 == Token::Symbol(b'=') && self.lexer.spelling(site) != b"pi";
        if !is_assignment && !self.lexer.spelling(site).eq_ignore_ascii_case(b"integer") {
            return self.comparison(first);
        }
        (0..brackets).try_for_each(|_| self.lexer.expect(b'('))?;
        if is_assignment {
            self.assignment(Binding::Unused)?
        } else {
            self.integrality()?
        }
        (0..brackets).try_for_each(|_| self.lexer.expect(b')'))
    }

    /// Brackets at its start may belong to the left side or to the whole, so the left side tells how many stay open.
    fn comparison(&mut self, first: Site) -> Result<()> {
        let open = self.left_side()?;
        let relation = match self.lexer.token {
            Token::Symbol(b'=') => Relation::Equal,
            Token::Symbol(b'<') => Relation::Less,
            Token::Symbol(b'>') => Relation::Greater,
            Token::LessEqual => Relation::LessEqual,
            Token::GreaterEqual => Relation::GreaterEqual,
            _ if self.lexer.is("in") => Relation::Within,
            _ if open > 0 => return Err(self.lexer.expected("an operator or `)`")),
            _ => return Err(self.lexer.expected("an operator or a comparison")),
        };
        let site = self.lexer.advance()?;
        self.expression()?;
        self.machine.emit(Instruction::Post(relation, first.place.line), site);
        (0..open).try_for_each(|_| self.lexer.expect(b')'))
    }

    /// `integer(t)` becomes `sin(π·t) = 0`, which keeps the system real.
    fn integrality(&mut self) -> Result<()> {
        let site = self.lexer.advance()?;
        self.lexer.expect(b'(')?;
        self.expression()?;
        for instruction in [
            Instruction::Push(RealInterval::PI.into()),
            Instruction::Apply(Builtin::Binary(RealBinary::Multiply), 2),
            Instruction::Apply(Builtin::Unary(RealUnary::Sin), 1),
            Instruction::Push(Constant::integer(0)),
            Instruction::Post(Relation::Equal, site.place.line),
        ] {
            self.machine.emit(instruction, site);
        }
        self.lexer.expect(b')')
    }
}

/// `x`, `x(2)` or `x(2,3)`.
pub(super) fn entry_name(name: &str, sizes: &[usize], mut position: usize) -> String {
    let mut indices = Vec::new();
    for size in sizes.iter().rev() {
        indices.insert(0, (position % size + 1).to_string());
        position /= size;
    }
    if indices.is_empty() { name.into() } else { format!("{name}({})", indices.join(",")) }
}

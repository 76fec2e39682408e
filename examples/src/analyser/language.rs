//! A tiny language over the integers, read straight into a control-flow graph.
//!
//! The statements are `x := term;`, `assume test;`, `assert test;`, `if test { … } else { … }` and
//! `while test { … }`. A `?` in place of a whole term or test is an input that is not known.

use treillis::prelude::*;

/// What happens along an edge.
#[derive(Clone, Debug)]
pub enum Action {
    /// The execution goes on only if the formula holds.
    Assume(Formula),
    /// `variable := term`
    Assign(Variable, Term),
    /// `variable := ?`
    Input(Variable),
}

/// A control-flow graph that starts at point 0.
#[derive(Clone, Debug, Default)]
pub struct Program {
    /// The head of each loop.
    pub loops: Vec<usize>,
    /// Each assertion with its point and its text.
    pub assertions: Vec<(usize, Formula, String)>,
    /// The variables, in the order in which they first appear.
    pub variables: Vec<(String, Variable)>,
    /// What leaves each point, and where to.
    edges: Vec<Vec<(Action, usize)>>,
}

impl Program {
    /// Reads a program.
    ///
    /// # Errors
    ///
    /// Says what was expected, and at which line.
    pub fn parse(text: &str) -> Result<Self, String> {
        let mut parser = Parser { text, rest: text, model: Model::new(), program: Self::default(), depth: 0 };
        let mut point = parser.point();
        while !parser.rest.trim().is_empty() {
            point = parser.statement(point)?;
        }
        Ok(parser.program)
    }

    /// The action of an edge.
    pub fn action(&self, (point, branch): (usize, usize)) -> &Action {
        &self.edges[point][branch].0
    }

    /// The name of one of its variables.
    pub fn name(&self, variable: Variable) -> &str {
        &self.variables[variable.index()].0
    }
}

impl FlowGraph for Program {
    type Node = usize;
    type Edge = (usize, usize);

    fn successors(&self, point: usize) -> impl Iterator<Item = (Self::Edge, usize)> {
        self.edges[point].iter().enumerate().map(move |(branch, (_, next))| ((point, branch), *next))
    }
}

type Operation = fn(Term, Term) -> Term;

/// The binary operators, from the loosest to the tightest. A truth value is a term too.
const OPERATORS: [&[(&str, Operation)]; 5] = [
    &[("||", |a, b| (truth(&a) | truth(&b)).into())],
    &[("&&", |a, b| (truth(&a) & truth(&b)).into())],
    &[
        ("==", |a, b| a.equals(b).into()),
        ("!=", |a, b| a.differs_from(b).into()),
        ("<=", |a, b| a.at_most(b).into()),
        (">=", |a, b| a.at_least(b).into()),
        ("<", |a, b| a.less_than(b).into()),
        (">", |a, b| a.greater_than(b).into()),
    ],
    &[("+", |a, b| a + b), ("-", |a, b| a - b)],
    &[("*", |a, b| a * b), ("/", |a, b| a / b), ("%", |a, b| a % b)],
];

/// How deep blocks and parentheses may nest, since the parser recurses.
const DEEPEST: usize = 64;

fn truth(term: &Term) -> Formula {
    term.expression().clone().into()
}

struct Parser<'a> {
    text: &'a str,
    rest: &'a str,
    model: Model,
    program: Program,
    depth: usize,
}

impl<'a> Parser<'a> {
    /// Reads a statement that starts at `point`, and gives the point after it.
    fn statement(&mut self, point: usize) -> Result<usize, String> {
        let action = match self.word() {
            "" => return Err(self.expected("a statement")),
            keyword @ ("if" | "while") => return self.branch(point, keyword == "while"),
            "assume" => Action::Assume(truth(&self.term(0)?)),
            "assert" => {
                let (start, formula) = (self.rest, truth(&self.term(0)?));
                let text = start[..start.len() - self.rest.len()].trim().to_owned();
                self.program.assertions.push((point, formula, text));
                return self.expect(";").map(|()| point);
            }
            name => {
                let target = self.variable(name);
                self.expect(":=")?;
                if self.take("?") { Action::Input(target) } else { Action::Assign(target, self.term(0)?) }
            }
        };
        self.expect(";")?;
        Ok(self.step(point, action))
    }

    fn branch(&mut self, before: usize, is_loop: bool) -> Result<usize, String> {
        let skip = || Action::Assume(true.into());
        let fork = if is_loop { self.step(before, skip()) } else { before };
        self.program.loops.extend(is_loop.then_some(fork));
        let [taken, passed] = match self.take("?") {
            true => [skip(), skip()],
            false => self.term(0).map(|test| [truth(&test), !truth(&test)].map(Action::Assume))?,
        };
        let (taken, mut passed) = (self.step(fork, taken), self.step(fork, passed));
        let end = self.block(taken)?;
        if !is_loop
            && self
                .rest
                .trim_start()
                .strip_prefix("else")
                .is_some_and(|rest| rest.trim_start().starts_with('{'))
        {
            self.word();
            passed = self.block(passed)?;
        }
        let after = self.step(passed, skip());
        self.program.edges[end].push((skip(), if is_loop { fork } else { after }));
        Ok(after)
    }

    fn block(&mut self, mut point: usize) -> Result<usize, String> {
        self.expect("{")?;
        while !self.take("}") {
            point = self.nested(|parser| parser.statement(point))?;
        }
        Ok(point)
    }

    /// Reads a term whose operators are of this level or tighter.
    fn term(&mut self, level: usize) -> Result<Term, String> {
        let Some(operators) = OPERATORS.get(level) else { return self.nested(Self::operand) };
        let mut left = self.term(level + 1)?;
        while let Some((_, operation)) = operators.iter().find(|(symbol, _)| self.take(symbol)) {
            left = operation(left, self.term(level + 1)?);
        }
        Ok(left)
    }

    fn operand(&mut self) -> Result<Term, String> {
        if self.take("-") {
            return Ok(-self.nested(Self::operand)?);
        } else if self.take("(") {
            let inner = self.term(0)?;
            return self.expect(")").map(|()| inner);
        }
        match self.word() {
            "" => Err(self.expected("a term")),
            word => Ok(word.parse::<Integer>().map_or_else(|_| self.variable(word).into(), Term::from)),
        }
    }

    fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T, String>) -> Result<T, String> {
        self.depth += 1;
        let inner = if self.depth > DEEPEST { Err(self.expected("less nesting")) } else { read(self) };
        self.depth -= 1;
        inner
    }

    fn variable(&mut self, name: &str) -> Variable {
        let known = self.program.variables.iter().find(|(own, _)| own == name).map(|(_, own)| *own);
        known.unwrap_or_else(|| {
            let variable = self.model.integer(..);
            self.program.variables.push((name.to_owned(), variable));
            variable
        })
    }

    fn point(&mut self) -> usize {
        self.program.edges.push(Vec::new());
        self.program.edges.len() - 1
    }

    /// Adds an edge to a new point.
    fn step(&mut self, from: usize, action: Action) -> usize {
        let to = self.point();
        self.program.edges[from].push((action, to));
        to
    }

    fn word(&mut self) -> &'a str {
        let rest = self.rest.trim_start();
        let word;
        (word, self.rest) =
            rest.split_at(rest.find(|own: char| !own.is_alphanumeric()).unwrap_or(rest.len()));
        word
    }

    fn take(&mut self, symbol: &str) -> bool {
        self.rest.trim_start().strip_prefix(symbol).map(|rest| self.rest = rest).is_some()
    }

    fn expect(&mut self, symbol: &str) -> Result<(), String> {
        if self.take(symbol) { Ok(()) } else { Err(self.expected(&format!("`{symbol}`"))) }
    }

    fn expected(&self, what: &str) -> String {
        let line = self.text[..self.text.len() - self.rest.len()].matches('\n').count() + 1;
        format!("line {line}: expected {what}")
    }
}

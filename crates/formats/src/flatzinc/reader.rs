//! Reads the items of a file in turn.

use lattice_core::{Model, View};

use super::call::Call;
use super::lexer::{Lexer, Token};
use super::value::Value;
use super::{Instance, Output, Outputs, builtins};
use crate::error::{Place, ReadError, ReadErrorKind, Result, Warning};
use crate::text::Names;

/// Far more than any predicate takes.
const ARGUMENTS: usize = 100;

pub(super) struct Reader<'a> {
    pub(super) lexer: Lexer<'a>,
    pub(super) names: Names,
    /// What each name stands for. The name being declared has no value yet.
    pub(super) values: Vec<Value>,
    pub(super) model: Model,
    pub(super) outputs: Vec<Output>,
    /// How many variables came from arrays that list none.
    pub(super) implicit_variables: usize,
    /// How many entries were copied from arrays and sets.
    pub(super) copied: usize,
    /// What will be warnings.
    pub(super) remarks: Vec<ReadError>,
    /// The name and arguments of the current constraint, kept to save allocations.
    predicate: String,
    arguments: Vec<(Value, Place)>,
}

pub(super) fn read(file: &str, lexer: Lexer<'_>, names: Option<&mut Vec<String>>) -> Result<Instance> {
    if lexer.token == Token::End {
        return Err(lexer.error(ReadErrorKind::Syntax, "the file is empty, or holds only comments"));
    }
    if lexer.token == Token::Symbol(b'{') {
        return Err(
            lexer.error(ReadErrorKind::Unsupported, "this looks like JSON: give FlatZinc in its text form")
        );
    }
    let mut reader = Reader {
        lexer,
        names: Names::default(),
        values: Vec::new(),
        model: Model::new(),
        outputs: Vec::new(),
        implicit_variables: 0,
        copied: 0,
        remarks: Vec::new(),
        predicate: String::new(),
        arguments: Vec::new(),
    };
    let lines = reader.items().map_err(|error| reader.lexer.explain(error))?;
    if let Some(names) = names {
        *names = reader.variable_names();
    }
    let (mut model, outputs) = (reader.model, Outputs::new(reader.outputs));
    model.set_outputs(outputs.variables());
    Ok(Instance { model, outputs, lines, warnings: Warning::list(file, reader.remarks) })
}

impl Reader<'_> {
    /// Reads to the end, and gives the line of each constraint.
    fn items(&mut self) -> Result<Vec<u32>> {
        let (mut lines, mut solved) = (Vec::new(), false);
        while self.lexer.token != Token::End {
            let line = self.lexer.place().line;
            match self.lexer.text() {
                b"constraint" => self.constraint()?,
                b"predicate" => self.predicate()?,
                b"solve" if solved => {
                    return Err(self.lexer.error(ReadErrorKind::Syntax, "a second solve item"));
                }
                b"solve" => {
                    self.solve()?;
                    solved = true;
                }
                _ => self.declaration()?,
            }
            self.lexer.expect(b';')?;
            lines.resize(self.model.constraints().len(), line);
        }
        if !solved {
            return Err(self.lexer.expected("a solve item"));
        }
        Ok(lines)
    }

    /// Skips a declaration of a predicate: only its use matters.
    fn predicate(&mut self) -> Result<()> {
        self.lexer.advance()?;
        if !self.lexer.accept(Token::Word)? {
            return Err(self.lexer.expected("the name of a predicate"));
        }
        self.skip_arguments()
    }

    fn constraint(&mut self) -> Result<()> {
        self.lexer.advance()?;
        if self.lexer.token != Token::Word {
            return Err(self.lexer.expected("the name of a constraint"));
        }
        let place = self.lexer.place();
        self.predicate.clear();
        self.predicate.push_str(str::from_utf8(self.lexer.text()).unwrap_or_default());
        self.lexer.advance()?;
        self.lexer.expect(b'(')?;
        self.arguments.clear();
        let mut more = !self.lexer.accept_symbol(b')')?;
        while more {
            if self.arguments.len() == ARGUMENTS {
                return Err(self.lexer.error(ReadErrorKind::Value, "no constraint takes so many arguments"));
            }
            let place = self.lexer.place();
            let argument = self.value()?;
            self.arguments.push((argument, place));
            more = self.lexer.continues(b')')?;
        }
        let (mut view, mut by_value) = (None, false);
        while self.lexer.accept(Token::Annotation)? {
            match self.lexer.text() {
                b"domain" | b"domain_propagation" => view = Some(View::Lattice),
                b"value_propagation" => by_value = true,
                b"bounds" | b"bounds_propagation" | b"boundsZ" | b"boundsR" | b"boundsD" => {
                    view = Some(View::Hull)
                }
                _ => {}
            }
            self.skip_annotation()?;
        }
        let mut call = Call::new(&self.predicate, place, &self.arguments);
        let formula = builtins::formula(&mut call)?;
        self.copy(call.copied, place)?;
        let formula = if by_value { builtins::by_value(formula) } else { formula };
        match view {
            Some(view) => self.model.post_through(view, formula),
            None => self.model.post(formula),
        }
        Ok(())
    }

    fn solve(&mut self) -> Result<()> {
        self.lexer.advance()?;
        while self.lexer.accept(Token::Annotation)? {
            self.search_annotation()?;
        }
        if self.lexer.accept_word("satisfy")? {
            return Ok(());
        }
        let minimize = self.lexer.accept_word("minimize")?;
        if !minimize && !self.lexer.accept_word("maximize")? {
            return Err(self.lexer.expected("`satisfy`, `minimize` or `maximize`"));
        }
        let (place, text) = (self.lexer.place(), self.lexer.text().to_vec());
        let value = self.value()?;
        let objective = value.integer().or_else(|| value.real()).ok_or_else(|| {
            let cause = format!("the objective must be a number, not {}", value.describe());
            ReadError::new(ReadErrorKind::Value, place, &text, cause)
        })?;
        if minimize {
            self.model.minimize(objective)
        } else {
            self.model.maximize(objective)
        }
        Ok(())
    }
}

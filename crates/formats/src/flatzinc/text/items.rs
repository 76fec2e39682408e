//! Parses the items of a file in turn.

use super::annotations;
use super::values::value;
use crate::error::{Place, ReadError, ReadErrorKind, Result};
use crate::flatzinc::builder::{Builder, Constraint, Direction};
use crate::flatzinc::declarations::{Head, Type};
use crate::flatzinc::lexer::{Lexer, Token};
use crate::flatzinc::naming::{CONSTRAINT_NAME, EXPRESSION_NAME};
use crate::flatzinc::search;
use crate::flatzinc::value::Value;
use crate::limits::ARRAY_LENGTH;

struct Parser<'a> {
    lexer: Lexer<'a>,
    builder: Builder,
    constraint: Constraint,
}

pub(in crate::flatzinc) fn read(lexer: Lexer<'_>, builder: Builder) -> Result<Builder> {
    if lexer.token == Token::End {
        return Err(lexer.error(ReadErrorKind::Syntax, "the file is empty, or holds only comments"));
    }
    let mut parser = Parser { lexer, builder, constraint: Constraint::default() };
    parser.items().map_err(|error| parser.lexer.explain(error))?;
    Ok(parser.builder)
}

impl Parser<'_> {
    /// The builder, once it knows how much of the file is read.
    fn builder(&mut self) -> &mut Builder {
        self.builder.copies.allow_for(self.lexer.offset());
        &mut self.builder
    }

    fn items(&mut self) -> Result<()> {
        let mut solved = false;
        while self.lexer.token != Token::End {
            let start = self.lexer.place();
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
            self.builder.end_item(start);
        }
        if solved { Ok(()) } else { Err(self.lexer.expected("a solve item")) }
    }

    /// Skips a declaration of a predicate: only its use matters.
    fn predicate(&mut self) -> Result<()> {
        self.lexer.advance()?;
        if !self.lexer.accept(Token::Word)? {
            return Err(self.lexer.expected("the name of a predicate"));
        }
        self.lexer.skip_brackets()
    }

    fn constraint(&mut self) -> Result<()> {
        let Self { lexer, builder, constraint } = self;
        lexer.advance()?;
        if lexer.token != Token::Word {
            return Err(lexer.expected("the name of a constraint"));
        }
        let place = lexer.place();
        constraint.set_predicate(lexer.text());
        lexer.advance()?;
        lexer.expect(b'(')?;
        let mut more = !lexer.accept_symbol(b')')?;
        while more {
            let place = lexer.place();
            constraint.check_room(lexer.text(), place)?;
            constraint.arguments.push((value(lexer, &builder.symbols)?, place));
            more = lexer.continues(b')')?;
        }
        while lexer.accept(Token::Annotation)? {
            if lexer.accept_word(CONSTRAINT_NAME)? {
                constraint.name = annotations::label(lexer)?;
                continue;
            }
            annotations::skip(lexer, |name, place| constraint.annotate(name, place, &mut builder.ignored))?;
        }
        builder.copies.allow_for(lexer.offset());
        builder.post(constraint, place)
    }

    fn solve(&mut self) -> Result<()> {
        self.lexer.advance()?;
        while self.lexer.accept(Token::Annotation)? {
            let annotation = annotations::parse(&mut self.lexer, &self.builder.symbols)?;
            search::follow(self.builder(), &annotation)?;
        }
        let direction = match self.lexer.text() {
            b"satisfy" => return self.lexer.advance(),
            b"minimize" => Direction::Minimize,
            b"maximize" => Direction::Maximize,
            _ => return Err(self.lexer.expected("`satisfy`, `minimize` or `maximize`")),
        };
        self.lexer.advance()?;
        let (place, text) = (self.lexer.place(), self.lexer.text().to_vec());
        let objective = value(&mut self.lexer, &self.builder.symbols)?;
        self.builder.optimize(direction, &objective, &text, place)
    }

    fn declaration(&mut self) -> Result<()> {
        let head = self.head()?;
        let (mut printed, mut indices) = (false, None);
        while self.lexer.accept(Token::Annotation)? {
            if self.lexer.accept_word("output_var")? {
                printed = true;
            } else if self.lexer.accept_word("output_array")? {
                self.lexer.expect(b'(')?;
                let sets = value(&mut self.lexer, &self.builder.symbols)?;
                self.lexer.expect(b')')?;
                (printed, indices) = (true, Some(self.builder.index_sets(&head, &sets)?));
            } else if self.lexer.accept_word(EXPRESSION_NAME)? {
                self.builder
                    .labels
                    .extend(annotations::label(&mut self.lexer)?.map(|label| (head.name, label)));
            } else {
                annotations::skip(&mut self.lexer, |name, place| {
                    self.builder.ignored.annotation(name, place)
                })?;
            }
        }
        let assigned = match self.lexer.accept_symbol(b'=')? {
            true => Some(value(&mut self.lexer, &self.builder.symbols)?),
            false if head.variable => None,
            false => return Err(self.lexer.expected("`=` and the value of the parameter")),
        };
        let value = self.builder().declare(&head, assigned)?;
        if printed {
            self.builder.print(head.name, indices, value);
        }
        Ok(())
    }

    fn head(&mut self) -> Result<Head> {
        let length = if self.lexer.accept_word("array")? { Some(self.length()?) } else { None };
        let variable = self.lexer.accept_word("var")?;
        let of = self.scalar_type(length.is_none() && !variable)?;
        self.lexer.expect(b':')?;
        if self.lexer.token != Token::Word || matches!(self.lexer.text(), b"true" | b"false") {
            return Err(self.lexer.expected("a name"));
        }
        let place = self.lexer.place();
        let name = self.builder.add_name(self.lexer.text(), place)?;
        self.lexer.advance()?;
        Ok(Head { length, variable, of, name, place })
    }

    /// Reads `[1..n] of`.
    fn length(&mut self) -> Result<usize> {
        self.lexer.expect(b'[')?;
        if self.lexer.text() != b"1" {
            return Err(self.lexer.expected("indices that start at 1"));
        }
        self.lexer.advance()?;
        if !self.lexer.accept(Token::Range)? || self.lexer.token != Token::Integer {
            return Err(self.lexer.expected("`..` and the last index"));
        }
        let length = usize::try_from(self.lexer.integer.saturate().max(0)).unwrap_or(usize::MAX);
        if length > ARRAY_LENGTH {
            let cause = format!("the array is longer than the limit of {ARRAY_LENGTH} entries");
            return Err(self.lexer.error(ReadErrorKind::Limit, cause));
        }
        self.lexer.advance()?;
        self.lexer.expect(b']')?;
        self.lexer.expect_word("of")?;
        Ok(length)
    }

    fn scalar_type(&mut self, starts_item: bool) -> Result<Type> {
        let set = self.lexer.accept_word("set")?;
        if set {
            self.lexer.expect_word("of")?;
        }
        let place = self.lexer.place();
        let word = |lexer: &mut Lexer<'_>, of| lexer.advance().map(|()| of);
        let member = match (self.lexer.token, self.lexer.text()) {
            (_, b"bool") => word(&mut self.lexer, Type::Boolean)?,
            (_, b"int") => word(&mut self.lexer, Type::Integer(None))?,
            (_, b"float") => word(&mut self.lexer, Type::Real(None))?,
            (Token::Word, name) if self.builder.symbols.find(name).is_some() => self.listed_type(place)?,
            (Token::Integer | Token::Decimal | Token::Symbol(b'{' | b'-'), _) => self.listed_type(place)?,
            (Token::Word, _) if starts_item && !set => {
                let cause = "expected a FlatZinc item; if this is a MiniZinc model, end its name with .mzn";
                return Err(self.lexer.error(ReadErrorKind::Syntax, cause));
            }
            (Token::Word, _) => return Err(self.lexer.error(ReadErrorKind::Syntax, "expected a type")),
            _ => return Err(self.lexer.expected(if starts_item { "a FlatZinc item" } else { "a type" })),
        };
        Ok(match member {
            Type::Integer(values) if set => Type::Set(values),
            Type::Real(_) if set => Type::RealSet,
            _ if set => {
                return Err(ReadError::new(ReadErrorKind::Value, place, b"bool", "a set must hold numbers"));
            }
            scalar => scalar,
        })
    }

    fn listed_type(&mut self, place: Place) -> Result<Type> {
        match value(&mut self.lexer, &self.builder.symbols)? {
            Value::Set(values) => Ok(Type::Integer(Some(values))),
            Value::RealSet(ranges) => Ok(Type::Real(Some(ranges))),
            _ if self.lexer.token == Token::End => Err(self.lexer.expected("`..`")),
            value => {
                let cause = format!("a type must be a range or a set, not {}", value.describe());
                Err(ReadError::new(ReadErrorKind::Value, place, b"", cause))
            }
        }
    }
}

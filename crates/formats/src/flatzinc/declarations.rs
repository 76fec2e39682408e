//! Reads declarations of parameters and variables.

use std::sync::Arc;

use lattice_core::{Declaration, Expression, Formula, IntegerSet, Operator, RealInterval, Sort, Variable};

use super::copies::{INTEGER_RANGE, REAL_RANGE};
use super::lexer::Token;
use super::literals::real_ends;
use super::reader::Reader;
use super::value::{Array, Value};
use super::{Output, builtins};
use crate::error::{Place, ReadError, ReadErrorKind, Result};
use crate::limits::{ARRAY_LENGTH, IMPLICIT_VARIABLES};
use crate::reals::outer;

/// The type of a scalar or of an array's entries, with the values that it allows if it lists any.
enum Type {
    Boolean,
    Integer(Option<Arc<IntegerSet>>),
    Real(Option<Arc<[[RealInterval; 2]]>>),
    Set(Option<Arc<IntegerSet>>),
    RealSet,
}

/// A declaration up to its name.
struct Head {
    /// The length, for an array.
    length: Option<usize>,
    variable: bool,
    of: Type,
    name: usize,
    place: Place,
}

impl Reader<'_> {
    pub(super) fn declaration(&mut self) -> Result<()> {
        let head = self.head()?;
        let (mut printed, mut indices) = (false, None);
        while self.lexer.accept(Token::Annotation)? {
            if self.lexer.accept_word("output_var")? {
                printed = true;
            } else if self.lexer.accept_word("output_array")? {
                (printed, indices) = (true, Some(self.index_sets(&head)?));
            } else {
                self.skip_annotation()?;
            }
        }
        let value = if self.lexer.accept_symbol(b'=')? {
            let value = self.value()?;
            self.assign(&head, value)?
        } else if head.variable {
            self.create(&head)?
        } else {
            return Err(self.lexer.expected("`=` and the value of the parameter"));
        };
        if printed {
            let name = String::from_utf8_lossy(self.names.spelling(head.name)).into();
            let indices = indices.or(head.length.map(|length| vec![1..=length as i64]));
            self.outputs.push(Output::new(name, indices, value.clone()));
        }
        self.values.push(value);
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
        let (name, place) = (self.names.add(self.lexer.text()), self.lexer.place());
        if name < self.values.len() {
            return Err(self.lexer.error(ReadErrorKind::Name, "this name is declared twice"));
        }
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
        let word = |lexer: &mut super::lexer::Lexer<'_>, of| lexer.advance().map(|()| of);
        let member = match (self.lexer.token, self.lexer.text()) {
            (_, b"bool") => word(&mut self.lexer, Type::Boolean)?,
            (_, b"int") => word(&mut self.lexer, Type::Integer(None))?,
            (_, b"float") => word(&mut self.lexer, Type::Real(None))?,
            (Token::Word, name) if self.names.find(name).is_some() => self.listed_type(place)?,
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
        match self.value()? {
            Value::Set(values) => Ok(Type::Integer(Some(values))),
            Value::RealSet(ranges) => Ok(Type::Real(Some(ranges))),
            _ if self.lexer.token == Token::End => Err(self.lexer.expected("`..`")),
            value => {
                let cause = format!("a type must be a range or a set, not {}", value.describe());
                Err(ReadError::new(ReadErrorKind::Value, place, b"", cause))
            }
        }
    }

    /// Reads the argument of `output_array`.
    fn index_sets(&mut self, head: &Head) -> Result<Vec<std::ops::RangeInclusive<i64>>> {
        self.lexer.expect(b'(')?;
        let sets = self.value()?;
        self.lexer.expect(b')')?;
        let range = |set: Value| match set {
            #[expect(clippy::reversed_empty_ranges, reason = "this is how FlatZinc spells no index")]
            Value::Set(set) if set.is_empty() => Some(1..=0),
            Value::Set(set) => match set.ranges() {
                [range] => Some(range.low().to_i64()?..=range.high().to_i64()?),
                _ => None,
            },
            _ => None,
        };
        let ranges = sets.array().and_then(|sets| sets.iter().map(range).collect::<Option<Vec<_>>>());
        let size = |range: &std::ops::RangeInclusive<i64>| range.size_hint().0;
        let fits = |ranges: &Vec<_>| {
            !ranges.is_empty() && Some(ranges.iter().map(size).fold(1, usize::saturating_mul)) == head.length
        };
        let cause = "`output_array` needs ranges of indices that match the length of an array";
        ranges.filter(fits).ok_or_else(|| self.refuse(head, ReadErrorKind::Value, cause))
    }

    #[cold]
    fn refuse(&self, head: &Head, kind: ReadErrorKind, cause: impl Into<String>) -> ReadError {
        ReadError::new(kind, head.place, self.names.spelling(head.name), cause)
    }

    /// Declares the variables of a declaration that has no `=`.
    fn create(&mut self, head: &Head) -> Result<Value> {
        let Some(length) = head.length else { return self.fresh(head) };
        self.implicit_variables = self.implicit_variables.saturating_add(length);
        if self.implicit_variables > IMPLICIT_VARIABLES {
            let cause =
                format!("arrays that list no entries are past the limit of {IMPLICIT_VARIABLES} variables");
            return Err(self.refuse(head, ReadErrorKind::Limit, cause));
        }
        let entries = (0..length).map(|_| self.fresh(head)).collect::<Result<_>>()?;
        Ok(Value::Array(Array::of_values(entries)))
    }

    fn fresh(&mut self, head: &Head) -> Result<Value> {
        let room = match &head.of {
            Type::Integer(Some(values)) | Type::Set(Some(values)) => INTEGER_RANGE * values.ranges().len(),
            Type::Real(Some(ranges)) if ranges.len() > 1 => REAL_RANGE * ranges.len(),
            _ => 0,
        };
        self.copy(room, head.place)?;
        Ok(Value::Variable(match &head.of {
            Type::Boolean => return Ok(Value::Boolean(self.model.boolean())),
            Type::Integer(None) => self.model.integer(..),
            Type::Integer(Some(values)) => {
                self.model.declare(Declaration::Integer(IntegerSet::clone(values)))
            }
            Type::Real(None) => self.model.declare(Declaration::Real(RealInterval::ENTIRE)),
            Type::Real(Some(ranges)) => {
                let hull = ranges.iter().copied().map(outer).fold(RealInterval::EMPTY, RealInterval::hull);
                let variable = self.model.declare(Declaration::Real(hull));
                if ranges.len() > 1 {
                    self.model.post(builtins::within_real_ranges(&variable.into(), ranges));
                }
                variable
            }
            Type::Set(Some(values)) if values.hull().is_finite() => {
                self.model.declare(Declaration::Set(IntegerSet::clone(values)))
            }
            Type::Set(_) | Type::RealSet => {
                let cause =
                    "a set variable needs a finite set of integers to draw from, as in `var set of 1..9`";
                return Err(self.refuse(head, ReadErrorKind::Unsupported, cause));
            }
        }))
    }

    /// Makes the name an alias of `value`, which must then lie in the declared type.
    fn assign(&mut self, head: &Head, value: Value) -> Result<Value> {
        let Some(length) = head.length else {
            return Ok(self.conform(head, &value)?.unwrap_or(value));
        };
        let Some(array) = value.array().filter(|array| array.len() == length) else {
            let found = value.array().map_or(value.describe().into(), |array| format!("{}", array.len()));
            let cause = format!("expected an array of {length} entries, not {found}");
            return Err(self.refuse(head, ReadErrorKind::Value, cause));
        };
        self.copy(length, head.place)?;
        let mut converted: Option<Vec<Value>> = None;
        for (index, entry) in array.iter().enumerate() {
            if let Some(entry) = self.conform(head, &entry)? {
                converted.get_or_insert_with(|| array.iter().collect())[index] = entry;
            }
        }
        Ok(converted.map_or(value, |entries| Value::Array(Array::of_values(entries))))
    }

    /// Holds one value to the declared type, and gives its replacement if it needs one.
    #[inline]
    fn conform(&mut self, head: &Head, value: &Value) -> Result<Option<Value>> {
        let sort = value.variable().map(Variable::sort);
        match (&head.of, value) {
            _ if sort.is_some() && !head.variable => return Err(self.mismatch(head, value, "a constant")),
            (Type::Boolean, Value::Truth(_) | Value::Boolean(_)) | (Type::RealSet, Value::RealSet(_)) => {}
            (Type::Boolean, _) => return Err(self.mismatch(head, value, "a Boolean")),
            (Type::Integer(values), Value::Integer(constant)) => {
                if values.as_ref().is_some_and(|values| !values.contains(constant.clone())) {
                    self.model.post(false);
                }
            }
            (Type::Integer(values), Value::Variable(variable)) if sort == Some(Sort::Integer) => {
                if let Some(values) = values.as_ref().filter(|values| !self.is_declared_in(*variable, values))
                {
                    self.model
                        .post(Expression::apply(Operator::Within(values.clone()), [(*variable).into()]));
                }
            }
            (Type::Integer(_), _) => return Err(self.mismatch(head, value, "an integer")),
            (Type::Real(ranges), _) => {
                let term = value.real().ok_or_else(|| self.mismatch(head, value, "a float"))?;
                if let Some(ranges) = ranges {
                    let hull = match value.variable().and_then(|variable| self.model.declaration(variable)) {
                        Some(Declaration::Real(hull)) => *hull,
                        _ => value.real_constant().unwrap_or(RealInterval::ENTIRE),
                    };
                    if !ranges.iter().any(|range| hull.is_subset(outer(*range))) {
                        self.copy(REAL_RANGE * ranges.len(), head.place)?;
                        self.model.post(builtins::within_real_ranges(&term, ranges));
                    }
                }
                if let Value::Integer(_) = value {
                    return Ok(value.real_constant().map(Value::Real));
                }
            }
            (Type::Set(values), Value::Set(set)) => {
                if values.as_ref().is_some_and(|values| !set.is_subset(values)) {
                    self.model.post(false);
                }
            }
            (Type::Set(values), Value::Variable(variable)) if sort == Some(Sort::Set) => {
                if values.as_ref().is_some_and(|values| !self.is_declared_in(*variable, values)) {
                    let narrower = self.fresh(head)?.variable().map(Expression::from);
                    let sides = narrower.into_iter().chain([(*variable).into()]);
                    self.model.post(Formula::from(Expression::apply(Operator::Equal, sides)));
                }
            }
            (Type::RealSet, Value::Set(set)) => {
                self.copy(INTEGER_RANGE * set.ranges().len(), head.place)?;
                return Ok(Some(Value::RealSet(set.ranges().iter().map(real_ends).collect())));
            }
            (Type::Set(_) | Type::RealSet, _) => return Err(self.mismatch(head, value, "a set")),
        }
        Ok(None)
    }

    fn is_declared_in(&self, variable: Variable, values: &IntegerSet) -> bool {
        matches!(
            self.model.declaration(variable),
            Some(Declaration::Integer(declared) | Declaration::Set(declared)) if declared.is_subset(values)
        )
    }

    #[cold]
    fn mismatch(&self, head: &Head, value: &Value, wanted: &str) -> ReadError {
        self.refuse(head, ReadErrorKind::Value, format!("its type needs {wanted}, not {}", value.describe()))
    }
}

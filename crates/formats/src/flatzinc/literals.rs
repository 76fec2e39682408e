//! Reads values: numbers, sets, arrays and names.

use std::sync::Arc;

use lattice_core::{Bound, Hull, IntegerSet, RealInterval};

use super::lexer::Token;
use super::reader::Reader;
use super::value::{Array, Value};
use crate::error::{ReadError, ReadErrorKind, Result};
use crate::limits::ARRAY_LENGTH;
use crate::reals::infinity;

/// A number, or an end of a range.
#[derive(Clone)]
enum Number {
    Integer(Bound),
    Real(RealInterval),
}

impl Number {
    fn enclosure(&self) -> RealInterval {
        match self {
            Self::Real(value) => *value,
            Self::Integer(end) => match end.finite() {
                Some(value) => RealInterval::from_big(&value.to_big()),
                None if *end == Bound::PositiveInfinity => infinity(),
                None => -infinity(),
            },
        }
    }
}

/// The ranges of a set literal, which is a set of floats as soon as one end is a float.
#[derive(Default)]
struct Ranges {
    integers: Vec<Hull>,
    reals: Vec<[RealInterval; 2]>,
}

impl Ranges {
    fn add(&mut self, low: Number, high: Number) {
        match (low, high) {
            (Number::Integer(low), Number::Integer(high)) => match self.integers.last_mut() {
                // MiniZinc lists every member, so a long run is joined as it comes.
                Some(last) if low == high && !last.is_empty() && last.high().shifted(1) == low => {
                    *last = Hull::new(last.low().clone(), high);
                }
                _ => self.integers.push(Hull::new(low, high)),
            },
            (low, high) => self.reals.push([low.enclosure(), high.enclosure()]),
        }
    }

    fn into_value(mut self) -> Value {
        if self.reals.is_empty() {
            return Value::Set(Arc::new(self.integers.into_iter().collect::<IntegerSet>()));
        }
        self.reals.extend(self.integers.iter().map(real_ends));
        Value::RealSet(self.reals.into())
    }
}

/// The enclosures of the two ends of a range of integers.
pub(super) fn real_ends(range: &Hull) -> [RealInterval; 2] {
    [range.low(), range.high()].map(|end| Number::Integer(end.clone()).enclosure())
}

impl Reader<'_> {
    pub(super) fn value(&mut self) -> Result<Value> {
        if self.lexer.accept_symbol(b'[')? { self.array() } else { self.named_or_literal() }
    }

    /// The rest of an array literal, after its bracket.
    fn array(&mut self) -> Result<Value> {
        let (mut table, mut values, mut count) = (Vec::new(), Vec::new(), 0);
        let mut more = !self.lexer.accept_symbol(b']')?;
        while more {
            let (place, is_named) = (self.lexer.place(), self.lexer.token == Token::Word);
            let entry = self.named_or_literal()?;
            count += if !is_named && matches!(entry, Value::Set(_) | Value::RealSet(_)) { 4 } else { 1 };
            if count > ARRAY_LENGTH {
                return Err(self.too_many_entries());
            }
            match entry {
                Value::Array(_) => {
                    return Err(ReadError::new(
                        ReadErrorKind::Value,
                        place,
                        b"",
                        "an array cannot hold an array",
                    ));
                }
                Value::Integer(value) if values.is_empty() && value.to_i64().is_some() => {
                    table.push(value.saturate());
                }
                value => {
                    if !table.is_empty() {
                        values.extend(table.drain(..).map(|entry: i64| Value::Integer(entry.into())));
                    }
                    values.push(value);
                }
            }
            more = self.lexer.continues(b']')?;
        }
        Ok(Value::Array(if values.is_empty() { Array::of_table(table) } else { Array::of_values(values) }))
    }

    #[cold]
    fn too_many_entries(&self) -> ReadError {
        self.lexer.error(ReadErrorKind::Limit, format!("more entries than the limit of {ARRAY_LENGTH}"))
    }

    #[inline]
    fn named_or_literal(&mut self) -> Result<Value> {
        if self.lexer.token != Token::Word {
            return self.literal();
        }
        let known =
            self.names.find(self.lexer.text()).and_then(|number| Some((number, self.values.get(number)?)));
        let Some((number, value)) = known else {
            let truth = match self.lexer.text() {
                b"true" => true,
                b"false" => false,
                b"infinity" => return self.literal(),
                _ => return Err(self.lexer.error(ReadErrorKind::Name, "this name is not declared")),
            };
            return self.lexer.advance().map(|()| Value::Truth(truth));
        };
        let value = value.clone();
        self.lexer.advance()?;
        match value {
            Value::Array(array) if self.lexer.accept_symbol(b'[')? => self.entry(&array, number),
            value => Ok(value),
        }
    }

    /// The rest of `name[index]`, after the bracket.
    fn entry(&mut self, array: &Array, name: usize) -> Result<Value> {
        if self.lexer.token != Token::Integer {
            return Err(self.lexer.expected("an integer index"));
        }
        let index = usize::try_from(self.lexer.integer.saturate()).unwrap_or(0);
        if !(1..=array.len()).contains(&index) {
            let name = String::from_utf8_lossy(self.names.spelling(name));
            let cause = format!("the indices of `{name}` are 1..{}", array.len());
            return Err(self.lexer.error(ReadErrorKind::Value, cause));
        }
        self.lexer.advance()?;
        self.lexer.expect(b']')?;
        Ok(array.at(index - 1))
    }

    /// A number, or ranges and lists joined by `union`.
    fn literal(&mut self) -> Result<Value> {
        let mut ranges = Ranges::default();
        let mut first = true;
        loop {
            if self.lexer.accept_symbol(b'{')? {
                self.members(&mut ranges)?;
            } else {
                let low = self.number()?;
                if !self.lexer.accept(Token::Range)? {
                    return match low {
                        Number::Integer(Bound::Finite(value)) if first => Ok(Value::Integer(value)),
                        number if first => Ok(Value::Real(number.enclosure())),
                        _ => Err(self.lexer.expected("`..`")),
                    };
                }
                let high = self.number()?;
                self.add_range(&mut ranges, low, high)?;
            }
            if !self.lexer.accept_word("union")? {
                return Ok(ranges.into_value());
            }
            first = false;
        }
    }

    /// The rest of a set literal, after its brace.
    fn members(&mut self, ranges: &mut Ranges) -> Result<()> {
        let mut more = !self.lexer.accept_symbol(b'}')?;
        while more {
            let low = self.number()?;
            let high = if self.lexer.accept(Token::Range)? { self.number()? } else { low.clone() };
            self.add_range(ranges, low, high)?;
            more = self.lexer.continues(b'}')?;
        }
        Ok(())
    }

    fn add_range(&self, ranges: &mut Ranges, low: Number, high: Number) -> Result<()> {
        if ranges.integers.len() + ranges.reals.len() == ARRAY_LENGTH {
            return Err(self.too_many_entries());
        }
        ranges.add(low, high);
        Ok(())
    }

    #[inline]
    fn number(&mut self) -> Result<Number> {
        let number = match self.lexer.token {
            Token::Integer => Number::Integer(Bound::Finite(std::mem::take(&mut self.lexer.integer))),
            Token::Decimal => {
                let enclosure = str::from_utf8(self.lexer.text()).ok().and_then(RealInterval::from_decimal);
                Number::Real(enclosure.ok_or_else(|| self.lexer.expected("a number"))?)
            }
            _ => {
                let negative = self.lexer.accept_symbol(b'-')?;
                let signed = negative || self.lexer.accept_symbol(b'+')?;
                if self.lexer.text() != b"infinity" {
                    return Err(self.lexer.expected(if signed {
                        "digits right after the sign"
                    } else {
                        "a value"
                    }));
                }
                Number::Integer(if negative { Bound::NegativeInfinity } else { Bound::PositiveInfinity })
            }
        };
        self.lexer.advance()?;
        Ok(number)
    }
}

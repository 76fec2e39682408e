//! Numbers, and the sets and arrays that a file lists entry by entry.

use std::sync::Arc;

use lattice_core::{Bound, Hull, IntegerSet, RealInterval, Term, Terms};

use super::lexer::{Lexer, Token};
use super::value::{Array, Value, written};
use crate::error::{Place, ReadError, ReadErrorKind, Result};
use crate::limits::ARRAY_LENGTH;
use crate::reals::infinity;

/// MiniZinc prints a float that it has computed, such as 1/7, with at least this many significant digits.
pub(super) const ROUNDED_DIGITS: usize = 16;

/// No program prints so many digits by rounding, so a literal that has them and spells a double is that double.
pub(super) const EXACT_DOUBLE_DIGITS: usize = 21;

/// A number, or an end of a range.
#[derive(Clone)]
pub(super) enum Number {
    Integer(Bound),
    Real(Term),
}

impl Number {
    /// Takes the number at the current token. `infinity` is one too.
    #[inline]
    pub(super) fn read(lexer: &mut Lexer<'_>) -> Result<Self> {
        let number = match lexer.token {
            Token::Integer => Self::Integer(Bound::Finite(std::mem::take(&mut lexer.integer))),
            Token::Decimal => {
                let constant = str::from_utf8(lexer.text()).ok().and_then(decimal);
                Self::Real(constant.ok_or_else(|| lexer.expected("a number"))?)
            }
            _ => {
                let negative = lexer.accept_symbol(b'-')?;
                let signed = negative || lexer.accept_symbol(b'+')?;
                if lexer.text() != b"infinity" {
                    return Err(lexer.expected(if signed {
                        "digits right after the sign"
                    } else {
                        "a value"
                    }));
                }
                Self::Integer(if negative { Bound::NegativeInfinity } else { Bound::PositiveInfinity })
            }
        };
        lexer.advance()?;
        Ok(number)
    }

    pub(super) fn into_value(self) -> Value {
        match self {
            Self::Integer(Bound::Finite(value)) => Value::Integer(value),
            number => Value::Real(number.into_real()),
        }
    }

    fn into_real(self) -> Term {
        match self {
            Self::Real(value) => value,
            Self::Integer(end) => match end.finite() {
                Some(value) => Term::from(value.clone()).to_real(),
                None if end == Bound::PositiveInfinity => infinity().into(),
                None => (-infinity()).into(),
            },
        }
    }
}

fn mantissa(literal: &str) -> &str {
    literal.split(['e', 'E']).next().unwrap_or_default().trim_start_matches(['+', '-', '0', '.'])
}

fn digits(text: &str) -> usize {
    text.bytes().filter(u8::is_ascii_digit).count()
}

/// The digits of a decimal literal from the first to the last that is not zero.
pub(super) fn significant_digits(literal: &str) -> usize {
    digits(mantissa(literal).trim_end_matches(['0', '.']))
}

/// A short literal is exact, and a long one is taken to be rounded unless it spells out a double.
fn decimal(text: &str) -> Option<Term> {
    let is_double = || {
        digits(mantissa(text)) >= EXACT_DOUBLE_DIGITS
            && RealInterval::from_decimal(text).is_some_and(RealInterval::is_point)
    };
    let is_rounded = significant_digits(text) >= ROUNDED_DIGITS && !is_double();
    let constant = if is_rounded { Term::rounded_decimal(text) } else { Term::decimal(text) };
    (written(&constant) != RealInterval::EMPTY).then_some(constant)
}

/// The ranges of a set literal, which is a set of floats as soon as one end is a float.
#[derive(Default)]
pub(super) struct Ranges {
    integers: Vec<Hull>,
    reals: Vec<[Term; 2]>,
}

impl Ranges {
    pub(super) fn add(&mut self, low: Number, high: Number, lexer: &Lexer<'_>) -> Result<()> {
        if self.integers.len() + self.reals.len() == ARRAY_LENGTH {
            return Err(too_many_entries(lexer));
        }
        match (low, high) {
            (Number::Integer(low), Number::Integer(high)) => match self.integers.last_mut() {
                // MiniZinc lists every member, so a long run is joined as it comes.
                Some(last) if low == high && !last.is_empty() && last.high().shifted(1) == low => {
                    *last = Hull::new(last.low().clone(), high);
                }
                _ => self.integers.push(Hull::new(low, high)),
            },
            (low, high) => self.reals.push([low.into_real(), high.into_real()]),
        }
        Ok(())
    }

    pub(super) fn into_value(mut self) -> Value {
        if self.reals.is_empty() {
            return Value::Set(Arc::new(self.integers.into_iter().collect::<IntegerSet>()));
        }
        self.reals.extend(self.integers.iter().map(real_ends));
        Value::RealSet(self.reals.into())
    }
}

/// The two ends of a range of integers, as reals.
pub(super) fn real_ends(range: &Hull) -> [Term; 2] {
    [range.low(), range.high()].map(|end| Number::Integer(end.clone()).into_real())
}

/// The entries of an array literal. They take one word each for as long as all are integers of 64 bits.
#[derive(Default)]
pub(super) struct Entries {
    table: Vec<i64>,
    values: Vec<Value>,
    /// What they count as against [`ARRAY_LENGTH`].
    weight: usize,
}

impl Entries {
    /// Adds the entry that started at `place`, which was written out or else named.
    #[inline]
    pub(super) fn push(
        &mut self,
        entry: Value,
        place: Place,
        is_named: bool,
        lexer: &Lexer<'_>,
    ) -> Result<()> {
        self.weight += if !is_named && matches!(entry, Value::Set(_) | Value::RealSet(_)) { 4 } else { 1 };
        if self.weight > ARRAY_LENGTH {
            return Err(too_many_entries(lexer));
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
            Value::Integer(value) if self.values.is_empty() && value.to_i64().is_some() => {
                self.table.push(value.saturate());
            }
            value => {
                if !self.table.is_empty() {
                    self.values.extend(self.table.drain(..).map(|entry| Value::Integer(entry.into())));
                }
                self.values.push(value);
            }
        }
        Ok(())
    }

    pub(super) fn into_value(self) -> Value {
        Value::Array(if self.values.is_empty() {
            Array::of_table(self.table)
        } else {
            Array::of_values(self.values)
        })
    }
}

#[cold]
pub(super) fn too_many_entries(lexer: &Lexer<'_>) -> ReadError {
    lexer.error(ReadErrorKind::Limit, format!("more entries than the limit of {ARRAY_LENGTH}"))
}

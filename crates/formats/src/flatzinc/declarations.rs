//! The meaning of a declaration of a parameter or a variable.

use std::cmp::Ordering;
use std::ops::RangeInclusive;
use std::sync::Arc;

use lattice_core::{
    Declaration, Expression, Formula, IntegerSet, Operator, RealInterval, Sort, Term, Variable,
};

use super::builder::Builder;
use super::builtins;
use super::copies::{INTEGER_RANGE, REAL_RANGE};
use super::literals::real_ends;
use super::output::Output;
use super::symbols::Symbol;
use super::value::{Array, Value, written};
use crate::error::{Place, ReadError, ReadErrorKind, Result};
use crate::limits::IMPLICIT_VARIABLES;
use crate::reals::outer;

/// The type of a scalar or of an array's entries, with the values that it allows if it lists any.
pub(super) enum Type {
    Boolean,
    Integer(Option<Arc<IntegerSet>>),
    Real(Option<Arc<[[Term; 2]]>>),
    Set(Option<Arc<IntegerSet>>),
    RealSet,
}

/// A declaration up to its name.
pub(super) struct Head {
    /// The length, for an array.
    pub(super) length: Option<usize>,
    pub(super) variable: bool,
    pub(super) of: Type,
    pub(super) name: Symbol,
    pub(super) place: Place,
}

impl Builder {
    /// Starts the declaration of the name at `place`.
    pub(super) fn add_name(&mut self, name: &[u8], place: Place) -> Result<Symbol> {
        let taken = || ReadError::new(ReadErrorKind::Name, place, name, "this name is declared twice");
        self.symbols.add(name).ok_or_else(taken)
    }

    /// Ends a declaration, and gives what its name stands for: `assigned`, or else new variables.
    pub(super) fn declare(&mut self, head: &Head, assigned: Option<Value>) -> Result<Value> {
        let before = self.model.constraints().len();
        let value = match assigned {
            Some(value) => self.assign(head, value)?,
            None => self.create(head)?,
        };
        self.declared.extend(before..self.model.constraints().len());
        self.symbols.define(value.clone());
        Ok(value)
    }

    /// Has a name printed. An array without `indices` is numbered from one.
    pub(super) fn print(&mut self, name: Symbol, indices: Option<Vec<RangeInclusive<i64>>>, value: Value) {
        let name = String::from_utf8_lossy(self.symbols.spelling(name)).into();
        let indices = indices.or(value.array().map(|array| vec![1..=array.len() as i64]));
        self.outputs.push(Output::new(name, indices, value));
    }

    /// The indices that `sets`, the argument of `output_array`, gives to an array.
    pub(super) fn index_sets(&self, head: &Head, sets: &Value) -> Result<Vec<RangeInclusive<i64>>> {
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
        let size = |range: &RangeInclusive<i64>| range.size_hint().0;
        let fits = |ranges: &Vec<_>| {
            !ranges.is_empty() && Some(ranges.iter().map(size).fold(1, usize::saturating_mul)) == head.length
        };
        let cause = "`output_array` needs ranges of indices that match the length of an array";
        ranges.filter(fits).ok_or_else(|| self.refuse(head, ReadErrorKind::Value, cause))
    }

    #[cold]
    fn refuse(&self, head: &Head, kind: ReadErrorKind, cause: impl Into<String>) -> ReadError {
        ReadError::new(kind, head.place, self.symbols.spelling(head.name), cause)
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
        self.copies.spend(room, head.place)?;
        Ok(Value::Variable(match &head.of {
            Type::Boolean => return Ok(Value::Boolean(self.model.boolean())),
            Type::Integer(None) => self.model.integer(..),
            Type::Integer(Some(values)) => {
                self.model.declare(Declaration::Integer(IntegerSet::clone(values)))
            }
            Type::Real(None) => self.model.declare(Declaration::Real(RealInterval::ENTIRE)),
            Type::Real(Some(ranges)) => {
                let variable = match outermost(ranges) {
                    Some([low, high]) => self.model.real_between(low, high),
                    None => self.model.declare(Declaration::Real(RealInterval::EMPTY)),
                };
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
        self.copies.spend(length, head.place)?;
        let mut converted: Option<Vec<Value>> = None;
        for (index, entry) in array.iter().enumerate() {
            if let Some(entry) = self.conform(head, &entry)? {
                converted.get_or_insert_with(|| array.iter().collect())[index] = entry;
            }
        }
        Ok(converted.map_or(value, |entries| Value::Array(Array::of_values(entries))))
    }

    /// Constrains one value to the declared type. An integer constant of a float type becomes the float that is returned.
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
                    let hull = self.written_values(&term).unwrap_or(RealInterval::ENTIRE);
                    if !ranges.iter().any(|range| hull.is_subset(written_range(range))) {
                        self.copies.spend(REAL_RANGE * ranges.len(), head.place)?;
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
                self.copies.spend(INTEGER_RANGE * set.ranges().len(), head.place)?;
                return Ok(Some(Value::RealSet(set.ranges().iter().map(real_ends).collect())));
            }
            (Type::Set(_) | Type::RealSet, _) => return Err(self.mismatch(head, value, "a set")),
        }
        Ok(None)
    }

    /// The values of a real constant or variable, as the file spells them.
    fn written_values(&self, term: &Expression) -> Option<RealInterval> {
        let Expression::Variable(variable) = *term else { return term.written_enclosure() };
        match (self.model.real_bounds(variable), self.model.declaration(variable)?) {
            (Some(ends), _) => Some(written_range(&ends.clone().map(Term::from))),
            (None, Declaration::Real(range)) => Some(*range),
            _ => None,
        }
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

fn written_range(ends: &[Term; 2]) -> RealInterval {
    outer(ends.each_ref().map(written))
}

/// The least and the greatest end among ranges of reals, unless there are several and all are empty.
fn outermost(ranges: &[[Term; 2]]) -> Option<[&Term; 2]> {
    let ranges = || ranges.iter().filter(|range| ranges.len() == 1 || !written_range(range).is_empty());
    let key = |end: &Term| (written(end).low(), written(end).high(), end.expression().exact_value());
    let order = |a: &&Term, b: &&Term| key(a).partial_cmp(&key(b)).unwrap_or(Ordering::Equal);
    Some([ranges().map(|[low, _]| low).min_by(order)?, ranges().map(|[_, high]| high).max_by(order)?])
}

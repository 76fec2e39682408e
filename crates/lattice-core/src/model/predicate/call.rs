//! A predicate with its constants, which is an operator on the remaining arguments.

use std::fmt;
use std::sync::Arc;

use super::arguments::{Arguments, Candidates, Layout, Values};
use super::definition::Predicate;
use crate::{Integer, IntegerSet, Rational, Sort};

/// One use of a [`Predicate`], with its constants and the lengths of its arrays.
///
/// Its node has the other arguments as *operands*: first the integer terms, then the set terms and then the real
/// terms, each in the order of the parameters.
#[derive(Clone, PartialEq)]
pub struct Call {
    pub(in crate::model) predicate: Predicate,
    pub(in crate::model) layout: Arc<Layout>,
}

impl Call {
    /// What is called.
    pub fn predicate(&self) -> &Predicate {
        &self.predicate
    }

    /// Why the predicate refuses these arguments, if it does. [`Model::check`](crate::Model::check) reports that.
    pub fn mistake(&self) -> Option<&str> {
        self.layout.mistake.as_deref()
    }

    /// Whether some operand is real, so that only the decomposition can decide the constraint.
    #[inline]
    pub fn has_real_operands(&self) -> bool {
        self.layout.counts[2] > 0
    }

    /// Divides the operands, or anything that stands for them, into the integers, the sets and the reals.
    ///
    /// # Panics
    ///
    /// Panics if there are too few.
    pub fn split<'a, T>(&self, operands: &'a [T]) -> [&'a [T]; 3] {
        let (integers, others) = operands.split_at(self.layout.counts[0]);
        let (sets, reals) = others.split_at(self.layout.counts[1]);
        [integers, sets, reals]
    }

    /// The arguments that have these operands of each sort.
    pub fn arrange<I, S, R>(&self, integers: Vec<I>, sets: Vec<S>, reals: Vec<R>) -> Arguments<I, S, R> {
        Arguments { layout: Arc::clone(&self.layout), integers, sets, reals }
    }

    /// The meaning on `values`, whose integers must fit 64 bits.
    #[inline]
    pub fn holds(&self, values: &Values) -> bool {
        (self.predicate.0.meaning)(values)
    }

    /// The meaning on these values of the operands, or `None` if an integer does not fit 64 bits.
    pub fn evaluate(
        &self,
        integers: &[Integer],
        sets: Vec<IntegerSet>,
        reals: Vec<Rational>,
    ) -> Option<bool> {
        let integers = integers.iter().map(|value| value.to_i64().map(i128::from)).collect::<Option<_>>()?;
        Some(self.holds(&self.arrange(integers, sets, reals)))
    }

    /// What the predicate's [entailment](Predicate::with_entailment) says of `candidates`, if it has one.
    pub fn entailment(&self, candidates: &Candidates) -> Option<bool> {
        self.predicate.0.entailment.as_ref()?(candidates)
    }

    /// Whether it can take operands of these sorts.
    pub(in crate::model) fn takes(&self, sorts: impl Iterator<Item = Sort>) -> bool {
        let counts = [Sort::Integer, Sort::Set, Sort::Real].into_iter().zip(self.layout.counts);
        self.mistake().is_none()
            && sorts.eq(counts.flat_map(|(sort, count)| std::iter::repeat_n(sort, count)))
    }
}

impl fmt::Debug for Call {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.predicate.fmt(formatter)
    }
}

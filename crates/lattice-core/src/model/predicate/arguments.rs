//! The arguments of a predicate, as the functions of its author read them.

use std::ops::Range;
use std::sync::Arc;

use super::parameter::Parameter;
use crate::{IntegerSet, Rational, RealInterval, SetInterval, Sort};

/// The fixed values on which a predicate's meaning is stated.
///
/// Each integer fits 64 bits and is given as an `i128`, so that a sum, or a product of two, cannot overflow.
pub type Values = Arguments<i128, IntegerSet, Rational>;

/// The values that each argument may still take, on which a predicate's entailment is stated. None is empty.
pub type Candidates = Arguments<IntegerSet, SetInterval, RealInterval>;

/// The arguments of a [`Predicate`](crate::Predicate), by the positions of its parameters, counted from zero.
///
/// An integer or Boolean term is given as an `I`, a set term as an `S` and a real term as an `R`. The meaning gets
/// [`Values`], entailment gets [`Candidates`], a decomposition gets terms and a propagator gets variables. Constants
/// are the same for all of them.
///
/// # Panics
///
/// Each method that takes a position panics unless the parameter there is of the type that the method reads.
#[derive(Clone, Debug)]
pub struct Arguments<I, S = I, R = I> {
    pub(super) layout: Arc<Layout>,
    pub(super) integers: Vec<I>,
    pub(super) sets: Vec<S>,
    pub(super) reals: Vec<R>,
}

/// The constants of one call, and where its terms lie.
#[derive(Debug, PartialEq)]
pub(in crate::model) struct Layout {
    pub(in crate::model) name: Arc<str>,
    pub(in crate::model) slots: Vec<(Parameter, Slot)>,
    /// The numbers of integer, set and real terms.
    pub(in crate::model) counts: [usize; 3],
    /// What is wrong with the arguments.
    pub(in crate::model) mistake: Option<String>,
}

#[derive(Debug, PartialEq)]
pub(in crate::model) enum Slot {
    /// Places among the terms of the parameter's sort.
    Terms(Range<usize>),
    Integers(Vec<i64>),
    Sets(Vec<IntegerSet>),
    Reals(Vec<Rational>),
}

impl Layout {
    #[inline]
    #[track_caller]
    fn slot(&self, position: usize, sort: Sort, is_array: bool) -> &Slot {
        match self.slots.get(position) {
            Some((parameter, slot)) if parameter.sort() == sort && parameter.is_array() == is_array => slot,
            _ => self.misread(position),
        }
    }

    #[cold]
    #[track_caller]
    fn misread(&self, position: usize) -> ! {
        let name = &self.name;
        match self.slots.get(position) {
            Some((parameter, _)) => {
                panic!("`{name}` reads position {position} as another type than `{parameter}`")
            }
            None => panic!("`{name}` reads position {position}, but has {} parameters", self.slots.len()),
        }
    }
}

macro_rules! readers {
    ($($what:literal, $sort:ident: $one:ident $many:ident $term:ident,
        $constant:ident $constants:ident $slot:ident($value:ty);)*) => {$(
        #[doc = concat!("The ", $what, " term at `position`.")]
        #[inline]
        #[track_caller]
        pub fn $one(&self, position: usize) -> $term where $term: Clone {
            let Slot::Terms(places) = self.layout.slot(position, Sort::$sort, false) else {
                self.layout.misread(position)
            };
            self.$many[places.start].clone()
        }

        #[doc = concat!("The array of ", $what, " terms at `position`.")]
        #[inline]
        #[track_caller]
        pub fn $many(&self, position: usize) -> &[$term] {
            let Slot::Terms(places) = self.layout.slot(position, Sort::$sort, true) else {
                self.layout.misread(position)
            };
            &self.$many[places.clone()]
        }

        #[doc = concat!("The ", $what, " constant at `position`.")]
        #[inline]
        #[track_caller]
        pub fn $constant(&self, position: usize) -> $value {
            let Slot::$slot(values) = self.layout.slot(position, Sort::$sort, false) else {
                self.layout.misread(position)
            };
            values[0].to_owned()
        }

        #[doc = concat!("The array of ", $what, " constants at `position`.")]
        #[inline]
        #[track_caller]
        pub fn $constants(&self, position: usize) -> &[$value] {
            let Slot::$slot(values) = self.layout.slot(position, Sort::$sort, true) else {
                self.layout.misread(position)
            };
            values
        }
    )*};
}

impl<I, S, R> Arguments<I, S, R> {
    readers! {
        "integer or Boolean", Integer: integer integers I, constant constants Integers(i64);
        "set", Set: set sets S, constant_set constant_sets Sets(IntegerSet);
        "real", Real: real reals R, constant_real constant_reals Reals(Rational);
    }

    /// All integer terms, all set terms and all real terms, each in the order of the parameters.
    pub fn by_sort(&self) -> (&[I], &[S], &[R]) {
        (&self.integers, &self.sets, &self.reals)
    }

    /// The same, to change them.
    pub fn by_sort_mut(&mut self) -> (&mut [I], &mut [S], &mut [R]) {
        (&mut self.integers, &mut self.sets, &mut self.reals)
    }
}

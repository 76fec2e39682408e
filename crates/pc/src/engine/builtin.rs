//! The propagators that run on machine words, before they are tied to a domain.

use lattice_core::{Domain, IntegerLattice};

use super::arena::ArenaEntry;
use crate::propagators::global::*;
use crate::propagators::specialised::*;

macro_rules! builtins {
    (
        in_place { $($place:ident($place_type:ty),)* }
        boxed { $($boxed:ident($boxed_type:ty),)* }
        boxed_on_holes { $($holes:ident($holes_type:ty),)* }
    ) => {
        pub(crate) enum Builtin {
            $($place($place_type),)*
            $($boxed(Box<$boxed_type>),)*
            $($holes(Box<$holes_type>),)*
        }

        $(builtins!(@from $place($place_type));)*
        $(builtins!(@from $boxed($boxed_type));)*
        $(builtins!(@from $holes($holes_type));)*

        impl Builtin {
            pub(crate) fn into_entry<D: Domain>(self) -> ArenaEntry<D> {
                match self {
                    $(Self::$place(propagator) => ArenaEntry::$place(propagator),)*
                    $(Self::$boxed(propagator) => ArenaEntry::Boxed(propagator),)*
                    $(Self::$holes(propagator) if const { D::Integer::PRECISION.holds_holes() } => {
                        ArenaEntry::Boxed(propagator)
                    })*
                    _ => unreachable!("only a lattice with holes gets a propagator that needs them"),
                }
            }
        }
    };
    (@from $name:ident($type:ty)) => {
        impl From<$type> for Builtin {
            fn from(propagator: $type) -> Self {
                Self::$name(propagator.into())
            }
        }
    };
}

// A new built-in propagator gets a line here.
builtins! {
    in_place {
        Inequality3(Inequality<[Summand; 3]>),
        Inequality(Inequality<Box<[Summand]>>),
        Equation2(Equation<[Summand; 2]>),
        Equation3(Equation<[Summand; 3]>),
        Equation(Equation<Box<[Summand]>>),
        Disequation(Disequation),
        PseudoBoolean(PseudoBoolean),
        Equal(Equal),
        Member(Member),
        Operation(Operation),
    }
    boxed {
        Element(Element),
        Inclusion(Inclusion),
        LongDisequation(LongDisequation),
        LongElement(LongElement<Element>),
        LongLookup(LongElement<Lookup>),
        LongSum(LongSum),
        Lookup(Lookup),
        Parity(Parity),

        BoundsAllDifferent(Throttled<BoundsAllDifferent>),
        Count(Count),
        Disjunctive(Disjunctive),
        DisjunctiveFilter(Throttled<Disjunctive>),
        Erased(Erased),
        Flow(Throttled<Flow>),
        Lexicographic(Lexicographic),
        LongMaximum(LongExtremum<false>),
        LongMinimum(LongExtremum<true>),
        Maximum(Extremum<false>),
        Minimum(Extremum<true>),
        Reachability(Throttled<Reachability>),
        Rectangles(Rectangles),
        Regular(Regular),
        SubtourElimination(SubtourElimination),
        Table(Table),
        Timetable(Timetable),
        TimetableEdgeFinding(Throttled<TimetableEdgeFinding>),
        TimetableFilter(Throttled<Timetable>),
    }
    boxed_on_holes {
        BinaryTable(BinaryTable),
        Matching(Throttled<Matching>),
        TernarySum(TernarySum),
    }
}

//! What a domain shows of one variable, and the laws that relate two such views.

use super::point::Point;
use super::runner::{Checked, law};
use crate::{
    Domain, Events, IntegerBinary, IntegerLattice, Lattice, LatticeVisitor, Outcome, RealInterval,
    SetInterval, Sort, Value, Variable,
};

/// A lattice of reals or sets that a domain lends, with its type erased.
pub(super) struct Lent<D> {
    pub(super) sort: Sort,
    /// Embeds the join of some values.
    pub(super) embed: fn(&mut D, Variable, &[Point]) -> Outcome,
    may_hold: fn(&D, Variable, &Point) -> bool,
    describe: fn(&D, Variable) -> String,
}

struct Collector<D>(Vec<Lent<D>>);

impl<D: Domain> LatticeVisitor for Collector<D> {
    fn visit<V: Value>(&mut self) {
        self.0.push(Lent {
            sort: V::SORT,
            embed: |domain, variable, points| {
                let element = points.iter().fold(V::bottom(), |all, point| all.join(&point.abstraction()));
                domain.embed_value(variable, &element)
            },
            may_hold: |domain, variable, point| {
                domain.project_value::<V>(variable).is_none_or(|element| point.may_be_in(&element))
            },
            describe: |domain, variable| format!("{:?}", domain.project_value::<V>(variable)),
        });
    }
}

pub(super) fn lent<D: Domain>(sort: Sort) -> Vec<Lent<D>> {
    let mut collector = Collector(Vec::new());
    D::visit_lattices(&mut collector);
    collector.0.into_iter().filter(|lent| lent.sort == sort).collect()
}

/// The projection of one variable.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Projection<V> {
    Integer(V),
    /// With the elements of the lent lattices, as text.
    Real(RealInterval, Vec<String>),
    Set(SetInterval, Vec<String>),
}

impl<V: IntegerLattice> Projection<V> {
    pub(super) fn of<D: Domain<Integer = V>>(domain: &D, lent: &[Lent<D>], variable: Variable) -> Self {
        let elements = || lent.iter().map(|lent| (lent.describe)(domain, variable)).collect();
        match variable.sort() {
            Sort::Integer => Self::Integer(domain.project(variable).into_owned()),
            Sort::Real => Self::Real(domain.project_real(variable), elements()),
            Sort::Set => Self::Set(domain.project_set(variable), elements()),
        }
    }

    pub(super) fn is_bottom(&self) -> bool {
        match self {
            Self::Integer(element) => element.is_bottom(),
            Self::Real(interval, _) => interval.is_empty(),
            Self::Set(interval, _) => interval.is_bottom(),
        }
    }

    pub(super) fn holds(&self, point: &Point) -> bool {
        match (self, point) {
            (Self::Integer(element), Point::Integer(value)) => element.contains(*value),
            (Self::Real(interval, _), _) => point.is_in_hull(interval),
            (Self::Set(interval, _), _) => point.is_in_hull(interval),
            _ => false,
        }
    }

    /// Checks the `events` that were reported of a variable, or `Events::NONE`, since it was `earlier`.
    pub(super) fn check_report(&self, earlier: &Self, variable: Variable, events: Events) -> Checked {
        let due = match (earlier, self) {
            _ if earlier == self => Events::NONE,
            (Self::Integer(before), Self::Integer(after)) => before.events(after),
            (Self::Real(before, _), Self::Real(after, _)) if before != after => before.events_until(after),
            (Self::Set(before, _), Self::Set(after, _)) if before != after => before.events_until(after),
            _ => Events::ANY,
        };
        let was_fixed = matches!(earlier, Self::Integer(before) if before.value().is_some());
        let is_integer = matches!(self, Self::Integer(_));
        for (holds, statement) in [
            (events | due == events, "every change is reported, with its events"),
            (
                !is_integer
                    || (events | due | Events::ANY == due | Events::ANY
                        && !(was_fixed && events.overlaps(Events::FIXED))),
                "a bound or a fixing is reported only when it happens, and once",
            ),
        ] {
            law!(
                holds,
                statement,
                "`take_changes`, and the methods that narrow",
                "{variable:?} went from {earlier:?} to {self:?}, with {events:?} reported and {due:?} due"
            );
        }
        Ok(())
    }
}

/// Checks that the quick queries and the lent lattices agree with the projection, at a value that must be held.
pub(super) fn check_queries<D: Domain>(
    domain: &D,
    lent: &[Lent<D>],
    variable: Variable,
    point: &Point,
) -> Checked {
    let Point::Integer(value) = *point else {
        let is_held = lent.iter().all(|lent| (lent.may_hold)(domain, variable, point));
        law!(
            is_held,
            "no solution is lost",
            "`project_value`, `embed_value`",
            "{variable:?} lacks {point:?}"
        );
        return Ok(());
    };
    let (element, beside) = (domain.project(variable), value + 1);
    let only = element.value().and_then(|only| only.to_i64());
    let next = domain.next_member(variable, value - 1);
    for (holds, method) in [
        (domain.lower(variable) <= value && domain.lower(variable) == element.lower(), "`lower`"),
        (domain.upper(variable) >= value && domain.upper(variable) == element.upper(), "`upper`"),
        (
            domain.contains(variable, value) && domain.contains(variable, beside) == element.contains(beside),
            "`contains`",
        ),
        (domain.window(variable, value - 3) & 0xFF == element.window(value - 3) & 0xFF, "`window`"),
        (next == Some(value - 1) || (next == Some(value) && !element.contains(value - 1)), "`next_member`"),
        (domain.count(variable) >= element.window(value - 3).count_ones().into(), "`count`"),
        (domain.fixed(variable) == only, "`fixed`"),
        (domain.project_real(variable).overlaps(&RealInterval::from_i64(value)), "`project_real`"),
    ] {
        law!(
            holds,
            "a query agrees with `project`",
            method,
            "{variable:?} is {element:?}, and is asked near {value}"
        );
    }
    Ok(())
}

/// Checks the range that a domain gives for `x − y`, which is one of `values` in each solution.
pub(super) fn check_difference<D: Domain>(domain: &D, x: Variable, y: Variable, values: Vec<i64>) -> Checked {
    let range = domain.project_difference(x, y);
    let lost = values.into_iter().find(|value| !range.contains(*value));
    law!(
        lost.is_none(),
        "no solution is lost",
        "`project_difference`, `embed_difference`, `restore`",
        "{x:?} − {y:?} is {range:?}, which lacks {lost:?}"
    );
    let of_bounds = IntegerBinary::Subtract.forward(&domain.project(x).hull(), &domain.project(y).hull());
    law!(
        range.is_within(&of_bounds),
        "a difference is at least as tight as the bounds make it",
        "`project_difference`",
        "{x:?} − {y:?} is {range:?}, and the bounds give {of_bounds:?}"
    );
    Ok(())
}

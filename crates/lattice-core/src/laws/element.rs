//! The laws of the elements of a domain.
//!
//! Each case joins a few points on three variables of one sort, so the points that it must hold are known.

use proptest::prelude::{Strategy, any};

use super::order::{ends, widen};
use super::point::{Point, SETS, interval};
use super::runner::{Checked, Violation, choose, law, run};
use crate::{
    Aim, Budget, Domain, Element, ElementDomain, Exactness, Hull, Integer, IntegerLattice, Lattice, Outcome,
    SetInterval, Sort, Thresholds, Variable, Widen,
};

/// A value for each of the three variables.
type Assignment = [i64; 3];

/// The values that the points of a case take.
const VALUES: [i64; 4] = [0, 1, 2, 4];
/// The values between them too.
const BOX: std::ops::RangeInclusive<i64> = 0..=4;

fn sorts<E: Element>() -> Vec<Sort> {
    Sort::ALL.into_iter().filter(|sort| E::Domain::holds(*sort)).collect()
}

/// The variables of different sorts have different indices, and those of one sort have gaps.
fn variables(sort: Sort) -> [Variable; 3] {
    [1, 4, 7].map(|index| Variable::new(index + sort as u32, sort))
}

fn value(sort: Sort, number: i64) -> Point {
    match sort {
        Sort::Integer => Point::Integer(number),
        Sort::Real => Point::Real(number as f64 / 2.0),
        Sort::Set if BOX.contains(&number) => Point::set(SETS[number as usize]),
        Sort::Set => Point::Set((number.min(0)..=number.max(0)).into()),
    }
}

/// Narrows a domain to a point, and fails unless its projections and its relations hold that point.
fn fix<D: Domain>(domain: &mut D, sort: Sort, point: Assignment) -> Outcome {
    for (variable, number) in variables(sort).into_iter().zip(point) {
        domain.declare(variable);
        let holds = match value(sort, number) {
            Point::Integer(own) => {
                domain.project(variable).contains(own)
                    && domain.embed(variable, &D::Integer::enclose(&Hull::point(own))).is_ok()
            }
            Point::Real(own) => {
                domain.project_real(variable).contains(own)
                    && domain.embed_real(variable, interval(own, own)).is_ok()
            }
            Point::Set(own) => {
                domain.project_set(variable).contains(&own)
                    && domain.embed_set(variable, &SetInterval::point(&own)).is_ok()
            }
        };
        holds.then_some(()).ok_or(crate::Failure)?;
    }
    domain.tighten(Aim::Failure, &mut Budget::new(1 << 20)).map(drop)
}

fn abstraction<E: Element>(sort: Sort, point: Assignment) -> E {
    let mut domain = E::blank_domain();
    fix(&mut domain, sort, point).map_or_else(|_| E::bottom(), |()| domain.element())
}

/// Those of `points` that the element holds, as its domain sees it.
fn held<E: Element>(element: &E, sort: Sort, points: &[Assignment]) -> Vec<Assignment> {
    let mut domain = E::blank_domain();
    variables(sort).into_iter().for_each(|variable| domain.declare(variable));
    let is_loaded = domain.embed_element(element).is_ok();
    let holds = |point: &Assignment| {
        domain.save();
        let holds = fix(&mut domain, sort, *point).is_ok();
        domain.restore();
        holds
    };
    points.iter().copied().filter(|_| is_loaded).filter(holds).collect()
}

/// Up to three points, and their join, which may have forgotten a variable.
fn draw<E: Element>(sort: Sort, mut bits: u64) -> (E, Vec<Assignment>) {
    let count = choose(&[2, 3, 1, 2, 3, 2, 3, 0], &mut bits);
    let points: Vec<Assignment> = (0..count).map(|_| [(); 3].map(|()| choose(&VALUES, &mut bits))).collect();
    let mut element = points.iter().fold(E::bottom(), |all, point| all.join(&abstraction(sort, *point)));
    if let Some(variable) = variables(sort).get(choose(&[9, 9, 9, 0, 1, 2], &mut bits)) {
        element.forget_variable(*variable);
    }
    (element, points)
}

/// Small elements of a domain, on three variables of each sort that it holds, for [`lattice`](super::lattice) and
/// the other checks that take a strategy.
pub fn states<E: Element>() -> impl Strategy<Value = E> + Clone {
    any::<u64>().prop_map(|bits| {
        let parts =
            sorts::<E>().into_iter().zip(0..).map(|(sort, at)| draw::<E>(sort, bits.rotate_left(21 * at)).0);
        parts.reduce(|all, part| all.meet(&part)).unwrap_or_else(E::top)
    })
}

/// Checks the elements of a domain, and the domain's way of giving and taking them, for each sort that it holds.
///
/// - No operation loses a point: meet, join, the order, and adding, forgetting and renaming variables.
/// - A domain gives back the element that it took, and `restore` undoes the taking.
/// - [`MEET`](Element::MEET), [`JOIN`](Element::JOIN) and [`FORGET`](Element::FORGET) are no overstatement.
/// - The linear guards and assignments that the element does itself are sound, and as exact as they say.
///
/// # Errors
///
/// Names the broken law and its counterexample.
pub fn element<E: Element>() -> Result<(), Violation> {
    for sort in sorts::<E>() {
        run(32, any::<[u64; 3]>(), &|[first, second, mut bits]| {
            let ((a, ours), (b, theirs)) = (draw::<E>(sort, first), draw::<E>(sort, second));
            // Probes near the points are the likeliest to tell two elements apart.
            let mut probes = [ours.clone(), theirs.clone()].concat();
            for (at, number) in (0..probes.len()).flat_map(|at| [(at, 1), (at, 3)]) {
                let mut moved = probes[at];
                moved[choose(&[0, 1, 2], &mut bits)] = number;
                probes.push(moved);
            }
            let case = Case { sort, inside: held(&a, sort, &probes), probes, element: a };
            case.keeps(&case.element, &ours, "`element`, `embed_element`, `join`, `forget_variable`")?;
            ends(&case.element, &b)?;
            case.check_exchange()?;
            case.check_order(&b, &ours, &theirs)?;
            case.check_variables(&ours)?;
            if sort == Sort::Integer { case.check_linear(&ours, first ^ bits.reverse_bits()) } else { Ok(()) }
        })?;
    }
    Ok(())
}

struct Case<E> {
    sort: Sort,
    element: E,
    probes: Vec<Assignment>,
    /// The probes that the element holds.
    inside: Vec<Assignment>,
}

impl<E: Element> Case<E> {
    fn keeps(&self, result: &E, points: &[Assignment], methods: &str) -> Checked {
        let (kept, element) = (held(result, self.sort, points), &self.element);
        let lost =
            points.iter().find(|point| !kept.contains(point)).map(|own| own.map(|own| value(self.sort, own)));
        law!(
            lost.is_none(),
            "no point is lost",
            methods,
            "{element:?} gives {result:?}, which lacks {lost:?}"
        );
        Ok(())
    }

    fn check_exchange(&self) -> Checked {
        let (element, mut domain) = (&self.element, E::blank_domain());
        variables(self.sort).into_iter().for_each(|variable| domain.declare(variable));
        domain.save();
        let _ = domain.embed_element(element);
        domain.restore();
        let restored = domain.element();
        law!(
            restored == E::top(),
            "`restore` undoes the taking of an element",
            "`embed_element`",
            "{restored:?}"
        );
        let given = domain.embed_element(element).map_or_else(|_| E::bottom(), |()| domain.element());
        let methods = "`element`, `embed_element`";
        law!(
            given.is_within(element),
            "a domain gives back what it took",
            methods,
            "{element:?} gives {given:?}"
        );
        Ok(())
    }

    fn check_order(&self, other: &E, ours: &[Assignment], theirs: &[Assignment]) -> Checked {
        let (element, sort) = (&self.element, self.sort);
        let (meet, join) = (element.meet(other), element.join(other));
        self.keeps(&join, &[ours, theirs].concat(), "`join`")?;
        let shared: Vec<Assignment> =
            ours.iter().copied().filter(|point| abstraction::<E>(sort, *point).is_within(other)).collect();
        self.keeps(other, &shared, "`is_within`")?;
        self.keeps(&meet, &shared, "`meet`")?;
        if element.is_within(other) {
            self.keeps(other, ours, "`is_within`")?;
        }
        let details = format!("a = {element:?}, b = {other:?}");
        law!(
            element.is_within(&join) && other.is_within(&join),
            "join holds both elements",
            "`join`",
            "{details}"
        );
        let is_exact =
            E::MEET < Exactness::Exact || held(&meet, sort, &self.probes) == held(other, sort, &self.inside);
        let is_best = E::MEET < Exactness::Best || meet.is_within(element) && meet.is_within(other);
        law!(is_exact && is_best, "meet is as exact as it says", "`meet`, `MEET`", "{details}");
        let covered =
            |point: &Assignment| self.inside.contains(point) || !held(other, sort, &[*point]).is_empty();
        let is_exact = E::JOIN < Exactness::Exact || held(&join, sort, &self.probes).iter().all(covered);
        let mut upper_bounds = variables(sort).map(|_| [element.clone(), other.clone()]);
        upper_bounds.iter_mut().zip(variables(sort)).for_each(|(pair, own)| pair[0].forget_variable(own));
        let is_least =
            |bound: &E| !element.is_within(bound) || !other.is_within(bound) || join.is_within(bound);
        let is_best = E::JOIN < Exactness::Best
            || upper_bounds.iter().all(|[wider, other]| is_least(wider) && is_least(&other.join(wider)))
                && [element, other].into_iter().all(is_least)
                && self.has_tight_bounds(&join, other);
        law!(is_exact && is_best, "join is as exact as it says", "`join`, `JOIN`", "{details}");
        Ok(())
    }

    /// Where bounds can be held, those of a least upper bound are the join of the two.
    fn has_tight_bounds(&self, join: &E, other: &E) -> bool {
        let is_tight = |own: Variable| join.bounds(own) == self.element.bounds(own).join(&other.bounds(own));
        !<E::Domain as Domain>::Integer::PRECISION.holds_bounds()
            || variables(self.sort).into_iter().all(is_tight)
    }

    fn check_variables(&self, points: &[Assignment]) -> Checked {
        let (element, [x, y, z]) = (&self.element, variables(self.sort));
        let moved = |change: &dyn Fn(Assignment) -> Assignment| {
            points.iter().copied().map(change).collect::<Vec<_>>()
        };
        let (mut added, mut forgotten, mut renamed) = (element.clone(), element.clone(), element.clone());
        let new = Variable::new(12, self.sort);
        [x, new].into_iter().for_each(|variable| added.add_variable(variable));
        let is_added = added == *element && (added.is_bottom() || added.variables().contains(&new));
        law!(is_added, "a new variable is listed, and free", "`add_variable`", "{element:?} gives {added:?}");
        forgotten.forget_variable(x);
        self.keeps(&forgotten, &moved(&|[_, y, z]| [3, y, z]), "`forget_variable`")?;
        let dropped = element.map_variables(&|own| (own != x).then_some(own));
        let is_gone = dropped == forgotten && !forgotten.variables().contains(&x);
        let methods = "`forget_variable`, `map_variables`";
        law!(
            is_gone,
            "a forgotten variable is gone",
            methods,
            "{element:?} gives {forgotten:?} and {dropped:?}"
        );
        if E::FORGET == Exactness::Exact && element.bounds(x).is_within(&BOX.into()) {
            for [_, y, z] in held(&forgotten, self.sort, &self.probes) {
                let has_origin =
                    !held(element, self.sort, &BOX.map(|x| [x, y, z]).collect::<Vec<_>>()).is_empty();
                let statement = "forgetting is as exact as it says";
                law!(has_origin, statement, "`forget_variable`, `FORGET`", "{element:?} gives {forgotten:?}");
            }
        }
        renamed.rename_variable(x, z);
        self.keeps(&renamed, &moved(&|[x, y, _]| [3, y, x]), "`rename_variable`, `map_variables`")?;
        let swap = |own: Variable| {
            [(x, y), (y, x)].into_iter().find(|(from, _)| *from == own).map_or(own, |to| to.1)
        };
        let swapped = element.map_variables(&|own| Some(swap(own)));
        self.keeps(&swapped, &moved(&|[x, y, z]| [y, x, z]), "`map_variables`")?;
        let back = swapped.map_variables(&|own| Some(swap(own)));
        law!(back == *element, "renaming loses nothing", "`map_variables`", "{element:?} gives {back:?}");
        let bounds = element.bounds(x);
        let holds = self.sort != Sort::Integer || points.iter().all(|point| bounds.contains(point[0]));
        law!(holds, "no point is lost", "`bounds`", "{element:?} gives {bounds:?} for {x:?}");
        Ok(())
    }

    fn check_linear(&self, points: &[Assignment], mut bits: u64) -> Checked {
        let (element, variables) = (&self.element, variables(Sort::Integer));
        let sums =
            [[1, -1, 0], [1, 0, 0], [0, 1, 1], [0, 1, 0], [0, -1, 0], [2, -1, 0], [1, 1, -1], [0, 2, 3]];
        let (weights, constant) = (choose(&sums, &mut bits), choose(&[1, 0, -1, 3], &mut bits));
        let summands = weights.into_iter().zip(variables).filter(|(weight, _)| *weight != 0);
        let sum: Vec<(Integer, Variable)> = summands.map(|(weight, own)| (weight.into(), own)).collect();
        let total =
            |point: &Assignment| weights.iter().zip(point).map(|(weight, own)| weight * own).sum::<i64>();
        let range = choose(&[Hull::from(..=constant), (constant..).into(), Hull::point(constant)], &mut bits);
        let allowed = |points: &[Assignment]| -> Vec<Assignment> {
            points.iter().copied().filter(|point| range.contains(total(point))).collect()
        };
        let (mut guarded, mut assigned) = (element.clone(), element.clone());
        let exactness = guarded.assume_linear(&sum, &range);
        self.keeps(&guarded, &allowed(points), "`assume_linear`")?;
        let left = held(&guarded, self.sort, &self.probes);
        law!(
            exactness < Some(Exactness::Exact) || left == allowed(&self.inside),
            "a guard is as exact as it says",
            "`assume_linear`",
            "{element:?} with {sum:?} in {range:?} gives {guarded:?}"
        );
        let exactness = assigned.assign_linear(variables[0], &sum, &constant.into());
        let details = format!("{element:?} with {sum:?} + {constant} gives {assigned:?}");
        if exactness.is_none() {
            law!(
                assigned == *element,
                "an assignment that is declined changes nothing",
                "`assign_linear`",
                "{details}"
            );
            return Ok(());
        }
        let image = |point: &Assignment| [total(point) + constant, point[1], point[2]];
        self.keeps(&assigned, &points.iter().map(image).collect::<Vec<_>>(), "`assign_linear`")?;
        if exactness == Some(Exactness::Exact) && element.bounds(variables[0]).is_within(&BOX.into()) {
            for point in held(&assigned, self.sort, &self.probes) {
                let origins = BOX.map(|x| [x, point[1], point[2]]).filter(|origin| image(origin) == point);
                let has_origin = !held(element, self.sort, &origins.collect::<Vec<_>>()).is_empty();
                law!(has_origin, "an assignment is as exact as it says", "`assign_linear`", "{details}");
            }
        }
        Ok(())
    }
}

/// Checks that the widening of a domain's elements holds both its arguments and becomes stationary, with thresholds and
/// without, and that narrowing stays between its arguments.
///
/// # Errors
///
/// Names the broken law and its counterexample.
pub fn element_widening<E: Element + Widen>() -> Result<(), Violation> {
    const MOST_CHANGES: i64 = 1000;
    let thresholds = Thresholds::new([-9, 3, 20]);
    widen(&states::<E>())?;
    run(32, (states::<E>(), states::<E>()), &|(a, b)| {
        let widened = a.widen_with(&b, &thresholds);
        let holds_both = a.is_within(&widened) && b.is_within(&widened);
        law!(holds_both, "widening holds both elements", "`widen_with`", "{a:?} and {b:?} give {widened:?}");
        Ok(())
    })?;
    // In the first walk two variables take turns to grow, which for ever gives a closure a bound to bring back.
    let walks: [fn(i64) -> Assignment; 2] = [|n| [n + n % 2, n + 1 - n % 2, 0], |n| [-n, n * n, n % 3]];
    for (sort, walk) in sorts::<E>().into_iter().flat_map(|sort| walks.map(|walk| (sort, walk))) {
        for (thresholds, method) in [(None, "`widen`"), (Some(&thresholds), "`widen_with`")] {
            let (mut element, mut changes, mut last_change) = (E::bottom(), 0, 0);
            for step in 0..2 * MOST_CHANGES + 200 {
                let next = element.join(&abstraction(sort, walk(step)));
                let next =
                    thresholds.map_or_else(|| element.widen(&next), |own| element.widen_with(&next, own));
                if next != element {
                    (changes, last_change) = (changes + 1, step);
                } else if step > 2 * last_change + 24 {
                    break;
                }
                element = next;
                law!(
                    changes <= MOST_CHANGES,
                    "widening becomes stationary",
                    method,
                    "{changes} changes led to {element:?}"
                );
            }
        }
    }
    Ok(())
}

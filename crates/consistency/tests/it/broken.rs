//! The kit can fail: it catches each of these propagators, and passes the same code without the fault.

use consistency::{Check, Fault, Law, Level, Meaning, Universe, Violation};
use lattice_core::Narrowing::{AtLeast, AtMost};
use lattice_core::{Domain, Failure, Outcome, Terms, Variable};
use pc::{Context, Propagator, Status};

use crate::{Intervals, arithmetic};

struct Custom<F, const N: usize>(F, [Variable; N]);

impl<F, const N: usize> Propagator<Intervals> for Custom<F, N>
where
    F: FnMut(&mut Intervals, [Variable; N]) -> Outcome<Status> + 'static,
{
    fn propagate(&mut self, domain: &mut Intervals, _: &mut Context) -> Outcome<Status> {
        (self.0)(domain, self.1)
    }
}

fn check<const N: usize>(
    meaning: fn([i128; N]) -> bool,
    run: impl FnMut(&mut Intervals, [Variable; N]) -> Outcome<Status> + Clone + 'static,
) -> Check {
    Meaning::new(meaning)
        .propagated_by(move |pc, variables| pc.add(Custom(run.clone(), variables), variables).unwrap())
}

fn clamp(domain: &mut Intervals, variable: Variable, low: i64, high: i64) -> Outcome {
    domain.narrow(variable, AtLeast(low))?;
    domain.narrow(variable, AtMost(high))
}

/// The fault that both modes find, and the violation of the random one.
#[track_caller]
fn caught<const N: usize>(check: &Check, law: Law) -> Violation {
    let exhaustive = check.laws(&Universe::exhaustive([(); N].map(|()| -3..=3))).unwrap_err();
    let random = check.laws(&Universe::random([(); N].map(|()| -12..=12), 300)).unwrap_err();
    for violation in [&exhaustive, &random] {
        assert_eq!(violation.fault(), Fault::Law(law), "{violation}");
        assert!(violation.sides().iter().flatten().count() <= N + 4, "not shrunk: {violation}");
    }
    exhaustive
}

fn times(near_zero: bool) -> Check {
    check(
        |[a, b, c]| a * b == c,
        move |domain, [a, b, c]| {
            let ends = |x| [domain.lower(x), domain.upper(x)];
            let (left, right, product) = (ends(a), ends(b), ends(c));
            let corners = || left.into_iter().flat_map(|a| right.map(|b| a * b));
            clamp(domain, c, corners().min().unwrap(), corners().max().unwrap())?;
            if !(domain.contains(b, 0) && domain.contains(c, 0)) {
                let units = [-1, 1].into_iter().filter(|unit| near_zero && domain.contains(b, *unit));
                let divisors = right.into_iter().filter(|end| *end != 0).chain(units);
                let quotients: Vec<i64> = divisors.flat_map(|b| product.map(|c| c / b)).collect();
                let (low, high) =
                    (quotients.iter().min().ok_or(Failure)?, quotients.iter().max().ok_or(Failure)?);
                clamp(domain, a, *low, *high)?;
            }
            Ok(Status::Open)
        },
    )
}

#[test]
fn division_by_endpoints_only_loses_a_solution() {
    let violation = caught::<3>(&times(false), Law::Sound);
    assert!(violation.to_string().contains("solution lost: x0 ="), "{violation}");
    times(true).assert_laws(&Universe::random([-6..=6, -6..=6, -20..=20], 60));
}

/// 2x ≤ y
fn halving(half: fn(i64) -> i64) -> Check {
    check(
        |[x, y]| 2 * x <= y,
        move |domain, [x, y]| {
            domain.narrow(x, AtMost(half(domain.upper(y))))?;
            domain.narrow(y, AtLeast(2 * domain.lower(x)))?;
            Ok(Status::Open)
        },
    )
}

#[test]
fn rounding_the_wrong_way_is_unsound_or_weak() {
    let universe = Universe::exhaustive([-3..=3, -3..=3]);
    halving(|y| y.div_euclid(2)).assert_level(Level::Arc, &universe);
    caught::<2>(&halving(|y| (y - 1).div_euclid(2)), Law::Sound);
    // Truncation rounds a negative bound up.
    let violation = halving(|y| y / 2).level(Level::BoundsZ, &universe).unwrap_err();
    assert_eq!(
        violation.to_string(),
        "the propagator does not reach bounds(Z)\n  box: x0 ∈ {-1..0}, x1 = -1\n  \
         result: x0 ∈ {-1..0}, x1 = -1\n  left without support: x0 = 0"
    );
}

#[test]
fn no_support_step_misses_bounds_z() {
    let exact = Meaning::new(|[a, b, c]| a * b == c).posted_as::<Intervals>(|[a, b, c]| (a * b).equals(c));
    let universe = Universe::random([-12..=12, -12..=12, -40..=40], 200);
    exact.assert_level(Level::BoundsZ, &universe);
    let violation = exact.with_options(arithmetic()).level(Level::BoundsZ, &universe).unwrap_err();
    assert_eq!(violation.fault(), Fault::Level(Level::BoundsZ));
    assert!(violation.sides().iter().all(|side| side.len() <= 8), "{violation}");
}

/// x < y, which ends with the status that `claim` gives.
fn before(claim: fn(&Intervals, Variable, Variable) -> Status) -> Check {
    check(
        |[x, y]| x < y,
        move |domain, [x, y]| {
            domain.narrow(x, AtMost(domain.upper(y) - 1))?;
            domain.narrow(y, AtLeast(domain.lower(x) + 1))?;
            Ok(claim(domain, x, y))
        },
    )
}

#[test]
fn a_wrong_entailment_accepts_a_non_solution() {
    let right = before(
        |domain, x, y| if domain.upper(x) < domain.lower(y) { Status::Entailed } else { Status::Open },
    );
    assert!(right.assert_laws(&Universe::exhaustive([-2..=2, -2..=2]).with_repeats()).is_proof());
    let wrong = before(
        |domain, x, y| if domain.upper(x) <= domain.lower(y) { Status::Entailed } else { Status::Open },
    );
    let violation = caught::<2>(&wrong.waiving(Law::Backtracking), Law::Entailment);
    assert!(violation.to_string().contains("accepted, but no solution"), "{violation}");
}

#[test]
fn a_false_claim_of_a_fixpoint_shows_on_a_repeated_argument() {
    let claims = before(|_, _, _| Status::Fixpoint).waiving(Law::Decisive);
    claims.assert_laws(&Universe::exhaustive([0..=3, 0..=3]));
    let violation = claims.laws(&Universe::exhaustive([0..=3, 0..=3]).with_repeats()).unwrap_err();
    assert_eq!(violation.fault(), Fault::Law(Law::Idempotent));
    assert!(violation.to_string().contains("x0 ∈ {0..2}, with the arguments (x0, x0)"), "{violation}");
}

#[test]
fn a_stale_cache_shows_after_backtracking() {
    // It skips a bound that it has passed on before, though backtracking may have undone that.
    let mut passed_on = i64::MIN;
    let stale = check(
        |[x, y]| x < y,
        move |domain, [x, y]| {
            if domain.lower(x) > passed_on {
                passed_on = domain.lower(x);
                domain.narrow(y, AtLeast(passed_on + 1))?;
            }
            domain.narrow(x, AtMost(domain.upper(y) - 1))?;
            Ok(Status::Open)
        },
    );
    caught::<2>(&stale, Law::Backtracking);
}

#[test]
fn a_propagator_that_never_fails_is_not_decisive() {
    caught::<2>(&check(|[x, y]| x < y, |_, _| Ok(Status::Open)), Law::Decisive);
}

#[test]
fn pruning_only_wide_boxes_is_not_monotone() {
    let fickle = check(
        |[x, y]| x < y,
        |domain, [x, y]| {
            if domain.count(x) != 2 {
                domain.narrow(x, AtMost(domain.upper(y) - 1))?;
            }
            Ok(Status::Open)
        },
    );
    let fickle = fickle.waiving(Law::Backtracking);
    caught::<2>(&fickle, Law::Monotone);
    fickle.waiving(Law::Monotone).assert_laws(&Universe::exhaustive([0..=3, 0..=3]));
}

#[test]
fn gaining_a_value_is_not_contracting() {
    let forgetful = check(
        |[_]| true,
        |domain, [x]| {
            let low = domain.lower(x);
            *domain = Intervals::new();
            domain.declare(x);
            clamp(domain, x, low.min(-20), 20).map(|()| Status::Entailed)
        },
    );
    caught::<1>(&forgetful, Law::Contracting);
}

#[test]
fn a_negation_is_checked_against_the_opposite_meaning() {
    // The meaning forgets that a division by zero is false, which only the waived law and the negation show.
    let check = Meaning::new(|[x, y]| y == 1 && x == 0).posted_as::<Intervals>(|[x, y]| (x / y).at_most(1));
    let violation =
        check.waiving(Law::Decisive).waiving(Law::Entailment).laws(&Universe::exhaustive([0..=1, 0..=1]));
    assert_eq!(violation.unwrap_err().fault(), Fault::Law(Law::Negation));
}

#[test]
fn overflow_shows_only_on_extreme_values() {
    let wrapping = halving(|y| i64::from(y as i32).div_euclid(2));
    let universe = Universe::random([-9..=9, -9..=9], 100);
    wrapping.assert_level(Level::Arc, &universe);
    assert!(wrapping.laws(&universe.with_extremes()).is_err());
}

#[test]
fn a_panic_is_reported_with_its_box() {
    let violation = halving(|y| 100 / y).laws(&Universe::exhaustive([0..=1, 0..=1])).unwrap_err();
    assert_eq!((violation.fault(), violation.sides()), (Fault::Panic, &[vec![0], vec![0]][..]));
}

//! [`Polyhedron`], with its order, meet, join and widening.

use std::collections::BTreeSet;
use std::fmt;
use std::sync::Arc;

use lattice_core::{Integer, Lattice, Rational, Sort, Thresholds, Variable, Widen};

use super::affine::{Affine, fraction, plus_times};
use super::join::{common_equations, join};
use super::system::{Pruning, System};
use super::widening::{Frozen, octagon};

/// The points that satisfy a conjunction of linear equations and weak inequalities, over integer and real variables.
/// A variable that it never met is free. Coefficients and bounds are exact, and of any size.
///
/// It is the [`Element`](lattice_core::Element) of the domain [`Linear`](crate::Linear).
///
/// - `meet` and linear guards are exact.
/// - The order, `is_bottom` and [`bounds_of_sum`](Self::bounds_of_sum) reason as if all variables were real. There they are
///   exact, unless the numbers are too much for floating point to find the proof. Then they err on the safe side.
/// - `join` has every equation that holds on both sides, and bounds in some directions only. So it can be larger than
///   the convex hull, and it is not associative.
///
/// ```
/// use domains::Polyhedron;
/// use lattice_core::{Element, Lattice, Model};
///
/// let mut model = Model::new();
/// let (i, j) = (model.named("i").integer(..), model.named("j").integer(..));
/// let point = |values: [i32; 2]| {
///     let mut point = Polyhedron::top();
///     for (variable, value) in [i, j].into_iter().zip(values) {
///         point.constrain(&[(1.into(), variable)], Some(value.into()), Some(value.into()));
///     }
///     point
/// };
/// let segment = point([0, 1]).join(&point([3, 7]));
/// assert_eq!(segment.describe_in(&model), "0 <= i <= 3, 2*i - j = -1");
/// ```
#[doc(alias = "LinearElement", alias = "polyhedra")]
#[derive(Clone)]
pub struct Polyhedron {
    /// Those that it has met, which include those of its constraints.
    pub(super) variables: BTreeSet<Variable>,
    /// In normal form, or `None` for ⊥.
    pub(super) system: Option<Arc<System>>,
    /// The same points, if a widening gave them.
    frozen: Option<Arc<Frozen>>,
}

pub(super) fn is_number(variable: Variable) -> bool {
    matches!(variable.sort(), Sort::Integer | Sort::Real)
}

/// The inequalities of `low ≤ sum ≤ high`.
pub(super) fn sides(
    sum: &[(Rational, Variable)],
    low: Option<&Rational>,
    high: Option<&Rational>,
) -> Vec<Affine> {
    let (form, factor) = Affine::scaled(sum);
    let low = low.map(|low| form.at_least(&plus_times(&Rational::ZERO, &factor, low)));
    let high = high.map(|high| (-&form).at_least(&plus_times(&Rational::ZERO, &-&factor, high)));
    low.into_iter().chain(high).collect()
}

impl Polyhedron {
    /// Keeps the points at which `low ≤ Σ coefficient · variable ≤ high`, where a side that is `None` is infinite.
    ///
    /// # Panics
    ///
    /// Panics if a variable is a set.
    pub fn constrain(&mut self, sum: &[(Rational, Variable)], low: Option<Rational>, high: Option<Rational>) {
        if let Some((_, set)) = sum.iter().find(|term| !is_number(term.1)) {
            panic!("{set:?} is a set, which a polyhedron cannot hold");
        }
        self.guard(sides(sum, low.as_ref(), high.as_ref()));
    }

    /// A lower and an upper bound on `Σ coefficient · variable`, each `None` if it is infinite. On ⊥ they cross.
    pub fn bounds_of_sum(&self, sum: &[(Rational, Variable)]) -> (Option<Rational>, Option<Rational>) {
        let Some(system) = &self.system else { return (Some(Rational::ONE), Some(Rational::ZERO)) };
        let ((form, factor), mut solver) = (Affine::scaled(sum), system.solver());
        let divided =
            |bound: Rational, divisor: &Integer| fraction(bound.numerator(), &bound.denominator() * divisor);
        let low = solver.minimum(&form).map(|least| divided(least, &factor));
        (low, solver.minimum(&-&form).map(|least| divided(least, &-&factor)))
    }

    /// An element from a system in normal form, or ⊥ from none.
    pub(super) fn of(mut variables: BTreeSet<Variable>, system: Option<System>) -> Self {
        let Some(system) = system else { return Self::bottom() };
        variables.extend(system.variables());
        Self { variables, system: Some(Arc::new(system)), frozen: None }
    }

    /// Adds inequalities, and rounds the constraints that are on integers alone.
    pub(super) fn guard(&mut self, inequalities: Vec<Affine>) {
        let Some(mut system) = self.system.as_deref().cloned() else { return };
        self.variables.extend(inequalities.iter().flat_map(Affine::variables));
        system.inequalities.extend(inequalities.into_iter().map(Affine::rounded));
        let system = system.normalized(Pruning::Proved).and_then(System::rounded);
        *self = Self::of(std::mem::take(&mut self.variables), system);
    }

    /// Each form that has a bound, with a positive first coefficient, and its lower and upper bound.
    pub(super) fn ranges(&self) -> Vec<(Affine, [Option<Rational>; 2])> {
        let mut ranges = std::collections::BTreeMap::<Affine, [Option<Rational>; 2]>::new();
        for half_space in self.system.iter().flat_map(|system| system.half_spaces()) {
            let is_upper = half_space.terms.first().is_some_and(|first| first.1.signum() < 0);
            let form = if is_upper { -&half_space } else { half_space };
            ranges.entry(form.direction()).or_default()[usize::from(is_upper)] = Some(form.bound());
        }
        let mut ranges = Vec::from_iter(ranges);
        ranges.sort_by_key(|(form, _)| form.terms.len());
        ranges
    }

    pub(super) fn text(&self, name: &dyn Fn(Variable) -> String) -> String {
        let fact = |(form, bounds): (Affine, [Option<Rational>; 2])| {
            let mut sum = String::new();
            for (variable, coefficient) in &form.terms {
                let sign = if sum.is_empty() {
                    ""
                } else if coefficient.signum() < 0 {
                    " - "
                } else {
                    " + "
                };
                let factor = if coefficient.abs() == Integer::ONE {
                    String::new()
                } else {
                    format!("{}*", coefficient.abs())
                };
                sum += &format!("{sign}{factor}{}", name(*variable));
            }
            match bounds {
                [Some(low), Some(high)] if low == high => format!("{sum} = {low}"),
                [Some(low), Some(high)] => format!("{low} <= {sum} <= {high}"),
                [Some(low), None] => format!("{sum} >= {low}"),
                [None, high] => high.map_or(String::new(), |high| format!("{sum} <= {high}")),
            }
        };
        let facts: Vec<String> = self.ranges().into_iter().map(fact).collect();
        match (self.is_bottom(), facts.is_empty()) {
            (true, _) => "⊥".into(),
            (_, true) => "⊤".into(),
            _ => facts.join(", "),
        }
    }

    fn widen_to(&self, next: &Self, stops: &[Rational]) -> Self {
        let (Some(ours), Some(theirs)) = (&self.system, &next.system) else { return self.join(next) };
        let equations = self.frozen.as_ref().map_or(ours.equations.len(), |frozen| frozen.equations);
        if common_equations(ours, theirs).len() < equations {
            let joined = self.join(next);
            if joined.system.as_ref().is_some_and(|system| system.equations.len() < equations) {
                return Self { frozen: None, ..joined };
            }
        }
        let before = self.frozen.clone().unwrap_or_else(|| Arc::new(Frozen::new(ours)));
        let frozen = before.weakened(theirs, stops);
        let widened = if frozen.inequalities == before.inequalities {
            self.clone()
        } else {
            let system = System { equations: Vec::new(), inequalities: frozen.inequalities.clone() };
            Self::of(self.variables.clone(), system.normalized(Pruning::Proved))
        };
        Self { frozen: Some(Arc::new(frozen)), ..widened }
    }
}

impl Lattice for Polyhedron {
    fn top() -> Self {
        Self::of(BTreeSet::new(), Some(System::default()))
    }

    fn bottom() -> Self {
        Self { variables: BTreeSet::new(), system: None, frozen: None }
    }

    fn meet(&self, other: &Self) -> Self {
        let (Some(ours), Some(theirs)) = (&self.system, &other.system) else { return Self::bottom() };
        let system = System {
            equations: [&ours.equations[..], &theirs.equations].concat(),
            inequalities: [&ours.inequalities[..], &theirs.inequalities].concat(),
        };
        Self::of(&self.variables | &other.variables, system.normalized(Pruning::Proved))
    }

    fn join(&self, other: &Self) -> Self {
        match (&self.system, &other.system) {
            _ if other.is_within(self) => self.clone(),
            (Some(ours), Some(theirs)) if !self.is_within(other) => {
                Self::of(&self.variables | &other.variables, Some(join(ours, theirs)))
            }
            _ => other.clone(),
        }
    }

    fn is_within(&self, other: &Self) -> bool {
        let (Some(ours), Some(theirs)) = (&self.system, &other.system) else { return self.is_bottom() };
        // Where a proof is hard to find, the one that widening found must be found again.
        let is_stable = |frozen: &Frozen| frozen.weakened(ours, &[]).inequalities == frozen.inequalities;
        ours == theirs || ours.entails(theirs.half_spaces()) || other.frozen.as_deref().is_some_and(is_stable)
    }

    fn is_bottom(&self) -> bool {
        self.system.is_none()
    }
}

impl Widen for Polyhedron {
    /// Joins if that loses an equation. Otherwise drops each constraint that `next` does not satisfy.
    fn widen(&self, next: &Self) -> Self {
        self.widen_to(next, &[])
    }

    /// Likewise, but weakens a constraint as far as the next threshold or its negation.
    fn widen_with(&self, next: &Self, thresholds: &Thresholds) -> Self {
        let reals = thresholds.reals().iter().filter_map(|real| Rational::from_f64(*real));
        let values = thresholds.integers().iter().map(|integer| Rational::from(*integer)).chain(reals);
        let negated = |value: &Rational| fraction(-&value.numerator(), value.denominator());
        let stops: BTreeSet<Rational> = values.flat_map(|value| [negated(&value), value]).collect();
        self.widen_to(next, &Vec::from_iter(stops))
    }

    /// Takes from `next` each bound on ±x and ±x ± y that is missing.
    fn narrow(&self, next: &Self) -> Self {
        let (Some(ours), Some(theirs)) = (&self.system, &next.system) else { return Self::bottom() };
        let (mut solver, mut missing) = (ours.solver(), octagon(theirs));
        missing.retain(|bound| solver.minimum(bound).is_none());
        if missing.is_empty() {
            return self.clone();
        }
        let system = System {
            equations: ours.equations.clone(),
            inequalities: [&ours.inequalities[..], &missing].concat(),
        };
        Self::of(self.variables.clone(), system.normalized(Pruning::Proved))
    }
}

impl PartialEq for Polyhedron {
    fn eq(&self, other: &Self) -> bool {
        self.is_within(other) && other.is_within(self)
    }
}

impl fmt::Display for Polyhedron {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.text(&|variable| format!("{variable:?}")))
    }
}

impl fmt::Debug for Polyhedron {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}

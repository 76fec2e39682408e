//! The state of a [`Pc`] as text.

use std::fmt::{self, Display, Formatter};

use lattice_core::{
    Domain, Hull, Integer, IntegerBinary, IntegerLattice, IntegerSet, Lattice, LatticeVisitor, RealBinary,
    RealInterval, Scope, SetInterval, Sort, Term, Value, Variable,
};

use super::reserved::Summands;
use super::state::Pc;
use crate::propagators::tape::is_plain;

/// With more integer variables, only those that a constraint has related are tried in pairs.
const MOST_PAIRED: usize = 256;

/// `x in 1..3, y = 2`, with the model's names; `{:#}` gives a line to each. After a failure it is `failed`, with the
/// constraint that caused that.
///
/// An element that says more than its values do, such as a congruence, follows in parentheses. Last come the
/// relations that the domain holds, where they say more than the bounds: differences, and the sums that it has taken
/// in or tracks.
///
/// ```
/// use domains::Octagon;
/// use lattice_core::{Model, Terms};
/// use pc::Pc;
///
/// let mut model = Model::new();
/// let (x, y) = (model.named("x").integer(0..=9), model.named("y").integer(0..=9));
/// model.post((x + 2).at_most(y));
///
/// let mut pc = Pc::new(Octagon::<i64>::new(), &model)?;
/// pc.propagate()?;
/// assert_eq!(pc.to_string(), "x in 0..7, y in 2..9, x - y <= -2");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
impl<D: Domain> Display for Pc<D> {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        if self.failed {
            return match self.failed_constraint() {
                Some(tag) => write!(formatter, "failed at {}", self.scope.display(&tag)),
                None => formatter.write_str("failed"),
            };
        }
        let mut facts: Vec<String> = (self.scope.present_variables())
            .map(|variable| format!("{} {}", self.scope.display(&variable), self.describe(variable)))
            .collect();
        if D::RELATIONAL {
            facts.extend(self.integer_relations());
            facts.extend(self.real_relations());
        }
        formatter.write_str(&facts.join(if formatter.alternate() { "\n" } else { ", " }))
    }
}

impl<D: Domain> Pc<D> {
    /// What follows the name of a variable.
    fn describe(&self, variable: Variable) -> String {
        let (values, element) = match variable.sort() {
            Sort::Integer => match self.value(variable) {
                Some(value) => return format!("= {value}"),
                None => {
                    let (element, precision) = (self.project(variable), D::Integer::PRECISION);
                    let is_listed =
                        precision.is_convex() || precision.holds_holes() || *element == Lattice::top();
                    (integers(&self.candidates(variable)), (!is_listed).then(|| format!("{element:?}")))
                }
            },
            sort => {
                let mut lent = Lent { pc: self, variable, text: None };
                D::visit_lattices(&mut lent);
                let values = match sort {
                    Sort::Set => sets(&self.project_set(variable)),
                    _ => reals(self.project_real(variable)),
                };
                (values, lent.text)
            }
        };
        element.map_or(values.clone(), |element| format!("{values} ({element})"))
    }

    fn integer_relations(&self) -> Vec<String> {
        let hull = |variable: Variable| self.project(variable).hull();
        let mut paired: Vec<Variable> =
            self.scope.present_variables().filter(|x| x.sort() == Sort::Integer).collect();
        if paired.len() > MOST_PAIRED {
            paired.retain(|variable| self.names.related.contains(*variable));
        }
        let mut known = self.watched.tags.absorbed.clone();
        for (position, x) in paired.iter().enumerate() {
            for y in &paired[position + 1..] {
                let range = self.project_difference(*x, *y);
                if range != IntegerBinary::Subtract.forward(&hull(*x), &hull(*y)) {
                    known.push((vec![(Integer::ONE, *x), (-&Integer::ONE, *y)], range));
                }
            }
        }
        let tracked = self.names.sums.iter().filter(|(_, (name, _))| name.sort() == Sort::Integer);
        known.extend(tracked.map(|(sum, (name, _))| (sum.clone(), self.domain.project(*name).hull())));
        integer_relations(known, &self.scope, &hull)
    }

    fn real_relations(&self) -> Vec<String> {
        let mut tracked: Vec<_> =
            self.names.sums.iter().filter(|(_, (name, _))| name.sort() == Sort::Real).collect();
        tracked.sort_by_key(|(_, (name, _))| *name);
        let relation = |(sum, (name, _)): (&Summands, &(Variable, _))| {
            let (mut term, mut implied) = (None, RealInterval::ZERO);
            for (by, variable) in sum {
                let scale = RealInterval::from_i64(by.saturate());
                implied = implied + RealBinary::Multiply.forward(scale, self.project_real(*variable));
                let summand = if by.abs() == Integer::ONE {
                    Term::from(variable)
                } else {
                    Term::from(by.abs()) * variable
                };
                let summand = if by.signum() < 0 { -summand } else { summand };
                term = Some(term.map_or(summand.clone(), |term: Term| term + summand));
            }
            let (term, range) = (term?, self.domain.project_real(*name));
            let ends = [
                (range.low() > implied.low()).then(|| range.low()),
                (range.high() < implied.high()).then(|| range.high()),
            ];
            bounded(&self.scope.display(&term), ends)
        };
        tracked.into_iter().filter_map(relation).collect()
    }
}

/// Finds the element of a real or set variable in a lattice that says more than a plain interval.
struct Lent<'a, D> {
    pc: &'a Pc<D>,
    variable: Variable,
    text: Option<String>,
}

impl<D: Domain> LatticeVisitor for Lent<'_, D> {
    fn visit<V: Value>(&mut self) {
        if V::SORT == self.variable.sort() && !is_plain::<V>() {
            self.text = self.pc.project_value::<V>(self.variable).map(|element| format!("{element:?}"));
        }
    }
}

fn integers(values: &IntegerSet) -> String {
    match values.ranges() {
        [range] => format!("in {range}"),
        _ => format!("in {values}"),
    }
}

fn reals(range: RealInterval) -> String {
    if range.is_point() { format!("= {:?}", range.low()) } else { format!("in {range}") }
}

fn sets(sets: &SetInterval) -> String {
    let (lower, upper) = (sets.lower(), sets.upper());
    let size = sets.cardinality();
    let sized = if size == SetInterval::new(&lower, &upper).cardinality() {
        String::new()
    } else {
        format!(" of size {size}")
    };
    sets.value().map_or_else(|| format!("between {lower} and {upper}{sized}"), |set| format!("= {set}"))
}

/// Each sum once, with those ends of its range that the bounds of its variables do not imply.
fn integer_relations(
    mut known: Vec<(Summands, Hull)>,
    scope: &Scope,
    hull: &dyn Fn(Variable) -> Hull,
) -> Vec<String> {
    known.sort_by_cached_key(|(sum, _)| sum.iter().map(|(by, x)| (*x, by.clone())).collect::<Vec<_>>());
    let relation = |same: &[(Summands, Hull)]| {
        let term = Term::linear(same[0].0.iter().cloned());
        let implied = term.expression().hull(hull);
        let range = same.iter().fold(implied.clone(), |range, (_, other)| range.intersection(other));
        let is_point = range.low() == range.high() && range != implied;
        let ends = [(range.low(), implied.low()), (range.high(), implied.high())];
        bounded(&scope.display(&term), ends.map(|(end, implied)| (is_point || end != implied).then_some(end)))
    };
    known.chunk_by(|a, b| a.0 == b.0).filter_map(relation).collect()
}

fn bounded<T: Display + PartialEq>(term: &dyn Display, ends: [Option<T>; 2]) -> Option<String> {
    Some(match ends {
        [Some(low), Some(high)] if low == high => format!("{term} = {low}"),
        [Some(low), Some(high)] => format!("{low} <= {term} <= {high}"),
        [Some(low), None] => format!("{term} >= {low}"),
        [None, Some(high)] => format!("{term} <= {high}"),
        [None, None] => return None,
    })
}

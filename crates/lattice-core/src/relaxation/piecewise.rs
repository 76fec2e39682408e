//! Finds the piecewise linear functions that a model spells out in clauses, and bounds each by its convex hull.
//!
//! A chain of conditions on x, each of which gives y by an equation, is flattened into Booleans. Its big-M rows say
//! next to nothing. So the clauses are propagated on each range between two thresholds of x. If that leaves an equation
//! for y every time, then (x, y) lies on those segments.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::affine::Affine;
use super::relaxer::Relaxer;
use crate::{Expression, LinearForm, Operator, Relation, Sort, Variable};

/// A Boolean and its value.
type Literal = (Variable, bool);

/// A function with more thresholds is left alone, and so is a piece that takes more steps of propagation.
const MOST_THRESHOLDS: usize = 64;
const MOST_STEPS: usize = 1024;
/// Within this magnitude the products of coordinates fit 64 bits.
const SMALL: u64 = 1 << 29;

/// `y = slope · x + offset`, where x is missing from an equation that gives y a constant.
struct Equation {
    y: Variable,
    x: Option<Variable>,
    slope: i64,
    offset: i64,
}

#[derive(Default)]
struct Implications {
    clauses: Vec<Vec<Literal>>,
    /// The clauses in which each literal stands.
    places: HashMap<Literal, Vec<usize>>,
    equations: HashMap<Literal, Vec<Equation>>,
}

impl Implications {
    fn note_equation(&mut self, guard: Literal, formula: &Expression) -> Option<()> {
        let (Operator::Equal, [left, right]) = formula.parts()? else { return None };
        let form = (left.sort() == Sort::Integer).then(|| LinearForm::of_difference(left, right))?;
        (form.others().is_empty() && form.variables().len() <= 2).then_some(())?;
        let small = |value: &crate::Integer| value.to_i64().filter(|value| value.unsigned_abs() < SMALL);
        for (sign, y) in form.variables() {
            let Some(sign) = small(sign).filter(|sign| sign.abs() == 1) else { continue };
            let other = form.variables().iter().find(|(_, x)| x != y);
            let slope = other.map_or(Some(0), |(weight, _)| small(weight))?;
            let (x, offset) = (other.map(|(_, x)| *x), -sign * small(form.constant())?);
            self.equations.entry(guard).or_default().push(Equation {
                y: *y,
                x,
                slope: -sign * slope,
                offset,
            });
        }
        Some(())
    }

    /// The literals that follow from these by unit propagation, or `None` if they conflict.
    fn consequences(&self, mut literals: Vec<Literal>) -> Option<Vec<Literal>> {
        let mut known: HashMap<Variable, bool> = literals.iter().copied().collect();
        let (mut next, mut steps) = (0, 0);
        while let Some(&(variable, value)) = literals.get(next).filter(|_| steps < MOST_STEPS) {
            next += 1;
            for place in self.places.get(&(variable, !value)).into_iter().flatten().take(MOST_STEPS) {
                steps += 1;
                let mut open =
                    self.clauses[*place].iter().filter(|(own, value)| known.get(own) != Some(&!value));
                if let (&only, None) = (open.next()?, open.next())
                    && known.insert(only.0, only.1).is_none()
                {
                    literals.push(only);
                }
            }
        }
        Some(literals)
    }
}

/// The corners of the lower side of the convex hull, from left to right.
fn lower_hull(points: &BTreeSet<(i64, i64)>) -> Vec<(i64, i64)> {
    let mut hull: Vec<(i64, i64)> = Vec::new();
    for &(x, y) in points {
        while let [.., (x0, y0), (x1, y1)] = hull[..]
            && (y1 - y0) * (x - x0) >= (y - y0) * (x1 - x0)
            && x > x1
        {
            hull.pop();
        }
        hull.extend(hull.last().is_none_or(|last| last.0 < x).then_some((x, y)));
    }
    hull
}

impl Relaxer<'_> {
    pub(super) fn bound_piecewise_functions(&mut self, conjuncts: &[&Expression]) {
        let mut thresholds: BTreeMap<Variable, Vec<(i64, Literal)>> = BTreeMap::new();
        for (name, atom) in &self.definitions {
            let (atom, value) =
                if atom.relation() == Relation::AtMost { (!*atom, false) } else { (*atom, true) };
            if atom.relation() == Relation::AtLeast {
                thresholds.entry(atom.variable()).or_default().push((atom.value(), (*name, value)));
            }
        }
        thresholds.retain(|_, own| own.len() <= MOST_THRESHOLDS);
        let mut implications = Implications::default();
        for formula in conjuncts.iter().filter(|_| !thresholds.is_empty()) {
            self.note_implications(formula, &mut implications);
        }
        for (x, mut thresholds) in thresholds.into_iter().filter(|_| !implications.equations.is_empty()) {
            thresholds.sort_unstable();
            self.bound_functions_of(x, &thresholds, &implications);
        }
    }

    fn boolean_literal(&mut self, formula: &Expression) -> Option<Literal> {
        match (formula, formula.parts()) {
            (Expression::Variable(variable), _) => Some((*variable, true)),
            (_, Some((Operator::Not, [Expression::Variable(variable)]))) => Some((*variable, false)),
            _ => None,
        }
        .filter(|(variable, _)| self.is_boolean(*variable))
    }

    fn note_implications(&mut self, formula: &Expression, implications: &mut Implications) -> Option<()> {
        match formula.parts()? {
            (Operator::Or, operands) => {
                let clause: Vec<Literal> =
                    operands.iter().map(|own| self.boolean_literal(own)).collect::<Option<_>>()?;
                let place = implications.clauses.len();
                clause
                    .iter()
                    .for_each(|literal| implications.places.entry(*literal).or_default().push(place));
                implications.clauses.push(clause);
                Some(())
            }
            (Operator::Implies, [guard, equation]) => {
                implications.note_equation(self.boolean_literal(guard)?, equation)
            }
            (Operator::Equivalent, [left, right]) => match self.boolean_literal(left) {
                Some(guard) => implications.note_equation(guard, right),
                None => implications.note_equation(self.boolean_literal(right)?, left),
            },
            _ => None,
        }
    }

    fn bound_functions_of(
        &mut self,
        x: Variable,
        thresholds: &[(i64, Literal)],
        implications: &Implications,
    ) -> Option<()> {
        let argument = self.variable(x);
        let (low, high) = self.bounds(&argument).filter(|(low, high)| (-low).max(*high) < SMALL as i64)?;
        let inner = thresholds.iter().map(|(at, _)| *at).filter(|at| (low + 1..=high).contains(at));
        let starts = Vec::from_iter(BTreeSet::from_iter(inner.chain([low, high + 1])));
        // For each y, the number of pieces on which it is known, and the ends of its segments.
        let (mut graphs, mut pieces) = (BTreeMap::<Variable, (usize, BTreeSet<(i64, i64)>)>::new(), 0);
        for piece in starts.windows(2) {
            let given = thresholds.iter().map(|(at, (name, value))| (*name, *value == (piece[0] >= *at)));
            let Some(literals) = implications.consequences(given.collect()) else { continue };
            let equations =
                literals.iter().filter_map(|literal| implications.equations.get(literal)).flatten();
            for equation in equations.filter(|equation| equation.x.is_none_or(|own| own == x)) {
                let (known, ends) = graphs.entry(equation.y).or_default();
                if *known == pieces {
                    *known += 1;
                    ends.extend(
                        [piece[0], piece[1] - 1].map(|at| (at, equation.slope * at + equation.offset)),
                    );
                }
            }
            pieces += 1;
        }
        for (y, (known, ends)) in graphs {
            let value = self.variable(y);
            for sign in [1, -1]
                .into_iter()
                .filter(|_| known == pieces && ends.iter().all(|end| end.1.unsigned_abs() < SMALL))
            {
                for edge in lower_hull(&ends.iter().map(|(x, y)| (*x, sign * y)).collect()).windows(2) {
                    let [(x0, y0), (x1, y1)] = [edge[0], edge[1]];
                    let line: Affine = &(argument.clone() + -x0) * (y1 - y0) + y0 * (x1 - x0);
                    self.at_most(line, &(&value * (sign * (x1 - x0))));
                }
            }
        }
        Some(())
    }
}

//! The truth of atoms as columns, and the rows that tie those to their variable.

use hashbrown::HashSet;

use super::affine::Affine;
use super::relaxer::Relaxer;
use super::system::Column;
use crate::{Atom, Expression, Hull, IntegerSet, LinearForm, Operator, Rational, Relation, Sort, Variable};

/// A variable with up to this many values has a column for each, if it has one for any.
const FEW_VALUES: u64 = 32;
/// No term is taken apart into more values than this.
const MOST_VALUES: u64 = 512;

/// The atom that a comparison of one integer variable with a constant says.
pub(super) fn atom_of(formula: &Expression) -> Option<Atom> {
    use Operator::{Equal, Less, LessEqual, NotEqual};
    let (relation @ (Equal | NotEqual | LessEqual | Less), [left, right]) = formula.parts()? else {
        return None;
    };
    let form = (left.sort() == Sort::Integer).then(|| LinearForm::of_difference(left, right))?;
    let ([(sign, variable)], []) = (form.variables(), form.others()) else { return None };
    let sign = sign.to_i64().filter(|sign| matches!(sign, 1 | -1))?;
    let constant = form.constant().to_i64().filter(|constant| constant.unsigned_abs() < 1 << 48)?;
    let value = -sign * (constant + i64::from(*relation == Less));
    Some(match relation {
        Equal => Atom::equal(*variable, value),
        NotEqual => Atom::not_equal(*variable, value),
        _ if sign > 0 => Atom::at_most(*variable, value),
        _ => Atom::at_least(*variable, value),
    })
}

impl Relaxer<'_> {
    pub(super) fn is_boolean(&mut self, variable: Variable) -> bool {
        variable.sort() == Sort::Integer && self.values(variable).hull() == Hull::new(0, 1)
    }

    /// Notes a constraint `b ↔ atom`, so that b needs no column. An atom on a Boolean is left, which rules out cycles.
    pub(super) fn note_definition(&mut self, formula: &Expression) {
        let Some((Operator::Equivalent | Operator::Equal, [left, right])) = formula.parts() else { return };
        for (name, other) in [(left, right), (right, left)] {
            if let (Expression::Variable(name), Some(atom)) = (name, atom_of(other))
                && self.is_boolean(*name)
                && !self.is_boolean(atom.variable())
            {
                self.definitions.entry(*name).or_insert(atom);
            }
        }
    }

    pub(super) fn variable(&mut self, variable: Variable) -> Affine {
        if let Some(atom) = self.definitions.get(&variable) {
            return self.atom(*atom);
        }
        match self.values(variable).ranges() {
            [only] if only.low() == only.high() => {
                only.low().finite().map_or(Affine::ZERO, |value| Rational::from(value.clone()).into())
            }
            _ => Column::Variable(variable).into(),
        }
    }

    /// The truth value of an atom.
    pub(super) fn atom(&mut self, atom: Atom) -> Affine {
        let (variable, value) = (atom.variable(), atom.value());
        if matches!(atom.relation(), Relation::AtMost | Relation::NotEqual) {
            return self.atom(!atom).complement();
        }
        let values = self.values(variable);
        let (hull, has_value) = (values.hull(), values.contains(value));
        let (low, high) = (hull.low().saturate(), hull.high().saturate());
        let is_equation = atom.relation() == Relation::Equal;
        if value > high || is_equation && !has_value {
            Affine::ZERO
        } else if low == high || !is_equation && value <= low {
            1.into()
        } else if high.abs_diff(low) == 1 {
            (self.variable(variable) + -low).signed(value == high)
        } else if value == low {
            self.atom(Atom::at_least(variable, value + 1)).complement()
        } else {
            // The same truth gets the same column, however it is put.
            let next =
                self.values(variable).ranges_touching(&(value..).into())[0].low().saturate().max(value);
            let next = if next < Atom::LIMIT { next } else { value };
            let atom = if is_equation && value < high { atom } else { Atom::at_least(variable, next) };
            self.atoms.entry(variable).or_default().insert(atom);
            Column::Truth(atom).into()
        }
    }

    /// The truth value of `variable ∈ set`, unless the set has many ranges.
    pub(super) fn membership(&mut self, variable: Variable, set: &IntegerSet) -> Option<Affine> {
        let hull = self.values(variable).hull();
        let ranges = Some(set.ranges_touching(&hull)).filter(|ranges| ranges.len() <= FEW_VALUES as usize)?;
        self.bounds(&Column::Variable(variable).into())?;
        let mut truth = Affine::ZERO;
        for range in ranges {
            let (low, high) = range.intersection(&hull).to_i64()?;
            truth = match low == high {
                true => truth + &self.atom(Atom::equal(variable, low)),
                false => {
                    truth + &self.atom(Atom::at_least(variable, low))
                        - &self.atom(Atom::at_least(variable, high + 1))
                }
            };
        }
        Some(truth.collected())
    }

    /// The variable and the constant of an integer term that is their sum.
    fn shifted(&mut self, term: &Expression) -> Option<(Variable, i64)> {
        let form = LinearForm::of(term);
        let ([(one, variable)], []) = (form.variables(), form.others()) else { return None };
        self.bounds(&Column::Variable(*variable).into())?;
        let shift = form.constant().to_i64().filter(|shift| shift.unsigned_abs() < 1 << 48)?;
        (one.to_i64() == Some(1)).then_some((*variable, shift))
    }

    /// The truth value of `term = value`, for a constant or a variable plus one.
    pub(super) fn takes(&mut self, term: &Expression, value: i64) -> Option<Affine> {
        if let Expression::Integer(own) = term {
            return Some(i64::from(own.to_i64() == Some(value)).into());
        }
        let (variable, shift) = self.shifted(term)?;
        let value = value.checked_sub(shift).filter(|value| value.unsigned_abs() < 1 << 52)?;
        Some(self.atom(Atom::equal(variable, value)))
    }

    /// Each value of an integer term that is defined in every solution, with the truth of its being taken.
    pub(super) fn cases(&mut self, term: &Expression) -> Option<Vec<(i64, Affine)>> {
        if let Some((variable, shift)) = self.shifted(term) {
            let values = Some(self.values(variable)).filter(|values| values.count() <= MOST_VALUES)?;
            let values: Vec<i64> = values.values().map(|value| value.saturate()).collect();
            let case = |value: i64| (value + shift, self.atom(Atom::equal(variable, value)));
            return Some(values.into_iter().map(case).collect());
        }
        let sum = self.defined(term)?;
        let (low, high) = self.bounds(&sum).filter(|(low, high)| high - low < 2 * FEW_VALUES as i64)?;
        if low == high {
            return Some(vec![(low, 1.into())]);
        }
        let cases: Vec<(i64, Affine)> = (low..=high).map(|value| (value, self.boolean())).collect();
        self.equal(cases.iter().map(|(_, truth)| truth.clone()).sum(), &1.into());
        self.equal(cases.iter().map(|(value, truth)| truth * *value).sum(), &sum);
        Some(cases)
    }

    /// Adds the rows that relate the truths on one variable to each other, and to the variable if it is a column.
    pub(super) fn tie_atoms(&mut self) {
        let terms = self.relaxation.constraints.iter().flat_map(|row| &row.terms);
        let used: HashSet<Column> = terms.map(|(_, column)| *column).collect();
        for (variable, mut atoms) in std::mem::take(&mut self.atoms) {
            atoms.retain(|atom| used.contains(&Column::Truth(*atom)));
            let with = |relation| {
                atoms.iter().filter(move |atom| atom.relation() == relation).map(|atom| atom.value())
            };
            let (values, steps): (Vec<i64>, Vec<i64>) =
                (with(Relation::Equal).collect(), with(Relation::AtLeast).collect());
            let column = Column::Variable(variable);
            let bounds = self.bounds(&column.into()).filter(|_| used.contains(&column));
            let count = self.values(variable).count();
            if !values.is_empty()
                && (count <= FEW_VALUES || count <= 2 * values.len() as u64)
                && let Some(cases) = self.cases(&variable.into())
            {
                self.tie_cases(variable, &cases, &steps, bounds.is_some());
            } else {
                self.tie_values(variable, &values, bounds);
                self.tie_steps(variable, &steps, bounds);
            }
        }
    }

    fn tie_cases(&mut self, variable: Variable, cases: &[(i64, Affine)], steps: &[i64], is_column: bool) {
        let from = |least: i64| {
            cases.iter().filter(|(value, _)| *value >= least).map(|(_, truth)| truth.clone()).sum()
        };
        self.equal(from(i64::MIN), &1.into());
        for step in steps {
            self.equal(from(*step), &Column::Truth(Atom::at_least(variable, *step)).into());
        }
        if is_column {
            self.equal(
                cases.iter().map(|(value, truth)| truth * *value).sum(),
                &Column::Variable(variable).into(),
            );
        }
    }

    fn tie_values(&mut self, variable: Variable, values: &[i64], bounds: Option<(i64, i64)>) {
        let truth = |value: &i64| Affine::from(Column::Truth(Atom::equal(variable, *value)));
        self.at_most(values.iter().map(truth).sum(), &1.into());
        if let Some((low, high)) = bounds {
            let toward =
                |end: i64| values.iter().map(|value| &truth(value) * (value - end)).sum::<Affine>() + end;
            let own = Affine::from(Column::Variable(variable));
            self.at_most(toward(low), &own);
            self.at_most(own, &toward(high));
        }
    }

    fn tie_steps(&mut self, variable: Variable, steps: &[i64], bounds: Option<(i64, i64)>) {
        let truth = |step: i64| Affine::from(Column::Truth(Atom::at_least(variable, step)));
        steps.windows(2).for_each(|pair| self.at_most(truth(pair[1]), &truth(pair[0])));
        let (Some((low, high)), [first, ..]) = (bounds, steps) else { return };
        let (mut least, mut most) = (Affine::from(low), Affine::from(first - 1));
        for (place, &step) in steps.iter().enumerate() {
            least =
                least + &(&truth(step) * (step - place.checked_sub(1).map_or(low, |before| steps[before])));
            most = most + &(&truth(step) * (steps.get(place + 1).map_or(high + 1, |next| *next) - step));
        }
        let own = Affine::from(Column::Variable(variable));
        self.at_most(least, &own);
        self.at_most(own, &most);
    }
}

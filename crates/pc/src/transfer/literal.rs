//! Reads a guard as a conjunction, as cases, or as a range for a sum. None of this depends on the domain.

use std::collections::HashSet;

use lattice_core::{
    Bound, Expression, Formula, Hull, Integer, IntegerBinary, IntegerUnary, LinearForm, Operator, Sort, Term,
    Terms, Variable,
};
use smallvec::SmallVec;

/// A formula or its negation.
#[derive(Clone)]
pub(super) struct Literal {
    pub(super) formula: Expression,
    pub(super) is_true: bool,
}

/// That a weighted sum lies in a range. The coefficients have no common divisor, and the first is positive.
pub(super) struct Linear {
    pub(super) sum: SmallVec<[(Integer, Variable); 3]>,
    pub(super) range: Hull,
    /// Whether that says all that the literal says.
    pub(super) is_equivalent: bool,
}

impl Literal {
    pub(super) fn of(formula: impl Into<Formula>) -> Self {
        Self { formula: formula.into().expression().clone(), is_true: true }
    }

    pub(super) fn negated(self) -> Self {
        Self { is_true: !self.is_true, ..self }
    }

    pub(super) fn to_formula(&self) -> Formula {
        let formula = Formula::from(self.formula.clone());
        if self.is_true { formula } else { !formula }
    }

    /// Literals whose conjunction is this one, and that are no conjunctions themselves.
    pub(super) fn conjuncts(&self) -> Vec<Self> {
        let (mut conjuncts, mut opened) = (Vec::new(), HashSet::new());
        let mut pending = vec![(&self.formula, self.is_true)];
        while let Some((formula, is_true)) = pending.pop() {
            if let Expression::Node(node) = formula
                && node.is_shared()
                && !opened.insert((node.identity(), is_true))
            {
                continue;
            }
            match (formula.parts(), is_true) {
                (Some((Operator::Not, [inner])), _) => pending.push((inner, !is_true)),
                (Some((Operator::And, parts)), true) | (Some((Operator::Or, parts)), false) => {
                    pending.extend(parts.iter().rev().map(|part| (part, is_true)));
                }
                (Some((Operator::Implies, [premise, conclusion])), false) => {
                    pending.extend([(conclusion, false), (premise, true)]);
                }
                _ => conjuncts.push(Self { formula: formula.clone(), is_true }),
            }
        }
        conjuncts
    }

    /// Literals whose disjunction is this one, if it is worth splitting. A relational domain also gains by the cases
    /// of a disequality, and of an equation with a term that is defined by cases.
    pub(super) fn cases(&self, is_relational: bool) -> Option<Vec<Self>> {
        let term = |expression: &Expression| Term::from(expression.clone());
        let cases: Vec<Formula> = match (self.formula.parts()?, self.is_true) {
            ((Operator::Or | Operator::Implies, _), true) | ((Operator::And, _), false) => {
                return Some(self.clone().negated().conjuncts().into_iter().map(Self::negated).collect());
            }
            ((operator @ (Operator::Equivalent | Operator::Xor), [first, second]), is_true) => {
                let is_true = is_true == (*operator == Operator::Equivalent);
                let (first, second) =
                    (Formula::from(first.clone()), Self { formula: second.clone(), is_true });
                vec![&first & second.to_formula(), !first & second.negated().to_formula()]
            }
            ((_, [left, _]), _) if !is_relational || left.sort() != Sort::Integer => return None,
            ((Operator::NotEqual, [left, right]), true) | ((Operator::Equal, [left, right]), false) => {
                // An equation is also false where a side is undefined.
                (self.is_true || LinearForm::of_difference(left, right).others().is_empty()).then_some(())?;
                vec![term(left).less_than(term(right)), term(right).less_than(term(left))]
            }
            ((Operator::Equal, [left, right]), true) => {
                definition(&term(left), right).or_else(|| definition(&term(right), left))?
            }
            _ => return None,
        };
        Some(cases.into_iter().map(Self::of).collect())
    }

    /// What a comparison of integers says of its linear part, when each other summand lies within its `hull`.
    pub(super) fn linear(&self, hull: &dyn Fn(&Expression) -> Hull) -> Option<Linear> {
        let (operator, arguments) = self.formula.parts()?;
        let mut is_equivalent = true;
        let range = match (operator, self.is_true) {
            (Operator::Equal, true) | (Operator::NotEqual, false) => Hull::point(0),
            (Operator::LessEqual, true) => Hull::from(..=0),
            (Operator::Less, true) => Hull::from(..=-1),
            (Operator::LessEqual, false) => Hull::from(1..),
            (Operator::Less, false) => Hull::from(0..),
            (Operator::Within(set), true) => {
                is_equivalent = set.ranges().len() <= 1;
                set.hull()
            }
            _ => return None,
        };
        let form = match arguments {
            [left, right] if left.sort() == Sort::Integer => LinearForm::of_difference(left, right),
            [term] => LinearForm::of(term),
            _ => return None,
        };
        // A comparison is also false where a side is undefined, and then says nothing of the sum.
        if !self.is_true && !form.others().is_empty() {
            return None;
        }
        let shifted =
            |end: &Bound| end.finite().map_or_else(|| end.clone(), |end| (end - form.constant()).into());
        let mut range = Hull::new(shifted(range.low()), shifted(range.high()));
        for (coefficient, other) in form.others() {
            let summand = IntegerBinary::Multiply.forward(&Hull::point(coefficient.clone()), &hull(other));
            (range, is_equivalent) = (IntegerBinary::Subtract.forward(&range, &summand), false);
        }
        let mut sum: SmallVec<[_; 3]> = form.variables().iter().cloned().collect();
        if let Some((first, _)) = sum.first().filter(|(first, _)| *first != Integer::ONE && !range.is_empty())
        {
            let divisor =
                sum.iter().fold(Integer::ZERO, |divisor, (coefficient, _)| divisor.gcd(coefficient));
            let factor = if first.signum() < 0 { -&divisor } else { divisor.clone() };
            if first.signum() < 0 {
                range = IntegerUnary::Negate.forward(&range);
            }
            for (coefficient, _) in &mut sum {
                *coefficient = coefficient.floor_div(&factor)?;
            }
            let divided = |end: &Bound, round: fn(&Integer, &Integer) -> Option<Integer>| {
                end.finite().and_then(|end| round(end, &divisor)).map_or_else(|| end.clone(), Bound::from)
            };
            range =
                Hull::new(divided(range.low(), Integer::ceil_div), divided(range.high(), Integer::floor_div));
        }
        Some(Linear { sum, range, is_equivalent })
    }
}

/// The cases of `value = term`, if the term is defined by cases.
fn definition(value: &Term, term: &Expression) -> Option<Vec<Formula>> {
    let own = |expression: &Expression| Term::from(expression.clone());
    let either = |[first, second]: [Term; 2], order: fn(&Term, &Term) -> Formula| {
        vec![value.equals(&first) & order(&first, &second), value.equals(&second) & order(&second, &first)]
    };
    Some(match term.parts()? {
        (Operator::IntegerBinary(IntegerBinary::Minimum), [x, y]) => {
            either([own(x), own(y)], |a, b| a.at_most(b))
        }
        (Operator::IntegerBinary(IntegerBinary::Maximum), [x, y]) => {
            either([own(x), own(y)], |a, b| a.at_least(b))
        }
        (Operator::IntegerUnary(IntegerUnary::Absolute), [x]) => {
            either([own(x), -own(x)], |a, _| a.at_least(0))
        }
        (Operator::Element { first }, [index, entries @ ..]) => (i128::from(*first)..)
            .zip(entries)
            .map(|(at, entry)| own(index).equals(at) & value.equals(own(entry)))
            .collect(),
        (operator, _) if operator.is_formula() => {
            let truth = Formula::from(term.clone());
            vec![value.equals(1) & &truth, value.equals(0) & !truth]
        }
        _ => return None,
    })
}

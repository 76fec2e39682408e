//! Affine forms with whole coefficients. A constraint says that one is zero, or at least zero.

use std::ops::Neg;

use lattice_core::{Integer, Rational, Sort, Variable};

/// `Σ coefficient · variable + constant`, with the variables in order and no coefficient zero.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Affine {
    pub(super) terms: Vec<(Variable, Integer)>,
    pub(super) constant: Integer,
}

/// A fraction whose denominator is known not to be zero.
pub(super) fn fraction(numerator: Integer, denominator: Integer) -> Rational {
    Rational::new(numerator, denominator).expect("a denominator is a product of numbers that are not zero")
}

/// `base + factor · number`.
pub(super) fn plus_times(base: &Rational, factor: &Integer, number: &Rational) -> Rational {
    let (left, right) =
        (&base.numerator() * &number.denominator(), &number.numerator() * &base.denominator());
    fraction(&left + &(factor * &right), &base.denominator() * &number.denominator())
}

fn quotient(dividend: &Integer, divisor: &Integer) -> Integer {
    dividend.floor_div(divisor).unwrap_or_default()
}

impl Affine {
    /// A variable may be given more than once.
    pub(super) fn new(terms: impl IntoIterator<Item = (Variable, Integer)>, constant: Integer) -> Self {
        let mut terms: Vec<_> = terms.into_iter().collect();
        terms.sort_by_key(|term| term.0);
        terms.dedup_by(|next, kept| {
            if next.0 == kept.0 {
                kept.1 = &kept.1 + &next.1;
            }
            next.0 == kept.0
        });
        terms.retain(|term| term.1.signum() != 0);
        Self { terms, constant }
    }

    pub(super) fn of(variable: Variable) -> Self {
        Self { terms: vec![(variable, Integer::ONE)], constant: Integer::ZERO }
    }

    /// A sum of fractions times a positive number that makes them whole, and that number.
    pub(super) fn scaled(terms: &[(Rational, Variable)]) -> (Self, Integer) {
        let denominators = terms.iter().map(|term| term.0.denominator());
        let factor = denominators.fold(Integer::ONE, |all, own| &all * &quotient(&own, &all.gcd(&own)));
        let whole = |value: &Rational| &value.numerator() * &quotient(&factor, &value.denominator());
        (Self::new(terms.iter().map(|(value, variable)| (*variable, whole(value))), Integer::ZERO), factor)
    }

    pub(super) fn variables(&self) -> impl Iterator<Item = Variable> + '_ {
        self.terms.iter().map(|term| term.0)
    }

    pub(super) fn coefficient(&self, variable: Variable) -> Option<&Integer> {
        self.terms.iter().find(|term| term.0 == variable).map(|term| &term.1)
    }

    /// The length of its longest coefficient.
    pub(super) fn bits(&self) -> u64 {
        self.terms.iter().map(|term| term.1.bits()).max().unwrap_or(0)
    }

    /// Where constraints must go, those of the highest rank go first.
    pub(super) fn complexity(&self) -> u64 {
        self.terms.iter().map(|term| 1 + term.1.bits()).sum()
    }

    pub(super) fn is_on_integers(&self) -> bool {
        self.variables().all(|variable| variable.sort() == Sort::Integer)
    }

    /// `factor · self + other_factor · other`.
    pub(super) fn combine(&self, factor: &Integer, other: &Self, other_factor: &Integer) -> Self {
        let ours = self.terms.iter().map(|(variable, value)| (*variable, value * factor));
        let theirs = other.terms.iter().map(|(variable, value)| (*variable, value * other_factor));
        Self::new(ours.chain(theirs), &(&self.constant * factor) + &(&other.constant * other_factor))
    }

    /// The factors of `combine` that cancel `variable`, of which the first is positive. `None` if either lacks it.
    pub(super) fn cancelling(&self, other: &Self, variable: Variable) -> Option<(Integer, Integer)> {
        let (ours, theirs) = (self.coefficient(variable)?, other.coefficient(variable)?);
        let divisor = if theirs.signum() < 0 { -&ours.gcd(theirs) } else { ours.gcd(theirs) };
        Some((quotient(theirs, &divisor), -&quotient(ours, &divisor)))
    }

    /// A positive multiple of this form, plus the multiple of `other` that cancels `variable`.
    pub(super) fn without(self, variable: Variable, other: &Self) -> Self {
        match self.cancelling(other, variable) {
            Some((factor, other_factor)) => self.combine(&factor, other, &other_factor).primitive(),
            None => self,
        }
    }

    /// The greatest common divisor of the coefficients. It is zero if there are none.
    pub(super) fn divisor(&self) -> Integer {
        self.terms.iter().fold(Integer::ZERO, |divisor, term| divisor.gcd(&term.1))
    }

    /// The greatest common divisor of the coefficients and the constant.
    pub(super) fn content(&self) -> Integer {
        self.divisor().gcd(&self.constant)
    }

    /// The form divided by a positive number that divides its coefficients. The constant is rounded down.
    pub(super) fn divided(mut self, divisor: &Integer) -> Self {
        if *divisor > Integer::ONE {
            self.terms.iter_mut().for_each(|term| term.1 = quotient(&term.1, divisor));
            self.constant = quotient(&self.constant, divisor);
        }
        self
    }

    /// The same constraint in its lowest terms.
    pub(super) fn primitive(self) -> Self {
        let divisor = self.content();
        self.divided(&divisor)
    }

    /// The strongest parallel inequality that keeps the points at which integer variables are whole.
    pub(super) fn rounded(self) -> Self {
        let divisor = if self.is_on_integers() { self.divisor() } else { Integer::ONE };
        self.divided(&divisor)
    }

    /// The terms in their lowest form, without the constant.
    pub(super) fn direction(&self) -> Self {
        Self { terms: self.terms.clone(), constant: Integer::ZERO }.primitive()
    }

    /// The lower bound that this inequality, which has a term, gives to its direction.
    pub(super) fn bound(&self) -> Rational {
        fraction(-&self.constant, self.divisor())
    }

    /// The inequality `self ≥ bound`.
    pub(super) fn at_least(&self, bound: &Rational) -> Self {
        let one = Self { terms: Vec::new(), constant: Integer::ONE };
        self.combine(&bound.denominator(), &one, &-&bound.numerator()).primitive()
    }

    /// A positive multiple of this form in which no equation's last variable is left, and the factor. Each equation
    /// must lack the last variables of those before it.
    pub(super) fn reduced(&self, equations: &[Self]) -> (Self, Integer) {
        let (mut form, mut product) = (self.clone(), Integer::ONE);
        for equation in equations {
            if let Some((factor, other)) =
                equation.terms.last().and_then(|last| form.cancelling(equation, last.0))
            {
                (form, product) = (form.combine(&factor, equation, &other), &product * &factor);
            }
        }
        (form, product)
    }
}

impl Neg for &Affine {
    type Output = Affine;

    fn neg(self) -> Affine {
        let terms = self.terms.iter().map(|(variable, value)| (*variable, -value)).collect();
        Affine { terms, constant: -&self.constant }
    }
}

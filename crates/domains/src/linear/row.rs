//! One constraint of the linear program, in doubles and exactly.

use lattice_core::{Integer, Rational, RealBinary};

use super::columns::{Bounds, Columns, UNBOUNDED};

/// The lower and the upper side, where they are finite.
type Sides = [Option<Rational>; 2];

/// Why a row is there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Origin {
    /// It comes from a relaxation, or was absorbed at the root. An explanation may rest on it.
    Constraint,
    /// It was absorbed above the root, perhaps as a narrowing that learning does not see.
    Narrowing,
    /// Its last column is the name of the sum of the others.
    Name,
    /// It follows from the rows at the root, and may be dropped.
    Cut,
}

#[derive(Clone, Debug)]
pub(super) struct Row {
    /// Each coefficient is the exact one, or a double next to that.
    pub(super) terms: Box<[(u32, f64)]>,
    /// The sides, rounded outward.
    pub(super) sides: Bounds,
    /// The coefficients and the sides, unless the doubles are exact.
    exact: Option<Box<(Vec<Rational>, Sides)>>,
    pub(super) origin: Origin,
    /// The number of saved states when it came.
    pub(super) depth: u32,
    /// For how many looks no certificate has used it.
    pub(super) age: u32,
}

/// Scales a row on integers so that its coefficients are whole and have no common divisor, and rounds its sides inward.
fn make_whole(terms: &mut [(u32, Rational)], sides: &mut Sides) -> Option<()> {
    let (mut divisor, mut multiple) = (Integer::ZERO, Integer::ONE);
    for (_, coefficient) in terms.iter() {
        let below = coefficient.denominator();
        divisor = if divisor == Integer::ONE { divisor } else { divisor.gcd(&coefficient.numerator()) };
        if below != Integer::ONE {
            multiple = Some((&multiple * &below).floor_div(&multiple.gcd(&below))?)
                .filter(|own| own.bits() < 256)?;
        }
    }
    let factor = Rational::new(multiple, divisor)?;
    if factor == Rational::ONE && sides.iter().flatten().all(|side| side.denominator() == Integer::ONE) {
        return Some(());
    }
    let scaled = |value: &Rational| RealBinary::Multiply.exact(value, &factor);
    let whole: Vec<Rational> =
        terms.iter().map(|(_, coefficient)| scaled(coefficient)).collect::<Option<_>>()?;
    let mut rounded = [None, None];
    for (at, round) in [Integer::ceil_div, Integer::floor_div].into_iter().enumerate() {
        if let Some(side) = &sides[at] {
            let side = scaled(side)?;
            rounded[at] = Some(round(&side.numerator(), &side.denominator())?.into());
        }
    }
    terms.iter_mut().zip(whole).for_each(|(term, coefficient)| term.1 = coefficient);
    *sides = rounded;
    Some(())
}

impl Row {
    /// The row of a constraint. `Ok(None)` if a coefficient is beyond what doubles can come near.
    ///
    /// # Errors
    ///
    /// Fails if its sides alone show that it has no solution.
    pub(super) fn new(
        mut terms: Vec<(u32, Rational)>,
        mut sides: Sides,
        origin: Origin,
        columns: &Columns,
    ) -> lattice_core::Outcome<Option<Self>> {
        terms.retain(|(_, coefficient)| *coefficient != Rational::ZERO);
        if terms.iter().all(|(column, _)| columns.entries[*column as usize].is_integer) {
            make_whole(&mut terms, &mut sides);
        }
        let zero = Some(Rational::ZERO).filter(|_| terms.is_empty());
        if ![&sides[0], &zero, &sides[1]].into_iter().flatten().is_sorted() {
            return Err(lattice_core::Failure);
        }
        let (mut is_exact, mut outer) = (true, UNBOUNDED);
        let mut around =
            |value: &Rational| Some(value.enclosure()).inspect(|range| is_exact &= range.is_point());
        for (at, side) in sides.iter().enumerate() {
            outer[at] = side
                .as_ref()
                .and_then(&mut around)
                .map_or(outer[at], |range| [range.low(), range.high()][at]);
        }
        // Far from overflow and underflow, a double next to a number differs from it by a known share.
        let near = |(column, coefficient): &(u32, Rational)| {
            Some((*column, around(coefficient)?.low()))
                .filter(|(_, near)| (1e-100..1e100).contains(&near.abs()))
        };
        let Some(doubles) = terms.iter().map(near).collect::<Option<Box<_>>>().filter(|_| !terms.is_empty())
        else {
            return Ok(None);
        };
        let exact = (!is_exact).then(|| Box::new((terms.into_iter().map(|term| term.1).collect(), sides)));
        Ok(Some(Self { terms: doubles, sides: outer, exact, origin, depth: columns.depth() as u32, age: 0 }))
    }

    /// A cut `Σ terms ≤ high` whose numbers are exact.
    pub(super) fn cut(terms: Box<[(u32, f64)]>, high: f64) -> Self {
        Self { terms, sides: [f64::NEG_INFINITY, high], exact: None, origin: Origin::Cut, depth: 0, age: 0 }
    }

    /// Whether every number in it is a whole double.
    pub(super) fn is_whole(&self) -> bool {
        let numbers = self
            .terms
            .iter()
            .map(|term| term.1)
            .chain(self.sides.into_iter().filter(|side| side.is_finite()));
        self.exact.is_none() && { numbers }.all(|number| number.fract() == 0.0 && number.abs() < 1e12)
    }

    pub(super) fn exact_terms(&self) -> impl Iterator<Item = (u32, Rational)> {
        self.terms.iter().enumerate().map(|(at, (column, near))| match &self.exact {
            Some(exact) => (*column, exact.0[at].clone()),
            None => (*column, Rational::from_f64(*near).unwrap_or(Rational::ZERO)),
        })
    }

    /// The lower side for 0 and the upper for 1, if it is finite.
    pub(super) fn exact_side(&self, at: usize) -> Option<Rational> {
        self.exact.as_ref().map_or_else(|| Rational::from_f64(self.sides[at]), |exact| exact.1[at].clone())
    }

    /// How far `values` lie outside it, for each unit of its greatest coefficient. A name may take any of its `bounds`.
    pub(super) fn violation(&self, values: &[f64], bounds: &[Bounds]) -> f64 {
        let (mut terms, mut sides) = (&self.terms[..], self.sides);
        if let (Origin::Name, [rest @ .., (name, weight)]) = (self.origin, terms) {
            (terms, sides) = (rest, bounds[*name as usize].map(|end| -weight * end));
        }
        let activity: f64 =
            terms.iter().map(|(column, coefficient)| coefficient * values[*column as usize]).sum();
        let excess = (sides[0] - activity).max(activity - sides[1]);
        if excess > 0.0 { excess / terms.iter().fold(0.0, |most, term| term.1.abs().max(most)) } else { 0.0 }
    }
}

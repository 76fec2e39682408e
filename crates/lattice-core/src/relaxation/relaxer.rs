//! The state in which a relaxation is derived: the ranges of its columns, and the rows so far.

use std::collections::{BTreeMap, BTreeSet};

use hashbrown::HashMap;

use super::affine::Affine;
use super::system::{Column, LinearConstraint, Relaxation};
use crate::{Atom, Declaration, Expression, IntegerSet, Rational, RealInterval, Sort, Value, Variable};

/// No more rows are derived once there are this many terms.
const MOST_TERMS: usize = 1 << 21;
/// What is nested deeper than this is left out, so that the stack is safe.
const DEEPEST: usize = 48;
/// A row that only a greater coefficient can switch off says next to nothing, and is hard on floating point.
const GREATEST_BIG_M: f64 = 1e9;

pub(super) struct Relaxer<'a> {
    pub(super) relaxation: Relaxation,
    declared: &'a dyn Fn(Variable) -> Declaration,
    declarations: HashMap<Variable, (RealInterval, IntegerSet)>,
    /// The Booleans that are the truth of an atom, and are replaced by it.
    pub(super) definitions: HashMap<Variable, Atom>,
    /// For each variable, the atoms `=` and `≥` on it that have a column.
    pub(super) atoms: BTreeMap<Variable, BTreeSet<Atom>>,
    /// The values of the shared nodes, by identity. Each node is held, so that its identity is not reused.
    pub(super) shared: HashMap<usize, (Expression, Option<Affine>)>,
    /// The place of the row with these terms, so that its two sides make one.
    places: HashMap<Vec<(i64, Column)>, usize>,
    terms: usize,
    depth: usize,
}

impl<'a> Relaxer<'a> {
    pub(super) fn new(declared: &'a dyn Fn(Variable) -> Declaration) -> Self {
        Self {
            relaxation: Relaxation::new(),
            declared,
            declarations: HashMap::new(),
            definitions: HashMap::new(),
            atoms: BTreeMap::new(),
            shared: HashMap::new(),
            places: HashMap::new(),
            terms: 0,
            depth: 0,
        }
    }

    /// Runs `step` one level further down, if there is room for that. Each step counts as a term, which bounds the time.
    pub(super) fn nested<T>(&mut self, step: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        if self.depth >= DEEPEST || self.terms >= MOST_TERMS {
            return None;
        }
        (self.depth, self.terms) = (self.depth + 1, self.terms + 1);
        let result = step(self);
        self.depth -= 1;
        result
    }

    fn declaration(&mut self, variable: Variable) -> &(RealInterval, IntegerSet) {
        self.declarations.entry(variable).or_insert_with(|| match (self.declared)(variable) {
            Declaration::Integer(values) if !values.is_empty() => (values.hull().real_hull(), values),
            Declaration::Real(range) if !range.is_empty() => (range, (..).into()),
            _ => (RealInterval::ENTIRE, (..).into()),
        })
    }

    /// The values of an integer variable. It has some.
    pub(super) fn values(&mut self, variable: Variable) -> &IntegerSet {
        &self.declaration(variable).1
    }

    pub(super) fn range(&mut self, sum: &Affine) -> RealInterval {
        sum.terms.iter().fold(sum.constant.enclosure(), |range, (coefficient, column)| {
            let own = match *column {
                Column::Variable(variable) => self.declaration(variable).0,
                Column::Truth(_) => RealInterval::ZERO.hull(RealInterval::ONE),
                Column::Auxiliary(number) => {
                    self.relaxation.auxiliary(number).map_or(RealInterval::ENTIRE, |(range, _)| range)
                }
            };
            range + own * coefficient.enclosure()
        })
    }

    /// The bounds of a sum whose value is an integer, if doubles hold them with room to spare.
    pub(super) fn bounds(&mut self, sum: &Affine) -> Option<(i64, i64)> {
        let range = self.range(sum);
        (range.magnitude() < 1e15).then(|| (range.low().ceil() as i64, range.high().floor() as i64))
    }

    pub(super) fn auxiliary(&mut self, range: RealInterval, sort: Sort) -> Affine {
        let range = if range.is_empty() { RealInterval::ZERO } else { range };
        self.relaxation.add_auxiliary(range, sort == Sort::Integer).into()
    }

    pub(super) fn boolean(&mut self) -> Affine {
        self.auxiliary(RealInterval::ZERO.hull(RealInterval::ONE), Sort::Integer)
    }

    /// Requires `left ≤ right`.
    pub(super) fn at_most(&mut self, left: Affine, right: &Affine) {
        let excess = (left - right).collected();
        if self.range(&excess).high() <= 0.0 {
            return;
        }
        self.terms += excess.terms.len();
        let is_mirrored = excess.terms.first().is_some_and(|(first, _)| *first < Rational::ZERO);
        let Affine { terms, constant } = if is_mirrored { -&excess } else { excess };
        let small =
            |(coefficient, column): &(Rational, Column)| Some((coefficient.to_integer()?.to_i64()?, *column));
        let rows = &mut self.relaxation.constraints;
        let key: Option<Vec<_>> = terms.iter().map(small).collect();
        let place = key.map_or(rows.len(), |key| *self.places.entry(key).or_insert(rows.len()));
        if place == rows.len() {
            rows.push(LinearConstraint { terms, low: None, high: None });
        }
        let (row, side) = (&mut rows[place], constant.times(&(-1).into()));
        if is_mirrored {
            row.low = row.low.take().max(Some(side));
        } else {
            row.high = Some(row.high.take().map_or(side.clone(), |high| high.min(side)));
        }
    }

    pub(super) fn equal(&mut self, left: Affine, right: &Affine) {
        self.at_most(right.clone(), &left);
        self.at_most(left, right);
    }

    /// Requires `excess ≤ 0` unless one of the truth values that add up to `escapes` is one.
    pub(super) fn at_most_zero_unless(&mut self, excess: Affine, escapes: &Affine) {
        let (excess, escapes) = (excess.collected(), escapes.clone().collected());
        let greatest = self.range(&excess).high();
        if escapes == Affine::ZERO {
            self.at_most(excess, &Affine::ZERO);
        } else if let Some(big_m) =
            Rational::from_f64(greatest).filter(|_| (0.0..=GREATEST_BIG_M).contains(&greatest))
        {
            self.at_most(excess, &(&escapes * &big_m));
        }
    }
}

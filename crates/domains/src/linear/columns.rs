//! The columns of the linear program, and the stores that give their bounds.

use std::collections::BTreeMap;

use lattice_core::{
    Atom, Column, Domain, IntegerLattice, Narrowing, Outcome, RealInterval, Relation, Sort, Value, Variable,
};

use crate::{Bitset, Store};

/// The lower and the upper bound, rounded outward.
pub(super) type Bounds = [f64; 2];

pub(super) const UNBOUNDED: Bounds = [f64::NEG_INFINITY, f64::INFINITY];

/// A bound beyond this has most likely run away, round a cycle of sums that has no solution. It would overflow the
/// certificate which shows that, so a moderate one stands in.
const RUNAWAY: f64 = 1e100;

/// Doubles hold every integer up to this magnitude.
pub(super) const EXACT: f64 = (1_u64 << 53) as f64;

#[derive(Clone, Copy, Debug)]
pub(super) struct Entry {
    pub(super) meaning: Column,
    pub(super) is_integer: bool,
    /// Its bounds where no state is saved. They hold for ever, so cuts and certificates may rest on them.
    pub(super) root: Bounds,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Columns {
    pub(super) integers: Store<Bitset>,
    pub(super) reals: Store<RealInterval>,
    pub(super) entries: Vec<Entry>,
    /// The bounds of each variable where no state is saved.
    roots: Vec<Bounds>,
    /// The column of each variable by its index, and of each atom.
    of_variables: Vec<Option<u32>>,
    of_atoms: BTreeMap<Atom, u32>,
    /// The auxiliaries in the order in which they came, and those that `restore` has freed.
    auxiliaries: Vec<u32>,
    spare: Vec<u32>,
    /// The number of auxiliaries at each saved state.
    levels: Vec<usize>,
}

pub(super) fn truth_bounds(is_true: bool, is_false: bool) -> Bounds {
    [f64::from(u8::from(is_true)), f64::from(u8::from(!is_false))]
}

/// The bounds of an integer whose 64-bit bounds saturate.
pub(super) fn widened(low: i64, high: i64) -> Bounds {
    let end = |value: i64, outward: fn(f64) -> f64| {
        if (value as f64).abs() < EXACT { value as f64 } else { outward(value as f64) }
    };
    [
        if low <= -i64::MAX { f64::NEG_INFINITY } else { end(low, f64::next_down) },
        if high == i64::MAX { f64::INFINITY } else { end(high, f64::next_up) },
    ]
}

impl Columns {
    pub(super) fn depth(&self) -> usize {
        self.levels.len()
    }

    pub(super) fn declare(&mut self, variable: Variable) {
        match variable.sort() {
            Sort::Integer => self.integers.declare(variable),
            _ => self.reals.declare(variable),
        }
        let length = self.roots.len().max(variable.index() + 1);
        self.roots.resize(length, UNBOUNDED);
        self.of_variables.resize(length, None);
    }

    /// The column of a variable, if it has one.
    pub(super) fn find(&self, variable: Variable) -> Option<u32> {
        *self.of_variables.get(variable.index())?
    }

    /// The atoms on an integer variable that have a column.
    pub(super) fn atoms_on(&self, variable: Variable) -> impl Iterator<Item = (&Atom, &u32)> {
        self.of_atoms.range(Atom::at_least(variable, i64::MIN)..=Atom::not_equal(variable, i64::MAX))
    }

    /// The column of a variable or an atom, which is added if there is none.
    pub(super) fn column(&mut self, meaning: Column) -> Option<u32> {
        let next = self.entries.len() as u32;
        let (column, is_integer, root) = match meaning {
            Column::Variable(variable) if variable.sort() != Sort::Set => {
                let column = *self.of_variables.get_mut(variable.index())?.get_or_insert(next);
                (column, variable.sort() == Sort::Integer, self.roots[variable.index()])
            }
            Column::Truth(atom)
                if atom.variable().index() < self.roots.len()
                    && atom.value().abs_diff(0) < Atom::LIMIT as u64 =>
            {
                (*self.of_atoms.entry(atom).or_insert(next), true, [0.0, 1.0])
            }
            _ => return None,
        };
        self.entries.extend((column == next).then_some(Entry { meaning, is_integer, root }));
        Some(column)
    }

    pub(super) fn add_auxiliary(&mut self, range: RealInterval, is_integer: bool) -> u32 {
        let entry = Entry { meaning: Column::Auxiliary(0), is_integer, root: [range.low(), range.high()] };
        let column = self.spare.pop().unwrap_or_else(|| {
            self.entries.push(entry);
            self.entries.len() as u32 - 1
        });
        self.entries[column as usize] = entry;
        self.auxiliaries.push(column);
        column
    }

    pub(super) fn project(&self, variable: Variable) -> RealInterval {
        match variable.sort() {
            Sort::Integer => self.integers.get(variable).hull().real_hull(),
            _ => *self.reals.get(variable),
        }
    }

    pub(super) fn embed_real(&mut self, variable: Variable, range: RealInterval) -> Outcome {
        match variable.sort() {
            Sort::Integer => self.integers.embed_real(variable, range),
            _ => self.reals.embed_real(variable, range),
        }
    }

    fn holds(&self, atom: Atom) -> bool {
        let (values, value) = (self.integers.get(atom.variable()), atom.value());
        match atom.relation() {
            Relation::AtLeast => values.lower() >= value,
            Relation::AtMost => values.upper() <= value,
            Relation::Equal => values.lower() == value && values.upper() == value,
            _ => !values.contains(value),
        }
    }

    pub(super) fn bounds_of(&self, variable: Variable) -> Bounds {
        if variable.sort() == Sort::Integer {
            let (low, high) = (self.integers.lower(variable) as f64, self.integers.upper(variable) as f64);
            if -EXACT < low && high < EXACT {
                return [low, high];
            }
        }
        let range = self.project(variable);
        let weakened = |low: f64| {
            if low.abs() < RUNAWAY {
                low
            } else if low > 0.0 {
                1e6
            } else {
                f64::NEG_INFINITY
            }
        };
        [weakened(range.low()), -weakened(-range.high())]
    }

    /// The present bounds of a column.
    pub(super) fn bounds(&self, column: u32) -> Bounds {
        let entry = &self.entries[column as usize];
        match entry.meaning {
            Column::Variable(variable) => self.bounds_of(variable),
            Column::Truth(atom) => truth_bounds(self.holds(atom), self.holds(!atom)),
            _ => entry.root,
        }
    }

    /// Takes note that a variable was narrowed.
    #[inline]
    pub(super) fn note(&mut self, variable: Variable) {
        if self.levels.is_empty() {
            let bounds = self.bounds_of(variable);
            self.roots[variable.index()] = bounds;
            self.find(variable).into_iter().for_each(|column| self.entries[column as usize].root = bounds);
        }
    }

    /// Narrows what a column stands for to a range that meets its bounds.
    pub(super) fn narrow(&mut self, column: u32, range: RealInterval) -> Outcome {
        match self.entries[column as usize].meaning {
            Column::Variable(variable) => {
                self.embed_real(variable, range)?;
                self.note(variable);
            }
            Column::Truth(atom) if !(range.contains(0.0) && range.contains(1.0)) => {
                let narrowing: Narrowing = if range.contains(1.0) { atom } else { !atom }.narrowing();
                self.integers.narrow(atom.variable(), narrowing)?;
                self.note(atom.variable());
            }
            _ => {}
        }
        Ok(())
    }

    /// The variable that a column speaks of, unless it is an auxiliary.
    pub(super) fn variable(&self, column: u32) -> Option<Variable> {
        match self.entries[column as usize].meaning {
            Column::Variable(variable) => Some(variable),
            Column::Truth(atom) => Some(atom.variable()),
            _ => None,
        }
    }

    pub(super) fn save(&mut self) {
        self.integers.save();
        self.reals.save();
        self.levels.push(self.auxiliaries.len());
    }

    pub(super) fn restore(&mut self) {
        self.integers.restore();
        self.reals.restore();
        let kept = self.levels.pop().unwrap_or(self.auxiliaries.len());
        self.spare.extend(self.auxiliaries.drain(kept..));
    }

    pub(super) fn memory(&self) -> usize {
        self.integers.memory()
            + self.reals.memory()
            + size_of_val(&self.entries[..])
            + size_of_val(&self.roots[..])
    }
}

//! The relaxations of the global constraints. Most speak of the truth of x = v, for each value v.
//!
//! Hooker, *Integrated Methods for Optimization* (2007), surveys them. The inequalities on tasks are those of
//! Queyranne, *Structure of a Simple Scheduling Polyhedron* (1993).

use std::collections::{BTreeMap, BTreeSet};

use super::affine::Affine;
use super::relaxer::Relaxer;
use super::terms::Function;
use crate::global::{Automaton, Global};
use crate::{Expression, Rational, Sort};

/// A global gets no more columns than this.
const MOST_COLUMNS: usize = 1 << 14;
/// A table with up to this many rows gets a column for each.
const FEW_ROWS: usize = 512;

/// The values of a term, each with the truth of its being taken.
type Cases = Vec<(i64, Affine)>;

fn truth_of(cases: &Cases, value: i64) -> Affine {
    cases.binary_search_by_key(&value, |(own, _)| *own).map_or(Affine::ZERO, |place| cases[place].1.clone())
}

/// For each value, how many of the terms take it.
fn by_value(cases: Vec<Cases>) -> BTreeMap<i64, Affine> {
    let mut counts = BTreeMap::new();
    for (value, truth) in cases.into_iter().flatten() {
        counts.entry(value).or_insert(Affine::ZERO).add_scaled(&Rational::ONE, &truth);
    }
    counts
}

impl Relaxer<'_> {
    /// Relaxes a global that holds in every solution. `None` leaves that to its decomposition.
    pub(super) fn relax_global(&mut self, global: &Global, terms: &[Expression]) -> Option<()> {
        match global {
            Global::AllDifferent | Global::AllDifferentByValue => self.all_different(terms),
            Global::Circuit { first } | Global::Subcircuit { first } => {
                self.all_different(terms);
                if matches!(global, Global::Circuit { .. }) && terms.len() > 2 {
                    self.forbid_short_cycles(terms, *first);
                }
            }
            Global::Inverse { first: [first, second] } => {
                let (forward, backward) = terms.split_at(terms.len() / 2);
                self.all_different(forward);
                if let Some(cases) = self.all_cases(terms) {
                    for (i, j) in (0..forward.len()).flat_map(|i| (0..backward.len()).map(move |j| (i, j))) {
                        let there = truth_of(&cases[i], second.checked_add(j as i64)?);
                        self.equal(there, &truth_of(&cases[forward.len() + j], first.checked_add(i as i64)?));
                    }
                }
            }
            Global::Table { width, rows } => _ = self.table(terms, *width, rows),
            Global::Regular(automaton) => _ = self.regular(terms, automaton),
            Global::Count => {
                let [items @ .., value, least, most] = terms else { return None };
                let Expression::Integer(value) = value else { return None };
                self.count(items, value.to_i64()?, [least, most]);
            }
            Global::Occurrences(values) => {
                let (items, limits) = terms.split_at(terms.len() - 2 * values.len());
                for (value, limits) in values
                    .iter()
                    .zip(limits.chunks_exact(2))
                    .filter(|_| items.len() * values.len() <= 4 * MOST_COLUMNS)
                {
                    self.count(items, *value, [&limits[0], &limits[1]]);
                }
            }
            Global::Minimum | Global::Maximum => {
                let values: Vec<Affine> =
                    terms.iter().map(|term| self.defined(term)).collect::<Option<_>>()?;
                let (result, operands) = values.split_last().filter(|(_, operands)| !operands.is_empty())?;
                let function = if *global == Global::Minimum { Function::Minimum } else { Function::Maximum };
                self.bound_function(function, result, operands, Sort::Integer);
            }
            Global::Cumulative => {
                let (capacity, tasks) = terms.split_last()?;
                let capacity = self.defined(capacity)?;
                self.tasks(tasks.chunks_exact(3).map(|task| (&task[0], &task[1], Some(&task[2]))), &capacity);
            }
            Global::Disjunctive(_) => {
                _ = self.tasks(terms.chunks_exact(2).map(|task| (&task[0], &task[1], None)), &1.into())
            }
            Global::NonOverlapping(_) => _ = self.rectangles(terms),
            Global::Lexicographic { length, .. } => {
                if let (1.., Some(first), Some(second)) = (length, terms.first(), terms.get(*length)) {
                    let (first, second) = (self.defined(first)?, self.defined(second)?);
                    self.at_most(first, &second);
                }
            }
            Global::AllDifferentExcept(exempt) => {
                let mut takers = by_value(self.all_cases(terms)?);
                takers.retain(|value, _| !exempt.contains(value));
                takers.into_values().for_each(|count| self.at_most(count, &1.into()));
            }
            Global::BinPacking { first, weights } => _ = self.bin_packing(terms, *first, weights),
            _ => return None,
        }
        Some(())
    }

    fn all_cases(&mut self, terms: &[Expression]) -> Option<Vec<Cases>> {
        let mut room = MOST_COLUMNS;
        let cases =
            |term| self.cases(term).and_then(|cases| Some((room = room.checked_sub(cases.len())?, cases).1));
        terms.iter().map(cases).collect()
    }

    fn all_different(&mut self, terms: &[Expression]) {
        let Some(cases) = self.all_cases(terms) else {
            // Distinct values add up to at least so much.
            let Some(sums) = terms.iter().map(|term| self.defined(term)).collect::<Option<Vec<_>>>() else {
                return;
            };
            for sign in [1, -1] {
                let lows: Option<Vec<i64>> =
                    sums.iter().map(|sum| Some(self.bounds(&(sum * sign))?.0)).collect();
                let Some(mut lows) = lows else { return };
                lows.sort_unstable();
                let mut last = i64::MIN;
                let least =
                    lows.into_iter().map(|low| Affine::from((last = low.max(last + 1), last).1)).sum();
                self.at_most(least, &sums.iter().map(|sum| sum * sign).sum());
            }
            return;
        };
        let takers = by_value(cases);
        let is_permutation = takers.len() == terms.len();
        for sum in takers.into_values() {
            self.at_most(i64::from(is_permutation).into(), &sum);
            self.at_most(sum, &1.into());
        }
    }

    /// No node of a circuit through three or more follows itself, and no two follow each other.
    fn forbid_short_cycles(&mut self, successors: &[Expression], first: i64) -> Option<()> {
        let cases = self.all_cases(successors)?;
        first.checked_add(successors.len() as i64)?;
        for (i, j) in (0..cases.len()).flat_map(|i| (0..=i).map(move |j| (i, j))) {
            let (there, back) =
                (truth_of(&cases[i], first + j as i64), truth_of(&cases[j], first + i as i64));
            if i == j { self.at_most(there, &0.into()) } else { self.at_most(there + &back, &1.into()) }
        }
        Some(())
    }

    fn count(&mut self, items: &[Expression], value: i64, [least, most]: [&Expression; 2]) -> Option<()> {
        let count: Affine =
            items.iter().map(|item| self.takes(item, value).unwrap_or_else(|| self.boolean())).sum();
        let (least, most) = (self.defined(least)?, self.defined(most)?);
        self.at_most(least, &count);
        self.at_most(count, &most);
        Some(())
    }

    fn bin_packing(&mut self, terms: &[Expression], first: i64, weights: &[i64]) -> Option<()> {
        let (bins, loads) = terms.split_at(weights.len());
        let loads: Vec<Affine> = loads.iter().map(|load| self.defined(load)).collect::<Option<_>>()?;
        self.equal(loads.iter().cloned().sum(), &weights.iter().map(|weight| Affine::from(*weight)).sum());
        let cases = self.all_cases(bins)?;
        for (place, load) in loads.iter().enumerate() {
            let bin = first.checked_add(place as i64)?;
            self.equal(
                cases.iter().zip(weights).map(|(cases, weight)| &truth_of(cases, bin) * *weight).sum(),
                load,
            );
        }
        Some(())
    }

    fn table(&mut self, terms: &[Expression], width: usize, rows: &[i64]) -> Option<()> {
        (width == 2 && rows.len() <= MOST_COLUMNS || rows.len() <= width * FEW_ROWS).then_some(())?;
        let cases = self.all_cases(terms)?;
        let is_possible = |row: &&[i64]| {
            row.iter().zip(&cases).all(|(value, cases)| truth_of(cases, *value) != Affine::ZERO)
        };
        let rows: BTreeSet<&[i64]> = rows.chunks_exact(width).filter(is_possible).collect();
        if let [first, second] = &cases[..] {
            // A value and those that it forbids exclude each other. That form lets cliques grow across tables.
            for (own, other, order) in [(first, second, [0, 1]), (second, first, [1, 0])] {
                for (value, truth) in own {
                    let is_forbidden =
                        |(with, _): &&(i64, Affine)| !rows.contains(&order.map(|at| [*value, *with][at])[..]);
                    let forbidden: Affine =
                        other.iter().filter(is_forbidden).map(|(_, truth)| truth.clone()).sum();
                    self.at_most(forbidden + truth, &1.into());
                }
            }
            return Some(());
        }
        let chosen: Vec<(&[i64], Affine)> = rows.into_iter().map(|row| (row, self.boolean())).collect();
        self.equal(chosen.iter().map(|(_, truth)| truth.clone()).sum(), &1.into());
        for (place, cases) in cases.iter().enumerate() {
            for (value, truth) in cases {
                let supports = chosen.iter().filter(|(row, _)| row[place] == *value);
                self.equal(supports.map(|(_, truth)| truth.clone()).sum(), truth);
            }
        }
        Some(())
    }

    /// One unit flows through the layers of the automaton.
    fn regular(&mut self, terms: &[Expression], automaton: &Automaton) -> Option<()> {
        (terms.len() * automaton.transitions().len() <= MOST_COLUMNS / 4).then_some(())?;
        let mut arriving = BTreeMap::from([(automaton.start(), Affine::from(1))]);
        for cases in self.all_cases(terms)? {
            let (mut leaving, mut next, mut reading) = (BTreeMap::new(), BTreeMap::new(), BTreeMap::new());
            for &(from, symbol, to) in automaton.transitions() {
                if arriving.contains_key(&from) && truth_of(&cases, symbol) != Affine::ZERO {
                    let (flow, one) = (self.boolean(), &Rational::ONE);
                    leaving.entry(from).or_insert(Affine::ZERO).add_scaled(one, &flow);
                    next.entry(to).or_insert(Affine::ZERO).add_scaled(one, &flow);
                    reading.entry(symbol).or_insert(Affine::ZERO).add_scaled(one, &flow);
                }
            }
            for (state, flow) in std::mem::replace(&mut arriving, next) {
                self.equal(leaving.remove(&state).unwrap_or(Affine::ZERO), &flow);
            }
            for (symbol, truth) in &cases {
                self.equal(reading.remove(symbol).unwrap_or(Affine::ZERO), truth);
            }
        }
        let accepted = arriving.into_iter().filter(|(state, _)| automaton.is_accepting(*state));
        self.equal(accepted.map(|(_, flow)| flow).sum(), &1.into());
        Some(())
    }

    /// Along either axis, rectangles are tasks on a resource as large as their extent along the other.
    fn rectangles(&mut self, terms: &[Expression]) -> Option<()> {
        for (along, across) in [(0, 1), (1, 0)] {
            let (mut least, mut most) = (i64::MAX, i64::MIN);
            for rectangle in terms.chunks_exact(4) {
                let (start, size) =
                    (self.defined(&rectangle[across])?, self.defined(&rectangle[across + 2])?);
                least = least.min(self.bounds(&start)?.0);
                most = most.max(self.bounds(&(start + &size))?.1);
            }
            let tasks =
                terms.chunks_exact(4).map(|own| (&own[along], &own[along + 2], Some(&own[across + 2])));
            self.tasks(tasks, &most.checked_sub(least)?.into());
        }
        Some(())
    }

    /// The energy of the tasks fits their window, and its centre is no nearer to either end than if it were packed there.
    /// A task counts with its least duration and demand.
    fn tasks<'a>(
        &mut self,
        tasks: impl Iterator<Item = (&'a Expression, &'a Expression, Option<&'a Expression>)>,
        capacity: &Affine,
    ) -> Option<()> {
        let (mut energy, mut twice_moment) = (Rational::ZERO, Affine::ZERO);
        let (mut first, mut last) = (i64::MAX, i64::MIN);
        for (start, duration, demand) in tasks {
            let (start, duration) = (self.defined(start)?, self.defined(duration)?);
            let demand = demand.map_or(Some(1.into()), |demand| self.defined(demand))?;
            let ((earliest, latest), duration, demand) =
                (self.bounds(&start)?, self.bounds(&duration)?.0, self.bounds(&demand)?.0);
            (duration >= 0 && demand >= 0).then_some(())?;
            if duration > 0 && demand > 0 {
                let own = Rational::from(duration).times(&demand.into());
                twice_moment.add_scaled(&own, &(&start * 2 + duration));
                (energy, first, last) = (energy.plus(&own), first.min(earliest), last.max(latest + duration));
            }
        }
        let most = Rational::from(self.bounds(capacity).filter(|(_, most)| *most > 0 && first < last)?.1);
        self.at_most(energy.clone().into(), &(capacity * (last - first)));
        let (centre, spread) = (&twice_moment * &most, Affine::from(energy.times(&energy)));
        let at = |end: i64| Affine::from(energy.times(&most).times(&(2 * end).into()));
        self.at_most(at(first) + &spread, &centre);
        self.at_most(centre, &(at(last) - &spread));
        Some(())
    }
}

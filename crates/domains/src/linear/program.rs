//! The linear program: a pool of rows, of which the simplex holds those that have been violated of late.
//!
//! The basis is not trailed. Any basis stays dual feasible when bounds change, so each solve starts from the last.

use lattice_core::Budget;
use simplex::{Simplex, Termination};

use super::certificate::Certificate;
use super::cliques::ConflictGraph;
use super::columns::{Bounds, Columns, UNBOUNDED};
use super::combination;
use super::row::{Origin, Row};

/// A row is violated if a solution misses it by this much for each unit of its coefficients.
const VIOLATION: f64 = 1e-7;
/// Rows enter by at least this many at a time, if so many are violated.
const BATCH: usize = 64;
/// Rows that no certificate has used are looked for after so many solves, and leave after so many looks.
const SOLVES_BETWEEN_LOOKS: u64 = 16;
const OLD: u32 = 8;
/// With more rows than this, a solve above the root may leave violated rows out, if they have seldom helped of late.
const FEW_ROWS: usize = 200;
/// After this many rounds of cuts, a solve has one at most.
const FIRST_ROUNDS: u64 = 100;
/// A certificate whose rounding errors cost more than this is computed again in fractions.
const TOLERABLE_LOSS: f64 = 1e-6;
/// A solve has stalled after this many steps, times the number of rows and columns to the power of 1.5.
const STALLED: f64 = 2000.0;
/// The steps that an operation on fractions counts for.
const FRACTION_STEPS: usize = 200;

/// The column to minimise, with 1, or to maximise, with −1.
pub(super) type Objective = Option<(u32, f64)>;

/// Spaces out the solves at which something is tried, by how seldom it helps.
#[derive(Clone, Debug, Default)]
struct Backoff {
    due_at: u64,
    pause: u64,
}

impl Backoff {
    fn note(&mut self, has_helped: bool, solves: u64, longest: u64) {
        self.pause = if has_helped { self.pause / 4 } else { (self.pause + self.pause / 2 + 1).min(longest) };
        self.due_at = solves + self.pause;
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Program {
    simplex: Simplex,
    /// The rows of the simplex, in its order.
    active: Vec<Row>,
    waiting: Vec<Row>,
    /// The greatest depth of a row.
    deepest: u32,
    /// The bounds that the simplex has, and the values that it found last.
    bounds: Vec<Bounds>,
    values: Vec<f64>,
    objective: Objective,
    /// `None` until cuts are sought, and after a row has come at the root.
    conflicts: Option<ConflictGraph>,
    solves: u64,
    /// The steps of the solves that have run out of budget since one got to the end.
    unfinished: u64,
    /// Whether the last solve came to an optimum.
    is_solved: bool,
    /// When to look for violated rows and for cuts, and the rounds of cuts so far.
    row_turns: Backoff,
    cut_turns: Backoff,
    rounds: u64,
    sums: Vec<(f64, f64, u32)>,
}

impl Program {
    pub(super) fn add(&mut self, row: Row) {
        self.deepest = self.deepest.max(row.depth);
        self.conflicts.take_if(|_| row.depth == 0);
        self.waiting.push(row);
    }

    pub(super) fn rows(&self) -> impl Iterator<Item = &Row> {
        self.active.iter().chain(&self.waiting)
    }

    /// The value of a column in the last optimum.
    pub(super) fn value(&self, column: u32) -> Option<f64> {
        (self.is_solved && (column as usize) < self.bounds.len()).then(|| self.simplex.value(column as usize))
    }

    /// Drops the rows that came above `depth`.
    pub(super) fn restore(&mut self, depth: u32) {
        if self.deepest > depth {
            self.waiting.retain(|row| row.depth <= depth);
            if self.active.iter().any(|row| row.depth > depth) {
                self.simplex.retain_rows(|at| self.active[at].depth <= depth);
                self.active.retain(|row| row.depth <= depth);
            }
            self.deepest = self.rows().map(|row| row.depth).max().unwrap_or(0);
        }
    }

    /// Solves the program. It gives a certificate of the bound or of failure, if there is any to give, and whether it
    /// got to the end.
    pub(super) fn solve(
        &mut self,
        columns: &Columns,
        objective: Objective,
        budget: &mut Budget,
    ) -> (Option<Certificate>, bool) {
        // On ill-conditioned rows the simplex may never settle. It then gives up, as if it had found nothing.
        let size = (self.active.len() + self.waiting.len() + columns.entries.len()) as f64;
        let patience = (STALLED * size * size.sqrt()) as u64 + (1 << 16);
        let mut own = Budget::new(budget.left().min(patience));
        let (certificate, is_finished) = self.optimise(columns, objective, &mut own);
        budget.spend(own.spent() as usize);
        self.unfinished += own.spent();
        let is_over = is_finished || self.unfinished >= patience;
        self.unfinished *= u64::from(!is_over);
        (certificate, is_over)
    }

    fn optimise(
        &mut self,
        columns: &Columns,
        objective: Objective,
        budget: &mut Budget,
    ) -> (Option<Certificate>, bool) {
        self.solves += 1;
        if self.solves.is_multiple_of(SOLVES_BETWEEN_LOOKS) && self.active.len() > FEW_ROWS / 4 {
            self.retire_unused_rows(budget);
        }
        let objective_is_known = self.objective == objective;
        let cutoff = self.load(columns, objective, budget);
        let may_grow = self.solves >= self.row_turns.due_at
            || !objective_is_known
            || columns.depth() == 0
            || self.active.len() + self.waiting.len() <= FEW_ROWS;
        // The optimum before any row was added.
        let mut first = None;
        loop {
            let termination =
                self.simplex.solve(budget.left().saturating_mul(2).try_into().unwrap_or(usize::MAX), cutoff);
            // A nonzero takes about half the time of a propagator's step.
            budget.spend(self.simplex.work() / 2);
            let value = self.simplex.objective_value();
            self.is_solved = termination == Termination::Optimal;
            let has_grown = match termination {
                Termination::Optimal => {
                    may_grow && (self.add_violated_rows(budget) || self.add_cuts(columns, budget))
                }
                Termination::Unbounded => self.activate(|_, _| true),
                Termination::Infeasible | Termination::Cutoff => false,
                _ => return (None, false),
            };
            if has_grown && budget.left() > 0 {
                first.get_or_insert(value);
                continue;
            } else if has_grown {
                return (None, false);
            }
            if let Some(first) = first.or((may_grow && termination == Termination::Optimal).then_some(value))
            {
                let gap = (cutoff - first).min(first.abs().max(1.0));
                let has_helped = termination != Termination::Optimal || value - first > 0.05 * gap;
                self.row_turns.note(has_helped, self.solves, 32);
            }
            return (self.certify(termination, columns, budget), true);
        }
    }

    /// Gives the simplex the bounds and the objective, and says from which value of that on there is no solution.
    fn load(&mut self, columns: &Columns, objective: Objective, budget: &mut Budget) -> f64 {
        while self.bounds.len() < columns.entries.len() {
            self.simplex.add_column(UNBOUNDED[0], UNBOUNDED[1]);
            self.bounds.push(UNBOUNDED);
        }
        let aim = objective.map(|(column, _)| column);
        for (column, known) in (0..).zip(&mut self.bounds) {
            // At a bound that the last solve gave it, the objective would make every multiplier zero.
            let bounds = if Some(column) == aim {
                columns.entries[column as usize].root
            } else {
                columns.bounds(column)
            };
            if std::mem::replace(known, bounds) != bounds {
                self.simplex.set_bounds(column as usize, bounds[0], bounds[1]);
            }
        }
        budget.spend(2 * self.bounds.len() + 64);
        if std::mem::replace(&mut self.objective, objective) != objective {
            self.simplex.set_objective(objective.map(|(column, sign)| (column as usize, sign)).as_slice());
            self.activate(|_, row| row.origin == Origin::Name && row.terms.last().map(|name| name.0) == aim);
        }
        objective.map_or(f64::INFINITY, |(column, sign)| {
            let worst = sign * columns.bounds(column)[usize::from(sign > 0.0)];
            worst + 1e-6 + 1e-9 * worst.abs()
        })
    }

    /// Moves rows into the simplex, and says whether there were any.
    fn activate(&mut self, mut is_wanted: impl FnMut(usize, &Row) -> bool) -> bool {
        let (mut places, before) = (0.., self.active.len());
        for mut row in self.waiting.extract_if(.., |row| places.next().is_some_and(|at| is_wanted(at, row))) {
            let terms = row.terms.iter().map(|(column, coefficient)| (*column as usize, *coefficient));
            self.simplex.add_row(row.sides[0], row.sides[1], terms);
            row.age = 0;
            self.active.push(row);
        }
        self.active.len() > before
    }

    fn add_violated_rows(&mut self, budget: &mut Budget) -> bool {
        self.values.clear();
        self.values.extend((0..self.bounds.len()).map(|column| self.simplex.value(column)));
        let (mut violated, mut steps) = (Vec::new(), self.values.len());
        for (at, row) in self.waiting.iter().enumerate() {
            // An equation will be needed sooner or later, unless it has been tried.
            let is_equation =
                row.sides[0] == row.sides[1] && row.origin == Origin::Constraint && row.age == 0;
            let violation =
                if is_equation { f64::INFINITY } else { row.violation(&self.values, &self.bounds) };
            violated.extend((violation > VIOLATION).then_some((violation, at)));
            steps += row.terms.len() + 2;
        }
        budget.spend(steps / 2);
        violated.sort_by(|a, b| b.0.total_cmp(&a.0));
        let equations = violated.partition_point(|own| own.0 == f64::INFINITY);
        let mut chosen: Vec<usize> =
            violated.iter().take(equations + BATCH.max(self.active.len() / 4)).map(|own| own.1).collect();
        chosen.sort_unstable();
        !chosen.is_empty() && self.activate(|at, _| chosen.binary_search(&at).is_ok())
    }

    /// Seeks cuts if that is due.
    fn add_cuts(&mut self, columns: &Columns, budget: &mut Budget) -> bool {
        if self.solves < self.cut_turns.due_at {
            return false;
        }
        let Self { conflicts, active, waiting, .. } = self;
        let graph =
            conflicts.get_or_insert_with(|| ConflictGraph::new(active.iter().chain(&*waiting), columns));
        let cuts = graph.separate(&self.values, budget);
        self.rounds += 1;
        self.cut_turns.note(!cuts.is_empty(), self.solves + u64::from(self.rounds > FIRST_ROUNDS), 1024);
        let first = self.waiting.len();
        self.waiting.extend(cuts);
        first < self.waiting.len() && self.activate(|at, _| at >= first)
    }

    /// Takes the rows that have long been of no use out of the simplex. A cut is dropped, since it can be found again.
    fn retire_unused_rows(&mut self, budget: &mut Budget) {
        self.active.iter_mut().for_each(|row| row.age += 1);
        budget.spend(self.active.len());
        // Removing rows costs a factorisation.
        if self.active.iter().filter(|row| row.age >= OLD).count() > 16 + self.active.len() / 8 {
            self.simplex.retain_rows(|at| self.active[at].age < OLD);
            let unused = self.active.extract_if(.., |row| row.age >= OLD);
            self.waiting.extend(unused.filter(|row| row.origin != Origin::Cut));
        }
    }

    fn certify(
        &mut self,
        termination: Termination,
        columns: &Columns,
        budget: &mut Budget,
    ) -> Option<Certificate> {
        let objective = self.objective.filter(|_| termination != Termination::Infeasible);
        if termination == Termination::Unbounded
            || termination != Termination::Infeasible && objective.is_none()
        {
            return None;
        }
        self.simplex.multipliers().for_each(|(at, _)| self.active[at].age = 0);
        let rows = self.simplex.multipliers().map(|(at, multiplier)| (multiplier, &self.active[at]));
        let rows: Vec<(f64, &Row)> =
            rows.filter(|(multiplier, row)| combination::is_usable(*multiplier, row)).collect();
        let terms: usize = rows.iter().map(|(_, row)| row.terms.len()).sum();
        let rounded = combination::rounded(&rows, columns, &mut self.sums);
        budget.spend(2 * terms + 8 * rounded.terms.len());
        let is_good = match objective {
            Some((column, _)) => {
                let loss = rounded.loss(columns, Some(column));
                loss <= TOLERABLE_LOSS * self.simplex.objective_value().abs().sqrt().max(1.0)
                    || rounded.is_violated(columns)
            }
            None => rounded.is_violated(columns),
        };
        if is_good {
            return Some(rounded);
        }
        budget.spend(FRACTION_STEPS * terms);
        combination::exact(&rows, columns, objective).or(Some(rounded))
    }

    pub(super) fn memory(&self) -> usize {
        self.simplex.memory()
            + self.rows().map(|row| size_of::<Row>() + size_of_val(&*row.terms)).sum::<usize>()
    }
}

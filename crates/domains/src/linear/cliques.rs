//! Clique cuts: of literals that exclude each other in pairs, at most one is true.
//!
//! The conflict graph is that of Atamtürk, Nemhauser and Savelsbergh, *Conflict Graphs in Solving Integer Programming
//! Problems* (2000). It is kept as the cliques that single rows show, and larger ones are grown greedily.

use lattice_core::Budget;

use super::columns::Columns;
use super::row::{Origin, Row};

/// A clique is a cut only if its literals add up to this much.
const VIOLATED: f64 = 1.02;
/// The steps after which one round starts no further clique.
const ROUND: usize = 1 << 20;

/// Twice a column, plus one for its complement.
type Literal = u32;

#[derive(Clone, Debug, Default)]
pub(super) struct ConflictGraph {
    cliques: Vec<Vec<Literal>>,
    /// The cliques of each literal.
    memberships: Vec<Vec<u32>>,
    /// The last visit at which each literal was a neighbour.
    marks: Vec<u64>,
    visits: u64,
}

impl ConflictGraph {
    /// The conflicts that the rows of the root show.
    pub(super) fn new<'a>(rows: impl Iterator<Item = &'a Row>, columns: &Columns) -> Self {
        let literals = 2 * columns.entries.len();
        let mut graph =
            Self { memberships: vec![Vec::new(); literals], marks: vec![0; literals], ..Self::default() };
        for row in rows.filter(|row| row.depth == 0 && row.origin == Origin::Constraint && row.is_whole()) {
            for (side, sign) in
                [(0, -1.0), (1, 1.0)].into_iter().filter(|(side, _)| row.sides[*side].is_finite())
            {
                graph.add_knapsack(row, sign, sign * row.sides[side], columns);
            }
        }
        graph
    }

    /// Adds the conflicts of `sign · row ≤ limit`.
    fn add_knapsack(&mut self, row: &Row, sign: f64, limit: f64, columns: &Columns) -> Option<()> {
        let (mut room, mut weights) = (limit as i128, Vec::new());
        for &(column, coefficient) in &row.terms {
            let (entry, weight) = (&columns.entries[column as usize], (sign * coefficient) as i128);
            let least = Some(entry.root[usize::from(weight < 0)])
                .filter(|end| end.abs() < 1e15 && end.fract() == 0.0)?;
            room -= weight * least as i128;
            if entry.is_integer && entry.root == [0.0, 1.0] {
                weights.push((weight.abs(), 2 * column + u32::from(weight < 0)));
            }
        }
        weights.sort_unstable_by(|a, b| b.cmp(a));
        let size = 1 + weights.windows(2).take_while(|pair| pair[0].0 + pair[1].0 > room).count();
        let (heavy, light) = weights.split_at_checked(size).filter(|_| size > 1)?;
        self.add_clique(heavy.iter().map(|own| own.1).collect());
        for (weight, literal) in light {
            let rivals = heavy.iter().take(16).take_while(|own| own.0 + weight > room);
            self.add_clique(rivals.map(|own| own.1).chain([*literal]).collect());
        }
        Some(())
    }

    fn add_clique(&mut self, clique: Vec<Literal>) {
        if clique.len() > 1 {
            clique
                .iter()
                .for_each(|literal| self.memberships[*literal as usize].push(self.cliques.len() as u32));
            self.cliques.push(clique);
        }
    }

    /// Marks the neighbours of a literal, shows each once to `meet`, and counts the steps.
    fn visit(&mut self, literal: Literal, mut meet: impl FnMut(Literal)) -> usize {
        self.visits += 1;
        let mut steps = 0;
        for clique in &self.memberships[literal as usize] {
            steps += self.cliques[*clique as usize].len();
            for &other in self.cliques[*clique as usize].iter().filter(|other| **other / 2 != literal / 2) {
                if std::mem::replace(&mut self.marks[other as usize], self.visits) != self.visits {
                    meet(other);
                }
            }
        }
        steps
    }

    /// Maximal cliques that `values` violate.
    pub(super) fn separate(&mut self, values: &[f64], budget: &mut Budget) -> Vec<Row> {
        let value = |literal: Literal| {
            [values[literal as usize / 2], 1.0 - values[literal as usize / 2]][literal as usize % 2]
        };
        let is_seed = |literal: &Literal| {
            !self.memberships[*literal as usize].is_empty() && (0.01..0.99).contains(&value(*literal))
        };
        let mut seeds: Vec<Literal> = (0..self.memberships.len() as Literal).filter(is_seed).collect();
        seeds.sort_by(|a, b| value(*b).total_cmp(&value(*a)));
        let (mut cuts, mut is_covered, mut steps) =
            (Vec::new(), vec![false; self.memberships.len()], self.memberships.len());
        for seed in seeds {
            if is_covered[seed as usize] || steps > ROUND {
                continue;
            }
            let (mut clique, mut sum, mut candidates) = (vec![seed], value(seed), Vec::new());
            steps += self.visit(seed, |other| candidates.push(other));
            candidates.sort_by(|a, b| value(*a).total_cmp(&value(*b)));
            while sum + candidates.iter().map(|own| value(*own)).sum::<f64>() >= VIOLATED
                && steps <= 2 * ROUND
                && let Some(next) = candidates.pop()
            {
                steps += self.visit(next, drop) + 2 * candidates.len();
                candidates.retain(|own| self.marks[*own as usize] == self.visits);
                clique.push(next);
                sum += value(next);
            }
            if sum >= VIOLATED {
                clique.iter().for_each(|literal| is_covered[*literal as usize] = true);
                let complements = clique.iter().filter(|literal| **literal % 2 == 1).count();
                let terms = clique.iter().map(|literal| (literal / 2, [1.0, -1.0][*literal as usize % 2]));
                cuts.push(Row::cut(terms.collect(), 1.0 - complements as f64));
            }
        }
        budget.spend(steps);
        cuts
    }
}

//! Explaining what an octagon concludes: by a path of differences that closes a negative cycle with the assumption.
//!
//! It follows Feydy, Schutt and Stuckey, *Global Difference Constraint Propagation for Finite Domain Solvers* (2008),
//! on the two vertices for each variable of Miné's encoding.

use lattice_core::{Atom, Reason, Relation, Variable};

/// `from − to ≤ weight`. The vertex 2p stands for the variable at position p, and 2p + 1 for its negation.
#[derive(Clone, Copy)]
struct Edge {
    from: u32,
    to: u32,
    weight: i128,
    /// The bound that it stands for, unless it holds at the root.
    atom: Option<Atom>,
}

/// The constraints of one component in the state that is explained.
#[derive(Default)]
pub(super) struct Graph {
    edges: Vec<Edge>,
}

impl Graph {
    /// Adds `from − to ≤ weight`, which holds at the root.
    pub(super) fn relate(&mut self, from: u32, to: u32, weight: i64) {
        self.add(Edge { from, to, weight: weight.into(), atom: None });
    }

    fn add(&mut self, edge: Edge) {
        self.edges.push(edge);
        if edge.from != edge.to ^ 1 {
            self.edges.push(Edge { from: edge.to ^ 1, to: edge.from ^ 1, ..edge });
        }
    }

    /// Adds the bounds of a variable that stands for `from − to`, or for half of that if the two are one variable.
    pub(super) fn bound(&mut self, variable: Variable, from: u32, to: u32, reason: &dyn Reason) {
        let (low, high, scale) =
            (reason.lower(variable), reason.upper(variable), 1 + i128::from(from == to ^ 1));
        if high < Atom::LIMIT {
            self.add(Edge {
                from,
                to,
                weight: scale * i128::from(high),
                atom: Some(Atom::at_most(variable, high)),
            });
        }
        if low > -Atom::LIMIT {
            self.add(Edge {
                from: to,
                to: from,
                weight: -scale * i128::from(low),
                atom: Some(Atom::at_least(variable, low)),
            });
        }
    }

    /// Blames a negative cycle through a bound that the assumption gives, if there is one.
    pub(super) fn explain(&self, vertices: usize, assumption: Atom, reason: &mut dyn Reason) -> bool {
        let assumed = self.edges.iter().filter(|edge| edge.atom.is_some_and(|atom| assumption.implies(atom)));
        let Some(cycle) = assumed.into_iter().find_map(|edge| self.cycle_through(edge, vertices)) else {
            return false;
        };
        let mut slack = -1 - cycle.iter().map(|edge| edge.weight).sum::<i128>();
        for (edge, atom) in cycle.iter().filter_map(|edge| Some((edge, edge.atom?))) {
            // The cycle may be as much less negative as leaves it so, which weakens a bound up to that of the root.
            let (variable, value, scale) =
                (atom.variable(), atom.value(), 1 + i128::from(edge.from == edge.to ^ 1));
            let (low, high) = reason.free_bounds(variable);
            let is_upper = atom.relation() == Relation::AtMost;
            let steps = (slack / scale)
                .min(value.abs_diff(if is_upper { high } else { low }).into())
                .min(Atom::LIMIT.into());
            slack -= steps * scale;
            reason.add(Atom::new(
                variable,
                atom.relation(),
                value + if is_upper { steps as i64 } else { -steps as i64 },
            ));
        }
        true
    }

    /// Bellman and Ford's algorithm, which stops at the first round that closes the cycle and so finds a short one.
    fn cycle_through(&self, first: &Edge, vertices: usize) -> Option<Vec<Edge>> {
        let mut reached: Vec<Option<(i128, &Edge)>> = vec![None; vertices];
        reached[first.to as usize] = Some((first.weight, first));
        for _ in 0..vertices {
            let before = reached.clone();
            let mut has_moved = false;
            for edge in self.edges.iter().filter(|edge| edge.to != first.to) {
                let Some((distance, _)) = before[edge.from as usize] else { continue };
                if reached[edge.to as usize].is_none_or(|(known, _)| distance + edge.weight < known) {
                    (reached[edge.to as usize], has_moved) = (Some((distance + edge.weight, edge)), true);
                }
            }
            if reached[first.from as usize].is_some_and(|(distance, _)| distance < 0) {
                let back = |edge: &&Edge| {
                    reached[edge.from as usize].map(|(_, edge)| edge).filter(|_| edge.to != first.to)
                };
                let last = reached[first.from as usize].map(|(_, edge)| edge);
                let cycle: Vec<Edge> = std::iter::successors(last, back).take(vertices).copied().collect();
                let is_closed = cycle.last().is_some_and(|edge| edge.to == first.to);
                return (is_closed && cycle.iter().map(|edge| edge.weight).sum::<i128>() < 0)
                    .then_some(cycle);
            } else if !has_moved {
                break;
            }
        }
        None
    }
}

//! Shaving with constructive disjunction on the graph.

use lattice_core::{Failure, Outcome};

use super::graph::Graph;
use super::packed::Packed;
use super::sweep::{Sweeper, loss};
use crate::Effort;

#[derive(Clone, Debug, Default)]
pub(super) struct Shaver {
    probe: Vec<Packed>,
    /// The hull of the probes that survived.
    hull: Vec<Packed>,
}

impl Shaver {
    /// Propagates one slice of a variable, and adds what is left to the hull.
    fn survives(
        &mut self,
        graph: &Graph,
        sweeper: &mut Sweeper,
        values: &[Packed],
        (variable, slice): (usize, Packed),
        effort: &mut Effort<'_>,
    ) -> bool {
        effort.spend(4 + values.len() / 8);
        values.clone_into(&mut self.probe);
        self.probe[variable] = slice;
        sweeper.touch(variable);
        if sweeper.run(graph, &mut self.probe, 0.8, effort).is_err() {
            return false;
        }
        if self.hull.is_empty() {
            std::mem::swap(&mut self.hull, &mut self.probe);
        } else {
            self.hull.iter_mut().zip(&self.probe).for_each(|(hull, &value)| *hull = hull.hull(value));
        }
        true
    }

    /// Refutes slices from both ends of a variable, then narrows every node to the hull of the first slices
    /// that survive and of the part between them. Returns the sum of the shares that the variables lost.
    pub(super) fn run(
        &mut self,
        graph: &Graph,
        sweeper: &mut Sweeper,
        values: &mut [Packed],
        variable: usize,
        slices: usize,
        effort: &mut Effort<'_>,
    ) -> Outcome<f64> {
        let side = values[variable];
        if !side.is_moderate() || side.width() <= 1e-13 * side.magnitude() + 1e-40 {
            return Ok(0.0);
        }
        let mark = |index: usize| match index {
            _ if index == slices => side.high(),
            _ => (side.low() + side.width() * (index as f64 / slices as f64)).min(side.high()),
        };
        self.hull.clear();
        let mut survives = |from: usize, to: usize| {
            self.survives(graph, sweeper, values, (variable, Packed::new(mark(from), mark(to))), effort)
        };
        let first = (0..slices).find(|&index| survives(index, index + 1)).ok_or(Failure)?;
        let last = (first + 1..slices).rfind(|&index| survives(index, index + 1)).unwrap_or(first);
        if last > first + 1 {
            survives(first + 1, last);
        }
        let gain = loss(&values[..graph.dimension], &self.hull);
        values.copy_from_slice(&self.hull);
        Ok(gain)
    }
}

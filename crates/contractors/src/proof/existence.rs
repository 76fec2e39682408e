//! Proves that equations have a root next to a point, by ε-inflation and the interval Newton operator.

use lattice_core::RealInterval;

use crate::arithmetic::packed::Packed;
use crate::graph::packed_node::PackedGraph;
use crate::interface::effort::Effort;
use crate::newton::operator::NewtonOperator;

/// ε-inflation: widens a side by an eighth, and by a `(relative, absolute)` margin.
pub(crate) fn inflate(side: Packed, (relative, absolute): (f64, f64)) -> Packed {
    let margin = 0.125 * side.width() + relative * side.magnitude() + absolute;
    side + Packed::new(-margin, margin)
}

/// Widens the sides in `columns` until they hold a root, for each value of the other sides. Gives the box, and how
/// many rows of the operator that root is known to satisfy.
pub(super) fn enclose_root(
    operator: &mut NewtonOperator,
    graph: &PackedGraph,
    start: &[RealInterval],
    columns: &[usize],
    effort: &mut Effort<'_>,
) -> Option<(Vec<RealInterval>, usize)> {
    let mut region: Vec<Packed> = start.iter().map(|&side| side.into()).collect();
    for _ in 0..5 {
        columns.iter().for_each(|&column| region[column] = inflate(region[column], (1e-14, 1e-15)));
        let step = operator.step(graph, &region, effort).ok()??;
        if step.is_proved {
            return Some((operator.image.iter().map(|side| side.unpack()).collect(), step.rank));
        }
        // A variable that was not solved for goes back to a point, since its width would widen the image.
        for &column in columns {
            let image = operator.image[column];
            let is_parameter = image.is_subset(region[column]) && region[column].is_subset(image);
            region[column] = if is_parameter { start[column].into() } else { image };
        }
    }
    None
}

//! Orders the rows of a sparse Jacobian so that its entries lie in a narrow band.
//!
//! It follows Cuthill and McKee, "Reducing the bandwidth of sparse symmetric matrices" (1969).

use crate::graph::packed_node::PackedGraph;

/// Orders constraints breadth first through their common variables, from a short one, with the long ones last.
pub(crate) fn banded_order(graph: &PackedGraph, rows: &[usize]) -> Vec<usize> {
    let length = |row: usize| graph.constraints[row].variable_count;
    let (mut short, long): (Vec<_>, Vec<_>) = rows.iter().partition(|&&row| 2 * length(row) <= rows.len());
    short.sort_by_key(|&row| length(row));
    let mut users = vec![Vec::new(); graph.dimension];
    short.iter().for_each(|&row| {
        graph.constraints[row].variables().iter().for_each(|&variable| users[variable].push(row))
    });
    let (mut order, mut is_placed, mut next) = (Vec::new(), vec![false; graph.constraints.len()], 0);
    for start in short {
        let mut found = vec![start];
        loop {
            order.extend(found.drain(..).filter(|&row| !std::mem::replace(&mut is_placed[row], true)));
            let Some(&row) = order.get(next) else { break };
            graph.constraints[row]
                .variables()
                .iter()
                .for_each(|&variable| found.append(&mut users[variable]));
            found.sort_unstable();
            next += 1;
        }
    }
    order.extend(long);
    order
}

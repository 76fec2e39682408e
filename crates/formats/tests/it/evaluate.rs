//! The solutions of a model that was read, by the oracle's brute force.

use consistency::oracle::Oracle;
use formats::flatzinc::{Entry, Instance};
use lattice_core::{Assigned, Solution};

/// Every way to take one value from each list, in lexicographic order.
pub(crate) fn points(domains: impl IntoIterator<Item = Vec<i64>>) -> Vec<Vec<i64>> {
    domains.into_iter().fold(vec![vec![]], |points, values| {
        points
            .iter()
            .flat_map(|point| values.iter().map(move |value| [&point[..], &[*value]].concat()))
            .collect()
    })
}

/// The printed values of each solution.
pub(crate) fn solutions(instance: &Instance) -> Vec<Vec<i64>> {
    let printed = |solution: Solution| {
        let value = |entry| match entry {
            Entry::Variable(variable) => solution.value(variable).expect("an integer"),
            Entry::Constant(Assigned::Integer(value)) => value.saturate(),
            _ => panic!("not an integer"),
        };
        instance.outputs().iter().flat_map(|output| output.entries()).map(value).collect()
    };
    Oracle::new(instance.model()).unwrap().solutions().unwrap().into_iter().map(printed).collect()
}

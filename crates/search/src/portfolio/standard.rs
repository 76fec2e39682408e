//! The neighbourhoods that any model gets, and the variables that they work on.

use std::rc::Rc;

use lattice_core::{Declaration, Hull, Lattice, Model, Sort, Variable};

use super::blocks::{Block, Pattern};
use super::graph::{Connected, Graph};
use super::neighbourhood::Neighbourhood;
use super::tasks::{Rescheduling, Resources};

/// A list of fewer variables has no neighbourhoods to speak of.
const FEWEST_VARIABLES: usize = 4;

pub(super) fn neighbourhoods(model: &Model) -> Vec<Box<dyn Neighbourhood>> {
    let (graph, mut all) = (Rc::new(Graph::of(model)), Vec::<Box<dyn Neighbourhood>>::new());
    for variables in layers(model, &graph) {
        let is_boolean = |variable: &Variable| matches!(model.declaration(*variable), Some(Declaration::Integer(values)) if values.hull().is_within(&Hull::new(0, 1)));
        let by_value: &[Pattern] = if variables.iter().all(is_boolean) {
            &[Pattern::Support]
        } else {
            &[Pattern::Window, Pattern::Groups]
        };
        for pattern in [Pattern::Scattered, Pattern::Stretches].iter().chain(by_value) {
            all.push(Box::new(Block { variables: variables.clone(), pattern: *pattern }));
        }
        all.push(Box::new(Connected { variables, graph: graph.clone() }));
    }
    if let Some(resources) = Resources::of(model).map(Rc::new) {
        for is_window in [true, false] {
            all.push(Box::new(Rescheduling { resources: resources.clone(), is_window }));
        }
    }
    all
}

/// The lists of variables whose values make a solution: those that the model searches, or else its outputs, or else all.
/// Later phases often follow from the first, and would pin it if they were kept. So that one is also a list by itself.
fn layers(model: &Model, graph: &Graph) -> Vec<Rc<[Variable]>> {
    let phases = &model.strategy().phases;
    let usable = |variables: &[Variable]| {
        Some(choices(model, graph, variables)).filter(|list| list.len() >= FEWEST_VARIABLES)
    };
    let searched: Vec<Variable> = phases.iter().flat_map(|phase| phase.variables.iter().copied()).collect();
    let all = usable(&searched)
        .or_else(|| usable(model.outputs()?))
        .or_else(|| usable(&model.scope().variables().collect::<Vec<_>>()));
    let first =
        phases.iter().find_map(|phase| usable(&phase.variables)).filter(|first| Some(first) != all.as_ref());
    all.into_iter().chain(first).map(Rc::from).collect()
}

/// Those of `variables` that are worth keeping, each once. To keep a cost would forbid the very improvement that is sought,
/// so the objective and its summands are left out, unless they are most of the list.
fn choices(model: &Model, graph: &Graph, variables: &[Variable]) -> Vec<Variable> {
    let (mut is_out, mut is_cost) = (vec![false; graph.vertices()], vec![false; graph.vertices()]);
    let objective = model.goal().objective().map_or(Vec::new(), |term| term.expression().variables());
    match objective[..] {
        [only] if model.scope().has(only) => {
            is_out[only.index()] = true;
            graph
                .neighbours(only.index())
                .flat_map(|next| graph.neighbours(next))
                .for_each(|x| is_cost[x] = true);
        }
        _ => objective.iter().filter(|x| model.scope().has(**x)).for_each(|x| is_cost[x.index()] = true),
    }
    let is_open = |variable: Variable| match model.declaration(variable) {
        Some(Declaration::Integer(values)) => values.count() > 1,
        declaration => declaration.is_some() && variable.sort() == Sort::Set,
    };
    let mut list = variables.to_vec();
    list.retain(|x| is_open(*x) && !std::mem::replace(&mut is_out[x.index()], true));
    if 2 * list.iter().filter(|x| is_cost[x.index()]).count() <= list.len() {
        list.retain(|x| !is_cost[x.index()]);
    }
    list
}

//! The goal, the strategy and the outputs of a model whose sets are encoded.

use lattice_core::{Goal, Model, Phase, Sort, Strategy, ValueChoice, Variable, VariableChoice};
use search::Guidance;

use super::translation::Translation;

fn is_set(variable: &Variable) -> bool {
    variable.sort() == Sort::Set
}

/// Whether search follows phases, rather than its own heuristic.
fn is_followed(strategy: &Strategy, guidance: Guidance) -> bool {
    guidance != Guidance::Free && !strategy.phases.is_empty()
}

/// Whether the strategy does on the encoded model all that it promises on the original.
///
/// The encoding propagates with another strength. A meta-search can tell, and so can a phase that chooses by what is
/// left of the domains: it would come to another first solution.
pub(super) fn survives(strategy: &Strategy, guidance: Guidance) -> bool {
    use ValueChoice::{Maximum, Minimum, ReverseSplit, Split};
    let is_lexicographic = |phase: &Phase| {
        phase.variable_choice == VariableChoice::InputOrder
            && matches!(phase.value_choice, Minimum | Maximum | Split | ReverseSplit)
            && !phase.variables.iter().any(is_set)
    };
    let phases_survive = || {
        strategy.phases.iter().all(is_lexicographic)
            && !strategy.formulas().any(|formula| formula.expression().variables().iter().any(is_set))
    };
    // The warm start of a set is a search of its own, which comes before the phases.
    let hints_survive = guidance == Guidance::Free || strategy.set_warm_start.is_empty();
    strategy.on_restart.is_empty() && hints_survive && (!is_followed(strategy, guidance) || phases_survive())
}

/// Gives the new model the advice of the original, whose strategy [`survives`].
pub(super) fn translate(original: &Model, guidance: Guidance, translation: &mut Translation) -> Option<()> {
    let mut goal = original.goal().clone();
    if let Goal::Minimize(term) | Goal::Maximize(term) = &mut goal {
        *term = translation.term(term.expression())?.into();
    }
    let mut strategy = original.strategy().clone();
    for formula in strategy.phases.iter_mut().flat_map(|phase| &mut phase.formulas) {
        *formula = translation.term(formula.expression())?.into();
    }
    strategy.phases = strategy.phases.into_iter().flat_map(|phase| phases(phase, translation)).collect();
    if is_followed(original.strategy(), guidance) {
        // After the phases, search fills the sets among the outputs. Left to itself, it would try a Boolean false first.
        let outputs =
            original.outputs().map_or_else(|| original.scope().variables().collect(), <[_]>::to_vec);
        let mut sets: Vec<Variable> = outputs.into_iter().filter(is_set).collect();
        sets.sort_unstable();
        strategy.phases.push(on_members(&sets, ValueChoice::Minimum, translation));
    }
    strategy.warm_start.iter_mut().for_each(|(variable, _)| *variable = translation.renamed(*variable));
    for (set, hint) in std::mem::take(&mut strategy.set_warm_start) {
        for (value, boolean) in translation.booleans(set) {
            strategy.warm_start.push((boolean, i64::from(hint.contains(value.clone())).into()));
        }
    }
    let encoded = |variables: &[Variable]| -> Vec<Variable> {
        let integers = variables.iter().map(|variable| translation.renamed(*variable));
        let booleans =
            variables.iter().flat_map(|set| translation.booleans(*set)).map(|(_, boolean)| boolean);
        integers.chain(booleans).collect()
    };
    strategy.reconstructions.iter_mut().for_each(|kept| kept.variables = encoded(&kept.variables));
    if let Some(outputs) = original.outputs().map(encoded) {
        translation.circuit.model.set_outputs(outputs);
    }
    translation.circuit.model.set_goal(goal);
    *translation.circuit.model.strategy_mut() = strategy;
    Some(())
}

/// The phase on its integers and formulas, and then one on the members of its sets.
fn phases(mut phase: Phase, translation: &Translation) -> impl Iterator<Item = Phase> + use<> {
    let (sets, integers): (Vec<Variable>, Vec<Variable>) = phase.variables.iter().copied().partition(is_set);
    phase.variables = integers.into_iter().map(|variable| translation.renamed(variable)).collect();
    let members = on_members(&sets, phase.value_choice, translation);
    [phase, members].into_iter().filter(|phase| !(phase.variables.is_empty() && phase.formulas.is_empty()))
}

/// A phase that decides the members of one set after another. On a set, a value choice names the member to include first,
/// or to exclude.
fn on_members(sets: &[Variable], choice: ValueChoice, translation: &Translation) -> Phase {
    use ValueChoice::*;
    let booleans = sets.iter().flat_map(|set| {
        let mut booleans: Vec<Variable> = translation.booleans(*set).map(|(_, boolean)| boolean).collect();
        if matches!(choice, Maximum | ExcludeMaximum | ReverseSplit) {
            booleans.reverse();
        }
        booleans
    });
    let excludes = matches!(choice, ExcludeMinimum | ExcludeMaximum | ExcludeMedian | ExcludeRandom);
    Phase::new(booleans, VariableChoice::InputOrder, if excludes { Minimum } else { Maximum })
}

//! Encoding a whole model.

use lattice_core::{Model, Sort};
use search::Guidance;

use super::advice;
use super::decoder::SetDecoder;
use super::translation::Translation;

/// The model on integers alone that stands for one that has passed its check, and the way back.
///
/// It is all or nothing. There is none if the model has no set, or has a real variable, too large a set, a user's
/// predicate on sets, or a strategy that would not do the same under this guidance.
pub(crate) fn encode_sets(original: &Model, guidance: Guidance) -> Option<(Model, SetDecoder)> {
    let scope = original.scope();
    if !scope.sorts().any(|sort| sort == Sort::Set) || !advice::survives(original.strategy(), guidance) {
        return None;
    }
    let mut translation = Translation::new(original)?;
    for constraint in original.constraints() {
        let mut rest = translation.require(constraint.formula.expression())?;
        let circuit = &mut translation.circuit;
        if rest.is_empty() && circuit.pending.is_empty() {
            // This keeps the tag from being given out again.
            rest.push(true.into());
        }
        let gates = circuit.pending.drain(..).map(|formula| (formula, None));
        for (formula, view) in gates.chain(rest.into_iter().map(|formula| (formula, constraint.view))) {
            let mut part = constraint.clone();
            (part.formula, part.view) = (formula, view);
            circuit.model.put_constraint(part);
        }
        if let Some(name) = original.constraint_name(constraint.tag()) {
            circuit.model.set_constraint_name(constraint.tag(), name);
        }
    }
    advice::translate(original, guidance, &mut translation)?;
    let booleans =
        |set| translation.booleans(set).map(|(member, boolean)| (member.clone(), boolean)).collect();
    let sets = scope.variables().filter(|variable| variable.sort() == Sort::Set);
    let decoder =
        SetDecoder { scope: Some(scope.clone()), sets: sets.map(|set| (set, booleans(set))).collect() };
    let mut model = translation.circuit.model;
    // These are the gates of the objective and of the phases.
    translation.circuit.pending.into_iter().for_each(|formula| model.post(formula));
    Some((model, decoder))
}

#[cfg(test)]
mod tests {
    use lattice_core::{SetTerms, Terms};

    use super::*;

    #[test]
    fn the_parts_of_a_constraint_are_flat_and_keep_its_tag_and_its_names() {
        let mut model = Model::new();
        let (size, s, t) = (model.named("size").integer(0..=2), model.set(1..=2), model.set(2..=3));
        model.named("count").post(s.cardinality().equals(size));
        model.named("meet").post(s.intersection(t).has_member(2));

        let (model, _) = encode_sets(&model, Guidance::Free).unwrap();
        let parts =
            model.constraints().iter().map(|part| (part.tag().index(), model.display(part).to_string()));
        let expected = [
            (0, "count: x3 + x4 = x7"),
            (0, "count: x7 = size"),
            (1, "meet: x8 <-> x4 and x5"),
            (1, "meet: x8 != 0"),
        ];
        assert_eq!(parts.collect::<Vec<_>>(), expected.map(|(tag, text)| (tag, text.to_owned())));
    }
}

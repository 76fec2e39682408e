//! Looking for a solution that contradicts what is about to be learned.

use lattice_core::{Atom, IntegerLattice, Narrowing, Sort, Variable};
use pc::Nogood;

use crate::space::Space;

/// The most nodes that are spent on one claim.
const NODES: u32 = 200;

/// Checks a nogood and its explanations within the present state, and leaves that as it is.
///
/// # Panics
///
/// If one of them is wrong.
pub(super) fn check(space: &mut dyn Space, nogood: &Nogood) {
    check_explanations(space, nogood);
    assert!(
        !has_solution(space, nogood.atoms()),
        "a wrong nogood: {} has a solution",
        spell_all(space, nogood.atoms())
    );
}

/// Checks the present state, which search is about to leave as refuted by `nogood`, with nothing learned.
///
/// # Panics
///
/// If it has a solution, or an explanation is wrong.
pub(super) fn check_refuted(space: &mut dyn Space, nogood: &Nogood) {
    check_explanations(space, nogood);
    assert!(!has_solution(space, &[]), "a wrong nogood: the branch that it refutes has a solution");
}

fn check_explanations(space: &mut dyn Space, nogood: &Nogood) {
    for explanation in nogood.explanations() {
        let atoms: Vec<Atom> = explanation
            .premises()
            .iter()
            .copied()
            .chain(explanation.conclusion().map(|atom| !atom))
            .collect();
        assert!(
            !has_solution(space, &atoms),
            "a wrong explanation: {} does not imply {}{}",
            spell_all(space, explanation.premises()),
            explanation.conclusion().map_or("a failure".into(), |atom| spell(space, atom)),
            explanation.propagator().map_or(String::new(), |number| match space.constraint_of(number) {
                Some(tag) => format!(", as {} claims", space.scope().display(&tag)),
                None => format!(", as propagator {number} claims"),
            }),
        );
    }
}

fn spell(space: &dyn Space, atom: Atom) -> String {
    format!("{} {} {}", space.scope().display(&atom.variable()), atom.relation(), atom.value())
}

fn spell_all(space: &dyn Space, atoms: &[Atom]) -> String {
    format!("[{}]", atoms.iter().map(|atom| spell(space, *atom)).collect::<Vec<_>>().join(", "))
}

fn has_solution(space: &mut dyn Space, atoms: &[Atom]) -> bool {
    let depth = space.depth();
    space.push();
    let is_found = atoms.iter().all(|atom| space.assume(atom.variable(), atom.narrowing()).is_ok())
        && dive(space, depth + 1);
    space.pop_to(depth);
    is_found
}

/// A plain search on the integers, which gives up soon. It leaves states saved above `floor`.
fn dive(space: &mut dyn Space, floor: usize) -> bool {
    let mut path = Vec::new();
    for _ in 0..NODES {
        while space.propagate().is_ok() {
            let is_open =
                |variable: &Variable| variable.sort() == Sort::Integer && space.value(*variable).is_none();
            let Some(variable) = space.scope().present_variables().find(is_open) else {
                let has_reals = space.scope().sorts().any(|sort| sort == Sort::Real);
                return !has_reals
                    && !space.is_undecided()
                    && space.assignment(space.scope().variables().len()).is_some();
            };
            let value = space.candidates(variable).lower();
            if value <= -Atom::LIMIT || value >= Atom::LIMIT {
                return false;
            }
            space.push();
            path.push((variable, value));
            let _ = space.assume(variable, Narrowing::Exactly(value));
        }
        let Some((variable, value)) = path.pop() else { return false };
        space.pop_to(floor + path.len());
        let _ = space.assume(variable, Narrowing::AtLeast(value + 1));
    }
    false
}

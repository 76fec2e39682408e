//! The law that every explanation implies what it explains.

use lattice_core::{Atom, Narrowing, Relation};
use pc::Explanation;

use crate::case::{Case, Values};
use crate::random::Random;
use crate::session::Session;

/// How many random branches of a box are followed.
const BRANCHES: u64 = 4;

/// A wrong explanation in words, and a solution that shows it.
pub(crate) fn counterexample<'a>(
    session: &mut dyn Session,
    case: &Case,
    sides: &[Values],
    solutions: &'a [Values],
) -> Option<(String, &'a Values)> {
    let seed =
        sides.iter().flatten().fold(0_u64, |seed, value| seed.wrapping_mul(31).wrapping_add(*value as u64));
    let random = &mut Random::new(seed);
    (0..BRANCHES).find_map(|_| {
        session.explanations(&branch(sides, random)).iter().find_map(|explanation| {
            let solution = solutions.iter().find(|solution| refutes(solution, explanation) == Some(true))?;
            let name = |atom: &Atom| {
                format!("{} {} {}", case.name(atom.variable().index()), atom.relation(), atom.value())
            };
            let premises: Vec<String> = explanation.premises().iter().map(name).collect();
            let conclusion = explanation.conclusion().as_ref().map_or("a failure".into(), name);
            Some((format!("[{}] implies {conclusion}", premises.join(", ")), solution))
        })
    })
}

/// Random decisions, a few at a time, since one alone seldom makes a strong propagator fail.
fn branch(sides: &[Values], random: &mut Random) -> Vec<Vec<(usize, Narrowing)>> {
    use Narrowing::{AtLeast, AtMost, Exactly, Without};
    let mut left = sides.to_vec();
    let mut decide = |random: &mut Random| {
        let variable = random.below(left.len());
        let side = Some(&mut left[variable]).filter(|side| side.len() > 1)?;
        let value = i64::try_from(random.pick(side)).ok()?;
        let narrowing = random.pick(&[AtLeast, AtMost, Exactly, Without, Without])(value);
        let atom = Atom::of(lattice_core::Variable::new(0, lattice_core::Sort::Integer), narrowing)?;
        side.retain(|value| holds(atom, *value));
        Some((variable, narrowing))
    };
    let level = |_| (0..random.pick(&[1, 1, 2, 4])).filter_map(|_| decide(random)).collect();
    (0..2 * sides.len()).map(level).collect()
}

fn holds(atom: Atom, value: i128) -> bool {
    let constant = i128::from(atom.value());
    match atom.relation() {
        Relation::AtLeast => value >= constant,
        Relation::AtMost => value <= constant,
        Relation::Equal => value == constant,
        _ => value != constant,
    }
}

/// `None` if the explanation names a variable that the meaning does not have.
fn refutes(solution: &[i128], explanation: &Explanation) -> Option<bool> {
    let truth = |atom: &Atom| Some(holds(*atom, *solution.get(atom.variable().index())?));
    let has_premises = explanation.premises().iter().try_fold(true, |all, atom| Some(all & truth(atom)?))?;
    Some(has_premises && !explanation.conclusion().as_ref().map_or(Some(false), truth)?)
}

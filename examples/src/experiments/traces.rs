//! Whether two-phase iteration is the shortest way to the fixpoint of a decomposition.

use std::collections::{HashSet, VecDeque};

use treillis::formats::minibex;
use treillis::prelude::RealInterval;
use treillis::real::{Decomposition, Order, System};

use crate::Result;

/// Small systems, with whole numbers throughout so that no rounding adds steps.
pub const SYSTEMS: [(&str, &str); 5] = [
    ("x in [0, 10]", "x + 1 = 3;"),
    ("x in [0, 10]", "2*(x + 1) = 6;"),
    ("x in [0, 10]", "4*(2*(x + 1) + 3) = 36;"),
    ("x in [1, 4]; y in [1, 4]; z in [2, 9]", "x*y + z = 4;"),
    ("x in [0, 10]; y in [0, 10]; z in [0, 10]", "x = 2; y = x + 1; z = 2*y;"),
];

/// The activations that two orders need to reach the fixpoint.
#[derive(Debug)]
pub struct Lengths {
    /// Those of two-phase iteration, without the ones that change nothing.
    pub two_phase: usize,
    /// A shortest sequence, as text.
    pub shortest: Vec<String>,
}

/// Runs two-phase iteration, and searches all sequences of activations breadth first.
pub fn lengths(variables: &str, constraints: &str) -> Result<Lengths> {
    let instance = minibex::parse(&format!("Variables {variables}; Constraints {constraints} end"))?;
    let system = System::new(instance.model())?;
    let mut decomposition = Decomposition::new(&system).with_order(Order::TwoPhase);
    // Adding zero makes −0 and 0 the same state.
    let key = |slots: Vec<RealInterval>| -> Vec<[u64; 2]> {
        slots.iter().map(|slot| [slot.low(), slot.high()].map(|end| (end + 0.0).to_bits())).collect()
    };
    let states: Vec<_> = decomposition.record(system.domain()).boxes().map(key).collect();
    let two_phase = states.windows(2).filter(|step| step[0] != step[1]).count();
    let (mut open, mut seen) = (VecDeque::from([Vec::new()]), HashSet::new());
    while let Some(atoms) = open.pop_front() {
        let trace = decomposition.replay(system.domain(), atoms.iter().copied()).ok_or("no such atom")?;
        let state = trace.boxes().last().map(key);
        if state.as_ref() == states.last() {
            return Ok(Lengths {
                two_phase,
                shortest: atoms.iter().map(|at| decomposition.atoms()[*at].to_string()).collect(),
            });
        }
        if seen.insert(state) {
            open.extend((0..decomposition.atoms().len()).map(|next| [&atoms[..], &[next]].concat()));
        }
    }
    Err("two-phase iteration itself reaches the fixpoint".into())
}

pub(super) fn print() -> Result {
    println!("\nActivations up to the fixpoint");
    for (variables, constraints) in SYSTEMS {
        let Lengths { two_phase, shortest } = lengths(variables, constraints)?;
        println!("  {constraints} on {variables}: two-phase {two_phase}, shortest {}", shortest.len());
        println!("    {}", shortest.join("; "));
    }
    Ok(())
}

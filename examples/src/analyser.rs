//! A small static analyser that finds loop invariants with octagons and widening.

use treillis::lattice_core::fixpoint;
use treillis::prelude::*;

/// What may be true of the variables at one point of a program.
pub type State = OctagonElement<i64>;

/// The condition `sum ≤ bound`.
#[derive(Clone, Copy, Debug)]
pub struct Condition(pub SignedSum, pub i64);

/// A statement of a tiny language over the integers.
#[derive(Clone, Debug)]
pub enum Statement {
    /// `target := constant`
    Set(Variable, i64),
    /// `target := source + constant`
    Assign(Variable, SignedSum, i64),
    /// Runs the body or skips it, by an input that is not known.
    Maybe(Vec<Statement>),
    /// Runs the body for as long as the condition holds.
    While(Condition, Vec<Statement>),
}

/// The states after `program`. Appends the invariant of each outermost loop to `invariants`.
pub fn analyse(program: &[Statement], mut state: State, invariants: &mut Vec<State>) -> State {
    for statement in program {
        match statement {
            Statement::Set(target, constant) => {
                state.forget(*target);
                state.embed(*target, &Hull::point(*constant));
            }
            Statement::Assign(target, source, constant) => {
                state.assign(*target, *source, &Hull::point(*constant))
            }
            Statement::Maybe(body) => state = state.join(&analyse(body, state.clone(), invariants)),
            Statement::While(Condition(sum, bound), body) => {
                state = fixpoint(&state, |head| {
                    let mut entered = head.clone();
                    entered.constrain(*sum, *bound);
                    analyse(body, entered, &mut Vec::new())
                });
                invariants.push(state.clone());
                state.constrain(-*sum, !bound); // −sum ≤ −bound − 1
            }
        }
    }
    state
}

/// The text of the program that [`filter`] analyses.
pub const FILTER: &str = "\
// 0 <= length
read := 0; written := 0
while read < length { read := read + 1; maybe { written := written + 1 } }";

/// Analyses [`FILTER`], and gives its variables (read, written, length), its loop's invariant and its last state.
pub fn filter() -> ([Variable; 3], State, State) {
    let mut names = Model::new();
    let [read, written, length] = [(); 3].map(|()| names.integer(..));
    let increment = |variable: Variable| Statement::Assign(variable, variable.into(), 1);
    let body = vec![increment(read), Statement::Maybe(vec![increment(written)])];
    let program = [
        Statement::Set(read, 0),
        Statement::Set(written, 0),
        Statement::While(Condition(SignedSum::difference(read, length), -1), body),
    ];
    let (mut start, mut invariants) = (State::top(), Vec::new());
    start.embed(length, &Hull::from(0..));
    let end = analyse(&program, start, &mut invariants);
    ([read, written, length], invariants.swap_remove(0), end)
}

/// Prints the program, and what holds in its loop and after it.
pub fn main() -> crate::Result {
    let ([read, written, length], invariant, end) = filter();
    println!("{FILTER}");
    for (place, state) in [("invariant", invariant), ("at the end", end)] {
        println!(
            "{place}: written in {}, written - read in {}, read - length in {}",
            state.project(written),
            state.project(SignedSum::difference(written, read)),
            state.project(SignedSum::difference(read, length)),
        );
    }
    Ok(())
}

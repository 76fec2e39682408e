//! Builds a tape in which equal subexpressions are stored once.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use lattice_core::{RealBinary, RealInterval, RealUnary, Variable};

use super::system::{Condition, Parts, Relation, Role, Step, System};

#[derive(PartialEq, Eq, Hash)]
enum Key {
    Double(u64),
    Unary(RealUnary, usize),
    Binary(RealBinary, usize, usize),
}

pub(super) struct Builder {
    steps: Vec<Step>,
    known: HashMap<Key, usize>,
    required: Vec<(usize, Relation, Role)>,
}

impl Builder {
    pub(super) fn new(dimension: usize) -> Self {
        Self { steps: vec![Step::Variable; dimension], known: HashMap::new(), required: Vec::new() }
    }

    /// Starts from the steps of `system`, with each variable replaced by the step that `replace` gives.
    /// Returns the new position of each step.
    pub(super) fn copy(
        system: &System,
        mut replace: impl FnMut(&mut Self, usize) -> usize,
    ) -> (Self, Vec<usize>) {
        let mut builder = Self::new(system.dimension());
        let mut moved: Vec<usize> = Vec::with_capacity(system.steps().len());
        for (position, step) in system.steps().iter().enumerate() {
            moved.push(match *step {
                Step::Variable => replace(&mut builder, position),
                Step::Constant(value) => builder.constant(value),
                Step::Unary(operator, x) => builder.unary(operator, moved[x]),
                Step::Binary(operator, x, y) => builder.binary(operator, moved[x], moved[y]),
            });
        }
        (builder, moved)
    }

    fn intern(&mut self, key: Key, step: Step) -> usize {
        *self.known.entry(key).or_insert_with(|| {
            self.steps.push(step);
            self.steps.len() - 1
        })
    }

    fn value(&self, position: usize) -> Option<RealInterval> {
        if let Step::Constant(value) = self.steps[position] { Some(value) } else { None }
    }

    /// Two constants with the same wide enclosure may be different numbers, so only doubles are shared.
    pub(super) fn constant(&mut self, value: RealInterval) -> usize {
        if value.is_point() {
            return self.intern(Key::Double(value.low().to_bits()), Step::Constant(value));
        }
        self.steps.push(Step::Constant(value));
        self.steps.len() - 1
    }

    fn operation(&mut self, key: Key, step: Step, folded: Option<RealInterval>) -> usize {
        match folded {
            Some(value) if value.is_point() => self.constant(value),
            _ => self.intern(key, folded.map_or(step, Step::Constant)),
        }
    }

    pub(super) fn unary(&mut self, operator: RealUnary, x: usize) -> usize {
        let operator = match operator {
            RealUnary::IntegerPower(1) => return x,
            RealUnary::IntegerPower(2) => RealUnary::Square,
            other => other,
        };
        let folded = self.value(x).filter(|&x| operator.is_total(x)).map(|x| operator.forward(x));
        self.operation(Key::Unary(operator, x), Step::Unary(operator, x), folded)
    }

    pub(super) fn binary(&mut self, operator: RealBinary, x: usize, y: usize) -> usize {
        use RealBinary::{Add, Maximum, Minimum, Multiply, Subtract};
        match operator {
            Multiply if x == y => return self.unary(RealUnary::Square, x),
            Subtract if self.value(y) == Some(RealInterval::ZERO) => return x,
            // Any other step may be undefined somewhere, and must stay to say so.
            Subtract if x == y && self.steps[x].arguments().next().is_none() => {
                return self.constant(RealInterval::ZERO);
            }
            _ => {}
        }
        let commutes = matches!(operator, Add | Multiply | Minimum | Maximum);
        let (x, y) = if commutes && y < x { (y, x) } else { (x, y) };
        let constants = self.value(x).zip(self.value(y));
        let folded = constants.filter(|&(x, y)| operator.is_total(x, y)).map(|(x, y)| operator.forward(x, y));
        self.operation(Key::Binary(operator, x, y), Step::Binary(operator, x, y), folded)
    }

    pub(super) fn require(&mut self, root: usize, relation: Relation, role: Role) {
        self.required.push((root, relation, role));
    }

    /// Drops repeated constraints and unused steps.
    pub(super) fn finish(mut self, variables: Vec<Variable>, domain: Vec<RealInterval>) -> System {
        let mut seen = HashSet::new();
        self.required.retain(|&(root, relation, _)| seen.insert((root, relation)));
        let mut used: Vec<bool> = self.steps.iter().map(|step| *step == Step::Variable).collect();
        self.required.iter().for_each(|&(root, ..)| used[root] = true);
        for position in (0..used.len()).rev() {
            if used[position] {
                self.steps[position].arguments().for_each(|argument| used[argument] = true);
            }
        }
        let (mut steps, mut moved) = (Vec::new(), vec![0; used.len()]);
        for (position, &step) in self.steps.iter().enumerate().filter(|&(position, _)| used[position]) {
            moved[position] = steps.len();
            steps.push(match step {
                Step::Unary(operator, x) => Step::Unary(operator, moved[x]),
                Step::Binary(operator, x, y) => Step::Binary(operator, moved[x], moved[y]),
                leaf => leaf,
            });
        }
        let mut paths = vec![0; steps.len()];
        let conditions = (self.required.iter())
            .map(|&(root, relation, role)| {
                let (tape, repeats) = trace(&steps, moved[root], &mut paths);
                Condition { root: moved[root], relation, role, tape, repeats }
            })
            .collect();
        System(Arc::new(Parts { variables, domain, steps, conditions, graph: Default::default() }))
    }
}

/// The steps below `root`, and which of their variables are reached by several paths.
/// `paths` is all zeros before and after.
fn trace(steps: &[Step], root: usize, paths: &mut [u8]) -> (Vec<usize>, Vec<bool>) {
    let mut tape = vec![root];
    let mut next = 0;
    while let Some(&position) = tape.get(next) {
        for argument in steps[position].arguments() {
            if std::mem::replace(&mut paths[argument], 1) == 0 {
                tape.push(argument);
            }
        }
        next += 1;
    }
    tape.sort_unstable();
    // Each step now counts its paths plus one.
    paths[root] = 2;
    for &position in tape.iter().rev() {
        for argument in steps[position].arguments() {
            paths[argument] = paths[argument].saturating_add(paths[position] - 1);
        }
    }
    let variables = tape.iter().take_while(|&&position| steps[position] == Step::Variable);
    let repeats = variables.map(|&position| paths[position] > 2).collect();
    tape.iter().for_each(|&position| paths[position] = 0);
    (tape, repeats)
}

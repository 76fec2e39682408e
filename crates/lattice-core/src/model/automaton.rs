//! Finite automata over integer symbols.

/// A finite automaton, which need not be deterministic or complete.
///
/// ```
/// use lattice_core::global::Automaton;
///
/// // No two ones in a row. Each transition is a state, a symbol and the next state.
/// let automaton = Automaton::new(0, [0, 1], [(0, 0, 0), (0, 1, 1), (1, 0, 0)]);
/// assert_eq!(automaton.states(), 2);
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Automaton {
    start: usize,
    accepting: Box<[bool]>,
    transitions: Box<[(usize, i64, usize)]>,
}

impl Automaton {
    /// Any numbers may name the states. They are renumbered from zero, in the same order.
    pub fn new(
        start: usize,
        accepting: impl IntoIterator<Item = usize>,
        transitions: impl IntoIterator<Item = (usize, i64, usize)>,
    ) -> Self {
        let mut transitions: Vec<_> = transitions.into_iter().collect();
        transitions.sort_unstable_by_key(|&(from, symbol, to)| (from, to, symbol));
        transitions.dedup();
        let arrows = transitions.chunk_by(|a, b| (a.0, a.2) == (b.0, b.2));
        let mut names: Vec<usize> = arrows.flat_map(|same| [same[0].0, same[0].2]).chain([start]).collect();
        names.sort_unstable();
        names.dedup();
        let number = |name: usize| names.partition_point(|other| *other < name);
        for (from, _, to) in &mut transitions {
            (*from, *to) = (number(*from), number(*to));
        }
        let mut flags = vec![false; names.len()];
        for state in accepting.into_iter().filter_map(|name| names.binary_search(&name).ok()) {
            flags[state] = true;
        }
        Self { start: number(start), accepting: flags.into(), transitions: transitions.into() }
    }

    /// The number of states.
    pub fn states(&self) -> usize {
        self.accepting.len()
    }

    /// The state before the first symbol.
    pub fn start(&self) -> usize {
        self.start
    }

    /// Whether a word may end in `state`.
    pub fn is_accepting(&self, state: usize) -> bool {
        self.accepting.get(state) == Some(&true)
    }

    /// Each state, symbol and next state, sorted by the state, then the next state, then the symbol.
    pub fn transitions(&self) -> &[(usize, i64, usize)] {
        &self.transitions
    }
}

//! What conflict analysis gives.

use lattice_core::Atom;

/// Atoms that are not all true in any solution. [`Pc::analyse`](crate::Pc::analyse) finds one.
#[derive(Clone, Debug, Default)]
pub struct Nogood {
    pub(super) atoms: Vec<Atom>,
    pub(super) conflict_depth: u32,
    pub(super) backjump_depth: u32,
    /// The level below which it does not hold, or zero.
    pub(crate) scope: u32,
    pub(super) distance: u32,
    /// A shorter one that rests on a guess at what a propagator or a domain has read. It must be verified.
    pub(crate) conjecture: Option<Box<Nogood>>,
    pub(super) explanations: Vec<Explanation>,
}

impl Nogood {
    /// Says no more than that the state at `depth` has no solution.
    pub(crate) fn refuting(depth: usize) -> Self {
        Self { conflict_depth: depth as u32, ..Self::default() }
    }

    /// Its atoms. The first is the unique implication point: the only one that became true at the
    /// [depth of the conflict](Self::conflict_depth). There is none if that whole depth is refuted, and no atom
    /// can say so.
    pub fn atoms(&self) -> &[Atom] {
        &self.atoms
    }

    /// The least number of saved states at which the conflict follows. It may be less than the present one.
    pub fn conflict_depth(&self) -> usize {
        self.conflict_depth as usize
    }

    /// The number of saved states to return to before it is [learned](crate::Pc::learn). It is less than the depth of
    /// the conflict, and any between the two will do.
    pub fn backjump_depth(&self) -> usize {
        self.backjump_depth as usize
    }

    /// The number of saved states below which it does not hold, since it rests on something that was posted there.
    /// Zero if it holds as long as the root does.
    pub fn scope_depth(&self) -> usize {
        self.scope as usize
    }

    /// Its literal block distance: the number of depths at which its atoms became true.
    #[doc(alias = "LBD")]
    pub fn distance(&self) -> usize {
        self.distance as usize
    }

    /// The explanations that it was derived from, if [`analyse_in_full`](crate::Pc::analyse_in_full) found it.
    pub fn explanations(&self) -> &[Explanation] {
        &self.explanations
    }
}

/// A claim of learning: every solution within the root's state that makes the premises true makes the conclusion true.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Explanation {
    pub(super) premises: Vec<Atom>,
    pub(super) conclusion: Option<Atom>,
    pub(super) propagator: Option<usize>,
    pub(super) is_default: bool,
}

impl Explanation {
    /// The atoms that are blamed.
    pub fn premises(&self) -> &[Atom] {
        &self.premises
    }

    /// What they imply. `None` for a failure.
    pub fn conclusion(&self) -> Option<Atom> {
        self.conclusion
    }

    /// Which propagator it explains, counted in the order of posting, if it is one from the queue.
    pub fn propagator(&self) -> Option<usize> {
        self.propagator
    }

    /// Whether the cause gave no explanation of its own, so that the state of its variables or the decisions stand in.
    pub fn is_default(&self) -> bool {
        self.is_default
    }
}

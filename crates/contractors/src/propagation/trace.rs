//! The record of a chaotic iteration.

use std::fmt;

use lattice_core::{Outcome, RealInterval};
use smallvec::SmallVec;

#[derive(Clone, Debug, PartialEq)]
struct Activation {
    atom: usize,
    /// The atom's slots, with their intervals afterwards.
    slots: SmallVec<[(usize, RealInterval); 3]>,
}

/// The atoms that a [`Decomposition`](crate::Decomposition) activated, and the box after each.
///
/// It prints the initial box, then one line for each activation, with the slots that it narrowed.
#[derive(Clone, Debug, PartialEq)]
pub struct Trace {
    initial: Vec<RealInterval>,
    activations: Vec<Activation>,
    is_failed: bool,
}

impl Trace {
    pub(crate) fn new(initial: Vec<RealInterval>) -> Self {
        Self { initial, activations: Vec::new(), is_failed: false }
    }

    pub(crate) fn push(&mut self, atom: usize, slots: &[usize], values: &[RealInterval]) {
        self.activations
            .push(Activation { atom, slots: slots.iter().map(|&slot| (slot, values[slot])).collect() });
    }

    pub(crate) fn ended(self, outcome: Outcome) -> Self {
        Self { is_failed: outcome.is_err(), ..self }
    }

    /// The index sequence: positions in [`Decomposition::atoms`](crate::Decomposition::atoms).
    pub fn activations(&self) -> impl ExactSizeIterator<Item = usize> + '_ {
        self.activations.iter().map(|activation| activation.atom)
    }

    /// The intervals of all slots, at the start and after each activation.
    pub fn boxes(&self) -> impl Iterator<Item = Vec<RealInterval>> + '_ {
        let later = self.activations.iter().scan(self.initial.clone(), |values, activation| {
            activation.slots.iter().for_each(|&(slot, value)| values[slot] = value);
            Some(values.clone())
        });
        std::iter::once(self.initial.clone()).chain(later)
    }

    /// Whether the last box is empty.
    pub fn is_failed(&self) -> bool {
        self.is_failed
    }
}

impl fmt::Display for Trace {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut values = self.initial.clone();
        write!(formatter, "start:")?;
        for (slot, value) in values.iter().enumerate().filter(|pair| *pair.1 != RealInterval::ENTIRE) {
            write!(formatter, " v{slot} in {value}")?;
        }
        writeln!(formatter)?;
        for activation in &self.activations {
            write!(formatter, "atom {}:", activation.atom)?;
            for &(slot, value) in &activation.slots {
                if std::mem::replace(&mut values[slot], value) != value {
                    write!(formatter, " v{slot} in {value}")?;
                }
            }
            writeln!(formatter)?;
        }
        Ok(())
    }
}

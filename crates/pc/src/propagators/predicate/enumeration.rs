//! Propagating a predicate from its meaning alone.
//!
//! This is generalised arc consistency by a search for supports, as in Bessière and Régin, *Arc Consistency for General
//! Constraint Networks: Preliminary Results* (1997), without memory between runs. It is done only while the
//! combinations of values are within the predicate's budget.

use lattice_core::{Call, Candidates, Hull, IntegerSet, Lattice, SetInterval, Values};

use crate::Context;

/// The interrupt was due before the answer was known.
pub(crate) struct Interrupted;

/// All combinations of the values of the operands of one call.
pub(crate) struct Enumeration<'a> {
    call: &'a Call,
    axes: Vec<Axis>,
    values: Values,
}

/// One term, which may stand as several operands.
struct Axis {
    /// Its places among the integer operands, or among the sets.
    places: Vec<usize>,
    choices: Vec<Choice>,
    /// The choice in the present combination.
    at: usize,
}

struct Choice {
    value: Value,
    is_supported: bool,
}

enum Value {
    Integer(i64),
    Set(IntegerSet),
}

impl<'a> Enumeration<'a> {
    /// `terms` has a number for each operand, the same for the same term. `None` if the combinations are more than
    /// `budget`, or an operand is real, has no value, or has one beyond 64 bits.
    pub(crate) fn new(call: &'a Call, candidates: &Candidates, terms: &[usize], budget: u64) -> Option<Self> {
        let (integers, sets, []) = candidates.by_sort() else { return None };
        let mut operands: Vec<usize> = (0..terms.len()).collect();
        operands.sort_by_key(|operand| terms[*operand]);
        let (mut axes, mut room) = (Vec::new(), budget);
        for same in operands.chunk_by(|a, b| terms[*a] == terms[*b]) {
            let (values, first) = match integers.get(same[0]) {
                Some(members) => (integers_of(members, room)?, 0),
                None => (sets_of(&sets[same[0] - integers.len()], room)?, integers.len()),
            };
            room = room.checked_div(values.len() as u64)?;
            let choices = values.into_iter().map(|value| Choice { value, is_supported: false }).collect();
            axes.push(Axis { places: same.iter().map(|operand| operand - first).collect(), choices, at: 0 });
        }
        let values =
            call.arrange(vec![0; integers.len()], vec![IntegerSet::default(); sets.len()], Vec::new());
        let mut enumeration = Self { call, axes, values };
        (0..enumeration.axes.len()).for_each(|axis| enumeration.choose(axis, 0));
        Some(enumeration)
    }

    /// The truth of the meaning, if it is the same on every combination.
    pub(crate) fn truth(mut self, context: &mut Context) -> Result<Option<bool>, Interrupted> {
        let first = self.call.holds(&self.values);
        let varies = self.advance(None) && self.find(!first, None, context)?;
        Ok((!varies).then_some(first))
    }

    /// Keeps of `candidates` the values that are in some combination on which the meaning is `truth`. Says whether
    /// there is such a combination.
    pub(crate) fn narrow(
        mut self,
        truth: bool,
        candidates: &mut Candidates,
        context: &mut Context,
    ) -> Result<bool, Interrupted> {
        for axis in 0..self.axes.len() {
            for choice in 0..self.axes[axis].choices.len() {
                if self.axes[axis].choices[choice].is_supported {
                    continue;
                }
                (0..self.axes.len())
                    .for_each(|other| self.choose(other, if other == axis { choice } else { 0 }));
                if self.find(truth, Some(axis), context)? {
                    self.axes.iter_mut().for_each(|axis| axis.choices[axis.at].is_supported = true);
                }
            }
            // Later searches need not try what has no support.
            self.axes[axis].choices.retain(|choice| choice.is_supported);
            if self.axes[axis].choices.is_empty() {
                return Ok(false);
            }
        }
        let (integers, sets, _) = candidates.by_sort_mut();
        for Axis { places, choices, .. } in &self.axes {
            let (mut members, mut around) = (Vec::new(), SetInterval::bottom());
            for choice in choices {
                match &choice.value {
                    Value::Integer(value) => members.push(Hull::point(*value)),
                    Value::Set(set) => around = around.join(&SetInterval::point(set)),
                }
            }
            for &place in places {
                if members.is_empty() {
                    sets[place] = around.clone();
                } else {
                    integers[place] = members.iter().cloned().collect();
                }
            }
        }
        Ok(true)
    }

    /// Goes on from the present combination to one on which the meaning is `truth`, and says whether there is one.
    fn find(&mut self, truth: bool, held: Option<usize>, context: &mut Context) -> Result<bool, Interrupted> {
        while self.call.holds(&self.values) != truth {
            context.spend_unknown_time();
            if context.should_stop(1) {
                return Err(Interrupted);
            }
            if !self.advance(held) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Steps to the next combination that agrees on the axis `held`, and says whether there was one.
    fn advance(&mut self, held: Option<usize>) -> bool {
        for axis in (0..self.axes.len()).rev() {
            let Axis { choices, at, .. } = &self.axes[axis];
            if held == Some(axis) || choices.len() == 1 {
                continue;
            }
            let next = if at + 1 < choices.len() { at + 1 } else { 0 };
            self.choose(axis, next);
            if next != 0 {
                return true;
            }
        }
        false
    }

    fn choose(&mut self, axis: usize, choice: usize) {
        let (axis, (integers, sets, _)) = (&mut self.axes[axis], self.values.by_sort_mut());
        axis.at = choice;
        for &place in &axis.places {
            match &axis.choices[choice].value {
                Value::Integer(value) => integers[place] = (*value).into(),
                Value::Set(set) => sets[place].clone_from(set),
            }
        }
    }
}

fn integers_of(members: &IntegerSet, room: u64) -> Option<Vec<Value>> {
    (members.count() <= room).then_some(())?;
    members.values().map(|value| value.to_i64().map(Value::Integer)).collect()
}

/// Every choice of the undecided members counts against `room`, whatever size the interval allows.
fn sets_of(interval: &SetInterval, room: u64) -> Option<Vec<Value>> {
    let undecided = interval.undecided();
    (undecided.count() <= room.checked_ilog2()?.into()).then_some(())?;
    let mut sets = vec![interval.lower()];
    for member in undecided.values() {
        let member = IntegerSet::from(Hull::point(member));
        sets.extend(sets.iter().map(|set| set.union(&member)).collect::<Vec<_>>());
    }
    Some(sets.into_iter().filter(|set| interval.contains(set)).map(Value::Set).collect())
}

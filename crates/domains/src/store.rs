//! A domain that keeps one value lattice for each variable and relates no two of them.

use std::any::{Any, TypeId};
use std::borrow::Cow;

use lattice_core::{
    Change, Domain, Events, Failure, IntegerLattice, Lattice, LatticeVisitor, Narrowing, Outcome,
    RealInterval, SetInterval, Sort, Value, Variable,
};

/// One element of `V` for each variable. It stands for their Cartesian product, a box.
///
/// Restoring costs one step for each variable that changed since the state was saved. Where a lattice
/// [can put a value back](IntegerLattice::can_put_back), the trail holds the values that were removed, and no copy.
///
/// ```
/// use domains::{Interval, Store};
/// use lattice_core::{Domain, Model, Narrowing};
///
/// let x = Model::new().integer(..);
/// let mut store = Store::<Interval>::new();
/// store.declare(x);
/// store.embed(x, &Interval::from(0..=9))?;
/// store.save();
/// store.narrow(x, Narrowing::AtLeast(5))?;
/// assert_eq!(store.lower(x), 5);
/// store.restore();
/// assert_eq!(store.lower(x), 0);
/// # Ok::<(), lattice_core::Failure>(())
/// ```
#[derive(Clone, Debug)]
pub struct Store<V> {
    slots: Vec<Slot<V>>,
    trail: Vec<Saved<V>>,
    /// Values that were removed from variables before those were put on the trail for the level, if they ever were.
    removals: Vec<Removal>,
    /// The lengths of the trail and of the removals at each saved state.
    levels: Vec<(usize, usize)>,
    changed: Vec<Variable>,
}

#[derive(Clone, Debug)]
struct Slot<V> {
    value: V,
    /// The number of saved states when the value was last put on the trail, which happens once for each.
    level: u32,
    unreported: Events,
}

#[derive(Clone, Debug)]
struct Saved<V> {
    value: V,
    level: u32,
    index: u32,
}

/// It is small, since fixing each of n variables that must differ makes n² / 2 of them.
#[derive(Clone, Copy, Debug)]
struct Removal {
    index: u32,
    value: i32,
}

/// Up to this many values of one window are trailed one by one, if the element is so wide that a copy costs more.
const FEW_REMOVALS: u32 = 8;
const WIDE: u64 = 1 << 10;

impl<V: Value> Store<V> {
    /// A store with no variable.
    pub fn new() -> Self {
        Self {
            slots: Vec::new(),
            trail: Vec::new(),
            removals: Vec::new(),
            levels: Vec::new(),
            changed: Vec::new(),
        }
    }

    /// The element of a variable of any sort.
    ///
    /// # Panics
    ///
    /// May panic unless the variable was declared.
    #[inline(always)]
    pub fn get(&self, variable: Variable) -> &V {
        &self.slots[variable.index()].value
    }

    /// Whether the meet of two elements is known to be their intersection.
    #[inline(always)]
    fn has_exact_meet() -> bool {
        let precision = V::Integer::PRECISION;
        match V::SORT {
            Sort::Integer => precision.is_convex() || precision.holds_holes(),
            _ => [TypeId::of::<RealInterval>(), TypeId::of::<SetInterval>()].contains(&TypeId::of::<V>()),
        }
    }

    /// The variables that are not ⊤, with their elements.
    pub(crate) fn known(&self) -> impl Iterator<Item = (Variable, &V)> {
        let (top, slots) = (V::top(), (0..).zip(&self.slots));
        slots
            .filter(move |(_, slot)| slot.value != top)
            .map(|(at, slot)| (Variable::new(at, V::SORT), &slot.value))
    }

    /// Meets a variable of any sort with `element`.
    pub(crate) fn meet(&mut self, variable: Variable, element: &V) -> Outcome {
        self.update(variable, self.get(variable).meet(element))
    }

    /// Replaces the element of a variable by one within it.
    fn update(&mut self, variable: Variable, narrowed: V) -> Outcome {
        let slot = &mut self.slots[variable.index()];
        if narrowed == slot.value {
            return Ok(());
        }
        if narrowed.is_bottom() {
            return Err(Failure);
        }
        // An inexact meet may bring back values that were gone, and whatever removed them may be asleep by now.
        if !Self::has_exact_meet() && narrowed.join(&slot.value) != slot.value {
            return Ok(());
        }
        slot.report(variable, slot.value.events_until(&narrowed), &mut self.changed);
        let value = std::mem::replace(&mut slot.value, narrowed);
        slot.save(variable, self.levels.len(), &mut self.trail, |_| value);
        Ok(())
    }

    /// Narrows in place. It is compiled once for each kind of narrowing, which the closure's type stands for.
    #[inline(never)]
    fn apply(&mut self, variable: Variable, narrowing: impl FnOnce() -> Narrowing) -> Outcome {
        let slot = &mut self.slots[variable.index()];
        let narrowing = narrowing();
        if slot.level != self.levels.len() as u32 {
            match (narrowing, slot.value.as_integer()) {
                (Narrowing::Without(value), Some(element))
                    if element.can_put_back(value) && i32::try_from(value).is_ok() =>
                {
                    self.removals.push(Removal { index: variable.index() as u32, value: value as i32 });
                }
                (Narrowing::WithoutAll { base, bits }, Some(element))
                    if V::Integer::PRECISION.holds_holes()
                        && element.can_put_back(element.lower())
                        && element.upper().abs_diff(element.lower()) >= WIDE
                        && (element.window(base) & bits).count_ones() <= FEW_REMOVALS =>
                {
                    return self.remove_one_by_one(variable, base, bits);
                }
                _ => slot.save(variable, self.levels.len(), &mut self.trail, V::clone),
            }
        }
        let Some(element) = slot.value.as_integer_mut() else { return Ok(()) };
        let events = element.apply(narrowing)?;
        if events != Events::NONE {
            slot.report(variable, events, &mut self.changed);
        }
        Ok(())
    }

    #[inline(never)]
    fn remove_one_by_one(&mut self, variable: Variable, base: i64, bits: u64) -> Outcome {
        let mut members = self.project(variable).window(base) & bits;
        while members != 0 {
            self.narrow(variable, Narrowing::Without(base + i64::from(members.trailing_zeros())))?;
            members &= members - 1;
        }
        Ok(())
    }

    /// Undoes all but the first `kept` removals, the latest first.
    #[inline(never)]
    fn put_back(&mut self, kept: usize) {
        for Removal { index, value } in self.removals.drain(kept..).rev() {
            if let Some(element) = self.slots[index as usize].value.as_integer_mut() {
                element.put_back(value.into());
            }
        }
    }
}

/// Every change to a variable is reported here, and saved here unless it is a [`Removal`].
impl<V> Slot<V> {
    /// Puts the earlier value on the trail, unless one is there for this `level`.
    #[inline(always)]
    fn save(
        &mut self,
        variable: Variable,
        level: usize,
        trail: &mut Vec<Saved<V>>,
        earlier: impl FnOnce(&V) -> V,
    ) {
        if self.level != level as u32 {
            trail.push(Saved {
                value: earlier(&self.value),
                level: self.level,
                index: variable.index() as u32,
            });
            self.level = level as u32;
        }
    }

    #[inline(always)]
    fn report(&mut self, variable: Variable, events: Events, changed: &mut Vec<Variable>) {
        if self.unreported == Events::NONE {
            changed.push(variable);
        }
        self.unreported |= events;
    }
}

impl<V: Value> Default for Store<V> {
    fn default() -> Self {
        Self::new()
    }
}

impl<V: Value> Domain for Store<V> {
    type Integer = V::Integer;

    const RELATIONAL: bool = false;
    const HOLDS_INTEGERS: bool = matches!(V::SORT, Sort::Integer);

    fn holds(sort: Sort) -> bool {
        sort == V::SORT
    }

    fn declare(&mut self, variable: Variable) {
        let length = self.slots.len().max(variable.index() + 1);
        self.slots.resize_with(length, || Slot { value: V::top(), level: 0, unreported: Events::NONE });
    }

    #[inline(always)]
    fn project(&self, variable: Variable) -> Cow<'_, V::Integer> {
        self.get(variable).as_integer().map_or_else(|| Cow::Owned(Lattice::top()), Cow::Borrowed)
    }

    fn embed(&mut self, variable: Variable, element: &V::Integer) -> Outcome {
        let narrowed = V::from_integer(self.project(variable).meet(element));
        narrowed.map_or(Ok(()), |narrowed| self.update(variable, narrowed))
    }

    #[inline]
    fn project_real(&self, variable: Variable) -> RealInterval {
        self.get(variable).real_hull()
    }

    #[inline]
    fn embed_real(&mut self, variable: Variable, interval: RealInterval) -> Outcome {
        self.update(variable, self.get(variable).meet_real(interval))
    }

    #[inline]
    fn project_set(&self, variable: Variable) -> SetInterval {
        self.get(variable).set_hull()
    }

    #[inline]
    fn embed_set(&mut self, variable: Variable, interval: &SetInterval) -> Outcome {
        self.update(variable, self.get(variable).meet_set(interval))
    }

    fn visit_lattices(visitor: &mut impl LatticeVisitor) {
        if !Self::HOLDS_INTEGERS {
            visitor.visit::<V>();
        }
    }

    fn project_value<W: Value>(&self, variable: Variable) -> Option<W> {
        (self.get(variable) as &dyn Any).downcast_ref().cloned()
    }

    fn embed_value<W: Value>(&mut self, variable: Variable, element: &W) -> Outcome {
        match (element as &dyn Any).downcast_ref() {
            Some(element) => self.meet(variable, element),
            None if V::SORT == Sort::Set => self.embed_set(variable, &element.set_hull()),
            None => self.embed_real(variable, element.real_hull()),
        }
    }

    #[inline(always)]
    fn narrow(&mut self, variable: Variable, narrowing: Narrowing) -> Outcome {
        let Some(element) = self.get(variable).as_integer() else { return Ok(()) };
        // Most narrowings change nothing, and only that test is inlined. Bounds saturate, so it is not made at
        // the extremes.
        match narrowing {
            Narrowing::AtLeast(value) if value <= element.lower() && value != i64::MIN => Ok(()),
            Narrowing::AtMost(value) if value >= element.upper() && value != i64::MAX => Ok(()),
            Narrowing::Without(value) if !element.contains(value) => Ok(()),
            Narrowing::Without(value)
                if V::Integer::PRECISION.is_convex()
                    && element.lower() < value
                    && value < element.upper() =>
            {
                Ok(())
            }
            Narrowing::WithoutAll { base, bits }
                if V::Integer::PRECISION.holds_holes() && element.window(base) & bits == 0 =>
            {
                Ok(())
            }
            Narrowing::AtLeast(value) => self.apply(variable, move || Narrowing::AtLeast(value)),
            Narrowing::AtMost(value) => self.apply(variable, move || Narrowing::AtMost(value)),
            Narrowing::Exactly(value) => self.apply(variable, move || Narrowing::Exactly(value)),
            Narrowing::Without(value) => self.apply(variable, move || Narrowing::Without(value)),
            Narrowing::WithoutAll { base, bits } => {
                self.apply(variable, move || Narrowing::WithoutAll { base, bits })
            }
            other => self.embed(variable, &element.restrict(&other.into())),
        }
    }

    #[inline]
    fn save(&mut self) {
        self.levels.push((self.trail.len(), self.removals.len()));
    }

    #[inline]
    fn restore(&mut self) {
        let Some((length, removals)) = self.levels.pop() else { return };
        for variable in self.changed.drain(..) {
            self.slots[variable.index()].unreported = Events::NONE;
        }
        // A variable stands once in each level's part of the trail, so the order does not matter.
        for saved in self.trail.drain(length..) {
            let slot = &mut self.slots[saved.index as usize];
            slot.value = saved.value;
            slot.level = saved.level;
        }
        if self.removals.len() > removals {
            self.put_back(removals);
        }
    }

    #[inline]
    fn take_changes(&mut self, changes: &mut Vec<Change>) {
        let slots = &mut self.slots[..];
        for &variable in &self.changed {
            changes.push(Change::new(variable, std::mem::take(&mut slots[variable.index()].unreported)));
        }
        self.changed.clear();
    }

    fn memory(&self) -> usize {
        self.slots.len() * size_of::<Slot<V>>()
            + self.trail.capacity() * size_of::<Saved<V>>()
            + self.removals.capacity() * size_of::<Removal>()
    }
}

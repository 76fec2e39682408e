//! Boxes as values: the states of a store.

use std::fmt;

use lattice_core::{
    Domain, Element, ElementDomain, Exactness, Failure, Hull, Integer, IntegerBinary, IntegerLattice,
    IntegerSet, Lattice, Outcome, Precision, Sort, Thresholds, Value, Variable, Widen,
};

use crate::Store;

/// One element of `V` for each variable: the state of a [`Store<V>`](Store). A variable that it never met is ⊤.
///
/// Every operation works variable by variable, so it widens if `V` does.
///
/// ```
/// use domains::{Interval, StoreElement};
/// use lattice_core::{Lattice, Model, Widen};
///
/// let x = Model::new().integer(..);
/// let [first, second] = [0, 1].map(|value| StoreElement::<Interval>::from_iter([(x, (value..=value).into())]));
/// assert_eq!(first.join(&second).to_string(), "x0 in 0..1");
/// assert_eq!(first.widen(&second).get(x), Interval::from(0..));
/// ```
#[derive(Clone)]
pub struct StoreElement<V> {
    /// Sorted by variable, with no ⊥ among them; `None` for ⊥.
    entries: Option<Vec<(Variable, V)>>,
}

impl<V: Value> StoreElement<V> {
    /// The element of a variable. It is ⊥ if the whole is.
    pub fn get(&self, variable: Variable) -> V {
        let Some(entries) = &self.entries else { return V::bottom() };
        position(entries, variable).map_or_else(|_| V::top(), |at| entries[at].1.clone())
    }

    /// Replaces the element of a variable. ⊥ stays ⊥.
    ///
    /// # Panics
    ///
    /// Panics if the variable is not of the sort of `V`.
    pub fn set(&mut self, variable: Variable, element: V) {
        assert!(variable.sort() == V::SORT, "{variable:?} is not of the sort `{}`", V::SORT);
        let Some(entries) = &mut self.entries else { return };
        match position(entries, variable) {
            _ if element.is_bottom() => self.entries = None,
            Ok(at) => entries[at].1 = element,
            Err(at) => entries.insert(at, (variable, element)),
        }
    }

    /// Combines the two elements of each variable; ⊥ if either side or any result is.
    fn combine(&self, other: &Self, choose: impl Fn(&V, &V) -> V) -> Self {
        let top = V::top();
        let entries = self.entries.as_ref().zip(other.entries.as_ref()).and_then(|(ours, theirs)| {
            let mut entries = Vec::with_capacity(ours.len().max(theirs.len()));
            for (variable, ours, theirs) in aligned(ours, theirs, &top) {
                entries.push((variable, Some(choose(ours, theirs)).filter(|chosen| !chosen.is_bottom())?));
            }
            Some(entries)
        });
        Self { entries }
    }

    /// Like `combine`, for an operation that ⊥ does not change.
    fn cover(&self, other: &Self, choose: impl Fn(&V, &V) -> V) -> Self {
        match (self.is_bottom(), other.is_bottom()) {
            (true, _) => other.clone(),
            (_, true) => self.clone(),
            _ => self.combine(other, choose),
        }
    }

    fn all(&self, other: &Self, holds: impl Fn(&V, &V) -> bool) -> Option<bool> {
        let (ours, theirs) = self.entries.as_ref().zip(other.entries.as_ref())?;
        Some(aligned(ours, theirs, &V::top()).all(|(_, ours, theirs)| ours == theirs || holds(ours, theirs)))
    }

    /// Whether the members of every element can be listed exactly, which makes meet the intersection.
    const LISTS_MEMBERS: bool = matches!(V::SORT, Sort::Integer)
        && matches!(V::Integer::PRECISION, Precision::Convex | Precision::Exact);
}

fn position<V>(entries: &[(Variable, V)], variable: Variable) -> Result<usize, usize> {
    entries.binary_search_by_key(&variable, |(own, _)| *own)
}

/// Each variable of either list, with its element in both.
fn aligned<'a, V>(
    ours: &'a [(Variable, V)],
    theirs: &'a [(Variable, V)],
    top: &'a V,
) -> impl Iterator<Item = (Variable, &'a V, &'a V)> {
    let mut sides = [ours, theirs].map(|side| side.iter().peekable());
    std::iter::from_fn(move || {
        let variable = sides.iter_mut().filter_map(|side| Some(side.peek()?.0)).min()?;
        let [ours, theirs] = sides
            .each_mut()
            .map(|side| side.next_if(|(own, _)| *own == variable).map_or(top, |(_, own)| own));
        Some((variable, ours, theirs))
    })
}

/// A variable that comes twice gets the later element.
impl<V: Value> FromIterator<(Variable, V)> for StoreElement<V> {
    fn from_iter<I: IntoIterator<Item = (Variable, V)>>(entries: I) -> Self {
        let mut all = Self::top();
        entries.into_iter().for_each(|(variable, element)| all.set(variable, element));
        all
    }
}

impl<V: Value> Lattice for StoreElement<V> {
    fn top() -> Self {
        Self { entries: Some(Vec::new()) }
    }

    fn bottom() -> Self {
        Self { entries: None }
    }

    fn meet(&self, other: &Self) -> Self {
        self.combine(other, V::meet)
    }

    fn join(&self, other: &Self) -> Self {
        self.cover(other, |ours, theirs| if ours == theirs { ours.clone() } else { ours.join(theirs) })
    }

    fn is_within(&self, other: &Self) -> bool {
        self.all(other, V::is_within).unwrap_or(self.is_bottom())
    }

    fn is_bottom(&self) -> bool {
        self.entries.is_none()
    }
}

impl<V: Value + Widen> Widen for StoreElement<V> {
    fn widen(&self, next: &Self) -> Self {
        self.cover(next, V::widen)
    }

    fn widen_with(&self, next: &Self, thresholds: &Thresholds) -> Self {
        self.cover(next, |ours, theirs| thresholds.limit(ours, theirs, ours.widen_with(theirs, thresholds)))
    }

    fn narrow(&self, next: &Self) -> Self {
        self.combine(next, V::narrow)
    }
}

impl<V: Value> Element for StoreElement<V> {
    type Domain = Store<V>;

    const MEET: Exactness = if Self::LISTS_MEMBERS { Exactness::Exact } else { Exactness::Sound };
    const JOIN: Exactness = if Self::LISTS_MEMBERS { Exactness::Best } else { Exactness::Sound };
    const FORGET: Exactness = Exactness::Exact;

    fn blank_domain() -> Store<V> {
        Store::new()
    }

    fn variables(&self) -> Vec<Variable> {
        self.entries.iter().flatten().map(|(variable, _)| *variable).collect()
    }

    fn add_variable(&mut self, variable: Variable) {
        if variable.sort() == V::SORT {
            self.set(variable, self.get(variable));
        }
    }

    fn map_variables(&self, map: &dyn Fn(Variable) -> Option<Variable>) -> Self {
        let entries = self.entries.as_ref().map(|entries| {
            let renamed = entries.iter().filter_map(|(own, element)| Some((map(*own)?, element.clone())));
            let mut renamed: Vec<(Variable, V)> = renamed.collect();
            renamed.sort_by_key(|(variable, _)| *variable);
            renamed
        });
        Self { entries }
    }

    fn describe(&self, name: &dyn Fn(Variable) -> String) -> String {
        let Some(entries) = &self.entries else { return "⊥".into() };
        let known = entries.iter().filter(|(_, element)| *element != V::top());
        let facts: Vec<String> =
            known.map(|(own, element)| format!("{} in {element:?}", name(*own))).collect();
        if facts.is_empty() { "⊤".into() } else { facts.join(", ") }
    }

    fn forget_variable(&mut self, variable: Variable) {
        self.entries.iter_mut().for_each(|entries| entries.retain(|(own, _)| *own != variable));
    }

    fn bounds(&self, variable: Variable) -> Hull {
        match self.get(variable).as_integer() {
            Some(element) => element.hull(),
            None if self.is_bottom() => Hull::bottom(),
            None => Hull::top(),
        }
    }

    /// Takes a range for one variable, if the lattice holds that range.
    fn assume_linear(&mut self, sum: &[(Integer, Variable)], range: &Hull) -> Option<Exactness> {
        let [(coefficient, variable)] = sum else { return None };
        let allowed = IntegerSet::from(Some(range.clone()).filter(|_| *coefficient == Integer::ONE)?);
        let before = self.get(*variable);
        let before = before.as_integer()?;
        let after = Some(before.restrict(&allowed)).filter(|after| after.is_within(before))?;
        let is_exact = allowed.covers(&after.hull());
        self.set(*variable, V::from_integer(after)?);
        is_exact.then_some(Exactness::Exact)
    }

    /// Takes a constant on any lattice, and any sum on a lattice of ranges.
    fn assign_linear(
        &mut self,
        target: Variable,
        sum: &[(Integer, Variable)],
        constant: &Integer,
    ) -> Option<Exactness> {
        let is_convex = V::Integer::PRECISION.is_convex();
        if !sum.is_empty() && !is_convex {
            return None;
        }
        let range = sum.iter().fold(Hull::point(constant.clone()), |range, (coefficient, variable)| {
            let factor = Hull::point(coefficient.clone());
            IntegerBinary::Add
                .forward(&range, &IntegerBinary::Multiply.forward(&factor, &self.bounds(*variable)))
        });
        let element = V::Integer::enclose(&range);
        let is_shift = matches!(sum, [(by, source)] if *source == target && by.abs() == Integer::ONE);
        let is_exact = element.hull() == range && (is_shift || range.value().is_some());
        // Beyond so many bits a product of ranges rounds outward.
        let is_best =
            is_convex && sum.iter().all(|(by, own)| by.bits() <= 64 && is_modest(&self.bounds(*own)));
        self.set(target, V::from_integer(element)?);
        Some(match (is_exact, is_best) {
            (true, _) if sum.is_empty() || is_best => Exactness::Exact,
            (_, true) => Exactness::Best,
            _ => Exactness::Sound,
        })
    }
}

fn is_modest(range: &Hull) -> bool {
    let most = u64::from(lattice_core::EXACT_BITS / 2);
    [range.low(), range.high()].iter().all(|end| end.finite().is_none_or(|end| end.bits() <= most))
}

impl<V: Value> ElementDomain for Store<V> {
    type Element = StoreElement<V>;

    fn element(&self) -> StoreElement<V> {
        self.known().map(|(variable, element)| (variable, element.clone())).collect()
    }

    fn embed_element(&mut self, element: &StoreElement<V>) -> Outcome {
        element.entries.as_ref().ok_or(Failure)?.iter().try_for_each(|(variable, element)| {
            self.declare(*variable);
            self.meet(*variable, element)
        })
    }
}

impl<V: Value> PartialEq for StoreElement<V> {
    fn eq(&self, other: &Self) -> bool {
        self.all(other, |_, _| false).unwrap_or(self.is_bottom() == other.is_bottom())
    }
}

impl<V: Value> fmt::Display for StoreElement<V> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.describe(&|variable| format!("{variable:?}")))
    }
}

impl<V: Value> fmt::Debug for StoreElement<V> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{{{self}}}")
    }
}

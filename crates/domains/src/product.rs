//! The product of two domains: side by side over separate sorts, and reduced over shared ones.

use std::borrow::Cow;
use std::ops::Range;

use lattice_core::{
    Aim, Budget, Change, Domain, Events, Failure, Hold, Hull, Integer, IntegerBinary, IntegerLattice,
    Lattice, LatticeVisitor, Narrowing, Outcome, Precision, RealInterval, Relaxation, SetInterval, Sort,
    Value, Variable,
};

use crate::Reduced;
use crate::reduced::Sides;

/// How many rounds one narrowing may cause. An octagon that holds x = y, beside a domain that knows x to be even
/// and y odd, would trade steps of one across the whole range, where no time limit can reach them.
const ROUNDS: usize = 1 << 16;

/// The assignments that two domains both allow. Products nest to any depth.
///
/// A variable lives in each side that holds its sort. If only one does, it runs at that side's speed. If both
/// do, the product is *reduced*: after every narrowing the sides exchange what they know of the variables
/// that changed, to a fixpoint. After 65,536 rounds relational sides are told only of fixed values.
///
/// ```
/// use domains::{Interval, Product, RealInterval, SetInterval, Store};
/// use lattice_core::{Domain, Sort};
///
/// type Mixed = Product<Store<Interval>, Product<Store<RealInterval>, Store<SetInterval>>>;
/// assert!(Mixed::holds(Sort::Integer) && Mixed::holds(Sort::Real) && Mixed::holds(Sort::Set));
/// ```
#[derive(Clone, Debug)]
pub struct Product<A, B> {
    first: A,
    second: B,
    /// The changes that reduction took from the sides, merged by variable.
    changed: Vec<Variable>,
    unreported: Vec<Events>,
    round: Vec<Change>,
    depth: usize,
    /// After so many rounds of one reduction, relational sides are told only of fixed values.
    rounds: usize,
}

impl<A: Domain, B: Domain> Sides for Product<A, B> {
    const FIRST: bool = A::HOLDS_INTEGERS || !B::HOLDS_INTEGERS;
    const SECOND: bool = B::HOLDS_INTEGERS;
}

/// Asks the sides that hold integers, and combines two answers.
macro_rules! ask {
    ($self:ident.$method:ident($($argument:expr),*), $both:expr) => {
        match (Self::FIRST, Self::SECOND) {
            (true, true) => $both($self.first.$method($($argument),*), $self.second.$method($($argument),*)),
            (true, false) => $self.first.$method($($argument),*),
            (false, _) => $self.second.$method($($argument),*),
        }
    };
}

impl<A: Domain, B: Domain> Product<A, B> {
    /// The product of two domains that have no variable yet.
    ///
    /// # Panics
    ///
    /// Panics if a domain's [`HOLDS_INTEGERS`](Domain::HOLDS_INTEGERS) contradicts its [`holds`](Domain::holds).
    pub fn new(first: A, second: B) -> Self {
        assert!(
            A::HOLDS_INTEGERS == A::holds(Sort::Integer) && B::HOLDS_INTEGERS == B::holds(Sort::Integer),
            "a domain that holds no integers must set `Domain::HOLDS_INTEGERS` to false"
        );
        Self {
            first,
            second,
            changed: Vec::new(),
            unreported: Vec::new(),
            round: Vec::new(),
            depth: 0,
            rounds: ROUNDS,
        }
    }

    /// Cuts each reduction short after so many rounds.
    pub(crate) fn with_rounds(self, rounds: usize) -> Self {
        Self { rounds, ..self }
    }

    /// Narrows each side in its own way, and reduces.
    pub(crate) fn tell_both(
        &mut self,
        first: impl FnOnce(&mut A) -> Outcome,
        second: impl FnOnce(&mut B) -> Outcome,
    ) -> Outcome {
        first(&mut self.first)?;
        second(&mut self.second)?;
        if Self::shares_a_sort() { self.reduce() } else { Ok(()) }
    }

    /// The first side.
    pub fn first(&self) -> &A {
        &self.first
    }

    /// The second side.
    pub fn second(&self) -> &B {
        &self.second
    }

    #[inline(always)]
    pub(crate) fn shares(sort: Sort) -> bool {
        A::holds(sort) && B::holds(sort)
    }

    #[inline(always)]
    pub(crate) fn shares_a_sort() -> bool {
        Self::shares(Sort::Integer) || Self::shares(Sort::Real) || Self::shares(Sort::Set)
    }

    /// Narrows the sides that hold `sort`, and reduces if both do.
    #[inline(always)]
    fn tell(
        &mut self,
        sort: Sort,
        first: impl FnOnce(&mut A) -> Outcome,
        second: impl FnOnce(&mut B) -> Outcome,
    ) -> Outcome {
        if !Self::shares(sort) {
            return if A::holds(sort) { first(&mut self.first) } else { second(&mut self.second) };
        }
        first(&mut self.first)?;
        second(&mut self.second)?;
        self.reduce()
    }

    /// Moves the changes of both sides to `round`, and notes them for the next report.
    #[inline]
    fn gather(&mut self) {
        self.round.clear();
        self.first.take_changes(&mut self.round);
        let middle = self.round.len();
        self.second.take_changes(&mut self.round);
        drop_known_bounds(&self.first, &self.second, &mut self.round[..middle]);
        drop_known_bounds(&self.second, &self.first, &mut self.round[middle..]);
        for change in &self.round {
            let events = &mut self.unreported[change.variable.index()];
            if *events == Events::NONE {
                self.changed.push(change.variable);
            }
            *events |= change.events;
        }
    }

    fn reduce(&mut self) -> Outcome {
        for round in 0.. {
            self.gather();
            if self.round.is_empty() {
                break;
            }
            for position in 0..self.round.len() {
                let variable = self.round[position].variable;
                if Self::shares(variable.sort()) {
                    self.exchange(variable, round < self.rounds)?;
                }
            }
            // Past the limit only a newly fixed variable, of which there are finitely many, keeps the loop going.
            if round >= 2 * self.rounds && self.round.iter().all(|change| !self.is_fixed(change.variable)) {
                break;
            }
        }
        Ok(())
    }

    fn is_fixed(&self, variable: Variable) -> bool {
        match variable.sort() {
            Sort::Integer => self.project(variable).value().is_some(),
            Sort::Real => self.project_real(variable).is_point(),
            _ => self.project_set(variable).is_point(),
        }
    }

    fn make_room(&mut self, variable: Variable) {
        if Self::shares_a_sort() {
            self.unreported.resize(self.unreported.len().max(variable.index() + 1), Events::NONE);
        }
    }

    /// Lets each side learn what the other knows of one variable.
    fn exchange(&mut self, variable: Variable, within_limit: bool) -> Outcome {
        let (first, second) = (&mut self.first, &mut self.second);
        let tells = |relational: bool, is_fixed: bool| within_limit || is_fixed || !relational;
        match variable.sort() {
            Sort::Integer => {
                if within_limit && let Some((low, high)) = Self::plain_bounds(first, second, variable) {
                    for narrowing in [Narrowing::AtLeast(low), Narrowing::AtMost(high)] {
                        first.narrow(variable, narrowing)?;
                        second.narrow(variable, narrowing)?;
                    }
                    return Ok(());
                }
                let (ours, theirs) =
                    (first.project(variable).into_owned(), second.project(variable).into_owned());
                let both: Reduced<_, _> = Reduced::new(ours, theirs);
                if both.is_bottom() {
                    return Err(Failure);
                }
                let is_fixed = both.value().is_some();
                if tells(A::RELATIONAL, is_fixed) {
                    first.embed(variable, both.first())?;
                }
                if tells(B::RELATIONAL, is_fixed) {
                    second.embed(variable, both.second())?;
                }
                Ok(())
            }
            Sort::Real => {
                let both = first.project_real(variable).intersection(second.project_real(variable));
                if tells(A::RELATIONAL, both.is_point() || both.is_empty()) {
                    first.embed_real(variable, both)?;
                }
                if tells(B::RELATIONAL, both.is_point() || both.is_empty()) {
                    second.embed_real(variable, both)?;
                }
                Ok(())
            }
            _ => {
                let both = first.project_set(variable).meet(&second.project_set(variable));
                first.embed_set(variable, &both)?;
                second.embed_set(variable, &both)
            }
        }
    }

    /// The bounds of an integer, if they are all that the sides can tell each other and fit in 64 bits.
    #[inline]
    fn plain_bounds(first: &A, second: &B, variable: Variable) -> Option<(i64, i64)> {
        let suffice =
            |one: Precision, other: Precision| one.is_convex() && (other.is_convex() || other.holds_holes());
        let (ours, theirs) = (A::Integer::PRECISION, B::Integer::PRECISION);
        if !suffice(ours, theirs) && !suffice(theirs, ours) {
            return None;
        }
        let low = first.lower(variable).max(second.lower(variable));
        let high = first.upper(variable).min(second.upper(variable));
        (low > i64::MIN && high < i64::MAX).then_some((low, high))
    }
}

/// A side that holds no bounds, such as congruences, gets both as it becomes fixed. Those that the other side has as
/// well are left for that to report, or they would be reported twice.
#[inline(always)]
fn drop_known_bounds<A: Domain, B: Domain>(side: &A, other: &B, changes: &mut [Change]) {
    if A::Integer::PRECISION.holds_bounds() || !B::HOLDS_INTEGERS || !B::Integer::PRECISION.holds_bounds() {
        return;
    }
    for Change { variable, events, .. } in
        changes.iter_mut().filter(|own| own.variable.sort() == Sort::Integer)
    {
        let (low, high) = (side.lower(*variable), side.upper(*variable));
        let is_huge = low == i64::MAX || high == i64::MIN;
        *events = Events::change(
            events.overlaps(Events::LOWER) && (is_huge || low > other.lower(*variable)),
            events.overlaps(Events::UPPER) && (is_huge || high < other.upper(*variable)),
            events.overlaps(Events::FIXED),
        );
    }
}

impl<A: Domain + Default, B: Domain + Default> Default for Product<A, B> {
    fn default() -> Self {
        Self::new(A::default(), B::default())
    }
}

impl<A: Domain, B: Domain> Domain for Product<A, B> {
    type Integer = Reduced<A::Integer, B::Integer, Self>;

    const RELATIONAL: bool = A::RELATIONAL || B::RELATIONAL;
    const HOLDS_INTEGERS: bool = A::HOLDS_INTEGERS || B::HOLDS_INTEGERS;

    #[inline(always)]
    fn holds(sort: Sort) -> bool {
        A::holds(sort) || B::holds(sort)
    }

    fn declare(&mut self, variable: Variable) {
        if A::holds(variable.sort()) {
            self.first.declare(variable);
        }
        if B::holds(variable.sort()) {
            self.second.declare(variable);
        }
        self.make_room(variable);
    }

    #[inline]
    fn project(&self, variable: Variable) -> Cow<'_, Self::Integer> {
        let (first, second) = Self::Integer::sides(
            || self.first.project(variable).into_owned(),
            || self.second.project(variable).into_owned(),
        );
        Cow::Owned(Reduced::pair(first, second))
    }

    fn embed(&mut self, variable: Variable, element: &Self::Integer) -> Outcome {
        self.tell(
            Sort::Integer,
            |a| a.embed(variable, element.first()),
            |b| b.embed(variable, element.second()),
        )
    }

    #[inline]
    fn narrow(&mut self, variable: Variable, narrowing: Narrowing) -> Outcome {
        let precision = Self::Integer::PRECISION;
        if Self::shares(Sort::Integer) && !precision.holds_holes() && !precision.is_convex() {
            // The two together may hold what neither does alone.
            let mut element = self.project(variable).into_owned();
            return if element.apply(narrowing)? == Events::NONE {
                Ok(())
            } else {
                self.embed(variable, &element)
            };
        }
        self.tell(Sort::Integer, |a| a.narrow(variable, narrowing), |b| b.narrow(variable, narrowing))
    }

    #[inline]
    fn project_real(&self, variable: Variable) -> RealInterval {
        match (A::holds(variable.sort()), B::holds(variable.sort())) {
            (true, true) => {
                self.first.project_real(variable).intersection(self.second.project_real(variable))
            }
            (true, false) => self.first.project_real(variable),
            (false, _) => self.second.project_real(variable),
        }
    }

    #[inline]
    fn embed_real(&mut self, variable: Variable, interval: RealInterval) -> Outcome {
        self.tell(variable.sort(), |a| a.embed_real(variable, interval), |b| b.embed_real(variable, interval))
    }

    #[inline]
    fn project_set(&self, variable: Variable) -> SetInterval {
        match (A::holds(Sort::Set), B::holds(Sort::Set)) {
            (true, true) => self.first.project_set(variable).meet(&self.second.project_set(variable)),
            (true, false) => self.first.project_set(variable),
            (false, _) => self.second.project_set(variable),
        }
    }

    #[inline]
    fn embed_set(&mut self, variable: Variable, interval: &SetInterval) -> Outcome {
        self.tell(Sort::Set, |a| a.embed_set(variable, interval), |b| b.embed_set(variable, interval))
    }

    fn visit_lattices(visitor: &mut impl LatticeVisitor) {
        A::visit_lattices(visitor);
        B::visit_lattices(visitor);
    }

    fn project_value<V: Value>(&self, variable: Variable) -> Option<V> {
        let first = A::holds(variable.sort()).then(|| self.first.project_value(variable)).flatten();
        first.or_else(|| B::holds(variable.sort()).then(|| self.second.project_value(variable))?)
    }

    fn embed_value<V: Value>(&mut self, variable: Variable, element: &V) -> Outcome {
        self.tell(variable.sort(), |a| a.embed_value(variable, element), |b| b.embed_value(variable, element))
    }

    fn absorb(&mut self, sum: &[(Integer, Variable)], range: &Hull) -> Outcome<Hold> {
        let first = if A::HOLDS_INTEGERS { self.first.absorb(sum, range)? } else { Hold::Nothing };
        let second = if B::HOLDS_INTEGERS { self.second.absorb(sum, range)? } else { Hold::Nothing };
        if Self::shares(Sort::Integer) {
            self.reduce()?;
        }
        Ok(first.max(second))
    }

    fn track(&mut self, name: Variable, sum: &[(Integer, Variable)]) -> Outcome<Hold> {
        self.make_room(name);
        let first = if A::holds(name.sort()) { self.first.track(name, sum)? } else { Hold::Nothing };
        let second = if B::holds(name.sort()) { self.second.track(name, sum)? } else { Hold::Nothing };
        if Self::shares(name.sort()) && first.max(second) != Hold::Nothing {
            // To a side that does not track the sum, its name is one more shared variable.
            if first == Hold::Nothing {
                self.first.declare(name);
            }
            if second == Hold::Nothing {
                self.second.declare(name);
            }
            self.reduce()?;
        }
        Ok(first.max(second))
    }

    fn absorb_relaxation(&mut self, relaxation: &Relaxation) -> Outcome<Hold> {
        let hold = self.first.absorb_relaxation(relaxation)?.max(self.second.absorb_relaxation(relaxation)?);
        if hold != Hold::Nothing && Self::shares_a_sort() {
            self.reduce()?;
        }
        Ok(hold)
    }

    fn tighten(&mut self, aim: Aim, budget: &mut Budget) -> Outcome<bool> {
        let is_finished = self.first.tighten(aim, budget)? & self.second.tighten(aim, budget)?;
        if Self::shares_a_sort() {
            self.reduce()?;
        }
        Ok(is_finished)
    }

    fn estimate(&self, variable: Variable) -> Option<f64> {
        self.first.estimate(variable).or_else(|| self.second.estimate(variable))
    }

    fn project_difference(&self, x: Variable, y: Variable) -> Hull {
        ask!(self.project_difference(x, y), |a: Hull, b: Hull| {
            // Each side may know one of the two variables better than the other side does.
            let of_bounds = IntegerBinary::Subtract.forward(&self.project(x).hull(), &self.project(y).hull());
            a.intersection(&b).intersection(&of_bounds)
        })
    }

    fn embed_difference(&mut self, x: Variable, y: Variable, range: &Hull) -> Outcome {
        if self.project_difference(x, y).intersection(range).is_empty() {
            return Err(Failure);
        }
        self.tell(Sort::Integer, |a| a.embed_difference(x, y, range), |b| b.embed_difference(x, y, range))
    }

    fn explain(&mut self, reason: &mut dyn lattice_core::Reason) -> bool {
        let mark = reason.mark();
        self.first.explain(reason) || {
            reason.take_back(mark);
            self.second.explain(reason)
        }
    }

    fn reserved(&self) -> Range<usize> {
        let sides =
            [self.first.reserved(), self.second.reserved()].into_iter().filter(|side| !side.is_empty());
        sides.reduce(|a, b| a.start.min(b.start)..a.end.max(b.end)).unwrap_or_default()
    }

    #[inline(always)]
    fn lower(&self, variable: Variable) -> i64 {
        ask!(self.lower(variable), i64::max)
    }

    #[inline(always)]
    fn upper(&self, variable: Variable) -> i64 {
        ask!(self.upper(variable), i64::min)
    }

    #[inline(always)]
    fn contains(&self, variable: Variable, value: i64) -> bool {
        ask!(self.contains(variable, value), |a, b| a && b)
    }

    #[inline(always)]
    fn count(&self, variable: Variable) -> u64 {
        let is_exact = Self::Integer::PRECISION.holds_holes() || Self::Integer::PRECISION.is_convex();
        ask!(self.count(variable), |a: u64, b| if is_exact {
            a.min(b)
        } else {
            self.project(variable).count()
        })
    }

    #[inline(always)]
    fn next_member(&self, variable: Variable, value: i64) -> Option<i64> {
        ask!(self.next_member(variable, value), |a: Option<i64>, b| match a.zip(b)? {
            (a, b) if a == b => Some(a),
            (a, b) => self.project(variable).next_member(a.max(b)),
        })
    }

    #[inline(always)]
    fn window(&self, variable: Variable, base: i64) -> u64 {
        ask!(self.window(variable, base), |a, b| a & b)
    }

    #[inline]
    fn save(&mut self) {
        self.first.save();
        self.second.save();
        self.depth += 1;
    }

    #[inline]
    fn restore(&mut self) {
        let Some(depth) = self.depth.checked_sub(1) else { return };
        self.depth = depth;
        self.first.restore();
        self.second.restore();
        for variable in self.changed.drain(..) {
            self.unreported[variable.index()] = Events::NONE;
        }
    }

    #[inline]
    fn take_changes(&mut self, changes: &mut Vec<Change>) {
        if !Self::shares_a_sort() {
            self.first.take_changes(changes);
            return self.second.take_changes(changes);
        }
        self.gather();
        for variable in self.changed.drain(..) {
            changes.push(Change::new(variable, std::mem::take(&mut self.unreported[variable.index()])));
        }
    }

    fn memory(&self) -> usize {
        self.first.memory() + self.second.memory() + self.unreported.len() * size_of::<Events>()
    }
}

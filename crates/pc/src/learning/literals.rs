//! Numbers for the atoms that occur in conflicts, so that a nogood is an array of words and its truth one load.
//!
//! An atom gets its number when analysis first meets it. No other value of a variable costs anything.

use std::ops::Not;

use lattice_core::{Atom, Relation, Sort, Variable};
use smallvec::SmallVec;

use super::activity::Activity;
use super::trail::{Side, Trail};

/// An atom by its number. The even one of a pair is x ≥ c or x = c, and the odd one its complement.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Literal(pub(super) u32);

impl Literal {
    /// Always true. It also stands for an atom that has no number.
    pub(super) const TRUE: Self = Self(0);

    #[inline(always)]
    pub(super) fn pair(self) -> u32 {
        self.0 >> 1
    }
}

impl Not for Literal {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// The literals of x ≥ `value` and of x = `value`.
#[derive(Clone, Copy)]
struct Point {
    value: i64,
    bound: Literal,
    equal: Literal,
}

/// The truth of the literals, apart from their places so that both can be borrowed.
#[derive(Clone)]
pub(super) struct Truths {
    is_true: Vec<bool>,
    /// The literals that became true and whose nogoods are still to be visited.
    pub(super) queue: Vec<Literal>,
    /// For each pair, the literal that was true last.
    phases: Vec<Literal>,
    pub(super) activity: Activity,
}

impl Truths {
    #[inline(always)]
    pub(super) fn is_true(&self, literal: Literal) -> bool {
        self.is_true[literal.0 as usize]
    }

    #[inline(always)]
    fn change<const TRUE: bool>(&mut self, literal: Literal) {
        self.is_true[literal.0 as usize] = TRUE;
        if TRUE {
            self.queue.push(literal);
        } else {
            self.phases[literal.pair() as usize] = literal;
            self.activity.insert(literal.pair());
        }
    }
}

#[derive(Clone)]
pub(super) struct Literals {
    /// For each variable, in increasing order.
    points: Vec<SmallVec<[Point; 1]>>,
    /// The even atom of each pair.
    atoms: Vec<Atom>,
    pub(super) truths: Truths,
}

impl Literals {
    pub(super) fn new(variables: usize) -> Self {
        let mut activity = Activity::default();
        activity.declare();
        Self {
            points: vec![SmallVec::new(); variables],
            atoms: vec![Atom::at_least(Variable::new(0, Sort::Integer), i64::MIN)],
            truths: Truths {
                is_true: vec![true, false],
                queue: Vec::new(),
                phases: vec![Literal::TRUE],
                activity,
            },
        }
    }

    /// Makes room for one more variable.
    pub(super) fn declare(&mut self) {
        self.points.push(SmallVec::new());
    }

    pub(super) fn pairs(&self) -> usize {
        self.atoms.len()
    }

    #[inline(always)]
    pub(super) fn atom(&self, literal: Literal) -> Atom {
        let even = self.atoms[literal.pair() as usize];
        if literal.0 & 1 == 0 { even } else { !even }
    }

    /// The even atom of the pair of `atom`, and whether that is its complement.
    #[inline(always)]
    fn even(atom: Atom) -> (Atom, u32) {
        if matches!(atom.relation(), Relation::AtLeast | Relation::Equal) { (atom, 0) } else { (!atom, 1) }
    }

    /// The literal of a normalised atom, if it has one.
    #[inline]
    pub(super) fn find(&self, atom: Atom) -> Option<Literal> {
        let (even, sign) = Self::even(atom);
        let points = &self.points[even.variable().index()];
        let point = points[points.binary_search_by_key(&even.value(), |point| point.value).ok()?];
        let literal = if even.relation() == Relation::Equal { point.equal } else { point.bound };
        (literal != Literal::TRUE).then_some(Literal(literal.0 | sign))
    }

    /// The literal of a normalised atom, which gets one if it has none.
    #[inline]
    pub(super) fn number(&mut self, atom: Atom, trail: &Trail) -> Literal {
        self.find(atom).unwrap_or_else(|| self.add(atom, trail))
    }

    fn add(&mut self, atom: Atom, trail: &Trail) -> Literal {
        let ((even, sign), literal) = (Self::even(atom), Literal(2 * self.atoms.len() as u32));
        let points = &mut self.points[even.variable().index()];
        let place = points.binary_search_by_key(&even.value(), |point| point.value).unwrap_or_else(|place| {
            points.insert(place, Point { value: even.value(), bound: Literal::TRUE, equal: Literal::TRUE });
            place
        });
        let point = &mut points[place];
        *(if even.relation() == Relation::Equal { &mut point.equal } else { &mut point.bound }) = literal;
        self.atoms.push(even);
        self.truths.is_true.extend([trail.is_true(even), trail.is_true(!even)]);
        self.truths.phases.push(Literal(literal.0 | sign));
        self.truths.activity.declare();
        Literal(literal.0 | sign)
    }

    /// Makes true, or open again, what a side decides by going from `before` to `bound`, where the trail has it now.
    #[inline(always)]
    pub(super) fn pass<const TRUE: bool>(
        &mut self,
        index: u32,
        side: Side,
        [before, bound]: [i64; 2],
        trail: &Trail,
    ) {
        let points = &self.points[index as usize][..];
        if points.is_empty() {
            return;
        }
        let state = &trail.states[index as usize];
        let (from, to) = if side == Side::Lower { (before, bound) } else { (-bound, -before) };
        let (now, is_fixed) = (side.facing(bound), state.bounds[0] == -state.bounds[1]);
        for point in &points[points.partition_point(|point| point.value < from)..] {
            if point.value > to {
                break;
            }
            if point.bound != Literal::TRUE && point.value > from {
                self.truths.change::<TRUE>(if side == Side::Lower { point.bound } else { !point.bound });
            }
            // Bounds may meet on a hole, until the domain fails. A literal and its complement are never both true.
            if point.equal == Literal::TRUE || trail.is_hole(state, point.value) {
                continue;
            }
            if point.value != now {
                self.truths.change::<TRUE>(!point.equal);
            } else if is_fixed {
                self.truths.change::<TRUE>(point.equal);
            }
        }
    }

    /// The same for a hole.
    #[inline]
    pub(super) fn puncture<const TRUE: bool>(&mut self, atom: Atom) {
        if let Some(literal) = self.find(atom) {
            self.truths.change::<TRUE>(literal);
        }
    }

    /// The most active atom that is open, as it was last true.
    pub(super) fn most_active(&mut self) -> Option<Atom> {
        loop {
            let literal = self.truths.phases[self.truths.activity.top()? as usize];
            if !self.truths.is_true(literal) && !self.truths.is_true(!literal) {
                return Some(self.atom(literal));
            }
            self.truths.activity.pop();
        }
    }

    /// Gives `literal` of `old` a number here, with its phase and activity.
    pub(super) fn adopt(&mut self, literal: Literal, old: &Self, trail: &Trail) -> Literal {
        if literal == Literal::TRUE {
            return literal;
        }
        self.find(old.atom(literal)).unwrap_or_else(|| {
            let pair = self.add(old.atom(old.truths.phases[literal.pair() as usize]), trail).pair();
            self.truths.activity.bump(pair, old.truths.activity.of(literal.pair()));
            self.truths.activity.insert(pair);
            Literal(2 * pair + (literal.0 & 1))
        })
    }

    pub(super) fn memory(&self) -> usize {
        size_of_val(&*self.points) + self.atoms.len() * (size_of::<Atom>() + size_of::<Point>() + 22)
    }
}

//! Holds the operators of a lattice to the least element that holds their results, on listed members.

use lattice_core::{IntegerBinary, IntegerLattice, IntegerUnary};

/// The operators from their definitions. A result beyond 128 bits is left out like an undefined one.
pub(crate) fn binary(operator: IntegerBinary, x: i128, y: i128) -> Option<i128> {
    match operator {
        IntegerBinary::Add => Some(x + y),
        IntegerBinary::Subtract => Some(x - y),
        IntegerBinary::Multiply => x.checked_mul(y),
        IntegerBinary::Divide => x.checked_div(y),
        IntegerBinary::Remainder => x.checked_rem(y),
        IntegerBinary::Minimum => Some(x.min(y)),
        IntegerBinary::Maximum => Some(x.max(y)),
        _ if y >= 0 => x.checked_pow(y as u32),
        _ if x.abs() > 1 => Some(0),
        _ => 1_i128.checked_div(x.pow(-y as u32)),
    }
}

pub(crate) fn unary(operator: IntegerUnary, x: i128) -> i128 {
    match operator {
        IntegerUnary::Negate => -x,
        IntegerUnary::Absolute => x.abs(),
        _ => x * x,
    }
}

/// Elements with their members, or with enough of them to stand for the rest.
pub(crate) struct Listed<V> {
    pub(crate) elements: Vec<(V, Vec<i128>)>,
    /// Whether a value is a member, from the definition of the lattice.
    pub(crate) holds: fn(&V, i128) -> bool,
    /// The least element that holds the values, from the definition of the lattice.
    pub(crate) least: fn(&[i128]) -> V,
}

impl<V: IntegerLattice> Listed<V> {
    fn judge(&self, found: &V, values: &[i128], is_best: bool, case: impl Fn() -> String) {
        let least = (self.least)(values);
        let is_right = if is_best { *found == least } else { least.is_within(found) };
        assert!(is_right, "{} gives {found:?}, and the best is {least:?}", case());
    }

    pub(crate) fn forward_unary(&self, operator: IntegerUnary, is_best: bool) {
        for (x, members) in &self.elements {
            let results: Vec<_> = members.iter().map(|value| unary(operator, *value)).collect();
            self.judge(&V::forward_unary(operator, x), &results, is_best, || format!("{operator:?} {x:?}"));
        }
    }

    pub(crate) fn backward_unary(&self, operator: IntegerUnary, is_best: bool) {
        for (x, members) in &self.elements {
            for (result, _) in &self.elements {
                let mut kept = members.clone();
                kept.retain(|value| (self.holds)(result, unary(operator, *value)));
                let found = V::backward_unary(operator, result, x);
                self.judge(&found, &kept, is_best, || format!("{operator:?} {x:?} in {result:?}"));
            }
        }
    }

    pub(crate) fn forward_binary(&self, operator: IntegerBinary, is_best: bool) {
        for (x, left) in &self.elements {
            for (y, right) in &self.elements {
                let results = left.iter().flat_map(|a| right.iter().filter_map(|b| binary(operator, *a, *b)));
                let found = V::forward_binary(operator, x, y);
                self.judge(&found, &results.collect::<Vec<_>>(), is_best, || {
                    format!("{x:?} {operator:?} {y:?}")
                });
            }
        }
    }

    pub(crate) fn backward_binary(&self, operator: IntegerBinary, is_best: bool) {
        for (x, left) in &self.elements {
            for (y, right) in &self.elements {
                for (result, _) in &self.elements {
                    let fits = |a, b| binary(operator, a, b).is_some_and(|value| (self.holds)(result, value));
                    let (mut first, mut second) = (left.clone(), right.clone());
                    first.retain(|a| right.iter().any(|b| fits(*a, *b)));
                    second.retain(|b| first.iter().any(|a| fits(*a, *b)));
                    let found = V::backward_binary(operator, result, x, y);
                    let case = || format!("{x:?} {operator:?} {y:?} in {result:?}");
                    self.judge(&found.0, &first, is_best, case);
                    self.judge(&found.1, &second, is_best, case);
                }
            }
        }
    }

    /// Meet is exact, and join and the restriction to one or two ranges are best.
    pub(crate) fn order(&self, ends: &[i64]) {
        for (x, left) in &self.elements {
            for (y, right) in &self.elements {
                let both: Vec<_> = left.iter().copied().filter(|value| (self.holds)(y, *value)).collect();
                self.judge(&x.meet(y), &both, true, || format!("{x:?} meet {y:?}"));
                assert!(left.iter().all(|value| (self.holds)(&x.meet(y), *value) == both.contains(value)));
                self.judge(&x.join(y), &[left.as_slice(), right].concat(), true, || {
                    format!("{x:?} join {y:?}")
                });
            }
            for (&low, &high) in ends.iter().flat_map(|low| ends.iter().map(move |high| (low, high))) {
                let set = lattice_core::IntegerSet::from(low..=high).union(&[ends[0]].into());
                let kept: Vec<_> = left.iter().copied().filter(|value| set.contains(*value)).collect();
                self.judge(&x.restrict(&set), &kept, true, || format!("{x:?} within {set}"));
            }
        }
    }
}

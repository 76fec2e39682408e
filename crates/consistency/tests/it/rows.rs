//! The constraints of the tables in `docs/consistency.md`, each with its meaning, on any domain.

use std::ops::RangeInclusive;
use std::sync::Arc;

use consistency::{Check, Meaning};
use lattice_core::{Domain, Expression, Formula, Formulas, Model, Operator, SetTerms, Term, Terms, Variable};
use pc::Options;

use crate::{arithmetic, decomposed};

/// A row of the tables, with the ranges of its random boxes.
pub(crate) struct Row {
    pub(crate) name: &'static str,
    pub(crate) ranges: Vec<RangeInclusive<i64>>,
    pub(crate) check: Check,
    pub(crate) repeats: bool,
    /// Its options, but for the form.
    pub(crate) options: Options,
}

const BOOLEAN: RangeInclusive<i64> = 0..=1;
const SMALL: RangeInclusive<i64> = -4..=4;
const WIDE: RangeInclusive<i64> = -12..=12;
const TABLE: [i64; 5] = [3, -1, 3, 0, -4];

fn power(base: i128, exponent: i128) -> Option<i128> {
    match (base, exponent) {
        (0, ..0) => None,
        (-1, _) => Some(if exponent % 2 == 0 { 1 } else { -1 }),
        (1, _) | (_, 0) => Some(1),
        (0, _) | (_, ..0) => Some(0),
        _ => base.checked_pow(exponent.try_into().ok()?),
    }
}

fn entry<T: Copy>(entries: &[T], index: i128) -> Option<T> {
    entries.get(usize::try_from(index).ok()?).copied()
}

fn lookup(index: Variable) -> Term {
    Expression::apply(Operator::Lookup { first: 0, table: Arc::from(TABLE) }, [index.into()]).into()
}

#[rustfmt::skip]
pub(crate) fn rows<D: Domain + Default>() -> Vec<Row> {
    macro_rules! row {
        ($name:literal, $ranges:expr, $meaning:ident($function:expr), $formula:expr) => {{
            let check = Meaning::$meaning($function).posted_as::<D>($formula);
            Row { name: $name, ranges: $ranges.into(), check, repeats: true, options: Options::default() }
        }};
    }
    let with = |options: Options, row: Row| Row { check: row.check.with_options(options.clone()), options, ..row };
    let times = |[a, b, c]: [i128; 3]| a.saturating_mul(b).saturating_sub(c);
    vec![
        row!("x = y", [SMALL; 2], equation(|[x, y]| x - y), |[x, y]| x.equals(y)),
        row!("x ≠ y", [SMALL; 2], new(|[x, y]| x != y), |[x, y]| x.differs_from(y)),
        with(decomposed(), row!("x ≠ y, decomposed", [SMALL; 2], new(|[x, y]| x != y), |[x, y]| x.differs_from(y))),
        row!("x < y", [SMALL; 2], new(|[x, y]| x < y), |[x, y]| x.less_than(y)),
        row!("x ∈ S", [SMALL], new(|[x]| [-3, 0, 1, 3].contains(&x)), |[x]| x.within([-3, 0, 1, 3])),
        row!("−x = y", [SMALL; 2], equation(|[x, y]| x + y), |[x, y]| (-x).equals(y)),
        row!("x + y = z", [SMALL; 3], equation(|[x, y, z]| x + y - z), |[x, y, z]| (x + y).equals(z)),
        row!("2x + 3y = z", [SMALL, SMALL, WIDE], equation(|[x, y, z]| 2 * x + 3 * y - z),
            |[x, y, z]| (x * 2 + y * 3).equals(z)),
        row!("w + x − y = z", [SMALL; 4], equation(|[w, x, y, z]| w + x - y - z), |[w, x, y, z]| (w + x - y).equals(z)),
        row!("2x − 3y ≤ z", [SMALL; 3], new(|[x, y, z]| 2 * x - 3 * y <= z), |[x, y, z]| (x * 2 - y * 3).at_most(z)),
        row!("2x + y ≠ z", [-2..=2, -2..=2, SMALL], new(|[x, y, z]| 2 * x + y != z),
            |[x, y, z]| (x * 2 + y).differs_from(z)),
        row!("2p − 3q + r ≤ x", [BOOLEAN, BOOLEAN, BOOLEAN, SMALL], new(|[p, q, r, x]| 2 * p - 3 * q + r <= x),
            |[p, q, r, x]| (p * 2 - q * 3 + r).at_most(x)),
        row!("p + q + r = x", [BOOLEAN, BOOLEAN, BOOLEAN, -1..=4], equation(|[p, q, r, x]| p + q + r - x),
            |[p, q, r, x]| (p + q + r).equals(x)),
        row!("x · y = z", [SMALL, SMALL, WIDE], equation(times), |[x, y, z]| (x * y).equals(z)),
        with(arithmetic(), row!("x · y = z, arithmetic", [SMALL, SMALL, WIDE], equation(times), |[x, y, z]| (x * y).equals(z))),
        row!("x · x = z", [SMALL, WIDE], equation(move |[x, z]| times([x, x, z])), |[x, z]| (x * x).equals(z)),
        row!("x · y = x", [SMALL; 2], equation(move |[x, y]| times([x, y, x])), |[x, y]| (x * y).equals(x)),
        row!("x · x = x", [SMALL], new(move |[x]| times([x, x, x]) == 0), |[x]| (x * x).equals(x)),
        row!("3 · x = z", [SMALL, WIDE], equation(|[x, z]| 3 * x - z), |[x, z]| (x * 3).equals(z)),
        row!("x ÷ y = z", [WIDE, SMALL, SMALL], new(|[x, y, z]| y != 0 && x / y == z), |[x, y, z]| (x / y).equals(z)),
        row!("x mod y = z", [WIDE, SMALL, SMALL], new(|[x, y, z]| y != 0 && x % y == z), |[x, y, z]| (x % y).equals(z)),
        row!("xʸ = z", [SMALL, -2..=3, WIDE], new(|[x, y, z]| power(x, y) == Some(z)), |[x, y, z]| x.power(y).equals(z)),
        row!("abs(x) = y", [SMALL; 2], equation(|[x, y]| x.abs() - y), |[x, y]| x.absolute().equals(y)),
        row!("min(x, y) = z", [SMALL; 3], equation(|[x, y, z]| x.min(y) - z), |[x, y, z]| x.minimum(y).equals(z)),
        row!("max(x, y) = z", [SMALL; 3], equation(|[x, y, z]| x.max(y) - z), |[x, y, z]| x.maximum(y).equals(z)),
        row!("constants[i] = z", [-1..=5, SMALL], new(|[i, z]| entry(&TABLE, i).map(i128::from) == Some(z)),
            |[i, z]| lookup(i).equals(z)),
        row!("[w, x, y][i] = z", [-1..=3, -2..=2, -2..=2, -2..=2, -2..=2], new(|[i, w, x, y, z]| entry(&[w, x, y], i) == Some(z)),
            |[i, w, x, y, z]| Term::element([w, x, y], i).equals(z)),
        row!("p ∨ ¬q ∨ r ∨ s", [BOOLEAN; 4], new(|[p, q, r, s]| p != 0 || q == 0 || r != 0 || s != 0),
            |[p, q, r, s]| p | !q | r | s),
        row!("p ↔ q ∧ r", [BOOLEAN; 3], new(|[p, q, r]| (p != 0) == (q != 0 && r != 0)), |[p, q, r]| p.if_and_only_if(q & r)),
        row!("p ⊕ q ⊕ r", [BOOLEAN; 3], new(|[p, q, r]| (p != 0) ^ (q != 0) ^ (r != 0)), |[p, q, r]| Formula::odd([p, q, r])),
        row!("p ↔ x = y", [BOOLEAN, SMALL, SMALL], new(|[p, x, y]| (p != 0) == (x == y)), |[p, x, y]| p.if_and_only_if(x.equals(y))),
        row!("p ↔ x = 1", [BOOLEAN, SMALL], new(|[p, x]| (p != 0) == (x == 1)), |[p, x]| p.if_and_only_if(x.equals(1))),
        row!("p ↔ x ≤ y", [BOOLEAN, SMALL, SMALL], new(|[p, x, y]| (p != 0) == (x <= y)), |[p, x, y]| p.if_and_only_if(x.at_most(y))),
        row!("p ↔ x ∈ S", [BOOLEAN, SMALL], new(|[p, x]| (p != 0) == [-3, 0, 1, 3].contains(&x)),
            |[p, x]| p.if_and_only_if(x.within([-3, 0, 1, 3]))),
        row!("p → x + y = z", [BOOLEAN, SMALL, SMALL, SMALL], new(|[p, x, y, z]| p == 0 || x + y == z),
            |[p, x, y, z]| p.implies((x + y).equals(z))),
        row!("x + 2 ≤ y ∨ y + 3 ≤ x", [SMALL; 2], new(|[x, y]| x + 2 <= y || y + 3 <= x),
            |[x, y]| (x + 2).at_most(y) | (y + 3).at_most(x)),
        row!("w · x + y = z", [SMALL, SMALL, SMALL, WIDE], equation(move |[w, x, y, z]| times([w, x, z - y])),
            |[w, x, y, z]| (w * x + y).equals(z)),
    ]
}

/// A subset of {0, 1} whose members the two Booleans give.
fn set(model: &mut Model, members: &[Variable]) -> Variable {
    let set = model.set(0..=1);
    (0..2).zip(members).for_each(|(value, member)| model.post(member.if_and_only_if(set.has_member(value))));
    set
}

/// Arc consistency on the Booleans of the members is bounds consistency on the sets.
pub(crate) fn set_rows<Sets: Domain + Default>() -> Vec<Row> {
    fn bits(members: &[i128]) -> i128 {
        members[0] + 2 * members[1]
    }
    let row = |name, ranges, check| Row { name, ranges, check, repeats: false, options: Options::default() };
    let operator = |name, meaning: fn(i128, i128) -> i128, term: fn(Variable, Variable) -> Term| {
        let meaning = Meaning::<6>::new(move |all| meaning(bits(&all), bits(&all[2..])) == bits(&all[4..]));
        let check = meaning.modelled_as::<Sets>(move |model, all| {
            let [a, b, c] = [0, 2, 4].map(|start| set(model, &all[start..]));
            model.post(term(a, b).equals(c));
        });
        row(name, vec![BOOLEAN; 6], check)
    };
    let relation = |name, meaning: fn(i128, i128) -> bool, formula: fn(Variable, Variable) -> Formula| {
        let meaning = Meaning::<4>::new(move |all| meaning(bits(&all), bits(&all[2..])));
        let check = meaning.modelled_as::<Sets>(move |model, all| {
            let [a, b] = [0, 2].map(|start| set(model, &all[start..]));
            model.post(formula(a, b));
        });
        row(name, vec![BOOLEAN; 4], check)
    };
    let counted = |name, meaning: fn([i128; 3]) -> bool, formula: fn(Variable, Variable) -> Formula| {
        let check = Meaning::new(meaning).modelled_as::<Sets>(move |model, all| {
            let set = set(model, &all);
            model.post(formula(set, all[2]));
        });
        row(name, vec![BOOLEAN, BOOLEAN, -1..=3], check)
    };
    // As sorted lists, {} < {0} < {0, 1} < {1}.
    const ORDER: [u8; 4] = [0, 1, 3, 2];
    vec![
        operator("A ∪ B = C", |a, b| a | b, |a, b| a.union(b)),
        operator("A ∩ B = C", |a, b| a & b, |a, b| a.intersection(b)),
        operator("A ∖ B = C", |a, b| a & !b, |a, b| a.difference(b)),
        operator("A △ B = C", |a, b| a ^ b, |a, b| a.symmetric_difference(b)),
        relation("A = B", |a, b| a == b, |a, b| a.equals(b)),
        relation("A ≠ B", |a, b| a != b, |a, b| a.differs_from(b)),
        relation("A ⊆ B", |a, b| a & !b == 0, |a, b| a.subset_of(b)),
        relation("A < B", |a, b| ORDER[a as usize] < ORDER[b as usize], |a, b| a.less_than(b)),
        counted("card(A) = x", |[p, q, x]| p + q == x, |set, x| set.cardinality().equals(x)),
        counted("x ∈ A", |[p, q, x]| entry(&[p, q], x) == Some(1), |set, x| set.has_member(x)),
    ]
}

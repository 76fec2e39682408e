//! Writes a convex or concave quadratic as a sum of squares, by completing one square after another.
//!
//! That is the factorisation LDLᵀ. It runs on integers, by the fraction-free elimination of Bareiss, "Sylvester's
//! identity and multistep integer-preserving Gaussian elimination" (1968), so it also recognises a singular quadratic.

use std::collections::{BTreeMap, BTreeSet};

use lattice_core::{Rational, RealBinary, RealUnary};
use num_bigint::{BigInt, Sign};
use num_integer::Integer;

use super::form::{Form, Symbol, SymbolTable, accumulate, over, times};

/// The most work for one form, in products of two words. A dense quadratic in 150 variables takes about that.
const MOST_WORK: u64 = 1 << 27;
/// The most products of two symbols that the quadratic terms of one form are expanded to.
const MOST_PRODUCTS: usize = 1 << 20;
/// The position of the number one among the symbols of a quadratic.
const ONE: usize = usize::MAX;

/// The weight of each product of two symbols, the lesser first.
type Quadratic = BTreeMap<(usize, usize), Rational>;

/// An equal form in which each group of connected quadratic terms is a sum of squares of one sign, if it can be.
/// `None` if no group is changed.
pub(crate) fn complete_squares(table: &mut SymbolTable, form: &Form) -> Option<Form> {
    let is_product =
        |symbol: usize| matches!(table.symbols[symbol], Symbol::Binary(RealBinary::Multiply, ..));
    let is_square = |symbol: usize| matches!(table.symbols[symbol], Symbol::Unary(RealUnary::Square, _));
    let squares = form.terms.iter().filter(|term| is_square(*term.0));
    let signs: BTreeSet<bool> = squares.map(|term| *term.1 > Rational::ZERO).collect();
    (signs.len() > 1 || form.terms.keys().any(|&symbol| is_product(symbol))).then_some(())?;
    let (mut result, mut work, mut is_changed) = (form.clone(), 0, false);
    for group in groups(&table.symbols, form) {
        let Some(mut quadratic) = expand(&table.symbols, form, &group) else { continue };
        let symbols: BTreeSet<usize> = quadratic.keys().flat_map(|&(x, y)| [x, y]).collect();
        // A linear term that is in no group joins this one, so that the squares are centred on the extremum.
        let linear: Vec<usize> = (symbols.into_iter())
            .filter(|&symbol| result.terms.contains_key(&symbol) && factors(&table.symbols, symbol).is_none())
            .collect();
        for symbol in &linear {
            accumulate(&mut quadratic, (*symbol, ONE), result.terms[symbol].clone())?;
        }
        let Some((squares, rest)) = factorize(&quadratic, &mut work) else { continue };
        group.iter().chain(&linear).for_each(|symbol| _ = result.terms.remove(symbol));
        result.add(&Rational::ONE, &rest)?;
        for (weight, base) in squares {
            let base = table.name(base);
            accumulate(&mut result.terms, table.unary(RealUnary::Square, base), weight)?;
        }
        is_changed = true;
    }
    is_changed.then_some(result)
}

/// The two factors of a product or a square, each as its terms.
fn factors(symbols: &[Symbol], symbol: usize) -> Option<[Vec<(usize, Rational)>; 2]> {
    let pair = match symbols[symbol] {
        Symbol::Unary(RealUnary::Square, x) => [x, x],
        Symbol::Binary(RealBinary::Multiply, x, y) => [x, y],
        _ => return None,
    };
    Some(pair.map(|factor| match &symbols[factor] {
        Symbol::Sum(form) => form.terms.clone().into_iter().chain([(ONE, form.constant.clone())]).collect(),
        _ => vec![(factor, Rational::ONE)],
    }))
}

/// The quadratic terms of a form, grouped so that no two groups share a symbol. A lone term is left out.
fn groups(symbols: &[Symbol], form: &Form) -> Vec<Vec<usize>> {
    let (mut inside, mut users) = (BTreeMap::new(), BTreeMap::<usize, Vec<usize>>::new());
    for &term in form.terms.keys() {
        let Some(factors) = factors(symbols, term) else { continue };
        let parts: Vec<usize> = factors.iter().flatten().map(|part| part.0).filter(|&x| x != ONE).collect();
        parts.iter().for_each(|&part| users.entry(part).or_default().push(term));
        inside.insert(term, parts);
    }
    let mut groups = Vec::new();
    while let Some((first, mut pending)) = inside.pop_first() {
        let mut group = vec![first];
        while let Some(part) = pending.pop() {
            for term in users.remove(&part).unwrap_or_default() {
                if let Some(parts) = inside.remove(&term) {
                    group.push(term);
                    pending.extend(parts);
                }
            }
        }
        groups.extend((group.len() > 1).then_some(group));
    }
    groups
}

fn expand(symbols: &[Symbol], form: &Form, group: &[usize]) -> Option<Quadratic> {
    let (mut quadratic, mut products) = (Quadratic::new(), 0);
    for term in group {
        let [left, right] = factors(symbols, *term)?;
        products = Some(products + left.len() * right.len()).filter(|&count| count <= MOST_PRODUCTS)?;
        for (x, first) in &left {
            let first = times(first, &form.terms[term])?;
            for (y, second) in &right {
                accumulate(&mut quadratic, (*x.min(y), *x.max(y)), times(&first, second)?)?;
            }
        }
    }
    Some(quadratic)
}

/// A minor of the matrix, with the number of pivots that had been taken when it was last written.
type Minor = (BigInt, usize);

/// The weighted squares, and the linear form that is left. `None` unless all weights have one sign.
fn factorize(quadratic: &Quadratic, work: &mut u64) -> Option<(Vec<(Rational, Form)>, Form)> {
    let common = quadratic.values().fold(BigInt::from(1), |all, one| all.lcm(&one.denominator().to_big()));
    // The upper triangle of the symmetric matrix, times `scale`.
    let mut rows: BTreeMap<usize, BTreeMap<usize, Minor>> = BTreeMap::new();
    for (&(x, y), weight) in quadratic {
        let entry = weight.numerator().to_big() * (&common / weight.denominator().to_big());
        rows.entry(x).or_default().insert(y, (if x == y { entry * 2 } else { entry }, 0));
    }
    let scale = Rational::new(common * 2, 1)?;
    let (mut pivots, mut squares) = (vec![BigInt::from(1)], Vec::<(Rational, Form)>::new());
    let mut rest = Form::constant(Rational::ZERO);
    while let Some((symbol, row)) = rows.pop_first() {
        let (stage, last) = (pivots.len() - 1, pivots[pivots.len() - 1].clone());
        // A pivot only scales the minors that it does not touch, so those are brought up to date when they are read.
        let current = |(minor, age): Minor| if age == stage { minor } else { minor * &last / &pivots[age] };
        let row = row.into_iter().map(|(column, minor)| (column, current(minor)));
        let row: Vec<(usize, BigInt)> = row.filter(|entry| entry.1.sign() != Sign::NoSign).collect();
        let Some((column, pivot)) = row.first().cloned() else { continue };
        let weight = over(&Rational::new(pivot.clone(), last.clone())?, &scale)?;
        match (symbol, column) {
            (ONE, _) => rest.constant = weight,
            (_, ONE) => accumulate(&mut rest.terms, symbol, times(&weight, &2.into())?)?,
            _ if column != symbol => return None,
            _ => {
                let is_positive = |weight: &Rational| *weight > Rational::ZERO;
                *work += (row.len() as u64 * (4 + pivot.bits() / 64)).pow(2);
                let is_mixed =
                    squares.first().is_some_and(|first| is_positive(&first.0) != is_positive(&weight));
                (!is_mixed && *work <= MOST_WORK).then_some(())?;
                let mut base = Form::symbol(symbol);
                for (index, (x, first)) in row.iter().enumerate().skip(1) {
                    match (*x, Rational::new(first.clone(), pivot.clone())?) {
                        (ONE, ratio) => base.constant = ratio,
                        (x, ratio) => _ = base.terms.insert(x, ratio),
                    }
                    let later = rows.entry(*x).or_default();
                    for (y, second) in &row[index..] {
                        let before = later.remove(y).map(current).unwrap_or_default();
                        later.insert(*y, ((before * &pivot - first * second) / &last, stage + 1));
                    }
                }
                squares.push((weight, base));
                pivots.push(pivot);
            }
        }
    }
    Some((squares, rest))
}

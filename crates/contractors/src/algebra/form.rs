//! Linear forms with exact weights, and the table of the symbols that they are written in.

use std::collections::{BTreeMap, HashMap};

use lattice_core::{Rational, RealBinary, RealInterval, RealUnary};

/// `None` if the result is too long, as for the other operations on fractions here.
pub(crate) fn times(x: &Rational, y: &Rational) -> Option<Rational> {
    RealBinary::Multiply.exact(x, y)
}

pub(crate) fn plus(x: &Rational, y: &Rational) -> Option<Rational> {
    RealBinary::Add.exact(x, y)
}

pub(crate) fn over(x: &Rational, y: &Rational) -> Option<Rational> {
    RealBinary::Divide.exact(x, y)
}

pub(crate) fn opposite(x: &Rational) -> Option<Rational> {
    RealUnary::Negate.exact(x)
}

/// Adds to one coefficient of a sparse sum, which keeps no zero.
pub(crate) fn accumulate<K: Ord>(sum: &mut BTreeMap<K, Rational>, key: K, weight: Rational) -> Option<()> {
    let total = match sum.remove(&key) {
        Some(before) => plus(&before, &weight)?,
        None => weight,
    };
    if total != Rational::ZERO {
        sum.insert(key, total);
    }
    Some(())
}

/// `constant + Σ weight · symbol`, with no weight zero.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Form {
    pub(crate) constant: Rational,
    pub(crate) terms: BTreeMap<usize, Rational>,
}

impl Form {
    pub(crate) fn constant(constant: Rational) -> Self {
        Self { constant, terms: BTreeMap::new() }
    }

    pub(crate) fn symbol(symbol: usize) -> Self {
        Self { constant: Rational::ZERO, terms: BTreeMap::from([(symbol, Rational::ONE)]) }
    }

    /// Adds a multiple of another form.
    pub(crate) fn add(&mut self, weight: &Rational, other: &Self) -> Option<()> {
        self.constant = plus(&self.constant, &times(weight, &other.constant)?)?;
        (other.terms.iter())
            .try_for_each(|(&symbol, inner)| accumulate(&mut self.terms, symbol, times(weight, inner)?))
    }

    /// The symbol and the weight, if the form is nothing more.
    pub(crate) fn as_multiple(&self) -> Option<(usize, &Rational)> {
        let (&symbol, weight) = self.terms.first_key_value()?;
        (self.terms.len() == 1 && self.constant == Rational::ZERO).then_some((symbol, weight))
    }
}

/// A quantity that forms are written in. Its arguments are earlier symbols.
#[derive(Clone, Debug)]
pub(crate) enum Symbol {
    /// The side of the box with the same position.
    Variable,
    /// A number that is known only by an interval.
    Constant(RealInterval),
    /// The argument of an operator.
    Sum(Form),
    Unary(RealUnary, usize),
    Binary(RealBinary, usize, usize),
}

impl Symbol {
    pub(crate) fn arguments(&self) -> impl Iterator<Item = usize> + '_ {
        let (form, pair) = match *self {
            Self::Variable | Self::Constant(_) => (None, [None, None]),
            Self::Sum(ref form) => (Some(form), [None, None]),
            Self::Unary(_, x) => (None, [Some(x), None]),
            Self::Binary(_, x, y) => (None, [Some(x), Some(y)]),
        };
        form.into_iter().flat_map(|form| form.terms.keys().copied()).chain(pair.into_iter().flatten())
    }
}

/// Marks the symbols that some forms depend on.
pub(crate) fn used_by<'a>(symbols: &[Symbol], forms: impl IntoIterator<Item = &'a Form>) -> Vec<bool> {
    let mut is_used = vec![false; symbols.len()];
    forms.into_iter().flat_map(|form| form.terms.keys()).for_each(|&symbol| is_used[symbol] = true);
    for (position, symbol) in symbols.iter().enumerate().rev() {
        if is_used[position] {
            symbol.arguments().for_each(|argument| is_used[argument] = true);
        }
    }
    is_used
}

/// Symbols in topological order, with equal ones stored once.
#[derive(Debug, Default)]
pub(crate) struct SymbolTable {
    pub(crate) symbols: Vec<Symbol>,
    sums: BTreeMap<Form, usize>,
    unaries: HashMap<(RealUnary, usize), usize>,
    binaries: HashMap<(RealBinary, usize, usize), usize>,
    pi: Option<usize>,
}

fn push(symbols: &mut Vec<Symbol>, symbol: Symbol) -> usize {
    symbols.push(symbol);
    symbols.len() - 1
}

impl SymbolTable {
    pub(crate) fn new(variables: usize) -> Self {
        Self { symbols: vec![Symbol::Variable; variables], ..Self::default() }
    }

    /// Two constants in one interval may be different numbers, unless they are π.
    pub(crate) fn constant(&mut self, value: RealInterval) -> usize {
        let mut new = || push(&mut self.symbols, Symbol::Constant(value));
        if value == RealInterval::PI { *self.pi.get_or_insert_with(new) } else { new() }
    }

    /// The symbol that equals a form.
    pub(crate) fn name(&mut self, form: Form) -> usize {
        if let Some((symbol, _)) = form.as_multiple().filter(|term| *term.1 == Rational::ONE) {
            return symbol;
        }
        *self.sums.entry(form).or_insert_with_key(|form| push(&mut self.symbols, Symbol::Sum(form.clone())))
    }

    pub(crate) fn unary(&mut self, operator: RealUnary, x: usize) -> usize {
        let new = || push(&mut self.symbols, Symbol::Unary(operator, x));
        *self.unaries.entry((operator, x)).or_insert_with(new)
    }

    pub(crate) fn binary(&mut self, operator: RealBinary, x: usize, y: usize) -> usize {
        let (x, y) = match operator {
            RealBinary::Multiply if x == y => return self.unary(RealUnary::Square, x),
            RealBinary::Multiply => (x.min(y), x.max(y)),
            _ => (x, y),
        };
        let new = || push(&mut self.symbols, Symbol::Binary(operator, x, y));
        *self.binaries.entry((operator, x, y)).or_insert_with(new)
    }
}

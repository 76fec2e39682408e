//! The symbol table: what each declared name stands for.

use super::value::Value;
use crate::text::Names;

/// A name that is declared, or is being declared.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Symbol(usize);

#[derive(Default)]
pub(super) struct Symbols {
    names: Names,
    /// By the number of the name. The name that is being declared has no value yet.
    values: Vec<Value>,
}

impl Symbols {
    #[inline]
    pub(super) fn find(&self, name: &[u8]) -> Option<(Symbol, &Value)> {
        self.names.find(name).and_then(|number| Some((Symbol(number), self.values.get(number)?)))
    }

    /// Starts a declaration, which [`define`](Self::define) must end. `None` if the name is taken.
    pub(super) fn add(&mut self, name: &[u8]) -> Option<Symbol> {
        Some(self.names.add(name)).filter(|number| *number == self.values.len()).map(Symbol)
    }

    /// Gives its value to the name that was added last.
    pub(super) fn define(&mut self, value: Value) {
        self.values.push(value);
    }

    pub(super) fn spelling(&self, symbol: Symbol) -> &[u8] {
        self.names.spelling(symbol.0)
    }

    /// Each name with its value, in the order of declaration.
    pub(super) fn iter(&self) -> impl Iterator<Item = (Symbol, &Value)> {
        self.values.iter().enumerate().map(|(number, value)| (Symbol(number), value))
    }
}

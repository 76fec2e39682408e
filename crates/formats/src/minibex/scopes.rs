//! What each name stands for at the current point of the file.

use super::code::Slot;
use super::lexer::Site;

#[derive(Clone, Copy, Debug)]
pub(super) enum Binding {
    Value(Slot),
    /// A name that `name = term;` gives among the constraints, and that nothing has used yet.
    Unused(Slot),
    Function {
        start: usize,
        parameters: usize,
    },
}

#[derive(Default)]
pub(super) struct Scopes {
    /// By the number of the name.
    bindings: Vec<Option<Binding>>,
    /// Each name that is bound, with what it hides.
    bound: Vec<(Site, Option<Binding>)>,
    /// The abbreviations that went out of scope unused.
    pub(super) unused: Vec<Site>,
}

impl Scopes {
    pub(super) fn get(&self, name: Site) -> Option<Binding> {
        self.bindings.get(name.text as usize).copied().flatten()
    }

    /// Like [`get`](Self::get), but counts as a use.
    pub(super) fn resolve(&mut self, name: Site) -> Option<Binding> {
        let binding = self.bindings.get_mut(name.text as usize)?;
        if let Some(Binding::Unused(slot)) = *binding {
            *binding = Some(Binding::Value(slot));
        }
        *binding
    }

    pub(super) fn bind(&mut self, name: Site, binding: Binding) {
        let number = name.text as usize;
        self.bindings.resize(self.bindings.len().max(number + 1), None);
        self.bound.push((name, self.bindings[number].replace(binding)));
    }

    /// A mark for [`close`](Self::close).
    pub(super) fn open(&self) -> usize {
        self.bound.len()
    }

    /// Forgets the names that were bound since the mark.
    pub(super) fn close(&mut self, mark: usize) {
        for (name, hidden) in self.bound.drain(mark..).rev() {
            if let Some(Binding::Unused(_)) =
                std::mem::replace(&mut self.bindings[name.text as usize], hidden)
            {
                self.unused.push(name);
            }
        }
    }
}

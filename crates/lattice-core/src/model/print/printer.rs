//! Writes an expression without recursion, and in a length that is linear in its nodes.
//!
//! A large subterm that occurs several times is written once, as in `#1*y <= #1 where #1 = …`.

use std::collections::HashMap;

use super::layout::{Layout, Piece, Precedence};
use super::operators::{bare, layout};
use crate::model::Expression;
use crate::model::names::Names;

/// A subterm that occurs several times is written out each time if that takes at most this many characters.
const SHORT: usize = 40;

/// The text of `expression`. It may stop once it has more than `limit` bytes.
pub(super) fn text(expression: &Expression, names: &Names, limit: usize) -> String {
    let mut printer =
        Printer { names, limit, text: String::new(), uses: uses(expression), defined: Vec::new() };
    printer.write(layout(bare(expression), names));
    let mut written = 0;
    while let Some(definition) = printer.defined.get(written).copied() {
        printer.text += &format!("{} #{} = ", if written == 0 { " where" } else { "," }, written + 1);
        let is_formula = definition.is_formula();
        printer.text += if is_formula { "(" } else { "" };
        printer.write(layout(definition, names));
        printer.text += if is_formula { ")" } else { "" };
        written += 1;
    }
    printer.text
}

#[derive(Clone, Copy)]
enum Use {
    Once,
    Repeated,
    /// It is repeated, and known to be short.
    Short,
    /// It is written as `#` and this number.
    Abbreviated(usize),
}

/// How each node occurs in the text.
fn uses(expression: &Expression) -> HashMap<usize, Use> {
    let (mut uses, mut pending) = (HashMap::new(), vec![expression]);
    while let Some(expression) = pending.pop() {
        let Expression::Node(node) = bare(expression) else { continue };
        match uses.insert(node.identity(), Use::Once) {
            None => pending.extend(node.arguments()),
            Some(_) => drop(uses.insert(node.identity(), Use::Repeated)),
        }
    }
    uses
}

struct Printer<'a> {
    names: &'a Names,
    limit: usize,
    text: String,
    uses: HashMap<usize, Use>,
    /// What each abbreviation stands for.
    defined: Vec<&'a Expression>,
}

impl<'a> Printer<'a> {
    fn write(&mut self, root: Layout<'a>) {
        let mut pending: Vec<Piece<'a>> = root.pieces.into_iter().rev().collect();
        while let Some(piece) = pending.pop().filter(|_| self.text.len() <= self.limit) {
            match piece {
                Piece::Text(text) => self.append(&text),
                Piece::Operand(operand, least) => {
                    let operand = self.operand(bare(operand));
                    let is_signed = operand.pieces.iter().find_map(|piece| match piece {
                        Piece::Text(text) => (!text.is_empty()).then(|| text.starts_with('-')),
                        Piece::Operand(..) => Some(false),
                    });
                    let follows_sign = self.text.trim_end().ends_with('-');
                    if operand.precedence < least || (is_signed == Some(true) && follows_sign) {
                        self.text.push('(');
                        pending.push(Piece::Text(")".into()));
                    }
                    pending.extend(operand.pieces.into_iter().rev());
                }
            }
        }
    }

    /// Adds text, and makes `x - 2*y` of `x + -2*y`.
    fn append(&mut self, text: &str) {
        match text.strip_prefix('-') {
            Some(rest) if self.text.ends_with(" + ") => {
                self.text.truncate(self.text.len() - "+ ".len());
                self.text.extend(["- ", rest]);
            }
            _ => self.text.push_str(text),
        }
    }

    fn operand(&mut self, operand: &'a Expression) -> Layout<'a> {
        let Expression::Node(node) = operand else { return layout(operand, self.names) };
        let mut used = self.uses.get(&node.identity()).copied().unwrap_or(Use::Once);
        if let Use::Repeated = used {
            used = if is_short(operand, self.names) {
                Use::Short
            } else {
                self.defined.push(operand);
                Use::Abbreviated(self.defined.len())
            };
            self.uses.insert(node.identity(), used);
        }
        match used {
            Use::Abbreviated(number) => Layout::new(Precedence::Atom).text(format!("#{number}")),
            _ => layout(operand, self.names),
        }
    }
}

/// Whether the whole text of a term, parentheses aside, is short. It looks at few nodes, since each has some text.
fn is_short(term: &Expression, names: &Names) -> bool {
    let (mut length, mut pending) = (0, vec![term]);
    while let Some(term) = pending.pop().filter(|_| length <= SHORT) {
        if term.parts().is_some_and(|(_, arguments)| arguments.len() > SHORT) {
            return false;
        }
        for piece in layout(bare(term), names).pieces {
            match piece {
                Piece::Text(text) => length += text.len(),
                Piece::Operand(operand, _) => pending.push(operand),
            }
        }
    }
    length <= SHORT
}

//! Finds the conjuncts of a model's constraint items, and puts a guard on each.
//!
//! It descends through `/\`, `forall`, `let` and `if`. What is left is a *site*, such as a comparison or the call of a
//! predicate. A site in a loop has an *instance* for each turn, which is told from the others by its *label*: a line for
//! the value of each index, and then the name that the model gives it.

use std::ops::Range;

use super::tokens::{Span, Tokens};
use crate::explain::report::Entry;

/// The operators that bind more loosely than `/\`.
const LOOSER: [&str; 10] = ["<->", "->", "<-", "\\/", "xor", "↔", "⟷", "→", "←", "∨"];
const CONJUNCTION: [&str; 2] = ["/\\", "∧"];
/// These only say what their argument is for.
const MARKERS: [&str; 3] = ["redundant_constraint", "implied_constraint", "symmetry_breaking_constraint"];
const NAMERS: [&str; 4] =
    ["constraint_name", "expression_name", "mzn_constraint_name", "mzn_expression_name"];
/// What lies deeper stays part of one site, which keeps the recursion short.
const DEEPEST: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Guard {
    /// A new Boolean variable implies each instance, so that one flattening serves all subsets.
    Selector,
    /// The data say which instances are kept. Each subset must be flattened, but no predicate needs a reified form.
    Condition,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Style {
    pub(super) guard: Guard,
    /// Whether labels have the values of indices. Otherwise a site has one instance for each name.
    pub(super) shows_indices: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Site {
    /// Without the values of its indices, and without a name.
    entry: Entry,
    pub(super) is_question: bool,
}

impl Site {
    pub(super) fn instance(&self, label: &str) -> Entry {
        let mut parts = label.splitn(self.entry.indices.len() + 1, '\n');
        let indices = self.entry.indices.iter().zip(&mut parts).filter(|(_, value)| !value.is_empty());
        let indices = indices.map(|((index, _), value)| (index.clone(), value.into())).collect();
        Entry {
            indices,
            name: parts.next().filter(|name| !name.is_empty()).map(Into::into),
            ..self.entry.clone()
        }
    }
}

/// Puts new text in the place of some bytes, or between two.
pub(super) type Edit = (Range<usize>, String);

/// What surrounds an expression.
#[derive(Clone, Default)]
struct Context<'a> {
    indices: Vec<&'a str>,
    /// The expression of the innermost name.
    name: Option<Span>,
    depth: usize,
}

/// Guards the sites of one file.
pub(super) struct Guards<'a> {
    pub(super) tokens: &'a Tokens<'a>,
    pub(super) file: &'a str,
    pub(super) is_question: bool,
    pub(super) style: Style,
    /// Those of all files. A guard knows its site by the position here.
    pub(super) sites: &'a mut Vec<Site>,
    /// In the order of the text.
    pub(super) edits: Vec<Edit>,
}

impl<'a> Guards<'a> {
    /// Takes any item of the file, without its semicolon.
    pub(super) fn item(&mut self, item: Span) {
        self.constraint(item, Context::default());
    }

    fn constraint(&mut self, item: Span, mut context: Context<'a>) {
        if self.tokens.word(item.start) != "constraint" {
            return;
        }
        let mut start = item.start + 1;
        while self.tokens.word(start) == "::" {
            // In `:: "name" (x < y)`, the bracket is no argument.
            let end = self.annotation_end(start);
            context.name = self.name(start + 1..end).or(context.name);
            start = end;
        }
        self.conjunction(start..item.end, context);
    }

    /// The position after the annotation that the `::` at `position` starts.
    fn annotation_end(&self, position: usize) -> usize {
        let end = self.tokens.after(position + 1);
        let is_call =
            self.tokens.word(position + 1).starts_with(char::is_alphabetic) && self.tokens.word(end) == "(";
        if is_call { self.tokens.after(end) } else { end }
    }

    /// The string by which an annotation names what it stands on, if it does.
    fn name(&self, annotation: Span) -> Option<Span> {
        match self.tokens.word(annotation.start) {
            word if word.starts_with('"') => Some(annotation),
            "(" if self.tokens.word(annotation.start + 1).starts_with('"') => Some(annotation),
            word if NAMERS.contains(&word) && annotation.len() > 3 => {
                Some(annotation.start + 1..annotation.end)
            }
            _ => None,
        }
    }

    fn conjunction(&mut self, span: Span, mut context: Context<'a>) {
        if span.is_empty() {
            return;
        }
        context.depth += 1;
        // The body of a `let` reaches to the end.
        let head = span.start..self.tokens.find(span.clone(), &["let"]).map_or(span.end, |at| at + 1);
        if context.depth > DEEPEST || self.tokens.find(head.clone(), &LOOSER).is_some() {
            return self.site(span, context);
        }
        let mut conjuncts = self.tokens.split(head, &CONJUNCTION);
        conjuncts.last_mut().into_iter().for_each(|last| last.end = span.end);
        conjuncts.into_iter().for_each(|conjunct| self.conjunct(conjunct, context.clone()));
    }

    /// The span without the annotations that end it, and the context with the name among them.
    fn unannotated(&self, span: Span, mut context: Context<'a>) -> (Span, Context<'a>) {
        let (marks, mut end) =
            (self.tokens.outermost(span.clone()).filter(|at| self.tokens.word(*at) == "::"), span.end);
        for mark in marks.collect::<Vec<_>>().into_iter().rev() {
            if self.annotation_end(mark) == end {
                context.name = self.name(mark + 1..end).or(context.name);
                end = mark;
            }
        }
        (span.start..end, context)
    }

    fn conjunct(&mut self, span: Span, context: Context<'a>) {
        let tokens = self.tokens;
        if tokens.word(span.start) == "let" && tokens.word(tokens.after(span.start + 1)) == "in" {
            for item in tokens.split(tokens.inside(span.start + 1), &[";", ","]) {
                self.constraint(item, context.clone());
            }
            return self.conjunction(tokens.after(span.start + 1) + 1..span.end, context);
        }
        let (bare, mut inner) = self.unannotated(span.clone(), context.clone());
        let parts: Vec<usize> = tokens.outermost(bare).take(4).collect();
        let words: Vec<&str> = parts.iter().map(|part| tokens.word(*part)).collect();
        match words[..] {
            ["true"] => {}
            ["("] => self.conjunction(tokens.inside(parts[0]), inner),
            [marker, "("] if MARKERS.contains(&marker) => self.conjunction(tokens.inside(parts[1]), inner),
            ["if"] => {
                for part in tokens.split(tokens.inside(parts[0]), &["then", "elseif", "else"]) {
                    if matches!(tokens.word(part.start - 1), "then" | "else") {
                        self.conjunction(part, inner.clone());
                    }
                }
            }
            ["forall" | "assume", "(", "("] => {
                self.call_forall(parts[0]);
                self.enter_loop(tokens.inside(parts[1]), &mut inner);
                self.conjunction(tokens.inside(parts[2]), inner);
            }
            ["forall" | "assume", "("] => match self.list(tokens.inside(parts[1]), &mut inner) {
                Some(elements) => {
                    self.call_forall(parts[0]);
                    elements.into_iter().for_each(|element| self.conjunction(element, inner.clone()));
                }
                None => self.site(span, context),
            },
            _ => self.site(span, context),
        }
    }

    /// An assumption is a constraint like any other here, but `assume` cannot stand under a guard.
    fn call_forall(&mut self, position: usize) {
        if self.tokens.word(position) == "assume" {
            self.edits.push((self.tokens.bytes(position..position + 1), "forall".into()));
        }
    }

    /// The elements of `[a, b]`, or the one of `[a | i in s]`, whose loop is then entered.
    fn list(&self, span: Span, context: &mut Context<'a>) -> Option<Vec<Span>> {
        let (tokens, inside) = (self.tokens, self.tokens.inside(span.start));
        let is_list = tokens.word(span.start) == "[" && tokens.after(span.start) == span.end;
        if !is_list || tokens.word(inside.start) == "|" || tokens.find(inside.clone(), &[":"]).is_some() {
            return None;
        }
        let Some(bar) = tokens.find(inside.clone(), &["|"]) else {
            return Some(tokens.split(inside, &[","]));
        };
        self.enter_loop(bar + 1..inside.end, context);
        Some(std::iter::once(inside.start..bar).collect())
    }

    fn enter_loop(&self, generators: Span, context: &mut Context<'a>) {
        for part in self.tokens.split(generators, &[","]).into_iter().filter(|_| self.style.shows_indices) {
            let index = self.tokens.word(part.start);
            let is_name = index != "_"
                && index.starts_with(|first: char| first.is_alphabetic() || "_'".contains(first));
            if is_name && (part.len() == 1 || matches!(self.tokens.word(part.start + 1), "in" | "∈")) {
                context.indices.retain(|outer| *outer != index);
                context.indices.push(index);
            }
        }
    }

    fn site(&mut self, span: Span, context: Context<'a>) {
        let has_let = self.tokens.find(span.clone(), &["let"]).is_some();
        // A name at the end of a `let` may use what that declares, which the guard cannot see.
        let (bare, context) =
            if has_let { (span.clone(), context) } else { self.unannotated(span.clone(), context) };
        let values: String =
            context.indices.iter().map(|index| format!("treillis_show({index}), ")).collect();
        let name = context.name.map_or("\"\"".into(), |name| self.tokens.text(name));
        let guard = format!("treillis_guard({}, join(\"\\n\", [{values}{name}]))", self.sites.len());
        let (opening, closing) = match self.style.guard {
            Guard::Selector => (format!("({guard} -> ("), "))"),
            Guard::Condition => (format!("if {guard} then ("), ") else true endif"),
        };
        let bytes = self.tokens.bytes(span.clone());
        self.edits.push((bytes.start..bytes.start, opening));
        self.call_forall(span.start);
        self.edits.push((bytes.end..bytes.end, closing.into()));
        let indices = context.indices.iter().map(|index| (index.to_string(), String::new())).collect();
        let (file, line, text) = (self.file.into(), self.tokens.line(span.start), self.tokens.text(bare));
        self.sites.push(Site {
            entry: Entry { file, line, text, name: None, indices },
            is_question: self.is_question,
        });
    }
}

/// The text after its edits, which are in order.
pub(super) fn edited(source: &str, edits: &[Edit]) -> String {
    let (mut text, mut done) = (String::new(), 0);
    for (bytes, replacement) in edits {
        text.extend([&source[done..bytes.start], replacement]);
        done = bytes.end;
    }
    text + &source[done..]
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each site as `line: text [indices]`, and the guarded text.
    fn guarded(source: &str) -> (Vec<String>, String) {
        let (tokens, mut sites) = (Tokens::new(source).unwrap(), Vec::new());
        let style = Style { guard: Guard::Selector, shows_indices: true };
        let mut guards = Guards {
            tokens: &tokens,
            file: "",
            is_question: false,
            style,
            sites: &mut sites,
            edits: Vec::new(),
        };
        tokens.split(tokens.all(), &[";"]).into_iter().for_each(|item| guards.item(item));
        let text = edited(source, &guards.edits);
        let show = |Site { entry, .. }: Site| {
            let indices: Vec<_> = entry.indices.into_iter().map(|(index, _)| index).collect();
            format!("{}: {} [{}]", entry.line, entry.text, indices.join(" "))
        };
        (sites.into_iter().map(show).collect(), text)
    }

    #[test]
    fn sites_are_the_conjuncts_of_constraint_items() {
        let source = r#"predicate p(var int: x) = let { constraint x > 0 } in true; % constraint no;
            string: s = "; constraint \("a;" ++ ")") "; /* constraint no; */
            constraint a /\ forall(i, j in S where i < j, k = i + j, _ in T)(
                b[i] /\ % why
                (c \/ d /\ e));
            constraint a /\ b -> c;
            constraint a ∧ let { var int: t; constraint t > 1, } in t < 2 \/ b;
            constraint if n > 1 /\ m then a elseif c then true else forall([b[i] | i in S]) endif;
            constraint redundant_constraint(forall([a, not b])) /\ forall(bs) :: domain /\ not forall(i in S)(a)"#;
        let expected = [
            "3: a []",
            "4: b[i] [i j]",
            "5: c \\/ d /\\ e [i j]",
            "6: a /\\ b -> c []",
            "7: a []",
            "7: t > 1 []",
            "7: t < 2 \\/ b []",
            "8: a []",
            "8: b[i] [i]",
            "9: a []",
            "9: not b []",
            "9: forall(bs) []",
            "9: not forall(i in S)(a) []",
        ];
        assert_eq!(guarded(source).0, expected);
    }

    #[test]
    fn a_guard_gets_the_indices_and_the_innermost_name() {
        let (_, text) = guarded(r#"constraint :: "all" (a) /\ assume([(x < i) :: "at \(i)" | i in S]);"#);
        let expected = concat!(
            r#"constraint :: "all" ((treillis_guard(0, join("\n", ["all"])) -> (a))) /\ forall([("#,
            r#"(treillis_guard(1, join("\n", [treillis_show(i), "at \(i)"])) -> (x < i))) :: "at \(i)" | i in S]);"#
        );
        assert_eq!(text, expected);
    }
}

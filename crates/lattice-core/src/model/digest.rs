//! A hash of a model that is the same in every process and in every release.
//!
//! Checkpoints and the lab's results store it, so the encoding below is a file format. Each part of a model is
//! spelled as text, which is hashed with XXH64. **The spellings are frozen**: they happen to resemble the names of
//! today's types, and must not follow when those change. A new operator gets a new spelling. A new way to state
//! what could be stated before, such as a literal that knows more than its enclosure, keeps the old spelling.

use std::fmt::{self, Display, Formatter, Write};

use xxhash_rust::xxh64::Xxh64;

use super::global::{Automaton, Empty, Global};
use super::predicate::{Call, Slot};
use super::sampling::sample;
use super::{Declaration, Expression, Goal, Model, Operator, View};
use crate::{
    Bound, Hull, Integer, IntegerBinary, IntegerSet, IntegerUnary, Rational, RealBinary, RealInterval,
    RealUnary, SetBinary, Variable,
};

impl Model {
    /// A hash of the variables, constraints, goal and outputs, and of the variables and formulas that the phases search.
    ///
    /// It is the same in every process and in every release, so a saved file can name its model by it. Other advice
    /// on search does not count, and a real literal counts by the doubles that enclose it. A
    /// [`Predicate`](crate::Predicate) counts by its name, its version and its meaning on 64 points. The hash detects
    /// a mistake, and is no guard against forgery.
    ///
    /// ```
    /// let mut model = lattice_core::Model::new();
    /// let empty = model.digest();
    /// model.boolean();
    /// assert_ne!(model.digest(), empty);
    /// ```
    pub fn digest(&self) -> u64 {
        let objective = self.goal().objective().map(|term| expression(term.expression(), self));
        let is_maximized = matches!(self.goal(), Goal::Maximize(_));
        let searched: Vec<Variable> =
            self.strategy().phases.iter().flat_map(|phase| phase.variables.iter().copied()).collect();
        let (objective, searched, outputs) = (Text(&objective), Text(&*searched), Text(&self.outputs()));
        let mut digest = hash(0, format_args!("({objective}, {is_maximized}, {searched}, {outputs})"));
        for (variable, declaration) in self.declarations() {
            let written = self.real_bounds(variable).and_then(written_range);
            let declaration = written.as_ref().unwrap_or(declaration);
            digest = hash(digest, format_args!("({}, {})", Text(&variable), Text(declaration)));
        }
        for constraint in self.constraints() {
            let formula = expression(constraint.formula.expression(), self);
            digest = hash(digest, format_args!("({formula}, {})", Text(&constraint.view)));
        }
        // A saved decision names a formula by its place among all of them.
        for formula in self.strategy().formulas() {
            digest = hash(digest, format_args!("Branch({})", expression(formula.expression(), self)));
        }
        digest
    }
}

fn written_range([low, high]: &[Expression; 2]) -> Option<Declaration> {
    let range = RealInterval::new(low.written_enclosure()?.low(), high.written_enclosure()?.high());
    Some(Declaration::Real(range.unwrap_or(RealInterval::EMPTY)))
}

/// A node is hashed with the hashes of its arguments, so that a shared one is read once.
fn expression(expression: &Expression, model: &Model) -> u64 {
    expression.fold(|part, arguments: &[u64]| match part {
        Expression::Variable(variable) => hash(1, format_args!("{}", Text(variable))),
        Expression::Integer(value) => hash(1, format_args!("{}", Text(value))),
        Expression::Node(node) => {
            let written = part.written_enclosure().map(Operator::RealConstant);
            let operator = written.as_ref().unwrap_or(node.operator());
            let seed = match operator {
                Operator::Predicate(call) => sample(call, node.arguments(), model),
                _ => 0,
            };
            hash(seed, format_args!("({}, {})", Text(operator), Text(arguments)))
        }
    })
}

fn hash(seed: u64, text: fmt::Arguments<'_>) -> u64 {
    struct Hasher(Xxh64);

    impl Write for Hasher {
        fn write_str(&mut self, text: &str) -> fmt::Result {
            self.0.update(text.as_bytes());
            Ok(())
        }
    }

    let mut hasher = Hasher(Xxh64::new(seed));
    // Neither the hasher nor any spelling fails.
    let _ = hasher.write_fmt(text);
    hasher.0.digest()
}

/// The frozen spelling of a part of a model.
trait Spell {
    fn spell(&self, out: &mut Formatter<'_>) -> fmt::Result;
}

struct Text<'a, T: ?Sized>(&'a T);

impl<T: Spell + ?Sized> Display for Text<'_, T> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        self.0.spell(out)
    }
}

macro_rules! spell_as_displayed {
    ($($type:ty),*) => {$(
        impl Spell for $type {
            fn spell(&self, out: &mut Formatter<'_>) -> fmt::Result {
                write!(out, "{self}")
            }
        }
    )*};
}
spell_as_displayed!(bool, i64, u64, Integer);

/// Gives each variant its spelling, which is a format string with its arguments.
macro_rules! spell {
    ($type:ty { $($variant:pat => $text:literal $(, $argument:expr)*;)* }) => {
        impl Spell for $type {
            fn spell(&self, out: &mut Formatter<'_>) -> fmt::Result {
                match self {
                    $($variant => write!(out, $text $(, $argument)*),)*
                }
            }
        }
    };
}

fn separated<T: Spell>(items: &[T], out: &mut Formatter<'_>) -> fmt::Result {
    for (position, item) in items.iter().enumerate() {
        out.write_str(if position == 0 { "" } else { ", " })?;
        item.spell(out)?;
    }
    Ok(())
}

impl<T: Spell> Spell for [T] {
    fn spell(&self, out: &mut Formatter<'_>) -> fmt::Result {
        out.write_str("[")?;
        separated(self, out)?;
        out.write_str("]")
    }
}

impl<T: Spell + ?Sized> Spell for &T {
    fn spell(&self, out: &mut Formatter<'_>) -> fmt::Result {
        T::spell(self, out)
    }
}

impl<T: Spell> Spell for Option<T> {
    fn spell(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Some(value) => write!(out, "Some({})", Text(value)),
            None => out.write_str("None"),
        }
    }
}

impl Spell for IntegerSet {
    fn spell(&self, out: &mut Formatter<'_>) -> fmt::Result {
        out.write_str("{")?;
        separated(self.ranges(), out)?;
        out.write_str("}")
    }
}

/// The shortest decimal that reads back as the same double.
impl Spell for f64 {
    fn spell(&self, out: &mut Formatter<'_>) -> fmt::Result {
        if *self != 0.0 && !(1e-4..1e16).contains(&self.abs()) {
            write!(out, "{self:e}")
        } else if self.fract() == 0.0 {
            write!(out, "{self:.1}")
        } else {
            write!(out, "{self}")
        }
    }
}

impl Spell for Automaton {
    fn spell(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let accepting: Vec<bool> = (0..self.states()).map(|state| self.is_accepting(state)).collect();
        let (start, accepting, transitions) = (self.start(), Text(&*accepting), Text(self.transitions()));
        write!(out, "Automaton {{ start: {start}, accepting: {accepting}, transitions: {transitions} }}")
    }
}

spell!((usize, i64, usize) {
    (from, symbol, to) => "({}, {}, {})", from, symbol, to;
});

spell!(Variable {
    variable => "x{}", variable.index();
});

spell!(Bound {
    Self::NegativeInfinity => "-inf";
    Self::Finite(value) => "{}", Text(value);
    Self::PositiveInfinity => "+inf";
});

impl Spell for Hull {
    fn spell(&self, out: &mut Formatter<'_>) -> fmt::Result {
        self.low().spell(out)?;
        if self.low() == self.high() { Ok(()) } else { write!(out, "..{}", Text(self.high())) }
    }
}

impl Spell for RealInterval {
    fn spell(&self, out: &mut Formatter<'_>) -> fmt::Result {
        if self.is_empty() { out.write_str("[empty]") } else { [self.low(), self.high()].spell(out) }
    }
}

spell!(Declaration {
    Self::Integer(values) => "Integer({})", Text(values);
    Self::Real(range) => "Real({})", Text(range);
    Self::Set(universe) => "Set({})", Text(universe);
});

spell!(View {
    Self::Hull => "Hull";
    Self::Lattice => "Lattice";
});

spell!(Operator {
    Self::IntegerUnary(operator) => "IntegerUnary({})", Text(operator);
    Self::IntegerBinary(operator) => "IntegerBinary({})", Text(operator);
    Self::Linear(coefficients) => "Linear({})", Text(&**coefficients);
    Self::Element { first } => "Element {{ first: {} }}", first;
    Self::Lookup { first, table } => "Lookup {{ first: {}, table: {} }}", first, Text(&**table);
    Self::RealConstant(value) => "RealConstant({})", Text(value);
    Self::ToReal => "ToReal";
    Self::RealUnary(operator) => "RealUnary({})", Text(operator);
    Self::RealBinary(operator) => "RealBinary({})", Text(operator);
    Self::SetConstant(set) => "SetConstant({})", Text(&**set);
    Self::SetBinary(operator) => "SetBinary({})", Text(operator);
    Self::Cardinality => "Cardinality";
    Self::Member => "Member";
    Self::Within(set) => "Within({})", Text(&**set);
    Self::Equal => "Equal";
    Self::NotEqual => "NotEqual";
    Self::LessEqual => "LessEqual";
    Self::Less => "Less";
    Self::Not => "Not";
    Self::And => "And";
    Self::Or => "Or";
    Self::Xor => "Xor";
    Self::Implies => "Implies";
    Self::Equivalent => "Equivalent";
    Self::Global(global) => "Global({})", Text(global);
    Self::Predicate(call) => "Predicate({})", Text(call);
});

impl Spell for Call {
    fn spell(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let predicate = self.predicate();
        write!(out, "{}:{}, {}", predicate.name().len(), predicate.name(), predicate.version())?;
        self.layout.slots.iter().try_for_each(|(_, slot)| write!(out, ", {}", Text(slot)))
    }
}

spell!(Slot {
    Self::Terms(places) => "Terms({})", places.len();
    Self::Integers(values) => "Integers({})", Text(&**values);
    Self::Sets(values) => "Sets({})", Text(&**values);
    Self::Reals(values) => "Reals({})", Text(&**values);
});

spell!(Rational {
    value => "{}/{}", Text(&value.numerator()), Text(&value.denominator());
});

spell!(IntegerUnary {
    Self::Negate => "Negate";
    Self::Absolute => "Absolute";
    Self::Square => "Square";
});

spell!(IntegerBinary {
    Self::Add => "Add";
    Self::Subtract => "Subtract";
    Self::Multiply => "Multiply";
    Self::Divide => "Divide";
    Self::Remainder => "Remainder";
    Self::Power => "Power";
    Self::Minimum => "Minimum";
    Self::Maximum => "Maximum";
});

spell!(RealUnary {
    Self::Negate => "Negate";
    Self::Absolute => "Absolute";
    Self::Sign => "Sign";
    Self::Square => "Square";
    Self::SquareRoot => "SquareRoot";
    Self::IntegerPower(exponent) => "IntegerPower({})", exponent;
    Self::Exp => "Exp";
    Self::Ln => "Ln";
    Self::Sin => "Sin";
    Self::Cos => "Cos";
    Self::Tan => "Tan";
    Self::Asin => "Asin";
    Self::Acos => "Acos";
    Self::Atan => "Atan";
    Self::Sinh => "Sinh";
    Self::Cosh => "Cosh";
    Self::Tanh => "Tanh";
    Self::Asinh => "Asinh";
    Self::Acosh => "Acosh";
    Self::Atanh => "Atanh";
    Self::Floor => "Floor";
    Self::Ceiling => "Ceiling";
});

spell!(RealBinary {
    Self::Add => "Add";
    Self::Subtract => "Subtract";
    Self::Multiply => "Multiply";
    Self::Divide => "Divide";
    Self::Power => "Power";
    Self::Minimum => "Minimum";
    Self::Maximum => "Maximum";
    Self::Atan2 => "Atan2";
});

spell!(SetBinary {
    Self::Union => "Union";
    Self::Intersection => "Intersection";
    Self::Difference => "Difference";
    Self::SymmetricDifference => "SymmetricDifference";
});

spell!(Global {
    Self::AllDifferent => "AllDifferent";
    Self::AllDifferentByValue => "AllDifferentByValue";
    Self::Table { width, rows } => "Table {{ width: {}, rows: {} }}", width, Text(&**rows);
    Self::Regular(automaton) => "Regular({})", Text(&**automaton);
    Self::Cumulative => "Cumulative";
    Self::Disjunctive(empty) => "Disjunctive({})", Text(empty);
    Self::NonOverlapping(empty) => "NonOverlapping({})", Text(empty);
    Self::Circuit { first } => "Circuit {{ first: {} }}", first;
    Self::Subcircuit { first } => "Subcircuit {{ first: {} }}", first;
    Self::Inverse { first } => "Inverse {{ first: {} }}", Text(&first[..]);
    Self::Occurrences(values) => "Occurrences({})", Text(&**values);
    Self::Count => "Count";
    Self::Lexicographic { length, strict } => "Lexicographic {{ length: {}, strict: {} }}", length, strict;
    Self::Minimum => "Minimum";
    Self::Maximum => "Maximum";
    Self::AllDifferentExcept(values) => "AllDifferentExcept({})", Text(&**values);
    Self::ValuePrecedence(values) => "ValuePrecedence({})", Text(&**values);
    Self::BinPacking { first, weights } => "BinPacking {{ first: {}, weights: {} }}", first, Text(&**weights);
});

spell!(Empty {
    Self::Anywhere => "Anywhere";
    Self::Outside => "Outside";
});

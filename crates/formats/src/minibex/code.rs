//! The instructions of the stack machine, and the functions that every file has.

use std::ops::RangeInclusive;

use lattice_core::{RealBinary, RealUnary};

use super::constant::Constant;
use super::matrix::Shape;

/// Where the machine keeps the value of a name. No function calls itself, so each name needs only one.
#[derive(Clone, Copy, Debug)]
pub(super) struct Slot(pub(super) usize);

/// How one index is written.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Selector {
    /// `i`
    One,
    /// `i:j`
    Span,
    /// `:`
    All,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Relation {
    Equal,
    LessEqual,
    Less,
    GreaterEqual,
    Greater,
    /// `e in [a, b]`
    Within,
}

#[derive(Clone, Debug)]
pub(super) enum Instruction {
    Push(Constant),
    Load(Slot),
    Store(Slot),
    /// Checks an argument against the shape of its parameter.
    Reshape(Shape),
    /// Applies a function to this many values.
    Apply(Builtin, usize),
    /// Chooses a part of an array. Indices start from `first`.
    Select {
        selectors: [Option<Selector>; 3],
        first: i64,
    },
    /// Runs the function that starts at this address.
    Call(usize),
    Return,
    /// Takes the bounds of a loop, and goes to `exit` if they hold no number.
    Enter {
        counter: Slot,
        exit: usize,
    },
    /// Goes back for the next turn of the innermost loop, if there is one.
    Repeat,
    /// Posts a comparison, which starts on this line.
    Post(Relation, u32),
}

/// A function or operator that every file has.
#[derive(Clone, Copy, Debug)]
pub(super) enum Builtin {
    Unary(RealUnary),
    /// Joins all its arguments.
    Binary(RealBinary),
    /// Adds a term of a `sum`.
    Accumulate,
    /// The sign `+`.
    Plus,
    Transpose,
    /// `(a, b)`
    Row,
    /// `(a; b)`
    Column,
    /// `[a, b]`
    Range,
    /// `<centre, radius>`
    Ball,
    /// `chi(a, b, c)`: b where a ≤ 0, and c elsewhere.
    Choice,
    Lower,
    Middle,
    Upper,
    Floor,
    Ceiling,
}

impl Builtin {
    /// The function of this name in lower case, and how many arguments it takes.
    pub(super) fn named(name: &[u8]) -> Option<(Self, RangeInclusive<usize>)> {
        let unary = match name {
            b"max" => return Some((Self::Binary(RealBinary::Maximum), 1..=usize::MAX)),
            b"min" => return Some((Self::Binary(RealBinary::Minimum), 1..=usize::MAX)),
            b"pow" => return Some((Self::Binary(RealBinary::Power), 2..=2)),
            b"atan2" => return Some((Self::Binary(RealBinary::Atan2), 2..=2)),
            b"chi" => return Some((Self::Choice, 3..=3)),
            b"inf" => return Some((Self::Lower, 1..=1)),
            b"mid" => return Some((Self::Middle, 1..=1)),
            b"sup" => return Some((Self::Upper, 1..=1)),
            b"floor" => return Some((Self::Floor, 1..=1)),
            b"ceil" => return Some((Self::Ceiling, 1..=1)),
            b"sign" => RealUnary::Sign,
            b"sqr" => RealUnary::Square,
            _ => crate::reals::function(name)?,
        };
        Some((Self::Unary(unary), 1..=1))
    }
}

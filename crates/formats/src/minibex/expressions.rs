//! Compiles an expression by the shunting-yard method, so that depth costs no stack.

use std::ops::RangeInclusive;

use lattice_core::{RealBinary, RealInterval, RealUnary};

use super::code::{Builtin, Instruction, Selector};
use super::constant::Constant;
use super::lexer::{Site, Token};
use super::reader::Reader;
use super::scopes::Binding;
use crate::error::{ReadError, ReadErrorKind, Result};
use crate::limits::NESTING;

/// How tightly an operator binds. A sign yields only to `^`: `-x^2` is `-(x^2)`, and `3^-1*9` is 3.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Precedence {
    Sum,
    Product,
    Sign,
    Power,
}

enum Callee {
    Builtin(Builtin),
    Defined(usize),
}

/// What is open, and waits for its operands or its closing bracket.
enum Pending {
    Operator(Builtin, usize, Precedence),
    /// Plain parentheses, or a vector once a separator shows which.
    Parentheses {
        separator: Option<u8>,
        count: usize,
    },
    Call {
        callee: Callee,
        arity: RangeInclusive<usize>,
        count: usize,
    },
    /// An interval or a ball, with the symbol that it waits for.
    Pair {
        builtin: Builtin,
        closing: u8,
        awaited: u8,
    },
    Indices {
        selectors: [Option<Selector>; 3],
        count: usize,
        closing: u8,
    },
    /// The bounds of a `sum`, with the symbol that ends the current one.
    Bounds {
        counter: Site,
        awaited: u8,
    },
    Summand {
        entry: usize,
        scope: usize,
    },
}

/// What may come next.
#[derive(PartialEq)]
enum Next {
    Operand,
    Operator,
    Nothing,
}

type Stack = Vec<(Pending, Site)>;

impl Reader<'_> {
    pub(super) fn expression(&mut self) -> Result<()> {
        match self.left_side()? {
            0 => Ok(()),
            _ => Err(self.lexer.expected("`)`")),
        }
    }

    /// Compiles an expression that may end inside parentheses opened at its start, as in `(x <= 1)`, and
    /// tells how many are open.
    pub(super) fn left_side(&mut self) -> Result<usize> {
        let (mut pending, mut next) = (Stack::new(), Next::Operand);
        // The token that names the last operand, which is where a bad index is reported.
        let mut operand = self.lexer.site;
        while next != Next::Nothing {
            if pending.len() > NESTING {
                return Err(self.too_deep());
            }
            next = if next == Next::Operand {
                operand = self.lexer.site;
                self.operand(&mut pending)?
            } else {
                self.operator(&mut pending, operand)?
            };
        }
        match pending.iter().rfind(|(open, _)| !matches!(open, Pending::Parentheses { separator: None, .. }))
        {
            None => Ok(pending.len()),
            Some(_) => Err(self.unclosed(&pending)),
        }
    }

    #[cold]
    pub(super) fn too_deep(&self) -> ReadError {
        self.lexer.error(ReadErrorKind::Limit, format!("nested deeper than the limit of {NESTING}"))
    }

    #[cold]
    fn unclosed(&self, pending: &Stack) -> ReadError {
        let awaited = match pending.last() {
            Some((Pending::Pair { awaited, .. } | Pending::Bounds { awaited, .. }, _)) => *awaited,
            Some((Pending::Indices { closing, .. }, _)) => *closing,
            _ => b')',
        };
        self.lexer.expected(&format!("an operator or `{}`", char::from(awaited)))
    }

    fn operand(&mut self, pending: &mut Stack) -> Result<Next> {
        let open = match self.lexer.token {
            Token::Word => return self.name(pending),
            Token::Number => return self.push(self.lexer.number()?),
            Token::Symbol(b'+') => Pending::Operator(Builtin::Plus, 1, Precedence::Sign),
            Token::Symbol(b'-') => Pending::Operator(Builtin::Unary(RealUnary::Negate), 1, Precedence::Sign),
            Token::Symbol(b'(') => Pending::Parentheses { separator: None, count: 1 },
            Token::Symbol(b'[') => Pending::Pair { builtin: Builtin::Range, closing: b']', awaited: b',' },
            Token::Symbol(b'<') => Pending::Pair { builtin: Builtin::Ball, closing: b'>', awaited: b',' },
            Token::Symbol(b':') => match pending.last_mut() {
                Some((Pending::Indices { selectors, count, closing }, _))
                    if selectors[*count] == Some(Selector::One)
                        && [b',', *closing].map(Token::Symbol).contains(&self.lexer.following()?) =>
                {
                    selectors[*count] = Some(Selector::All);
                    return self.lexer.advance().map(|_| Next::Operator);
                }
                _ => return Err(self.lexer.expected("a term")),
            },
            _ => return Err(self.lexer.expected("a term")),
        };
        pending.push((open, self.lexer.advance()?));
        Ok(Next::Operand)
    }

    fn push(&mut self, constant: Constant) -> Result<Next> {
        self.machine.emit(Instruction::Push(constant), self.lexer.advance()?);
        Ok(Next::Operator)
    }

    /// The file's own names come before the built-in ones, which may be in any letter case.
    fn name(&mut self, pending: &mut Stack) -> Result<Next> {
        let site = self.lexer.site;
        let (callee, arity) = match self.scopes.resolve(site) {
            Some(Binding::Value(slot) | Binding::Unused(slot)) => {
                self.machine.emit(Instruction::Load(slot), self.lexer.advance()?);
                return Ok(Next::Operator);
            }
            Some(Binding::Function { start, parameters }) => {
                (Callee::Defined(start), parameters..=parameters)
            }
            None if self.lexer.is("pi") => return self.push(RealInterval::PI.into()),
            None if self.lexer.is("oo") => return self.push(crate::reals::infinity().into()),
            None if self.lexer.is("sum") => {
                self.push(Constant::integer(0))?;
                self.lexer.expect(b'(')?;
                let counter = self.lexer.expect_name()?;
                self.lexer.expect(b'=')?;
                pending.push((Pending::Bounds { counter, awaited: b':' }, site));
                return Ok(Next::Operand);
            }
            None => match Builtin::named(&self.lexer.text().to_ascii_lowercase()) {
                Some((builtin, arity)) => (Callee::Builtin(builtin), arity),
                None => return Err(self.unknown_name()),
            },
        };
        self.lexer.advance()?;
        self.lexer.expect(b'(')?;
        pending.push((Pending::Call { callee, arity, count: 1 }, site));
        Ok(Next::Operand)
    }

    #[cold]
    fn unknown_name(&mut self) -> ReadError {
        if self.is_at_section().unwrap_or(false) {
            return self.lexer.expected("a term");
        }
        let (kind, cause) = match self.lexer.following() {
            Ok(Token::Symbol(b'(')) if self.lexer.is("log") => {
                (ReadErrorKind::Unsupported, "unknown function: the natural logarithm is `ln`")
            }
            Ok(Token::Symbol(b'(')) if self.lexer.is("diff") => (
                ReadErrorKind::Unsupported,
                "symbolic derivatives are not supported: write the derivative out",
            ),
            Ok(Token::Symbol(b'(')) => {
                (ReadErrorKind::Unsupported, "unknown function, or an array that is not declared")
            }
            _ => (ReadErrorKind::Name, "this name is not declared"),
        };
        self.lexer.error(kind, cause)
    }

    fn operator(&mut self, pending: &mut Stack, operand: Site) -> Result<Next> {
        let symbol = if let Token::Symbol(symbol) = self.lexer.token { symbol } else { 0 };
        let (operator, precedence) = match symbol {
            b'+' => (RealBinary::Add, Precedence::Sum),
            b'-' => (RealBinary::Subtract, Precedence::Sum),
            b'*' => (RealBinary::Multiply, Precedence::Product),
            b'/' => (RealBinary::Divide, Precedence::Product),
            b'^' => (RealBinary::Power, Precedence::Power),
            b'\'' => {
                self.machine.emit(Instruction::Apply(Builtin::Transpose, 1), self.lexer.advance()?);
                return Ok(Next::Operator);
            }
            b'(' | b'[' => {
                let (selectors, closing) =
                    ([Some(Selector::One), None, None], if symbol == b'(' { b')' } else { b']' });
                pending.push((Pending::Indices { selectors, count: 0, closing }, operand));
                return self.lexer.advance().map(|_| Next::Operand);
            }
            _ => {
                self.reduce(pending, Precedence::Sum);
                return self.separator(pending, symbol);
            }
        };
        if precedence == Precedence::Product && is_signed_divisor_or_exponent(pending) {
            let cause = "Ibex would put this under the sign before it, and we do not: add parentheses";
            self.warnings.push(self.lexer.error(ReadErrorKind::Syntax, cause));
        }
        self.reduce(pending, precedence);
        pending.push((Pending::Operator(Builtin::Binary(operator), 2, precedence), self.lexer.advance()?));
        Ok(Next::Operand)
    }

    /// Emits the waiting operators that bind at least as tightly as `least`.
    fn reduce(&mut self, pending: &mut Stack, least: Precedence) {
        while let Some(&(Pending::Operator(builtin, count, precedence), site)) = pending.last()
            && precedence >= least
        {
            self.machine.emit(Instruction::Apply(builtin, count), site);
            pending.pop();
        }
    }

    /// Gives `symbol` to the innermost bracket. The expression ends if that has no use for it.
    fn separator(&mut self, pending: &mut Stack, symbol: u8) -> Result<Next> {
        let Some((open, site)) = pending.last_mut() else { return Ok(Next::Nothing) };
        let site = *site;
        let mut next = Next::Operand;
        match (&mut *open, symbol) {
            (Pending::Parentheses { separator, count }, b',' | b';') => {
                if separator.replace(symbol).is_some_and(|earlier| earlier != symbol) {
                    return Err(self
                        .lexer
                        .expected("`)`, since one pair of parentheses cannot mix `,` and `;`"));
                }
                *count += 1;
            }
            (Pending::Call { count, .. }, b',') => *count += 1,
            (Pending::Pair { closing, awaited: awaited @ b',', .. }, b',') => *awaited = *closing,
            (Pending::Indices { selectors, count, .. }, b':') if selectors[*count] == Some(Selector::One) => {
                selectors[*count] = Some(Selector::Span);
            }
            (Pending::Indices { selectors, count: count @ ..2, .. }, b',') => {
                *count += 1;
                selectors[*count] = Some(Selector::One);
            }
            (Pending::Bounds { awaited: awaited @ b':', .. }, b':') => *awaited = b',',
            (Pending::Bounds { counter, awaited: b',' }, b',') => {
                let scope = self.scopes.open();
                *open = Pending::Summand { entry: self.enter_loop(*counter, site), scope };
            }
            (open, _) => {
                if !self.close(open, site, symbol)? {
                    return Ok(Next::Nothing);
                }
                pending.pop();
                next = Next::Operator;
            }
        }
        self.lexer.advance().map(|_| next)
    }

    /// Emits what a bracket stands for, if `symbol` closes it.
    fn close(&mut self, open: &Pending, site: Site, symbol: u8) -> Result<bool> {
        let instruction = match (open, symbol) {
            (Pending::Parentheses { separator: None, .. }, b')') => return Ok(true),
            (Pending::Parentheses { separator: Some(b','), count }, b')') => {
                Instruction::Apply(Builtin::Row, *count)
            }
            (Pending::Parentheses { count, .. }, b')') => Instruction::Apply(Builtin::Column, *count),
            (Pending::Call { arity, count, .. }, b')') if !arity.contains(count) => {
                let (wanted, plural) = (arity.start(), if *arity.start() == 1 { "" } else { "s" });
                let cause = format!("it takes {wanted} argument{plural}, not {count}");
                return Err(site.error(&self.lexer.names, ReadErrorKind::Value, cause));
            }
            (Pending::Call { callee: Callee::Builtin(builtin), count, .. }, b')') => {
                Instruction::Apply(*builtin, *count)
            }
            (Pending::Call { callee: Callee::Defined(start), .. }, b')') => Instruction::Call(*start),
            (Pending::Pair { builtin, awaited, .. }, _) if symbol == *awaited => {
                Instruction::Apply(*builtin, 2)
            }
            (Pending::Indices { selectors, closing, .. }, _) if symbol == *closing => {
                Instruction::Select { selectors: *selectors, first: i64::from(symbol == b')') }
            }
            (Pending::Summand { entry, scope }, b')') => {
                self.machine.emit(Instruction::Apply(Builtin::Accumulate, 2), site);
                self.machine.close_loop(*entry);
                self.scopes.close(*scope);
                return Ok(true);
            }
            _ => return Ok(false),
        };
        self.machine.emit(instruction, site);
        Ok(true)
    }

    /// Starts a loop whose bounds are compiled, and gives the address of its entry.
    pub(super) fn enter_loop(&mut self, name: Site, site: Site) -> usize {
        let counter = self.machine.slot(None);
        self.scopes.bind(name, Binding::Value(counter));
        self.machine.emit(Instruction::Enter { counter, exit: 0 }, site);
        self.machine.code.len() - 1
    }
}

/// Whether the last operand has a sign and follows `/` or `^`. In Ibex that sign covers the whole product that
/// follows, so `8/-2*4` is `8/(-(2*4))`.
fn is_signed_divisor_or_exponent(pending: &Stack) -> bool {
    let mut signed = false;
    for (open, _) in pending.iter().rev() {
        match open {
            Pending::Operator(_, _, Precedence::Sign) => signed = true,
            Pending::Operator(Builtin::Binary(RealBinary::Divide | RealBinary::Power), ..) if signed => {
                return true;
            }
            Pending::Operator(_, _, Precedence::Power) => {}
            _ => break,
        }
    }
    false
}

//! Reads the annotations of the solve item, and skips those that are not known.

use std::sync::Arc;

use lattice_core::{Phase, Restarts, Sort, ValueChoice, VariableChoice};

use super::lexer::Token;
use super::reader::Reader;
use super::value::{Array, Value};
use crate::error::{ReadError, ReadErrorKind, Result};
use crate::limits::NESTING;

/// More warnings than this would not be read.
const WARNINGS: usize = 20;

impl Reader<'_> {
    /// Skips a name or a string, with its arguments.
    pub(super) fn skip_annotation(&mut self) -> Result<()> {
        match self.lexer.token {
            Token::Word | Token::String => self.lexer.advance()?,
            Token::Symbol(b'[') => {}
            _ => return Err(self.lexer.expected("an annotation")),
        }
        self.skip_arguments()
    }

    /// Skips an opening bracket, if there is one, and all up to its match.
    pub(super) fn skip_arguments(&mut self) -> Result<()> {
        let (mut closing, mut outer) = match self.lexer.token {
            Token::Symbol(b'(') => (b')', Vec::new()),
            Token::Symbol(b'[') => (b']', Vec::new()),
            _ => return Ok(()),
        };
        self.lexer.advance()?;
        loop {
            match self.lexer.token {
                Token::Symbol(opening @ (b'(' | b'[' | b'{')) => {
                    outer.push(closing);
                    self.check_nesting(outer.len() + 1)?;
                    closing = match opening {
                        b'(' => b')',
                        b'[' => b']',
                        _ => b'}',
                    };
                    self.lexer.advance()?;
                }
                Token::Symbol(b')' | b']' | b'}' | b';') | Token::End => {
                    self.lexer.expect(closing)?;
                    let Some(next) = outer.pop() else { return Ok(()) };
                    closing = next;
                }
                _ => self.lexer.advance()?,
            }
        }
    }

    fn check_nesting(&self, depth: usize) -> Result<()> {
        if depth > NESTING {
            let cause = format!("brackets are nested deeper than the limit of {NESTING}");
            return Err(self.lexer.error(ReadErrorKind::Limit, cause));
        }
        Ok(())
    }

    /// Reads one annotation of the solve item. Sequences only give an order, so a count of them is enough.
    pub(super) fn search_annotation(&mut self) -> Result<()> {
        let mut open = 0;
        loop {
            if self.lexer.accept_word("seq_search")? || self.lexer.accept_word("warm_start_array")? {
                self.check_nesting(open + 1)?;
                self.lexer.expect(b'(')?;
                self.lexer.expect(b'[')?;
                if !self.lexer.accept_symbol(b']')? {
                    open += 1;
                    continue;
                }
                self.lexer.expect(b')')?;
            } else {
                self.plain_search_annotation()?;
            }
            while open > 0 && !self.lexer.continues(b']')? {
                self.lexer.expect(b')')?;
                open -= 1;
            }
            if open == 0 {
                return Ok(());
            }
        }
    }

    fn plain_search_annotation(&mut self) -> Result<()> {
        let restarts = match self.lexer.text() {
            b"int_search" | b"bool_search" | b"set_search" => return self.phase(false),
            b"float_search" => return self.phase(true),
            b"warm_start" => return self.warm_start(),
            b"restart_none" => self.lexer.advance().map(|()| Restarts::Never)?,
            b"restart_constant" => self.open().and_then(|()| self.scale()).map(Restarts::Constant)?,
            b"restart_linear" => self.open().and_then(|()| self.scale()).map(Restarts::Linear)?,
            b"restart_luby" => self.open().and_then(|()| self.scale()).map(Restarts::Luby)?,
            b"restart_geometric" => {
                self.open()?;
                let base = self.real_argument()?.max(1.0);
                self.lexer.expect(b',')?;
                Restarts::Geometric { base, scale: self.scale()? }
            }
            _ => {
                self.warn("this search annotation is not known, and is ignored");
                return self.skip_annotation();
            }
        };
        self.model.strategy_mut().restarts = Some(restarts);
        Ok(())
    }

    /// Warns about the current token, once for each name. What MiniZinc adds for itself says nothing of search.
    fn warn(&mut self, cause: &str) {
        let remark = self.lexer.error(ReadErrorKind::Unsupported, cause);
        let is_new =
            self.remarks.len() < WARNINGS && self.remarks.iter().all(|old| old.text() != remark.text());
        if is_new && self.lexer.token == Token::Word && !self.lexer.text().starts_with(b"mzn_") {
            self.remarks.push(remark);
        }
    }

    /// Moves past the name of an annotation and its opening bracket.
    fn open(&mut self) -> Result<()> {
        self.lexer.advance()?;
        self.lexer.expect(b'(')
    }

    fn argument<T>(&mut self, wanted: &str, convert: impl FnOnce(&Value) -> Option<T>) -> Result<T> {
        let (place, text) = (self.lexer.place(), self.lexer.text().to_vec());
        let value = self.value()?;
        convert(&value).ok_or_else(|| {
            let cause = format!("the annotation needs {wanted} here, not {}", value.describe());
            ReadError::new(ReadErrorKind::Value, place, &text, cause)
        })
    }

    fn array_argument(&mut self) -> Result<Arc<Array>> {
        let place = self.lexer.place();
        let array = self.argument("an array", |value| value.array().cloned())?;
        self.copy(array.len(), place).map(|()| array)
    }

    fn real_argument(&mut self) -> Result<f64> {
        self.argument("a float", Value::real_constant).map(|value| value.midpoint())
    }

    /// The last argument of a restart annotation.
    fn scale(&mut self) -> Result<u64> {
        let scale = self.argument("an integer", Value::constant)?;
        self.lexer.expect(b')')?;
        Ok(scale.saturate().max(1).unsigned_abs())
    }

    fn phase(&mut self, has_precision: bool) -> Result<()> {
        self.open()?;
        let entries = self.array_argument()?;
        let variables = entries.iter().filter_map(|entry| entry.variable());
        let mut phase = Phase::new(variables, VariableChoice::default(), ValueChoice::default());
        if has_precision {
            self.lexer.expect(b',')?;
            phase.precision = Some(self.real_argument()?);
        }
        self.lexer.expect(b',')?;
        phase.variable_choice = variable_choice(self.lexer.text()).unwrap_or_else(|| {
            self.warn("this choice of variable is not known, and runs as `input_order`");
            VariableChoice::InputOrder
        });
        self.skip_annotation()?;
        self.lexer.expect(b',')?;
        phase.value_choice = value_choice(self.lexer.text()).unwrap_or_else(|| {
            self.warn("this choice of value is not known, and runs as `indomain_min`");
            ValueChoice::Minimum
        });
        self.skip_annotation()?;
        while self.lexer.continues(b')')? {
            self.skip_annotation()?;
        }
        if !phase.variables.is_empty() {
            self.model.search(phase);
        }
        Ok(())
    }

    fn warm_start(&mut self) -> Result<()> {
        self.open()?;
        let variables = self.array_argument()?;
        self.lexer.expect(b',')?;
        let values = self.array_argument()?;
        self.lexer.expect(b')')?;
        let hints = variables.iter().zip(values.iter()).filter_map(|(variable, value)| {
            variable.variable().filter(|variable| variable.sort() == Sort::Integer).zip(value.constant())
        });
        self.model.strategy_mut().warm_start.extend(hints);
        Ok(())
    }
}

fn variable_choice(name: &[u8]) -> Option<VariableChoice> {
    Some(match name {
        b"input_order" => VariableChoice::InputOrder,
        b"first_fail" => VariableChoice::FirstFail,
        b"anti_first_fail" => VariableChoice::AntiFirstFail,
        b"smallest" => VariableChoice::Smallest,
        b"largest" => VariableChoice::Largest,
        b"occurrence" => VariableChoice::Occurrence,
        b"most_constrained" => VariableChoice::MostConstrained,
        b"max_regret" => VariableChoice::MaximumRegret,
        // Impacts are not measured; weighting by failures is the nearest rule that learns.
        b"dom_w_deg" | b"impact" => VariableChoice::FailureWeighted,
        b"random" | b"random_order" => VariableChoice::Random,
        _ => return None,
    })
}

fn value_choice(name: &[u8]) -> Option<ValueChoice> {
    Some(match name {
        b"indomain" | b"indomain_min" => ValueChoice::Minimum,
        b"indomain_max" => ValueChoice::Maximum,
        b"indomain_middle" => ValueChoice::Middle,
        b"indomain_median" => ValueChoice::Median,
        b"indomain_random" => ValueChoice::Random,
        b"indomain_split" => ValueChoice::Split,
        b"indomain_reverse_split" => ValueChoice::ReverseSplit,
        b"indomain_split_random" => ValueChoice::RandomSplit,
        b"indomain_interval" => ValueChoice::FirstRange,
        b"outdomain_min" => ValueChoice::ExcludeMinimum,
        b"outdomain_max" => ValueChoice::ExcludeMaximum,
        b"outdomain_median" => ValueChoice::ExcludeMedian,
        b"outdomain_random" => ValueChoice::ExcludeRandom,
        _ => return None,
    })
}

//! The search for supports at the products of a tape.

use lattice_core::{IntegerBinary, IntegerLattice, IntegerUnary, Outcome, Value};

use super::program::{At, Instruction, IntegerInstruction, Program, TruthInstruction};
use super::registers::Registers;
use crate::propagators::multiplication::{Supports, narrow_idempotent, narrow_square, narrow_unchanged};
use crate::{Context, Multiplication};

/// The instructions of a tape that multiply two terms, in order. A constant factor needs only the arithmetic instructions.
pub(super) struct Products<V> {
    products: Box<[Product<V>]>,
    /// Whether a product was narrowed since the last forward pass.
    news: bool,
}

struct Product<V> {
    at: At,
    /// The same instruction twice for a square.
    factors: [At; 2],
    supports: Supports,
    /// What the search left of the product, during this run, if that is less than its projection.
    found: Option<V>,
}

impl<V: IntegerLattice> Products<V> {
    pub(super) fn new(program: &Program, multiplication: Multiplication) -> Self {
        let varies = |at: At| {
            !matches!(program.instructions[at], Instruction::Integer(IntegerInstruction::Constant(_)))
        };
        let product =
            |(at, instruction): (At, &Instruction)| {
                let factors = match *instruction {
                    Instruction::Integer(IntegerInstruction::Binary(IntegerBinary::Multiply, x, y)) => [x, y],
                    Instruction::Integer(IntegerInstruction::Unary(IntegerUnary::Square, x)) => [x, x],
                    _ => return None,
                };
                (multiplication == Multiplication::Exact && factors.into_iter().all(varies))
                    .then(|| Product { at, factors, supports: Supports::default(), found: None })
            };
        Self { products: program.instructions.iter().enumerate().filter_map(product).collect(), news: false }
    }

    fn position(&self, at: At) -> Option<usize> {
        self.products.binary_search_by_key(&at, |product| product.at).ok()
    }

    /// Whether the last backward pass narrowed a product, so that another pair of passes must carry that on.
    pub(super) fn take_news(&mut self) -> bool {
        std::mem::take(&mut self.news)
    }

    pub(super) fn forget(&mut self) {
        self.news = false;
        self.products.iter_mut().for_each(|product| product.found = None);
    }

    /// Meets an instruction that was just projected with what the search left of it.
    pub(super) fn recall(&self, at: At, registers: &mut Registers<V, impl Value, impl Value>) {
        if let Some(found) = self.position(at).and_then(|position| self.products[position].found.as_ref()) {
            registers.set_integer(at, registers.integer(at).meet(found), registers.is_total(at));
        }
    }

    /// Does the backward work of an instruction that is a product, and says whether it is one.
    pub(super) fn backward(
        &mut self,
        at: At,
        instruction: &Instruction,
        registers: &mut Registers<V, impl Value, impl Value>,
        context: &mut Context,
    ) -> Outcome<bool> {
        let state = registers.states[at];
        if let Instruction::Truth(TruthInstruction::Compare { left, right, equal }) = *instruction
            && state.demanded
            && state.truth == Some(equal)
            && registers.is_total(left)
            && registers.is_total(right)
        {
            self.equate(left, right, registers)?;
            self.equate(right, left, registers)?;
        }
        // The corners of a range are products, but other lattices can learn about a product that nothing narrowed.
        let wanted = state.demanded || (state.total && !V::PRECISION.is_convex());
        let Some(position) = self.position(at).filter(|_| wanted) else { return Ok(false) };
        let Product { factors: [x, y], ref mut supports, ref mut found, .. } = self.products[position];
        let [a, b, c] = [x, y, at].map(|at| registers.integer(at).clone());
        let ([a, b, c], completeness) = if x == y {
            let mut elements = [a, c];
            let completeness = narrow_square(&mut elements)?;
            let [a, c] = elements;
            ([a, b, c], completeness)
        } else {
            let mut elements = [a, b, c];
            let completeness = supports.narrow_product(&mut elements)?;
            (elements, completeness)
        };
        completeness.record(context);
        if c != *registers.integer(at) {
            (*found, self.news) = (Some(c), true);
        }
        registers.demand_integer(x, &a)?;
        registers.demand_integer(y, &b)?;
        Ok(true)
    }

    /// Narrows the factors of `product` if it must equal `other`, and that is one of them.
    fn equate(
        &self,
        product: At,
        other: At,
        registers: &mut Registers<V, impl Value, impl Value>,
    ) -> Outcome {
        let y = match self.position(product).map(|position| self.products[position].factors) {
            Some([x, y] | [y, x]) if x == other => y,
            _ => return Ok(()),
        };
        if y == other {
            return registers.demand_integer(y, &narrow_idempotent(registers.integer(y)));
        }
        let mut elements = [other, y].map(|at| registers.integer(at).clone());
        narrow_unchanged(&mut elements)?;
        registers.demand_integer(other, &elements[0])?;
        registers.demand_integer(y, &elements[1])
    }
}

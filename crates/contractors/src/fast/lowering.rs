//! Rewrites a system into the nodes of the fast graph.
//!
//! Sums are flattened, like terms are gathered, the factors of a product are sorted so that equal products are
//! shared, and the powers of one variable in a sum become one polynomial. Each result equals the original
//! expression wherever that is defined.

use std::collections::HashMap;
use std::sync::Arc;

use lattice_core::{RealBinary, RealInterval, RealUnary};
use smallvec::{SmallVec, smallvec};

use super::node::{Function, Node};
use super::polynomial::{MOST_DEGREE, Polynomial};
use super::sum::{Sum, is_thin};
use super::wave::Wave;
use crate::combination::{Collector, Combination};
use crate::system::{Step, System};

/// Nodes with their exponents, in ascending order of node. Empty for the number one.
type Monomial = SmallVec<[(usize, u32); 2]>;
/// A weighted sum of monomials, in ascending order and without a zero weight.
type Form = SmallVec<[(Monomial, RealInterval); 2]>;

/// Longer products are not flattened further, which keeps lowering linear.
const MOST_FACTORS: usize = 64;
const MOST_EXPONENT: u32 = 1 << 12;

#[derive(PartialEq, Eq, Hash)]
enum Key {
    Sum(Vec<(usize, u64)>, u64),
    Polynomial(usize, Vec<u64>),
    Power(usize, u32),
    Unary(RealUnary, usize),
    Binary(RealBinary, usize, usize),
}

struct Lowering {
    dimension: usize,
    nodes: Vec<Node>,
    known: HashMap<Key, usize>,
    polynomials: HashMap<Vec<[u64; 2]>, Arc<Polynomial>>,
    /// The form of each nonlinear step.
    terms: Vec<Form>,
    /// The node of each step that was needed whole, and the factor that was taken out of it.
    wholes: HashMap<usize, usize>,
    factors: HashMap<usize, (Monomial, RealInterval)>,
    combinations: Vec<Option<Combination>>,
}

/// The nodes, variables first, and the node of each constraint.
pub(super) fn lower(system: &System) -> (Vec<Node>, Vec<usize>) {
    let (steps, dimension) = (system.steps(), system.dimension());
    let mut collector = Collector::new(system);
    let (mut is_whole, mut is_term) = (vec![false; steps.len()], vec![false; steps.len()]);
    let mut combinations = vec![None; steps.len()];
    system.conditions().iter().for_each(|condition| is_whole[condition.root] = true);
    for position in (0..steps.len()).rev() {
        if is_whole[position] {
            let combination = collector.collect(position);
            combination.terms.iter().for_each(|&(term, _)| is_term[term] = true);
            combinations[position] = Some(combination);
        }
        if is_term[position] {
            steps[position].arguments().for_each(|argument| is_whole[argument] = true);
        }
    }
    let (known, polynomials, wholes, factors) = Default::default();
    let (nodes, terms) = (vec![Node::Variable; dimension], Vec::with_capacity(steps.len()));
    let mut lowering =
        Lowering { dimension, nodes, known, polynomials, terms, wholes, factors, combinations };
    for (position, &step) in steps.iter().enumerate() {
        let form = if is_term[position] { lowering.term(position, step) } else { Form::new() };
        lowering.terms.push(form);
    }
    let roots = system.conditions().iter().map(|condition| lowering.whole(condition.root)).collect();
    (lowering.nodes, roots)
}

fn single(node: usize) -> Form {
    smallvec![(smallvec![(node, 1)], RealInterval::ONE)]
}

fn multiply(first: &Monomial, second: &Monomial) -> Monomial {
    let mut product: Monomial = first.iter().chain(second).copied().collect();
    product.sort_unstable();
    product.dedup_by(|later, kept| {
        let is_same = later.0 == kept.0;
        kept.1 += if is_same { later.1 } else { 0 };
        is_same
    });
    product
}

impl Lowering {
    fn push(&mut self, node: Node) -> usize {
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    /// A node without a key is not shared.
    fn intern(&mut self, key: Option<Key>, node: impl FnOnce(&mut Self) -> Node) -> usize {
        if let Some(&position) = key.as_ref().and_then(|key| self.known.get(key)) {
            return position;
        }
        let node = node(self);
        let position = self.push(node);
        self.known.extend(key.map(|key| (key, position)));
        position
    }

    fn form(&self, step: usize) -> Form {
        let mut form = Form::new();
        if let Some(combination) = &self.combinations[step] {
            form.push((Monomial::new(), combination.constant));
            for &(term, weight) in &combination.terms {
                form.extend(
                    self.terms[term].iter().map(|(monomial, inner)| (monomial.clone(), weight * *inner)),
                );
            }
        }
        form.sort_by(|a, b| a.0.cmp(&b.0));
        form.dedup_by(|later, kept| {
            let is_same = later.0 == kept.0;
            kept.1 = if is_same { kept.1 + later.1 } else { kept.1 };
            is_same
        });
        form.retain(|term| term.1 != RealInterval::ZERO);
        form
    }

    fn term(&mut self, position: usize, step: Step) -> Form {
        match step {
            Step::Variable | Step::Constant(_) => single(position),
            Step::Unary(RealUnary::Square, x) => self.power(x, 2),
            Step::Unary(RealUnary::IntegerPower(exponent @ 1..=64), x) => self.power(x, exponent as u32),
            Step::Unary(operator, x) => {
                let x = self.whole(x);
                let function = match operator {
                    RealUnary::Sin => Function::Wave(Wave::Sine),
                    RealUnary::Cos => Function::Wave(Wave::Cosine),
                    other => Function::Tight(other),
                };
                single(self.intern(Some(Key::Unary(operator, x)), |_| Node::Function(function, x)))
            }
            Step::Binary(RealBinary::Multiply, x, y) => self.product(x, y),
            Step::Binary(RealBinary::Divide, x, y) => {
                let ((numerator, weight), y) = (self.factor(x), self.whole(y));
                let x = self.monomial(&numerator);
                let quotient =
                    self.intern(Some(Key::Binary(RealBinary::Divide, x, y)), |_| Node::Quotient(x, y));
                smallvec![(smallvec![(quotient, 1)], weight)]
            }
            Step::Binary(operator, x, y) => {
                let (x, y) = (self.whole(x), self.whole(y));
                single(self.intern(Some(Key::Binary(operator, x, y)), |_| Node::Tight(operator, x, y)))
            }
        }
    }

    fn power(&mut self, base: usize, exponent: u32) -> Form {
        let (monomial, weight) = self.factor(base);
        let raised = monomial.iter().map(|&(node, inner)| (node, inner * exponent)).collect();
        smallvec![(raised, RealUnary::IntegerPower(exponent as i32).forward(weight))]
    }

    fn product(&mut self, x: usize, y: usize) -> Form {
        let (left, right) = (self.form(x), self.form(y));
        // A power of a variable is distributed over a polynomial in it. Nothing can cancel that did not before.
        for (one, many) in [(&left, &right), (&right, &left)] {
            if let [(monomial, weight)] = &one[..]
                && let Some((variable, _)) = self.pure_power(monomial)
            {
                let product: Form =
                    many.iter().map(|term| (multiply(monomial, &term.0), *weight * term.1)).collect();
                if product
                    .iter()
                    .all(|term| self.pure_power(&term.0).is_some_and(|(base, _)| base == variable))
                {
                    return product;
                }
            }
        }
        let (left, right) = (self.factor(x), self.factor(y));
        smallvec![(multiply(&left.0, &right.0), left.1 * right.1)]
    }

    fn pure_power(&self, monomial: &Monomial) -> Option<(usize, usize)> {
        let [(node, exponent)] = monomial[..] else { return None };
        (node < self.dimension && exponent as usize <= MOST_DEGREE).then_some((node, exponent as usize))
    }

    /// A step as one monomial with a weight. A sum starts with a plus, so that it is shared with its opposite.
    fn factor(&mut self, step: usize) -> (Monomial, RealInterval) {
        if let Some(factor) = self.factors.get(&step) {
            return factor.clone();
        }
        let mut form = self.form(step);
        let factor = match &form[..] {
            [term] if term.0.len() < MOST_FACTORS && term.0.iter().all(|part| part.1 < MOST_EXPONENT) => {
                term.clone()
            }
            [.., last] if last.1.high() < 0.0 => {
                form.iter_mut().for_each(|term| term.1 = -term.1);
                (smallvec![(self.sum(&form), 1)], -RealInterval::ONE)
            }
            _ => (smallvec![(self.whole(step), 1)], RealInterval::ONE),
        };
        self.factors.insert(step, factor.clone());
        factor
    }

    fn whole(&mut self, step: usize) -> usize {
        if let Some(&node) = self.wholes.get(&step) {
            return node;
        }
        let node = self.sum(&self.form(step));
        self.wholes.insert(step, node);
        node
    }

    fn monomial(&mut self, monomial: &Monomial) -> usize {
        let mut product = None;
        for &(base, exponent) in monomial {
            let function = if exponent == 2 { Function::Square } else { Function::Power(exponent) };
            let y = match exponent {
                1 => base,
                _ => self.intern(Some(Key::Power(base, exponent)), |_| Node::Function(function, base)),
            };
            product = Some(product.map_or(y, |x| {
                self.intern(Some(Key::Binary(RealBinary::Multiply, x, y)), |_| Node::Product(x, y))
            }));
        }
        product.unwrap_or_else(|| self.push(Node::Constant(RealInterval::ONE.into())))
    }

    fn sum(&mut self, form: &Form) -> usize {
        let (mut terms, mut constant) = (Vec::with_capacity(form.len()), RealInterval::ZERO);
        let mut powers = Vec::new();
        for (monomial, weight) in form {
            if monomial.is_empty() {
                constant = *weight;
            } else if !is_thin(*weight) {
                let (x, y) = (self.monomial(monomial), self.push(Node::Constant((*weight).into())));
                terms.push((self.push(Node::Product(x, y)), RealInterval::ONE));
            } else if let Some((variable, exponent)) = self.pure_power(monomial) {
                powers.push((variable, exponent, *weight));
            } else {
                terms.push((self.monomial(monomial), *weight));
            }
        }
        for group in powers.chunk_by(|a, b| a.0 == b.0) {
            terms.push(match *group {
                [(variable, exponent, weight)] => {
                    (self.monomial(&smallvec![(variable, exponent as u32)]), weight)
                }
                _ => self.polynomial(group),
            });
        }
        match terms[..] {
            [] => return self.push(Node::Constant(constant.into())),
            [(node, RealInterval::ONE)] if constant == RealInterval::ZERO => return node,
            _ => {}
        }
        // Terms of one sign come together, so that the branch on the sign is predictable.
        terms.sort_by_key(|&(node, weight)| (weight.low() < 0.0, node));
        let is_exact = constant.is_point() && terms.iter().all(|term| term.1.is_point());
        let bits = terms.iter().map(|&(node, weight)| (node, weight.low().to_bits()));
        let key = is_exact.then(|| Key::Sum(bits.collect(), constant.low().to_bits()));
        self.intern(key, |_| Node::Sum(Sum::new(&terms, constant)))
    }

    /// The node and the sign of a sum of powers of one variable, given in ascending order.
    fn polynomial(&mut self, powers: &[(usize, usize, RealInterval)]) -> (usize, RealInterval) {
        let (variable, degree, leading) = powers[powers.len() - 1];
        let sign = RealUnary::Sign.forward(leading);
        let mut coefficients = vec![RealInterval::ZERO; degree];
        powers.iter().for_each(|&(_, exponent, weight)| coefficients[exponent - 1] = sign * weight);
        let bits: Vec<_> =
            coefficients.iter().map(|value| [value.low().to_bits(), value.high().to_bits()]).collect();
        let is_exact = coefficients.iter().all(|value| value.is_point());
        let key = is_exact.then(|| Key::Polynomial(variable, bits.iter().map(|pair| pair[0]).collect()));
        let node = self.intern(key, |lowering| {
            let polynomial =
                lowering.polynomials.entry(bits).or_insert_with(|| Arc::new(Polynomial::new(&coefficients)));
            Node::Function(Function::Polynomial(Arc::clone(polynomial)), variable)
        });
        (node, sign)
    }
}

//! Rewrites the graph of primitives into fewer and stronger nodes.
//!
//! Sums are flattened, like terms are gathered, the factors of a product are sorted so that equal products are
//! shared, and the powers of one variable in a sum become one polynomial. Each result equals the original
//! expression wherever that is defined. It may be defined elsewhere too, so proofs check the original as well.

use std::collections::HashMap;
use std::sync::Arc;

use lattice_core::{RealBinary, RealInterval, RealUnary};
use smallvec::{SmallVec, smallvec};

use super::combination::{LinearCombination, TermCollector};
use super::dag::{Graph, GraphNode};
use super::packed_node::{PackedGraph, PackedNode, UnaryFunction};
use super::primitive::{Primitive, PrimitiveGraph};
use crate::arithmetic::polynomial::{MOST_DEGREE, Polynomial};
use crate::arithmetic::sinusoid::Sinusoid;
use crate::arithmetic::sum::{WeightedSum, is_thin};

/// Nodes with their exponents, in ascending order of node. Empty for the number one.
type Monomial = SmallVec<[(usize, u32); 2]>;
/// A weighted sum of monomials, in ascending order and without a zero weight.
type MonomialSum = SmallVec<[(Monomial, RealInterval); 2]>;

/// Longer products are not flattened further, which keeps the time linear in the size of the graph.
const MOST_FACTORS: usize = 64;
const MOST_EXPONENT: u32 = 1 << 12;

#[derive(PartialEq, Eq, Hash)]
enum PackedKey {
    Sum(Vec<(usize, u64)>, u64),
    Polynomial(usize, Vec<u64>),
    Power(usize, u32),
    Unary(RealUnary, usize),
    Binary(RealBinary, usize, usize),
}

struct Rewriter {
    dimension: usize,
    nodes: Vec<PackedNode>,
    known: HashMap<PackedKey, usize>,
    polynomials: HashMap<Vec<[u64; 2]>, Arc<Polynomial>>,
    /// Each primitive that is a term, as a sum of monomials.
    terms: Vec<MonomialSum>,
    /// The node of each primitive that was needed whole.
    wholes: HashMap<usize, usize>,
    /// Each primitive that was needed as a factor, as a monomial with a weight.
    factors: HashMap<usize, (Monomial, RealInterval)>,
    combinations: Vec<Option<LinearCombination>>,
}

/// Rewrites a graph. Its variables and constraints keep their positions.
pub(crate) fn rewrite(graph: &PrimitiveGraph) -> PackedGraph {
    let (primitives, dimension) = (&graph.nodes, graph.dimension);
    let mut collector = TermCollector::new(graph);
    // A primitive is needed whole if it is a root or the argument of a nonlinear operator. It is a term if it is a
    // summand of one that is needed whole.
    let (mut is_whole, mut is_term) = (vec![false; primitives.len()], vec![false; primitives.len()]);
    let mut combinations = vec![None; primitives.len()];
    graph.constraints.iter().for_each(|constraint| is_whole[constraint.root] = true);
    for position in (0..primitives.len()).rev() {
        if is_whole[position] {
            let combination = collector.collect(position);
            combination.terms.iter().for_each(|&(term, _)| is_term[term] = true);
            combinations[position] = Some(combination);
        }
        if is_term[position] {
            primitives[position].arguments().for_each(|argument| is_whole[argument] = true);
        }
    }
    let (known, polynomials, wholes, factors) = Default::default();
    let (nodes, terms) = (vec![PackedNode::Variable; dimension], Vec::with_capacity(primitives.len()));
    let mut rewriter =
        Rewriter { dimension, nodes, known, polynomials, terms, wholes, factors, combinations };
    for (position, &primitive) in primitives.iter().enumerate() {
        let form = if is_term[position] { rewriter.term(position, primitive) } else { MonomialSum::new() };
        rewriter.terms.push(form);
    }
    let roots: Vec<_> = (graph.constraints.iter())
        .map(|constraint| (rewriter.whole(constraint.root), constraint.sense, constraint.origin))
        .collect();
    Graph::new(dimension, rewriter.nodes, &roots)
}

fn single(node: usize) -> MonomialSum {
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

impl Rewriter {
    fn push(&mut self, node: PackedNode) -> usize {
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    /// Finds the node with this key, or adds it. One with an inexact constant has no key, and is never shared.
    fn intern(&mut self, key: Option<PackedKey>, node: impl FnOnce(&mut Self) -> PackedNode) -> usize {
        if let Some(&position) = key.as_ref().and_then(|key| self.known.get(key)) {
            return position;
        }
        let node = node(self);
        let position = self.push(node);
        self.known.extend(key.map(|key| (key, position)));
        position
    }

    fn form(&self, primitive: usize) -> MonomialSum {
        let mut form = MonomialSum::new();
        if let Some(combination) = &self.combinations[primitive] {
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

    fn term(&mut self, position: usize, primitive: Primitive) -> MonomialSum {
        match primitive {
            Primitive::Variable | Primitive::Constant(_) => single(position),
            Primitive::Unary(RealUnary::Square, x) => self.power(x, 2),
            Primitive::Unary(RealUnary::IntegerPower(exponent @ 1..=64), x) => self.power(x, exponent as u32),
            Primitive::Unary(operator, x) => {
                let x = self.whole(x);
                let function = match operator {
                    RealUnary::Sin => UnaryFunction::Sinusoid(Sinusoid::Sine),
                    RealUnary::Cos => UnaryFunction::Sinusoid(Sinusoid::Cosine),
                    other => UnaryFunction::Tight(other),
                };
                single(
                    self.intern(Some(PackedKey::Unary(operator, x)), |_| PackedNode::Function(function, x)),
                )
            }
            Primitive::Binary(RealBinary::Multiply, x, y) => self.product(x, y),
            Primitive::Binary(RealBinary::Divide, x, y) => {
                let ((numerator, weight), y) = (self.factor(x), self.whole(y));
                let x = self.monomial(&numerator);
                let quotient = self.intern(Some(PackedKey::Binary(RealBinary::Divide, x, y)), |_| {
                    PackedNode::Quotient(x, y)
                });
                smallvec![(smallvec![(quotient, 1)], weight)]
            }
            Primitive::Binary(operator, x, y) => {
                let (x, y) = (self.whole(x), self.whole(y));
                single(
                    self.intern(Some(PackedKey::Binary(operator, x, y)), |_| {
                        PackedNode::Tight(operator, x, y)
                    }),
                )
            }
        }
    }

    fn power(&mut self, base: usize, exponent: u32) -> MonomialSum {
        let (monomial, weight) = self.factor(base);
        let raised = monomial.iter().map(|&(node, inner)| (node, inner * exponent)).collect();
        smallvec![(raised, RealUnary::IntegerPower(exponent as i32).forward(weight))]
    }

    fn product(&mut self, x: usize, y: usize) -> MonomialSum {
        let (left, right) = (self.form(x), self.form(y));
        // A power of a variable is distributed over a polynomial in that variable, which gives one polynomial.
        for (one, many) in [(&left, &right), (&right, &left)] {
            if let [(monomial, weight)] = &one[..]
                && let Some((variable, _)) = self.pure_power(monomial)
            {
                let product: MonomialSum =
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

    /// The variable and the exponent, if the monomial can be part of a polynomial in one variable.
    fn pure_power(&self, monomial: &Monomial) -> Option<(usize, usize)> {
        let [(node, exponent)] = monomial[..] else { return None };
        (node < self.dimension && exponent as usize <= MOST_DEGREE).then_some((node, exponent as usize))
    }

    /// A primitive as one monomial with a weight. A sum gives its sign to the weight, so that a − b and b − a
    /// share a node.
    fn factor(&mut self, primitive: usize) -> (Monomial, RealInterval) {
        if let Some(factor) = self.factors.get(&primitive) {
            return factor.clone();
        }
        let mut form = self.form(primitive);
        let factor = match &form[..] {
            [term] if term.0.len() < MOST_FACTORS && term.0.iter().all(|part| part.1 < MOST_EXPONENT) => {
                term.clone()
            }
            [.., last] if last.1.high() < 0.0 => {
                form.iter_mut().for_each(|term| term.1 = -term.1);
                (smallvec![(self.sum(&form), 1)], -RealInterval::ONE)
            }
            _ => (smallvec![(self.whole(primitive), 1)], RealInterval::ONE),
        };
        self.factors.insert(primitive, factor.clone());
        factor
    }

    fn whole(&mut self, primitive: usize) -> usize {
        if let Some(&node) = self.wholes.get(&primitive) {
            return node;
        }
        let node = self.sum(&self.form(primitive));
        self.wholes.insert(primitive, node);
        node
    }

    fn monomial(&mut self, monomial: &Monomial) -> usize {
        let mut product = None;
        for &(base, exponent) in monomial {
            let function = if exponent == 2 { UnaryFunction::Square } else { UnaryFunction::Power(exponent) };
            let y = match exponent {
                1 => base,
                _ => self
                    .intern(Some(PackedKey::Power(base, exponent)), |_| PackedNode::Function(function, base)),
            };
            product = Some(product.map_or(y, |x| {
                self.intern(Some(PackedKey::Binary(RealBinary::Multiply, x, y)), |_| {
                    PackedNode::Product(x, y)
                })
            }));
        }
        product.unwrap_or_else(|| self.push(PackedNode::Constant(RealInterval::ONE.into())))
    }

    fn sum(&mut self, form: &MonomialSum) -> usize {
        let (mut terms, mut constant) = (Vec::with_capacity(form.len()), RealInterval::ZERO);
        let mut powers = Vec::new();
        for (monomial, weight) in form {
            if monomial.is_empty() {
                constant = *weight;
            } else if !is_thin(*weight) {
                let (x, y) = (self.monomial(monomial), self.push(PackedNode::Constant((*weight).into())));
                terms.push((self.push(PackedNode::Product(x, y)), RealInterval::ONE));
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
            [] => return self.push(PackedNode::Constant(constant.into())),
            [(node, RealInterval::ONE)] if constant == RealInterval::ZERO => return node,
            _ => {}
        }
        // Terms of one sign come together, so that the branch on the sign is predictable.
        terms.sort_by_key(|&(node, weight)| (weight.low() < 0.0, node));
        let is_exact = constant.is_point() && terms.iter().all(|term| term.1.is_point());
        let bits = terms.iter().map(|&(node, weight)| (node, weight.low().to_bits()));
        let key = is_exact.then(|| PackedKey::Sum(bits.collect(), constant.low().to_bits()));
        self.intern(key, |_| PackedNode::Sum(WeightedSum::new(&terms, constant)))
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
        let key =
            is_exact.then(|| PackedKey::Polynomial(variable, bits.iter().map(|pair| pair[0]).collect()));
        let node = self.intern(key, |rewriter| {
            let polynomial =
                rewriter.polynomials.entry(bits).or_insert_with(|| Arc::new(Polynomial::new(&coefficients)));
            PackedNode::Function(UnaryFunction::Polynomial(Arc::clone(polynomial)), variable)
        });
        (node, sign)
    }
}

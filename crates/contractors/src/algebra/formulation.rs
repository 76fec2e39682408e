//! A system as linear forms in its variables and nonlinear terms, with exact weights.

use lattice_core::{Rational, RealBinary, RealInterval, RealUnary};

use super::form::{Form, Symbol, SymbolTable, accumulate, opposite, over, plus, times, used_by};
use super::reduction::convex_on;
use super::squares::complete_squares;
use crate::arithmetic::boxes::interval;
use crate::graph::constraint::{Constraint, ConstraintOrigin, Sense};
use crate::graph::primitive::{Fractions, Primitive, PrimitiveGraph};

/// How the quadratic terms of a form are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Quadratics {
    AsWritten,
    /// As sums of squares, where they are convex or concave.
    AsSquares,
}

/// A stated constraint: its form compares with zero.
#[derive(Clone, Debug)]
pub(crate) struct Row {
    pub(crate) form: Form,
    pub(crate) sense: Sense,
    /// Its position among the constraints of the graph.
    pub(crate) constraint: usize,
}

/// The stated constraints and the objective. Each form equals its expression wherever that is defined.
#[derive(Clone, Debug)]
pub(crate) struct Formulation {
    /// The first are the sides of a box.
    pub(crate) symbols: Vec<Symbol>,
    /// All but those that only make a variable whole.
    pub(crate) rows: Vec<Row>,
    /// What the objective's side equals, or zero.
    pub(crate) objective: Form,
    /// For each side, whether the system has sin(π·x) = 0.
    pub(crate) is_whole: Vec<bool>,
    /// For each side, whether it is in no nonlinear term, not even one that cancels.
    pub(crate) is_linear: Vec<bool>,
}

/// The variable of a constraint sin(π·x) = 0.
fn whole_variable(
    graph: &PrimitiveGraph,
    fractions: Option<&Fractions>,
    constraint: &Constraint,
) -> Option<usize> {
    let Primitive::Unary(RealUnary::Sin, angle) = graph.nodes[constraint.root] else { return None };
    let Primitive::Binary(RealBinary::Multiply, x, pi) = graph.nodes[angle] else { return None };
    let is_pi = graph.nodes[pi] == Primitive::Constant(RealInterval::PI) && !fractions?.contains_key(&pi);
    (is_pi && x < graph.dimension && constraint.is_equation()).then_some(x)
}

impl Formulation {
    /// Without `fractions` nothing is known of a constant but its interval, not even that it is π.
    pub(crate) fn new(graph: &PrimitiveGraph, fractions: Option<&Fractions>, quadratics: Quadratics) -> Self {
        let (mut is_whole, mut is_needed) = (vec![false; graph.dimension], vec![false; graph.nodes.len()]);
        let mut constraints = Vec::new();
        for (index, constraint) in graph.constraints.iter().enumerate() {
            match (constraint.origin, whole_variable(graph, fractions, constraint)) {
                (ConstraintOrigin::Redundant, _) => {}
                (ConstraintOrigin::Stated, Some(variable)) => is_whole[variable] = true,
                _ => {
                    constraint.tape.iter().for_each(|&node| is_needed[node] = true);
                    constraints.push((index, constraint));
                }
            }
        }
        let table = SymbolTable::new(graph.dimension);
        let mut reader = Reader { graph, fractions, quadratics, table, terms: Vec::new() };
        for (node, &is_needed) in is_needed.iter().enumerate() {
            let term = is_needed.then(|| reader.term(node)).flatten();
            reader.terms.push(term);
        }
        let (mut rows, mut objective) = (Vec::new(), Form::constant(Rational::ZERO));
        for (index, constraint) in constraints {
            let mut form = reader.form(constraint.root);
            if constraint.origin == ConstraintOrigin::Objective {
                form.terms.remove(&(graph.dimension - 1));
                objective = form;
            } else {
                rows.push(Row { form, sense: constraint.sense, constraint: index });
            }
        }
        if quadratics == Quadratics::AsSquares {
            let equations: Vec<_> =
                rows.iter().filter(|row| row.sense == Sense::Equal).map(|row| &row.form).collect();
            objective = convex_on(&mut reader.table, &objective, &equations).unwrap_or(objective);
        }
        let symbols = reader.table.symbols;
        let mut is_linear = vec![true; graph.dimension];
        symbols
            .iter()
            .flat_map(Symbol::arguments)
            .filter(|&x| x < graph.dimension)
            .for_each(|x| is_linear[x] = false);
        Self { symbols, rows, objective, is_whole, is_linear }.without_unused_symbols()
    }

    fn without_unused_symbols(mut self) -> Self {
        let (is_used, dimension) = (used_by(&self.symbols, self.forms()), self.dimension());
        let mut moved: Vec<usize> = (0..is_used.len()).collect();
        let renumber = |form: &mut Form, moved: &[usize]| {
            form.terms =
                std::mem::take(&mut form.terms).into_iter().map(|(x, weight)| (moved[x], weight)).collect();
        };
        let later = (dimension..).zip(self.symbols.split_off(dimension));
        for (position, mut symbol) in later.filter(|entry| is_used[entry.0]) {
            match &mut symbol {
                Symbol::Sum(form) => renumber(form, &moved),
                Symbol::Unary(_, x) => *x = moved[*x],
                Symbol::Binary(_, x, y) => (*x, *y) = (moved[*x], moved[*y]),
                Symbol::Variable | Symbol::Constant(_) => {}
            }
            moved[position] = self.symbols.len();
            self.symbols.push(symbol);
        }
        let forms = self.rows.iter_mut().map(|row| &mut row.form).chain([&mut self.objective]);
        forms.for_each(|form| renumber(form, &moved));
        self
    }

    /// The number of sides of a box.
    pub(crate) fn dimension(&self) -> usize {
        self.is_whole.len()
    }

    /// The forms of the rows, then the objective.
    pub(crate) fn forms(&self) -> impl Iterator<Item = &Form> {
        self.rows.iter().map(|row| &row.form).chain([&self.objective])
    }
}

struct Reader<'a> {
    graph: &'a PrimitiveGraph,
    fractions: Option<&'a Fractions>,
    quadratics: Quadratics,
    table: SymbolTable,
    /// Each node that is not linear in its arguments, as a multiple of a symbol.
    terms: Vec<Option<(usize, Rational)>>,
}

impl Reader<'_> {
    fn value(&self, node: usize) -> Option<Rational> {
        match self.graph.nodes[node] {
            Primitive::Constant(value) if value.is_point() => Rational::from_f64(value.low()),
            _ => self.fractions?.get(&node).cloned(),
        }
    }

    fn term(&mut self, node: usize) -> Option<(usize, Rational)> {
        use RealBinary::{Add, Divide, Multiply, Subtract};
        let symbol = match self.graph.nodes[node] {
            Primitive::Variable => node,
            Primitive::Constant(value @ RealInterval::PI) if self.fractions.is_none() => {
                self.table.constant(interval(value.low(), value.high().next_up()))
            }
            Primitive::Constant(value) if self.value(node).is_none() => self.table.constant(value),
            Primitive::Constant(_)
            | Primitive::Unary(RealUnary::Negate, _)
            | Primitive::Binary(Add | Subtract, ..) => return None,
            Primitive::Binary(Multiply, x, y) if self.value(x).or(self.value(y)).is_some() => return None,
            Primitive::Binary(Divide, _, y) if self.value(y).is_some_and(|y| y != Rational::ZERO) => {
                return None;
            }
            Primitive::Binary(operator @ (Multiply | Divide), x, y) => {
                let ((x, left), (y, right)) = (self.factor(x), self.factor(y));
                return Some(match operator.exact(&left, &right) {
                    Some(weight) => (self.table.binary(operator, x, y), weight),
                    None => (self.unknown(), Rational::ONE),
                });
            }
            Primitive::Unary(operator, x) => {
                let x = self.argument(x);
                self.table.unary(operator, x)
            }
            Primitive::Binary(operator, x, y) => {
                let (x, y) = (self.argument(x), self.argument(y));
                self.table.binary(operator, x, y)
            }
        };
        Some((symbol, Rational::ONE))
    }

    /// Stands for an expression whose weights are too long. Nothing cancels it and nothing bounds it.
    fn unknown(&mut self) -> usize {
        self.table.constant(RealInterval::ENTIRE)
    }

    fn argument(&mut self, node: usize) -> usize {
        let form = self.form(node);
        self.table.name(form)
    }

    /// A node as a multiple of a symbol, so that (2·x)·y and x·y share one.
    fn factor(&mut self, node: usize) -> (usize, Rational) {
        let form = self.form(node);
        match form.as_multiple() {
            Some((symbol, weight)) => (symbol, weight.clone()),
            None => (self.table.name(form), Rational::ONE),
        }
    }

    fn form(&mut self, root: usize) -> Form {
        let Some(form) = self.collect(root) else { return Form::symbol(self.unknown()) };
        match self.quadratics {
            Quadratics::AsWritten => form,
            Quadratics::AsSquares => complete_squares(&mut self.table, &form).unwrap_or(form),
        }
    }

    /// Pushes weights down from the root. A shared node is expanded once, after all its parents.
    fn collect(&self, root: usize) -> Option<Form> {
        let (mut form, mut pending) = (Form::constant(Rational::ZERO), Form::symbol(root).terms);
        while let Some((node, weight)) = pending.pop_last() {
            if let Some((symbol, inner)) = &self.terms[node] {
                accumulate(&mut form.terms, *symbol, times(&weight, inner)?)?;
                continue;
            }
            let mut add = |node: usize, weight: Rational| accumulate::<usize>(&mut pending, node, weight);
            match self.graph.nodes[node] {
                Primitive::Unary(_, x) => add(x, opposite(&weight)?)?,
                Primitive::Binary(RealBinary::Divide, x, y) => add(x, over(&weight, &self.value(y)?)?)?,
                Primitive::Binary(RealBinary::Multiply, x, y) => match self.value(x) {
                    Some(factor) => add(y, times(&weight, &factor)?)?,
                    None => add(x, times(&weight, &self.value(y)?)?)?,
                },
                Primitive::Binary(operator, x, y) => {
                    add(y, if operator == RealBinary::Add { weight.clone() } else { opposite(&weight)? })?;
                    add(x, weight)?;
                }
                _ => form.constant = plus(&form.constant, &times(&weight, &self.value(node)?)?)?,
            }
        }
        Some(form)
    }
}

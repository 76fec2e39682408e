//! Turns a model into a [`System`].

use std::collections::HashMap;
use std::fmt;

use lattice_core::{
    Declaration, Expression, Goal, Model, ModelError, Operator, RealBinary, RealInterval, RealUnary, Sort,
    Variable,
};

use super::definition::{Source, System};
use crate::graph::builder::GraphBuilder;
use crate::graph::constraint::{ConstraintOrigin, Sense};

/// Why a model is not a system of real constraints.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SystemError {
    /// The model is ill formed.
    Model(ModelError),
    /// The variable at this index is not real.
    NotReal(usize),
    /// The constraint at this index is not a conjunction of comparisons between real terms.
    UnsupportedConstraint(usize),
    /// The model has no objective, or one that is not a real term.
    NoRealObjective,
}

impl fmt::Display for SystemError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Model(error) => error.fmt(formatter),
            Self::NotReal(index) => write!(formatter, "the variable at index {index} is not real"),
            Self::UnsupportedConstraint(index) => write!(
                formatter,
                "the constraint at index {index} is not a conjunction of comparisons between real terms"
            ),
            Self::NoRealObjective => formatter.write_str("the model has no real objective"),
        }
    }
}

/// The message, with the name of the variable or constraint at fault if it has one.
impl lattice_core::DisplayWithNames for SystemError {
    fn fmt_with_names(&self, scope: &lattice_core::Scope, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = match *self {
            Self::NotReal(index) => scope.variables().nth(index).and_then(|variable| scope.name(variable)),
            Self::UnsupportedConstraint(index) => {
                scope.constraint_name(lattice_core::ConstraintTag::new(index as u32)).map(Into::into)
            }
            _ => None,
        };
        name.map_or(Ok(()), |name| write!(formatter, "`{}`: ", name.escape_debug()))?;
        write!(formatter, "{self}")
    }
}

impl std::error::Error for SystemError {}

impl System {
    /// Compiles every constraint of a model whose variables are all real. The goal is ignored.
    ///
    /// # Errors
    ///
    /// Names the first variable or constraint that does not fit.
    pub fn new(model: &Model) -> Result<Self, SystemError> {
        Ok(SystemCompiler::whole(model, 0)?.finish(Some(model)))
    }

    /// Like [`new`](Self::new), with one more side that equals the objective, or its opposite if the model
    /// maximises. Either way the least value of that side is sought.
    ///
    /// # Errors
    ///
    /// Also fails if the model has no real objective.
    pub fn with_objective(model: &Model) -> Result<Self, SystemError> {
        let mut compiler = SystemCompiler::whole(model, 1)?;
        let objective = model.goal().objective().and_then(|term| compiler.term(term.expression()));
        let mut objective = objective.ok_or(SystemError::NoRealObjective)?;
        if matches!(model.goal(), Goal::Maximize(_)) {
            objective = compiler.builder.unary(RealUnary::Negate, objective);
        }
        let root = compiler.builder.binary(RealBinary::Subtract, objective, compiler.variables.len());
        compiler.builder.require(root, Sense::Equal, ConstraintOrigin::Objective);
        Ok(compiler.finish(Some(model)))
    }

    /// Compiles the real comparisons of any model and leaves out its other constraints. Integer variables
    /// count as reals. Every solution of the model is a solution of the result, so its contractors can be
    /// added to a solver for the model.
    ///
    /// # Errors
    ///
    /// Fails if the model is ill formed.
    pub fn relaxation(model: &Model) -> Result<Self, SystemError> {
        let mut compiler = SystemCompiler::new(model, 0)?;
        for constraint in model.constraints() {
            compiler.formula(constraint.formula.expression());
        }
        Ok(compiler.finish(None))
    }
}

struct SystemCompiler {
    builder: GraphBuilder,
    variables: Vec<Variable>,
    domain: Vec<RealInterval>,
    /// The position in the graph of each shared node that was met, by its identity.
    known: HashMap<usize, usize>,
}

impl SystemCompiler {
    fn new(model: &Model, extra_sides: usize) -> Result<Self, SystemError> {
        model.check().map_err(SystemError::Model)?;
        let (variables, mut domain): (Vec<_>, Vec<_>) = (model.declarations())
            .filter_map(|(variable, declaration)| match declaration {
                Declaration::Real(interval) => Some((variable, *interval)),
                Declaration::Integer(_) => Some((variable, RealInterval::ENTIRE)),
                _ => None,
            })
            .unzip();
        domain.resize(variables.len() + extra_sides, RealInterval::ENTIRE);
        Ok(Self { builder: GraphBuilder::new(domain.len()), variables, domain, known: HashMap::new() })
    }

    /// Compiles every constraint, or fails.
    fn whole(model: &Model, extra_sides: usize) -> Result<Self, SystemError> {
        let mut compiler = Self::new(model, extra_sides)?;
        if let Some(variable) = model.scope().variables().find(|variable| variable.sort() != Sort::Real) {
            return Err(SystemError::NotReal(variable.index()));
        }
        let mut formulas = model.constraints().iter().map(|constraint| constraint.formula.expression());
        match formulas.position(|formula| !compiler.formula(formula)) {
            Some(index) => Err(SystemError::UnsupportedConstraint(index)),
            None => Ok(compiler),
        }
    }

    fn finish(self, model: Option<&Model>) -> System {
        let (graph, fractions) = self.builder.finish_with_fractions();
        System::from_source(
            graph,
            self.variables,
            self.domain,
            Source::Compiled(model.cloned().map(Box::new), fractions),
        )
    }

    /// Requires each conjunct that is a comparison, and tells whether all were.
    fn formula(&mut self, formula: &Expression) -> bool {
        let (mut pending, mut complete) = (vec![formula], true);
        while let Some(formula) = pending.pop() {
            match formula.parts() {
                Some((Operator::And, conjuncts)) => pending.extend(conjuncts.iter().rev()),
                _ => complete &= self.comparison(formula).is_some(),
            }
        }
        complete
    }

    fn comparison(&mut self, formula: &Expression) -> Option<()> {
        let (root, sense) = match formula.parts() {
            None if matches!(formula, Expression::Integer(_)) => (self.term(formula)?, Sense::NotEqual),
            Some((operator, [left, right])) => {
                let sense = match operator {
                    Operator::Equal => Sense::Equal,
                    Operator::LessEqual => Sense::LessEqual,
                    Operator::Less => Sense::Less,
                    Operator::NotEqual => Sense::NotEqual,
                    _ => return None,
                };
                // Two fractions compare as their order does with zero, however close they are.
                let (left, right) = match left.exact_value().zip(right.exact_value()) {
                    Some((left, right)) => {
                        (self.term(&(left.cmp(&right) as i64).into())?, self.term(&0.into())?)
                    }
                    None => (self.term(left)?, self.term(right)?),
                };
                (self.builder.binary(RealBinary::Subtract, left, right), sense)
            }
            _ => return None,
        };
        self.builder.require(root, sense, ConstraintOrigin::Stated);
        Some(())
    }

    /// Walks without recursion, since a long sum is a deep tree.
    fn term(&mut self, term: &Expression) -> Option<usize> {
        let (mut pending, mut done) = (vec![(term, false)], Vec::new());
        while let Some((expression, entered)) = pending.pop() {
            let position = match expression {
                Expression::Variable(variable) => self.variables.binary_search(variable).ok()?,
                Expression::Integer(value) => self
                    .builder
                    .fraction(RealInterval::from_big(&value.to_big()), || Some(value.clone().into())),
                Expression::Node(node) if entered => {
                    let first = done.len() - node.arguments().len();
                    let position = match (node.operator(), &done[first..]) {
                        (Operator::RealConstant(value), []) => {
                            self.builder.fraction(*value, || expression.exact_value())
                        }
                        (Operator::ToReal, &[x]) => x,
                        (Operator::RealUnary(operator), &[x]) => self.builder.unary(*operator, x),
                        (Operator::RealBinary(operator), &[x, y]) => self.builder.binary(*operator, x, y),
                        _ => return None,
                    };
                    done.truncate(first);
                    if node.is_shared() {
                        self.known.insert(node.identity(), position);
                    }
                    position
                }
                Expression::Node(node) => match node.is_shared().then(|| self.known.get(&node.identity())) {
                    Some(Some(&position)) => position,
                    _ => {
                        pending.push((expression, true));
                        pending.extend(node.arguments().iter().rev().map(|argument| (argument, false)));
                        continue;
                    }
                },
            };
            done.push(position);
        }
        done.pop()
    }
}

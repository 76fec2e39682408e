//! The walk over formulas and terms, which does not recurse.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use lattice_core::global::Global;
use lattice_core::{Expression, Hull, Operator, SetBinary, Sort};

use super::file::File;
use super::integers::{LONGEST_INNER_SUM, lacking, relation};
use super::literals::{self, array};
use super::logic::any;
use super::reals::real_constant;
use super::shapes::{Flat, Literal, Operand, Range, Shape};
use crate::writing::{Refusal, Written};

pub(super) struct Flattener {
    pub(super) file: File,
    /// What each variable of the model is in the file.
    pub(super) variables: Vec<Shape>,
    /// What each shared node has become. The node is kept, so that no other gets its identity.
    known: HashMap<usize, (Expression, Flat)>,
}

/// A node whose arguments are being flattened.
struct Frame {
    node: Expression,
    is_shared: bool,
    /// Whether the node is defined in every solution, so that it may be constrained to be.
    is_needed: bool,
    /// What stands in for the node, in place of its arguments.
    decomposition: Option<Expression>,
    arguments: Vec<Flat>,
}

/// What a constraint that FlatZinc lacks means in ordinary operators.
fn decomposition(formula: &Expression) -> Written<Option<Expression>> {
    Ok(match formula.parts() {
        Some((Operator::Global(global), terms)) => Some(global.decompose(terms)),
        Some((Operator::Predicate(call), terms)) => Some(call.decompose(terms).ok_or_else(|| {
            Refusal::unsupported(format!(
                "`{}` has no decomposition into what FlatZinc has",
                call.predicate().name()
            ))
        })?),
        _ => None,
    })
}

impl Flattener {
    pub(super) fn new(file: File, variables: Vec<Shape>) -> Self {
        Self { file, variables, known: HashMap::new() }
    }

    /// Writes constraints that hold just where `formula` does.
    pub(super) fn require(&mut self, formula: &Expression) -> Written<()> {
        // Each formula comes with the value that it must have. Those that were seen stay alive, as in `known`.
        let (mut pending, mut seen, mut kept) = (vec![(formula.clone(), true)], HashSet::new(), Vec::new());
        while let Some((formula, value)) = pending.pop() {
            if let Expression::Node(node) = &formula
                && !seen.insert((node.identity(), value))
            {
                continue;
            }
            match (formula.parts(), value) {
                (Some((Operator::Not, [operand])), _) => pending.push((operand.clone(), !value)),
                (Some((Operator::And, parts)), true) | (Some((Operator::Or, parts)), false) => {
                    pending.extend(parts.iter().rev().map(|part| (part.clone(), value)));
                }
                (
                    Some((Operator::Global(global @ (Global::Minimum | Global::Maximum)), [_, _, ..])),
                    true,
                ) => {
                    self.require_extremum(*global == Global::Minimum, &formula)?;
                }
                _ => match decomposition(&formula)? {
                    Some(parts) => pending.push((parts, value)),
                    None => self.require_whole(&formula, value)?,
                },
            }
            kept.push(formula);
        }
        Ok(())
    }

    /// A term that is defined in every solution.
    pub(super) fn needed(&mut self, term: &Expression) -> Written<Shape> {
        let Flat { shape, defined } = self.flatten(term, true)?;
        self.file.require(&Shape::Literal(defined), true).map(|()| shape)
    }

    /// A Boolean variable or constant for the truth of a formula.
    pub(super) fn boolean(&mut self, formula: &Expression) -> Written<Operand> {
        let truth = self.flatten(formula, false).and_then(|flat| self.file.truth(&flat))?;
        self.file.literal(&truth).and_then(|literal| self.file.boolean(literal))
    }

    fn require_extremum(&mut self, is_least: bool, formula: &Expression) -> Written<()> {
        let mut operands = Vec::new();
        for term in formula.parts().map_or(&[][..], |(_, terms)| terms) {
            let shape = self.needed(term)?;
            operands.push(self.file.operand(&shape)?);
        }
        let (result, name) = (literals::joined(operands.pop()), if is_least { "minimum" } else { "maximum" });
        self.file.post(format_args!("array_int_{name}({result}, {})", array(operands)));
        Ok(())
    }

    /// Requires a formula that does not fall apart into several.
    fn require_whole(&mut self, formula: &Expression, value: bool) -> Written<()> {
        let truth = match (formula.parts(), value) {
            (Some((Operator::Equal, [left, right])), true) => {
                let sides = [self.needed(left)?, self.needed(right)?];
                if let [Shape::Call(predicate, arguments, range), other]
                | [other, Shape::Call(predicate, arguments, range)] = &sides
                    && !matches!(range, Range::Boolean)
                {
                    let result = self.file.operand(other)?;
                    self.file.post(format_args!("{predicate}({arguments}, {result})"));
                    return Ok(());
                }
                self.compare(&Operator::Equal, left.sort(), [&sides[0], &sides[1]])?
            }
            (Some((Operator::Equivalent, [left, right])), true) => {
                let (left, right) = (self.flatten(left, false)?, self.flatten(right, false)?);
                let sides = [self.file.truth(&left)?, self.file.truth(&right)?];
                if let [Shape::Call(predicate, arguments, _), other]
                | [other, Shape::Call(predicate, arguments, _)] = &sides
                {
                    let result = self.file.literal(other).and_then(|literal| self.file.boolean(literal))?;
                    self.file.post(format_args!("{predicate}({arguments}, {result})"));
                    return Ok(());
                }
                let literals = vec![self.file.literal(&sides[0])?, !self.file.literal(&sides[1])?];
                self.file.odd(literals)?
            }
            (Some((operator, terms)), true) if is_atom(operator) => {
                let terms = terms
                    .iter()
                    .map(|term| self.needed(term).map(Flat::from))
                    .collect::<Written<Vec<_>>>()?;
                self.apply(formula, &terms, false)?.shape
            }
            _ => self.flatten(formula, false).and_then(|flat| self.file.truth(&flat))?,
        };
        self.file.require(&truth, value)
    }

    fn flatten(&mut self, root: &Expression, is_needed: bool) -> Written<Flat> {
        let mut frames: Vec<Frame> = Vec::new();
        let mut step = self.enter(root, is_needed)?;
        loop {
            let frame = match step {
                Err(frame) => frame,
                Ok(flat) => {
                    let Some(mut frame) = frames.pop() else { return Ok(flat) };
                    frame.arguments.push(flat);
                    frame
                }
            };
            let Frame { node, decomposition, arguments, .. } = &frame;
            let parts = node.parts().map_or(&[][..], |(_, parts)| parts);
            let parts = decomposition.as_ref().map_or(parts, std::slice::from_ref);
            if let Some(part) = parts.get(arguments.len()) {
                // A formula is defined whatever its operands are, and an element whatever the entries that it passes over.
                let is_entry =
                    matches!(node.parts(), Some((Operator::Element { .. }, _))) && !arguments.is_empty();
                step = self.enter(part, frame.is_needed && !node.is_formula() && !is_entry)?;
                frames.push(frame);
                continue;
            }
            let flat = match decomposition {
                Some(_) => self.file.truth(&arguments[0])?.into(),
                None => self.apply(node, arguments, frame.is_needed)?,
            };
            if let (true, Expression::Node(shared)) = (frame.is_shared, node) {
                self.known.insert(shared.identity(), (node.clone(), flat.clone()));
            }
            step = Ok(flat);
        }
    }

    /// What an expression is, if that is known at once, or else the frame in which to find out.
    fn enter(&mut self, expression: &Expression, is_needed: bool) -> Written<Result<Flat, Frame>> {
        Ok(match expression {
            Expression::Variable(variable) => Ok(self.variables[variable.index()].clone().into()),
            Expression::Integer(value) => Ok(Shape::constant(literals::integer(value)?.into()).into()),
            Expression::Node(node) => match self.known.get(&node.identity()) {
                Some((_, flat)) => Ok(flat.clone()),
                None => Err(Frame {
                    is_shared: node.is_shared(),
                    node: expression.clone(),
                    is_needed,
                    decomposition: decomposition(expression)?,
                    arguments: Vec::new(),
                }),
            },
        })
    }

    fn apply(&mut self, node: &Expression, arguments: &[Flat], is_needed: bool) -> Written<Flat> {
        let Some((operator, parts)) = node.parts() else { return self.flatten(node, is_needed) };
        if operator.is_formula() && !is_atom(operator) {
            return self.connect(operator, arguments).map(Flat::from);
        }
        let (file, shapes) = (&mut self.file, arguments.iter().map(|flat| &flat.shape).collect::<Vec<_>>());
        let mut read = arguments;
        let result: Flat = match (operator, &shapes[..]) {
            (Operator::IntegerUnary(operator), [x]) => file.integer_unary(*operator, x)?.into(),
            (Operator::IntegerBinary(operator), [x, y]) => {
                file.integer_binary(*operator, [x, y], is_needed)?
            }
            (Operator::Linear(coefficients), _) => {
                Shape::Sum(file.sum(coefficients.iter().cloned().zip(shapes), LONGEST_INNER_SUM)?).into()
            }
            (Operator::Element { first }, [index, ..]) => {
                read = &arguments[..1];
                file.element(*first, index, &arguments[1..], is_needed)?
            }
            (Operator::Lookup { first, table }, [index]) => {
                let entries: Vec<Flat> =
                    table.iter().map(|entry| Shape::Operand(Operand::integer(*entry)).into()).collect();
                file.element(*first, index, &entries, is_needed)?
            }
            (Operator::RealConstant(enclosure), _) => real_constant(node, *enclosure)?.into(),
            (Operator::ToReal, [x]) => file.as_real(x)?.into(),
            (Operator::RealUnary(operator), [x]) => file.real_unary(*operator, x, is_needed)?,
            (Operator::RealBinary(operator), [x, y]) => file.real_binary(*operator, [x, y], is_needed)?,
            (Operator::SetConstant(set), _) => {
                Shape::Operand(Operand::new(literals::set(set)?, Range::Set(Rc::new((**set).clone())))).into()
            }
            (Operator::SetBinary(operator), [x, y]) => {
                set_binary(*operator, file.operand(x)?, file.operand(y)?)?.into()
            }
            (Operator::Cardinality, [set]) => {
                let set = file.operand(set)?;
                let sizes = Range::of_integers(&Hull::new(0, i128::from(set.range.members().count())));
                Shape::call("set_card", set, sizes).into()
            }
            (Operator::Member, [x, set]) => {
                let (x, set) = (file.operand(x)?, file.operand(set)?);
                Shape::call("set_in_reif", format_args!("{x}, {set}"), Range::Boolean).into()
            }
            (Operator::Within(set), [x]) => file.within(x, set)?.into(),
            (_, [x, y]) if is_atom(operator) => self.compare(operator, parts[0].sort(), [x, y])?.into(),
            _ => return Err(lacking(operator)),
        };
        let defined =
            self.file.all(read.iter().map(|flat| flat.defined.clone()).chain([result.defined]).collect())?;
        let result = Flat { shape: result.shape, defined: self.file.literal(&defined)? };
        if operator.is_formula() { self.file.truth(&result).map(Flat::from) } else { Ok(result) }
    }

    fn compare(&mut self, comparison: &Operator, sort: Sort, [left, right]: [&Shape; 2]) -> Written<Shape> {
        match sort {
            Sort::Integer => self.file.compare_integers(comparison, left, right),
            Sort::Real => self.file.compare_reals(comparison, left, right),
            _ => {
                let sides = format!("{}, {}", self.file.operand(left)?, self.file.operand(right)?);
                Ok(Shape::call(&format!("set_{}_reif", relation(comparison)), sides, Range::Boolean))
            }
        }
    }

    fn connect(&mut self, connective: &Operator, operands: &[Flat]) -> Written<Shape> {
        let file = &mut self.file;
        let mut literals: Vec<Literal> = operands
            .iter()
            .map(|flat| file.truth(flat).and_then(|truth| file.literal(&truth)))
            .collect::<Written<_>>()?;
        if let (Operator::Not | Operator::Implies | Operator::Equivalent, [first, ..]) =
            (connective, &mut literals[..])
        {
            *first = !first.clone();
        }
        match connective {
            Operator::And => file.all(literals),
            Operator::Or | Operator::Not | Operator::Implies => Ok(any(literals)),
            Operator::Xor | Operator::Equivalent => file.odd(literals),
            other => Err(lacking(other)),
        }
    }
}

/// Whether it is a formula over terms, and so is false where one of them is undefined.
fn is_atom(operator: &Operator) -> bool {
    use Operator::{Equal, Less, LessEqual, Member, NotEqual, Within};
    matches!(operator, Equal | NotEqual | LessEqual | Less | Member | Within(_))
}

fn set_binary(operator: SetBinary, x: Operand, y: Operand) -> Written<Shape> {
    let (left, right) = (x.range.members(), y.range.members());
    let (predicate, universe) = match operator {
        SetBinary::Union => ("set_union", left.union(&right)),
        SetBinary::Intersection => ("set_intersect", left.intersection(&right)),
        SetBinary::Difference => ("set_diff", (*left).clone()),
        SetBinary::SymmetricDifference => ("set_symdiff", left.union(&right)),
        other => return Err(lacking(other)),
    };
    Ok(Shape::call(predicate, format_args!("{x}, {y}"), Range::Set(universe.into())))
}

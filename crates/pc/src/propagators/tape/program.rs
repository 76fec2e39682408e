//! An expression laid out flat, each instruction after its operands.

use std::collections::HashMap;
use std::sync::Arc;

use lattice_core::{
    Call, Expression, Hull, Integer, IntegerBinary, IntegerSet, IntegerUnary, LinearForm, Node, Operator,
    RealBinary, RealInterval, RealUnary, SetBinary, SetInterval, Sort, Variable,
};

use crate::Disequality;

/// The position of an instruction on its tape.
pub(super) type At = usize;

#[derive(Clone, Debug)]
pub(super) enum Instruction {
    Integer(IntegerInstruction),
    Real(RealInstruction),
    Set(SetInstruction),
    Truth(TruthInstruction),
    /// A user's predicate, which gives a truth value.
    Predicate(Box<Invocation>),
}

#[derive(Clone, Debug)]
pub(super) struct Invocation {
    pub(super) call: Call,
    pub(super) operands: Box<[At]>,
    pub(super) decomposition: Option<At>,
}

#[derive(Clone, Debug)]
pub(super) enum IntegerInstruction {
    Variable,
    Constant(Integer),
    Unary(IntegerUnary, At),
    Binary(IntegerBinary, At, At),
    Element(Selection),
    Lookup {
        first: i64,
        table: Arc<[i64]>,
        index: At,
    },
    /// A truth value as 0 or 1.
    Indicator(At),
    Cardinality(At),
}

#[derive(Clone, Debug)]
pub(super) enum RealInstruction {
    Variable,
    Constant(RealInterval),
    FromInteger(At),
    Unary(RealUnary, At),
    Binary(RealBinary, At, At),
    Element(Selection),
}

#[derive(Clone, Debug)]
pub(super) enum SetInstruction {
    Variable,
    Constant(Box<SetInterval>),
    Binary(SetBinary, At, At),
    Element(Selection),
}

#[derive(Clone, Debug)]
pub(super) enum TruthInstruction {
    /// `t ⊑ u`, with `u` and its complement.
    Within(At, Box<[IntegerSet; 2]>),
    /// The dedicated (dis)equality of two integers.
    Compare {
        left: At,
        right: At,
        equal: bool,
    },
    RealCompare {
        left: At,
        right: At,
        relation: Relation,
    },
    SetCompare {
        left: At,
        right: At,
        relation: Relation,
    },
    Member {
        member: At,
        set: At,
    },
    Not(At),
    /// A conjunction if the operands all need to be true, and a disjunction otherwise.
    Junction {
        operands: Box<[At]>,
        all: bool,
    },
    Xor(Box<[At]>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Relation {
    Equal,
    NotEqual,
    LessEqual,
    Less,
}

#[derive(Clone, Debug)]
pub(super) struct Selection {
    pub(super) first: i64,
    pub(super) index: At,
    pub(super) entries: Box<[At]>,
}

/// A variable or a shared node has one instruction, however often it occurs.
#[derive(Debug, Default)]
pub(super) struct Program {
    pub(super) instructions: Vec<Instruction>,
    /// Each variable, and the instruction into whose register it is loaded before a forward pass.
    pub(super) variables: Vec<(Variable, At)>,
    pub(super) root: At,
}

struct Builder {
    program: Program,
    disequality: Disequality,
    variables: HashMap<Variable, At>,
    nodes: HashMap<usize, At>,
}

impl Program {
    pub(super) fn of_formula(formula: &Expression, disequality: Disequality) -> Self {
        let mut builder = Builder::laying_out(formula, disequality);
        builder.program.root = builder.truth(formula);
        builder.program
    }

    pub(super) fn of_term(term: &Expression, disequality: Disequality) -> Self {
        let mut builder = Builder::laying_out(term, disequality);
        builder.program.root = builder.value(term);
        builder.program
    }
}

/// The sum that a node is or compares with zero, which gathers the occurrences of each variable.
fn linear_form(node: &Node) -> Option<LinearForm> {
    use IntegerBinary::{Add, Multiply, Subtract};
    match (node.operator(), node.arguments()) {
        (Operator::Equal | Operator::NotEqual | Operator::LessEqual | Operator::Less, [left, right]) => {
            (left.sort() == Sort::Integer).then(|| LinearForm::of_difference(left, right))
        }
        (Operator::IntegerBinary(Add | Subtract) | Operator::Linear(_), _)
        | (Operator::IntegerBinary(Multiply), [Expression::Integer(_), _] | [_, Expression::Integer(_)]) => {
            Some(LinearForm::of(&Expression::Node(node.clone())))
        }
        _ => None,
    }
}

impl Builder {
    /// Gives an instruction to every node under `root` that needs one, without recursion.
    fn laying_out(root: &Expression, disequality: Disequality) -> Self {
        enum Task {
            Open(Expression),
            Close(Node, Option<Box<LinearForm>>),
            /// A global takes the instruction of its decomposition.
            Alias(Node, Expression),
            /// A call of a predicate, with its decomposition.
            Invoke(Node, Call, Option<Expression>),
        }
        let mut builder = Self {
            program: Program::default(),
            disequality,
            variables: HashMap::new(),
            nodes: HashMap::new(),
        };
        let mut tasks = vec![Task::Open(root.clone())];
        // Nodes are known by their addresses, so none may be freed before the end.
        let mut decompositions = Vec::new();
        while let Some(task) = tasks.pop() {
            match task {
                Task::Open(Expression::Node(node)) if !builder.nodes.contains_key(&node.identity()) => {
                    if let Operator::Global(global) = node.operator() {
                        let parts = global.decompose(node.arguments());
                        tasks.extend([Task::Alias(node, parts.clone()), Task::Open(parts)]);
                        continue;
                    }
                    if let Operator::Predicate(call) = node.operator() {
                        let parts = call.decompose(node.arguments());
                        tasks.push(Task::Invoke(node.clone(), call.clone(), parts.clone()));
                        tasks.extend(node.arguments().iter().cloned().chain(parts).rev().map(Task::Open));
                        continue;
                    }
                    let form = linear_form(&node);
                    let operands: Vec<Expression> = match &form {
                        Some(form) => form.others().iter().map(|(_, term)| term.clone()).collect(),
                        None => node.arguments().to_vec(),
                    };
                    tasks.push(Task::Close(node, form.map(Box::new)));
                    tasks.extend(operands.into_iter().rev().map(Task::Open));
                }
                Task::Open(_) => {}
                Task::Alias(node, parts) => {
                    let at = builder.truth(&parts);
                    builder.nodes.insert(node.identity(), at);
                    decompositions.push(parts);
                }
                Task::Invoke(node, call, parts) => {
                    let operands = node.arguments().iter().map(|operand| builder.value(operand)).collect();
                    let decomposition = parts.as_ref().map(|parts| builder.truth(parts));
                    let at = builder
                        .push(Instruction::Predicate(Invocation { call, operands, decomposition }.into()));
                    builder.nodes.insert(node.identity(), at);
                    decompositions.extend(parts);
                }
                Task::Close(node, form) => {
                    let at = match form {
                        Some(form) => builder.linear(node.operator(), &form),
                        None => builder.node(node.operator(), node.arguments()),
                    };
                    builder.nodes.insert(node.identity(), at);
                }
            }
        }
        builder
    }

    fn push(&mut self, instruction: Instruction) -> At {
        self.program.instructions.push(instruction);
        self.program.instructions.len() - 1
    }

    fn integer(&mut self, instruction: IntegerInstruction) -> At {
        self.push(Instruction::Integer(instruction))
    }

    fn within(&mut self, term: At, set: IntegerSet) -> At {
        let complement = set.complement();
        self.push(Instruction::Truth(TruthInstruction::Within(term, Box::new([set, complement]))))
    }

    /// The instruction of an expression whose node is laid out, with a formula read as 0 or 1.
    fn value(&mut self, expression: &Expression) -> At {
        match expression {
            Expression::Variable(variable) => {
                if let Some(at) = self.variables.get(variable) {
                    return *at;
                }
                let at = self.push(match variable.sort() {
                    Sort::Real => Instruction::Real(RealInstruction::Variable),
                    Sort::Set => Instruction::Set(SetInstruction::Variable),
                    _ => Instruction::Integer(IntegerInstruction::Variable),
                });
                self.program.variables.push((*variable, at));
                self.variables.insert(*variable, at);
                at
            }
            Expression::Integer(value) => self.integer(IntegerInstruction::Constant(value.clone())),
            Expression::Node(node) if expression.is_formula() => {
                self.integer(IntegerInstruction::Indicator(self.nodes[&node.identity()]))
            }
            Expression::Node(node) => self.nodes[&node.identity()],
        }
    }

    /// The instruction of an expression whose node is laid out, with a term read as "is not zero".
    fn truth(&mut self, expression: &Expression) -> At {
        match expression {
            Expression::Node(node) if expression.is_formula() => self.nodes[&node.identity()],
            term => {
                let term = self.value(term);
                self.within(term, IntegerSet::from([0]).complement())
            }
        }
    }

    /// Adds up weighted instructions and a constant.
    fn sum(&mut self, summands: impl Iterator<Item = (Integer, At)>, constant: &Integer) -> At {
        let mut total = None;
        for (coefficient, mut term) in summands {
            let subtract = total.is_some() && coefficient.signum() < 0;
            let factor = if subtract { coefficient.abs() } else { coefficient };
            if factor != Integer::ONE {
                let factor = self.integer(IntegerInstruction::Constant(factor));
                term = self.integer(IntegerInstruction::Binary(IntegerBinary::Multiply, factor, term));
            }
            let operator = if subtract { IntegerBinary::Subtract } else { IntegerBinary::Add };
            total = Some(
                total.map_or(term, |total| self.integer(IntegerInstruction::Binary(operator, total, term))),
            );
        }
        match total {
            Some(total) if constant.signum() == 0 => total,
            _ => {
                let constant = self.integer(IntegerInstruction::Constant(constant.clone()));
                total.map_or(constant, |total| {
                    self.integer(IntegerInstruction::Binary(IntegerBinary::Add, total, constant))
                })
            }
        }
    }

    fn linear(&mut self, operator: &Operator, form: &LinearForm) -> At {
        let mut summands: Vec<(Integer, At)> = Vec::new();
        summands.extend(
            form.variables().iter().map(|(by, variable)| (by.clone(), self.value(&(*variable).into()))),
        );
        summands.extend(form.others().iter().map(|(by, term)| (by.clone(), self.value(term))));
        let (bound, zero) = (-form.constant(), Integer::ZERO);
        let equal = *operator == Operator::Equal;
        if !operator.is_formula() {
            return self.sum(summands.into_iter(), form.constant());
        }
        if self.disequality == Disequality::Dedicated && (equal || *operator == Operator::NotEqual) {
            let (negative, positive): (Vec<_>, Vec<_>) =
                summands.into_iter().partition(|(by, _)| by.signum() < 0);
            // The constant goes to a side of its own where there is one, so that `x ≠ 3` removes from `x` itself.
            let constants = if positive.is_empty() { [form.constant(), &zero] } else { [&zero, &bound] };
            let left = self.sum(positive.into_iter(), constants[0]);
            let right = self.sum(negative.into_iter().map(|(by, term)| (-&by, term)), constants[1]);
            return self.push(Instruction::Truth(TruthInstruction::Compare { left, right, equal }));
        }
        let sum = self.sum(summands.into_iter(), &zero);
        let below = IntegerSet::from(..=&bound - &Integer::ONE);
        match operator {
            Operator::Equal => self.within(sum, Hull::point(bound).into()),
            Operator::NotEqual => {
                let operands =
                    [self.within(sum, (&bound + &Integer::ONE..).into()), self.within(sum, below)].into();
                self.push(Instruction::Truth(TruthInstruction::Junction { operands, all: false }))
            }
            Operator::Less => self.within(sum, below),
            _ => self.within(sum, (..=bound).into()),
        }
    }

    fn node(&mut self, operator: &Operator, arguments: &[Expression]) -> At {
        use Operator::{And, Equivalent, Implies, Not, Or, Xor};
        let connective = matches!(operator, Not | And | Or | Xor | Implies | Equivalent);
        let at: Box<[At]> = arguments
            .iter()
            .map(|argument| if connective { self.truth(argument) } else { self.value(argument) })
            .collect();
        let compare = |relation| {
            Instruction::Truth(match arguments[0].sort() {
                Sort::Set => TruthInstruction::SetCompare { left: at[0], right: at[1], relation },
                _ => TruthInstruction::RealCompare { left: at[0], right: at[1], relation },
            })
        };
        let instruction = match operator {
            Operator::IntegerUnary(operator) => {
                Instruction::Integer(IntegerInstruction::Unary(*operator, at[0]))
            }
            Operator::IntegerBinary(IntegerBinary::Multiply) if at[0] == at[1] => {
                Instruction::Integer(IntegerInstruction::Unary(IntegerUnary::Square, at[0]))
            }
            Operator::IntegerBinary(operator) => {
                Instruction::Integer(IntegerInstruction::Binary(*operator, at[0], at[1]))
            }
            Operator::Element { first } => {
                let selection = Selection { first: *first, index: at[0], entries: at[1..].into() };
                match arguments.get(1).map(Expression::sort) {
                    Some(Sort::Real) => Instruction::Real(RealInstruction::Element(selection)),
                    Some(Sort::Set) => Instruction::Set(SetInstruction::Element(selection)),
                    _ => Instruction::Integer(IntegerInstruction::Element(selection)),
                }
            }
            Operator::Lookup { first, table } => Instruction::Integer(IntegerInstruction::Lookup {
                first: *first,
                table: Arc::clone(table),
                index: at[0],
            }),
            Operator::RealConstant(value) => Instruction::Real(RealInstruction::Constant(*value)),
            Operator::ToReal => Instruction::Real(RealInstruction::FromInteger(at[0])),
            Operator::RealUnary(operator) => Instruction::Real(RealInstruction::Unary(*operator, at[0])),
            Operator::RealBinary(operator) => {
                Instruction::Real(RealInstruction::Binary(*operator, at[0], at[1]))
            }
            Operator::SetConstant(set) => {
                Instruction::Set(SetInstruction::Constant(Box::new(SetInterval::point(set))))
            }
            Operator::SetBinary(operator) => {
                Instruction::Set(SetInstruction::Binary(*operator, at[0], at[1]))
            }
            Operator::Cardinality => Instruction::Integer(IntegerInstruction::Cardinality(at[0])),
            Operator::Member => Instruction::Truth(TruthInstruction::Member { member: at[0], set: at[1] }),
            Operator::Within(set) => return self.within(at[0], IntegerSet::clone(set)),
            Operator::Equal => compare(Relation::Equal),
            Operator::NotEqual => compare(Relation::NotEqual),
            Operator::LessEqual => compare(Relation::LessEqual),
            Operator::Less => compare(Relation::Less),
            Not => Instruction::Truth(TruthInstruction::Not(at[0])),
            And | Or => {
                Instruction::Truth(TruthInstruction::Junction { operands: at, all: *operator == And })
            }
            Xor => Instruction::Truth(TruthInstruction::Xor(at)),
            Implies => {
                let premise = self.push(Instruction::Truth(TruthInstruction::Not(at[0])));
                Instruction::Truth(TruthInstruction::Junction {
                    operands: [premise, at[1]].into(),
                    all: false,
                })
            }
            Equivalent => Instruction::Truth(TruthInstruction::Not(
                self.push(Instruction::Truth(TruthInstruction::Xor(at))),
            )),
            _ => unreachable!("every operator of lattice-core has a instruction"),
        };
        self.push(instruction)
    }
}

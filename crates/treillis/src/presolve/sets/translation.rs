//! Translating the expressions of a model with sets into those of a model without.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::rc::Rc;

use lattice_core::{
    Declaration, Expression, Formula, Formulas, Integer, IntegerSet, LinearForm, Model, Operator, Sort, Term,
    Terms, Variable,
};

use super::circuit::{Bit, Circuit, FALSE, TRUE};
use super::members::Members;

/// The most values in the universe of a set, or in a constant. A set interval holds more of them better.
const LARGEST_UNIVERSE: u64 = 1024;

/// The most bits that the sets of a model and the operators on them may read or make. Each costs up to five gates.
const BUDGET: usize = 250_000;

#[derive(Clone)]
enum Translated {
    Term(Expression),
    Set(Rc<Members>),
}

/// The model that is being built. A method gives `None` if the budget is spent or an operator has no encoding.
pub(super) struct Translation {
    pub(super) circuit: Circuit,
    /// The new variable at the index of each old one.
    renamed: Vec<Variable>,
    sets: HashMap<Variable, Rc<Members>>,
    /// The bit for each `variable = value` so far.
    equalities: HashMap<(Variable, Integer), Bit>,
    budget: usize,
}

impl Translation {
    /// Declares the variables, unless one is a real or too large a set.
    pub(super) fn new(original: &Model) -> Option<Self> {
        let mut this = Self {
            circuit: Circuit::default(),
            renamed: Vec::new(),
            sets: HashMap::new(),
            equalities: HashMap::new(),
            budget: BUDGET,
        };
        for (variable, declaration) in original.declarations() {
            let model = &mut this.circuit.model;
            let renamed = match declaration {
                Declaration::Integer(values) => model.integer(values.clone()),
                Declaration::Set(_) => model.integer(0..=0),
                _ => return None,
            };
            original.name(variable).into_iter().for_each(|name| model.set_name(renamed, name));
            this.renamed.push(renamed);
        }
        for (variable, declaration) in original.declarations() {
            if let Declaration::Set(universe) = declaration {
                let members = this.members(universe, |model| Bit::Literal(model.boolean(), true))?;
                this.sets.insert(variable, members);
            }
        }
        Some(this)
    }

    fn members(&mut self, values: &IntegerSet, bit: fn(&mut Model) -> Bit) -> Option<Rc<Members>> {
        (values.count() <= LARGEST_UNIVERSE).then_some(())?;
        self.spend(values.count() as usize)?;
        let bits = values.values().map(|value| (value, bit(&mut self.circuit.model)));
        Some(Rc::new(Members::new(TRUE, bits)))
    }

    fn spend(&mut self, bits: usize) -> Option<()> {
        self.budget = self.budget.checked_sub(bits)?;
        Some(())
    }

    pub(super) fn renamed(&self, variable: Variable) -> Variable {
        self.renamed[variable.index()]
    }

    /// Each possible member of a set variable, in rising order, with its Boolean.
    pub(super) fn booleans(&self, set: Variable) -> impl Iterator<Item = (&Integer, Variable)> {
        let bits = self.sets.get(&set).into_iter().flat_map(|members| &members.bits);
        bits.filter_map(|(value, bit)| match bit {
            Bit::Literal(boolean, _) => Some((value, *boolean)),
            Bit::Known(_) => None,
        })
    }

    /// Requires a formula to hold, and gives what the circuit does not say of it.
    pub(super) fn require(&mut self, formula: &Expression) -> Option<Vec<Formula>> {
        let (mut conjuncts, mut opened, mut rest) = (vec![formula], HashSet::new(), Vec::new());
        while let Some(conjunct) = conjuncts.pop() {
            match (conjunct, conjunct.parts()) {
                (Expression::Node(node), Some((Operator::And, operands))) => {
                    if opened.insert(node.identity()) {
                        conjuncts.extend(operands.iter().rev());
                    }
                }
                (_, Some((Operator::Equal, [left, right]))) if left.sort() == Sort::Set => {
                    let (left, right) = (self.set(left)?, self.set(right)?);
                    self.spend(left.bits.len().max(right.bits.len()))?;
                    left.equate(&right, &mut self.circuit);
                }
                _ => rest.push(match self.term(conjunct)? {
                    // Presolve moves this form into the declaration.
                    Expression::Variable(variable) => variable.differs_from(0),
                    other => other.into(),
                }),
            }
        }
        Some(rest)
    }

    /// Translates a formula, or a term that is no set.
    pub(super) fn term(&mut self, expression: &Expression) -> Option<Expression> {
        let Translated::Term(term) = self.translate(expression)? else { return None };
        Some(term)
    }

    fn set(&mut self, expression: &Expression) -> Option<Rc<Members>> {
        let Translated::Set(members) = self.translate(expression)? else { return None };
        Some(members)
    }

    fn translate(&mut self, expression: &Expression) -> Option<Translated> {
        expression.fold(|part, operands: &[Option<Translated>]| match part {
            Expression::Variable(set) if set.sort() == Sort::Set => {
                self.sets.get(set).cloned().map(Translated::Set)
            }
            Expression::Variable(variable) => Some(Translated::Term(self.renamed(*variable).into())),
            Expression::Node(node) if part.sort() == Sort::Set || !operands.is_empty() => {
                let (mut terms, mut sets) = (Vec::new(), Vec::new());
                for operand in operands {
                    match operand.as_ref()? {
                        Translated::Term(term) => terms.push(term.clone()),
                        Translated::Set(members) => sets.push(&**members),
                    }
                }
                self.apply(node.operator(), terms, &sets)
            }
            constant => Some(Translated::Term(constant.clone())),
        })
    }

    fn apply(
        &mut self,
        operator: &Operator,
        terms: Vec<Expression>,
        sets: &[&Members],
    ) -> Option<Translated> {
        // A test for a constant reads one bit, and other operators read them all.
        if !matches!((operator, &terms[..]), (Operator::Member, [Expression::Integer(_)])) {
            self.spend(sets.iter().map(|set| set.bits.len()).sum())?;
        }
        Some(match (operator, &terms[..], sets) {
            (Operator::SetConstant(values), ..) => Translated::Set(self.members(values, |_| TRUE)?),
            (_, _, []) => Translated::Term(Expression::apply(operator.clone(), terms)),
            (Operator::SetBinary(operator), [], [left, right]) => {
                Translated::Set(Rc::new(left.combine(*operator, right, &mut self.circuit)?))
            }
            (Operator::Element { first }, [index], _) => {
                Translated::Set(Rc::new(self.element(*first, index, sets)?))
            }
            (Operator::Cardinality, [], [set]) => Translated::Term(set.cardinality(&mut self.circuit)),
            (Operator::Member, [member], [set]) => Translated::Term(self.member(member, set)?.into()),
            (_, [], [left, right]) => {
                Translated::Term(left.compare(operator, right, &mut self.circuit)?.into())
            }
            _ => return None,
        })
    }

    fn member(&mut self, member: &Expression, set: &Members) -> Option<Bit> {
        let holds = if let Expression::Integer(value) = member {
            set.has(value)
        } else {
            let (guards, covered) = self.guards(member, set.bits.keys().cloned().collect())?;
            let cases = guards.into_iter().zip(set.bits.values().copied());
            let cases: Vec<_> = cases.filter(|(guard, _)| *guard != FALSE).collect();
            self.circuit.select(&cases, covered)
        };
        Some(self.circuit.all([set.defined, holds]))
    }

    fn element(&mut self, first: i64, index: &Expression, entries: &[&Members]) -> Option<Members> {
        let positions = (i128::from(first)..).take(entries.len()).map(Integer::from).collect();
        let (guards, covered) = self.guards(index, positions)?;
        let reachable: Vec<_> =
            guards.into_iter().zip(entries).filter(|(guard, _)| *guard != FALSE).collect();
        let values: BTreeSet<&Integer> = reachable.iter().flat_map(|(_, entry)| entry.bits.keys()).collect();
        self.spend(values.len().saturating_mul(reachable.len()))?;
        let mut select = |bit: &dyn Fn(&Members) -> Bit| {
            let cases: Vec<_> = reachable.iter().map(|(guard, entry)| (*guard, bit(entry))).collect();
            self.circuit.select(&cases, covered)
        };
        let defined = select(&|entry| entry.defined);
        let bits = values.into_iter().map(|value| (value.clone(), select(&|entry| entry.has(value))));
        Some(Members::new(defined, bits))
    }

    /// Whether an integer term equals each of some rising values, and whether it equals any. An undefined term equals
    /// none.
    fn guards(&mut self, term: &Expression, values: Vec<Integer>) -> Option<(Vec<Bit>, Bit)> {
        let Some(least) = values.first() else { return Some((Vec::new(), FALSE)) };
        let listed: IntegerSet = values.iter().cloned().collect();
        let (form, whole) = (LinearForm::of(term), Term::from(term.clone()));
        let variable = match term {
            Expression::Variable(variable) => *variable,
            Expression::Integer(constant) => {
                let guards = values.iter().map(|value| Bit::Known(value == constant)).collect();
                return Some((guards, Bit::Known(values.contains(constant))));
            }
            _ if form.others().is_empty() => {
                self.spend(values.len().saturating_mul(form.variables().len()))?;
                let guards: Vec<Bit> =
                    values.into_iter().map(|value| self.circuit.reify((&whole).equals(value))).collect();
                let covered = self.circuit.any(guards.iter().copied());
                return Some((guards, covered));
            }
            _ => {
                // A variable stands for the term, so that it is not evaluated once for each value.
                let elsewhere = least - &Integer::ONE;
                let copy = self.circuit.model.integer(listed.union(&[elsewhere.clone()].into()));
                let is_listed = copy.differs_from(elsewhere);
                self.circuit.pending.push((&is_listed).implies((&whole).equals(copy)));
                self.circuit.pending.push(whole.within(listed.clone()).implies(is_listed));
                copy
            }
        };
        let Declaration::Integer(domain) = self.circuit.model.declaration(variable)? else { return None };
        let possible = domain.intersection(&listed);
        let covered = if possible.is_empty() || domain.is_subset(&listed) {
            Bit::Known(!possible.is_empty())
        } else {
            self.circuit.reify(variable.within(possible.clone()))
        };
        let guard = |value: Integer| {
            if !possible.contains(value.clone()) {
                return FALSE;
            }
            let known = self.equalities.entry((variable, value.clone()));
            *known.or_insert_with(|| self.circuit.reify(variable.equals(value)))
        };
        Some((values.into_iter().map(guard).collect(), covered))
    }
}

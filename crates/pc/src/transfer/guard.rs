//! Assuming a formula on an element.
//!
//! The element does the linear conjuncts itself if it can. A disjunction is the join of its cases. What is left goes
//! to a [`Pc`] that has the variables of the formula alone, so its cost does not grow with the element.

use lattice_core::{
    Declaration, Domain, Element, ElementDomain, Exactness, Expression, Formula, Hull, Integer,
    IntegerBinary, IntegerLattice, IntegerSet, Lattice, Model, ModelError, RealInterval, Sort, Variable,
};

use super::literal::{Linear, Literal};
use crate::{Halt, Interrupt, Pc};

/// How many cases one guard may be split into, at all depths together.
const CASES: usize = 32;

/// Propagation may creep for ever, as x < y ∧ y < x does from x ≥ 0. So it is given up after so many changes to variables,
/// or after a slice of so many times 8,000 units of work. Each node of the formula adds the second number to the first.
const CHANGES: [u64; 2] = [1024, 32];
const LONGEST_SLICE: [u64; 2] = [16, 2];

/// So many variables of a guard are tried in pairs. No component of an octagon has more.
const MOST_PAIRED: usize = 128;

/// Refuses an expression with a variable of a sort that the element's domain lacks.
pub(super) fn check_sorts<E: Element>(expression: &Expression) -> Result<(), ModelError> {
    let lacking =
        expression.variables().into_iter().map(Variable::sort).find(|sort| !E::Domain::holds(*sort));
    lacking.map_or(Ok(()), |sort| Err(ModelError::UnsupportedSort(sort)))
}

/// Keeps the points of `element` at which a well-formed literal holds.
pub(super) fn assume<E: Element>(element: &mut E, literal: &Literal) -> Result<Exactness, ModelError> {
    // A sum of integers needs no look at its sorts.
    let linear =
        linear_part(element, literal).filter(|linear| linear.is_equivalent && E::Domain::HOLDS_INTEGERS);
    if let Some(exactness) = linear.and_then(|linear| assume_linear(element, &linear)) {
        return Ok(exactness);
    }
    check_sorts::<E>(&literal.formula)?;
    assume_all(element, literal, &mut { CASES })
}

fn linear_part<E: Element>(element: &E, literal: &Literal) -> Option<Linear> {
    literal.linear(&|term| term.hull(|variable| element.bounds(variable)))
}

/// Says how well the literal that `linear` came from is held, if nothing is left to do for it.
fn assume_linear<E: Element>(element: &mut E, linear: &Linear) -> Option<Exactness> {
    let Linear { sum, range, is_equivalent } = linear;
    if element.is_bottom() || range.is_empty() || sum.is_empty() && !range.contains(0) {
        *element = E::bottom();
        return Some(Exactness::Exact);
    }
    let exactness = if sum.is_empty() { Some(Exactness::Exact) } else { element.assume_linear(sum, range) };
    exactness.filter(|_| *is_equivalent)
}

/// `budget` is the number of cases that are left, which also bounds the depth of the recursion.
fn assume_all<E: Element>(
    element: &mut E,
    literal: &Literal,
    budget: &mut usize,
) -> Result<Exactness, ModelError> {
    // The conjuncts that the element does not hold exactly, and how well it holds the last if it is done with it.
    let (mut open, mut disjunctions, mut settled) = (Vec::new(), Vec::new(), None);
    let conjuncts = literal.conjuncts();
    let is_alone = conjuncts.len() == 1;
    for conjunct in conjuncts {
        settled = linear_part(element, &conjunct).and_then(|linear| assume_linear(element, &linear));
        if settled != Some(Exactness::Exact) {
            disjunctions.extend(conjunct.cases(E::Domain::RELATIONAL));
            open.push(conjunct);
        }
    }
    if element.is_bottom() || open.is_empty() {
        return Ok(Exactness::Exact);
    } else if let Some(exactness) = settled.filter(|_| is_alone) {
        return Ok(exactness);
    }
    // The cases gain from what the other conjuncts prune, and the other way round.
    let mut is_propagated = open.len() > 1;
    if is_propagated {
        propagate(element, &open)?;
    }
    for cases in disjunctions {
        let Some(left) = budget.checked_sub(cases.len().max(1)) else { continue };
        *budget = left;
        let (mut joined, mut exactness) = (E::bottom(), Exactness::Exact);
        for case in &cases {
            let mut part = element.clone();
            exactness = exactness.min(assume_all(&mut part, case, budget)?);
            if !joined.is_bottom() && !part.is_bottom() {
                exactness = exactness.min(E::JOIN);
            }
            joined = joined.join(&part);
        }
        if open.len() == 1 && exactness > Exactness::Sound {
            *element = joined;
            return Ok(exactness);
        } else if joined != *element && joined.is_within(element) {
            (*element, is_propagated) = (joined, false);
        }
    }
    if !is_propagated {
        propagate(element, &open)?;
    }
    Ok(if element.is_bottom() { Exactness::Exact } else { Exactness::Sound })
}

/// Runs the propagators of the literals on the element.
fn propagate<E: Element>(element: &mut E, literals: &[Literal]) -> Result<(), ModelError> {
    if element.is_bottom() {
        return Ok(());
    }
    let local = Local::new(literals);
    let mut pc = Pc::new(E::blank_domain(), &local.model)?;
    // The element comes first, since its bounds decide which propagators are posted.
    let mut is_empty = pc.is_failed()
        || pc.domain_mut().embed_element(&element.map_variables(&|own| local.inward(own))).is_err();
    if !is_empty {
        note_relations(&mut pc);
        pc.post(&local.formula)?;
        is_empty = run(&mut pc, local.nodes) == Err(Halt::Failed);
    }
    // An interruption, like what `Pc` keeps beside the domain, only leaves the domain wider, which is sound.
    let outward = |own: Variable| local.variables.get(own.index()).copied();
    *element =
        if is_empty { E::bottom() } else { element.meet(&pc.domain().element().map_variables(&outward)) };
    Ok(())
}

/// Tells `pc` which variables the element has related, since it follows a disequality only between such.
fn note_relations<D: Domain>(pc: &mut Pc<D>) {
    if !D::RELATIONAL {
        return;
    }
    let integers = pc.scope().variables().filter(|own| own.sort() == Sort::Integer).take(MOST_PAIRED);
    let hulls: Vec<_> = integers.map(|own| (own, pc.domain().project(own).hull())).collect();
    for (at, (x, of_x)) in hulls.iter().enumerate() {
        for (y, of_y) in &hulls[at + 1..] {
            if pc.domain().project_difference(*x, *y) != IntegerBinary::Subtract.forward(of_x, of_y) {
                pc.names.related.add(&[(Integer::ONE, *x), (-&Integer::ONE, *y)]);
            }
        }
    }
}

/// Propagates for as long as a formula of so many nodes deserves.
fn run<D: Domain>(pc: &mut Pc<D>, nodes: u64) -> Result<(), Halt> {
    let [changes, longest] = [CHANGES, LONGEST_SLICE].map(|[least, each]| least + each * nodes);
    // A propagator that is stopped starts again, so each slice is longer than the last.
    for length in (0..=longest.ilog2()).map(|doublings| 1 << doublings) {
        // The first look at an interrupt comes at once.
        pc.set_interrupt(Interrupt::at_poll(1 + length));
        match pc.propagate() {
            Err(Halt::Interrupted) if pc.statistics().changes < changes => {}
            outcome => return outcome,
        }
    }
    Err(Halt::Interrupted)
}

/// A conjunction, with its variables numbered from zero in a model of their own.
struct Local {
    variables: Vec<Variable>,
    model: Model,
    formula: Formula,
    nodes: u64,
}

impl Local {
    fn new(literals: &[Literal]) -> Self {
        let formula = Formula::all(literals.iter().map(Literal::to_formula));
        let mut local =
            Self { variables: formula.expression().variables(), model: Model::new(), formula, nodes: 0 };
        // As declarations, the bounds that a lattice cannot hold are kept beside it, where they meet each other.
        let mut ranges = vec![Hull::top(); local.variables.len()];
        for Linear { sum, range, .. } in
            literals.iter().filter_map(|literal| literal.linear(&|_| Hull::top()))
        {
            if let [(_, variable)] = sum[..]
                && let Some(own) = local.inward(variable)
            {
                ranges[own.index()] = ranges[own.index()].meet(&range);
            }
        }
        for (variable, range) in local.variables.iter().zip(ranges) {
            local.model.declare(match variable.sort() {
                Sort::Integer => Declaration::Integer(range.into()),
                Sort::Real => Declaration::Real(RealInterval::ENTIRE),
                _ => Declaration::Set(IntegerSet::from(..)),
            });
        }
        local.formula.expression().fold(|_, _| local.nodes += 1);
        local.formula =
            local.formula.expression().substitute(|own| local.inward(own).unwrap_or(own).into()).into();
        local
    }

    fn inward(&self, variable: Variable) -> Option<Variable> {
        let index = self.variables.binary_search(&variable).ok()?;
        (self.variables[index].sort() == variable.sort())
            .then(|| Variable::new(index as u32, variable.sort()))
    }
}

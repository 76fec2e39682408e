//! Offers constraints to a relational domain, and leaves to propagators what it does not hold.
//!
//! A constraint that always holds is offered whole. In any other formula each sum is replaced by a variable that
//! the domain tracks, so the ordinary propagators read, narrow and wait for the sum without knowing of it.

use std::collections::HashSet;

use lattice_core::{Expression, Hold, Operator, Outcome};

use super::globals::{implied_on_differences, is_about_disequalities, needs_decomposition};
use super::sums::small_decomposition;
use crate::compile::batch::Source;
use crate::compile::target::Target;

type Constraints = Vec<(Expression, Source)>;

/// When a formula gets its names. The room of a domain is limited, so what is worth most comes first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Turn {
    Stated,
    /// A global may ask for many names, and chooses them by what is related already.
    Global,
    /// A disequality bounds nothing, so it is no reason to relate its variables.
    Disequality,
}

impl Turn {
    fn of(formula: &Expression) -> Self {
        match formula.parts() {
            Some((Operator::NotEqual, _)) => Self::Disequality,
            Some((Operator::Global(global), _)) if is_about_disequalities(global) => Self::Disequality,
            Some((Operator::Global(_), _)) => Self::Global,
            _ => Self::Stated,
        }
    }
}

/// Offers the constraints to the domain, and returns what propagators must still see to.
pub(in crate::compile) fn offer(
    pc: &mut dyn Target,
    constraints: &mut dyn Iterator<Item = (&Expression, Source)>,
) -> Outcome<Constraints> {
    let mut left = Vec::new();
    let mut open = absorb(pc, constraints, &mut left)?;
    // Some constraints are offered by their decomposition as well, which may hold further such.
    let mut seen = 0;
    while let Some((formula, source)) = open.get(seen).cloned() {
        seen += 1;
        let decomposition = match formula.parts() {
            Some((Operator::Global(global), terms)) if needs_decomposition(pc, global, terms) => {
                Some(global.decompose(terms))
            }
            Some((Operator::Predicate(call), operands)) => small_decomposition(call, operands),
            _ => None,
        };
        if let Some(decomposition) = decomposition {
            open.extend(absorb(pc, &mut [(&decomposition, source)].into_iter(), &mut left)?);
        }
    }
    open.sort_by_key(|(formula, _)| Turn::of(formula));
    for (formula, source) in &open {
        let source = *source;
        pc.parts().watched.tags.current = source.tag;
        let is_disequality = matches!(formula.parts(), Some((Operator::NotEqual, _)));
        let mut hold = Hold::Wholly;
        let named = match is_disequality && !formula.variables().iter().all(|x| pc.related().contains(*x)) {
            true => None,
            false => pc.with_names(formula, &mut hold)?,
        };
        if named.is_none() || hold != Hold::Wholly {
            left.push((formula.clone(), source));
        }
        left.extend(named.map(|named| (named, source)));
        if let Some((Operator::Global(global), terms)) = formula.parts() {
            let implied = implied_on_differences(pc, global, terms)?;
            left.extend(implied.iter().map(|formula| (formula.expression().clone(), source)));
        }
    }
    Ok(left)
}

/// Offers each conjunct whole. Returns those that the domain refuses, and adds those that it holds in part to `left`.
fn absorb(
    pc: &mut dyn Target,
    constraints: &mut dyn Iterator<Item = (&Expression, Source)>,
    left: &mut Constraints,
) -> Outcome<Constraints> {
    let (mut refused, mut opened) = (Vec::new(), HashSet::new());
    for (formula, source) in constraints {
        pc.parts().watched.tags.current = source.tag;
        let mut pending = vec![formula];
        while let Some(formula) = pending.pop() {
            if let (Expression::Node(node), Some((Operator::And, parts))) = (formula, formula.parts()) {
                if !node.is_shared() || opened.insert((node.identity(), source.view)) {
                    pending.extend(parts.iter().rev());
                }
                continue;
            }
            match pc.absorb_constraint(formula)? {
                Hold::Wholly => {}
                Hold::Partly => left.push((formula.clone(), source)),
                Hold::Nothing => refused.push((formula.clone(), source)),
            }
        }
    }
    Ok(refused)
}

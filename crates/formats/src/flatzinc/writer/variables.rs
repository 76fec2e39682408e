//! Declares the model's variables first and in their order, with its names and outputs.

use std::rc::Rc;

use lattice_core::{
    Declaration, Expression, IntegerSet, Model, NamedArray, OnRestart, Operator, Rational, RealInterval,
    Sort, Variable,
};

use super::file::{File, INTRODUCED};
use super::literals::{self, LISTED, array};
use super::shapes::{Literal, Operand, Range, Shape};
use crate::flatzinc::naming::EXPRESSION_NAME;
use crate::writing::{Identifiers, Refusal, WriteError, Written};

/// MiniZinc's keywords, and the names that its library declares, since MiniZinc reads FlatZinc with that.
const RESERVED: &str = "ann annotation any array bool case constraint default diff div else elseif endif enum false float \
    function if in include infinity int intersect let list maximize minimize mod not of op opt output par predicate record \
    satisfy set solve string subset superset symdiff test then true tuple type union var variant_record where xor show \
    show_cond add_to_output anti_first_fail bounds boundsD boundsR boundsZ cache_result complete dom_w_deg domain \
    empty_annotation first_fail impact input_order is_defined_var is_reverse_map largest max_regret maybe_partial \
    most_constrained no_cse no_output occurrence random random_order restart_none smallest var_is_introduced";
const RESERVED_STEMS: [&str; 9] =
    [INTRODUCED, "mzn_", "ctx_", "promise_", "output_", "indomain", "outdomain_", "domain_", "bounds_"];

fn is_reserved(word: &str) -> bool {
    RESERVED_STEMS.iter().any(|stem| word.starts_with(stem))
        || word == "value_propagation"
        || (word.starts_with(|letter: char| letter.is_ascii_lowercase())
            && !word.ends_with(|letter: char| letter.is_ascii_digit())
            && RESERVED.split(' ').any(|reserved| reserved == word))
}

/// Declares the variables, and gives what each is in the file.
pub(super) fn declare(model: &Model, file: &mut File) -> Result<Vec<Shape>, WriteError> {
    let scope = model.scope();
    let mut is_printed = vec![model.outputs().is_none(); scope.variables().len()];
    model.outputs().into_iter().flatten().for_each(|variable| is_printed[variable.index()] = true);
    let mut arrays = scope.arrays();
    arrays.retain(|NamedArray { variables, .. }| {
        variables.iter().all(|entry| is_printed[entry.index()] && entry.sort() == variables[0].sort())
    });
    let is_boolean = booleans(model, &arrays);
    let mut is_entry = vec![false; is_printed.len()];
    arrays.iter().flat_map(|array| &array.variables).for_each(|entry| is_entry[entry.index()] = true);

    let scalars = scope.variables().map(|x| (scope.name(x).map(String::from), format!("x{}", x.index())));
    let names: Vec<_> =
        scalars.chain(arrays.iter().map(|array| (Some(array.name.into()), String::new()))).collect();
    let identifiers = Identifiers::new(is_reserved).assign(&names);
    // A name that is no identifier goes into an annotation, from which our reader takes it back.
    let label = |at: usize| match &names[at].0 {
        Some(name) if *name != identifiers[at] => {
            format!(" :: {EXPRESSION_NAME}({})", literals::string(name))
        }
        _ => String::new(),
    };

    let mut shapes = Vec::new();
    for (variable, declaration) in model.declarations() {
        let at = variable.index();
        let name: Rc<str> = identifiers[at].as_str().into();
        let (of, shape) = match is_boolean[at] {
            true => ("bool".into(), Shape::Literal(Literal::Open(name.clone(), true))),
            false => typed(model, variable, declaration, &name, file)
                .map_err(|cause| cause.in_variable(model, variable))?,
        };
        let output = if is_printed[at] { " :: output_var" } else { "" };
        let annotations = if is_entry[at] { String::new() } else { format!("{output}{}", label(at)) };
        file.declare(format_args!("var {of}: {name}{annotations}"));
        shapes.push(shape);
    }
    for (NamedArray { indices, variables, .. }, at) in arrays.iter().zip(shapes.len()..) {
        let of = match variables[0].sort() {
            Sort::Real => "float",
            Sort::Set => "set of int",
            _ if is_boolean[variables[0].index()] => "bool",
            _ => "int",
        };
        let indices = array(indices.iter().map(|range| format!("{}..{}", range.start(), range.end())));
        let entries = array(variables.iter().map(|entry| &identifiers[entry.index()]));
        let (length, name, label) = (variables.len(), &identifiers[at], label(at));
        file.declare(format_args!(
            "array [1..{length}] of var {of}: {name} :: output_array({indices}){label} = {entries}"
        ));
    }
    Ok(shapes)
}

/// Which variables are `var bool`: those in 0..1 that stand for a formula somewhere. An array has one type.
fn booleans(model: &Model, arrays: &[NamedArray<'_>]) -> Vec<bool> {
    use Operator::{And, Equivalent, Implies, Not, Or, Xor};
    let bit = Declaration::Integer((0..=1).into());
    let is_bit: Vec<bool> = model.declarations().map(|(_, declaration)| *declaration == bit).collect();
    let mut is_boolean = vec![false; is_bit.len()];
    let mut note = |formula: &Expression| {
        if let Expression::Variable(variable) = formula {
            is_boolean[variable.index()] = is_bit[variable.index()];
        }
    };
    let mut seen = std::collections::HashSet::new();
    for constraint in model.constraints() {
        let mut pending = vec![constraint.formula.expression()];
        note(pending[0]);
        while let Some(expression) = pending.pop() {
            let Expression::Node(node) = expression else { continue };
            if !node.is_shared() || seen.insert(node.identity()) {
                if matches!(node.operator(), Not | And | Or | Xor | Implies | Equivalent) {
                    node.arguments().iter().for_each(&mut note);
                }
                pending.extend(node.arguments());
            }
        }
    }
    for action in &model.strategy().on_restart {
        if let OnRestart::Complete(variable) = action {
            note(&(*variable).into());
        }
    }
    for NamedArray { variables, .. } in arrays {
        let entries = || variables.iter().map(|entry| entry.index());
        let is_logical = entries().all(|at| is_bit[at]) && entries().any(|at| is_boolean[at]);
        entries().for_each(|at| is_boolean[at] = is_logical);
    }
    is_boolean
}

/// The type of a variable. Constraints say what the type cannot.
fn typed(
    model: &Model,
    variable: Variable,
    declaration: &Declaration,
    name: &Rc<str>,
    file: &mut File,
) -> Written<(String, Shape)> {
    let (of, range) = match declaration {
        Declaration::Integer(values) => (integers(values, name, file)?, Range::of_integers(&values.hull())),
        Declaration::Real(range) => {
            (reals(*range, model.real_bounds(variable), name, file)?, Range::Real(*range))
        }
        Declaration::Set(universe) => {
            (format!("set of {}", literals::set(universe)?), Range::Set(universe.clone().into()))
        }
        _ => return Err(Refusal::unsupported("FlatZinc has no variables of its sort")),
    };
    Ok((of, Shape::Operand(Operand::new(name.clone(), range))))
}

fn integers(values: &IntegerSet, name: &str, file: &mut File) -> Written<String> {
    let hull = values.hull();
    if values.is_empty() {
        // Not every solver takes an empty domain.
        return file.require(&Shape::known(false), true).map(|()| "0..0".into());
    } else if values.count() <= LISTED {
        return literals::set(values);
    }
    let gaps = IntegerSet::from(hull.clone()).difference(values);
    for gap in gaps.ranges().iter().map(literals::range) {
        file.post(format_args!("set_in_reif({name}, {}, false)", gap?));
    }
    match [hull.low(), hull.high()].map(|end| end.finite().map(literals::integer)) {
        [Some(_), Some(_)] => return literals::range(&hull),
        [Some(low), None] => file.post(format_args!("int_le({}, {name})", low?)),
        [None, Some(high)] => file.post(format_args!("int_le({name}, {})", high?)),
        [None, None] => {}
    }
    Ok("int".into())
}

fn reals(
    range: RealInterval,
    written: Option<&[Expression; 2]>,
    name: &str,
    file: &mut File,
) -> Written<String> {
    if range.is_empty() {
        return file.require(&Shape::known(false), true).map(|()| "0.0..0.0".into());
    }
    let end = |side: usize, double: f64| {
        let declared = || Rational::from_f64(double).map(|value| literals::exactly(&value));
        written.and_then(|ends| literals::real(&ends[side])).or_else(declared).transpose()
    };
    match (end(0, range.low())?, end(1, range.high())?) {
        (Some(low), Some(high)) => return Ok(format!("{low}..{high}")),
        (Some(low), None) => file.post(format_args!("float_le({low}, {name})")),
        (None, Some(high)) => file.post(format_args!("float_le({name}, {high})")),
        (None, None) => {}
    }
    Ok("float".into())
}

//! The meaning of the annotations of the solve item: search phases, restarts, warm starts and neighbourhoods.

use std::sync::Arc;

use lattice_core::{Phase, Reconstruction, Restarts, Sort, ValueChoice, VariableChoice};

use super::annotation::{Annotation, Kind};
use super::builder::Builder;
use super::value::{Array, Value, written};
use crate::error::{ReadErrorKind, Result};

enum Meaning {
    /// Its argument lists annotations, which are followed in turn.
    Sequence,
    Action(fn(&mut Builder, &Annotation) -> Result<()>),
}

fn meaning(name: &[u8]) -> Option<Meaning> {
    Some(Meaning::Action(match name {
        b"seq_search" | b"warm_start_array" => return Some(Meaning::Sequence),
        b"int_search" | b"bool_search" | b"set_search" | b"float_search" => phase,
        b"restart_none" | b"restart_constant" | b"restart_linear" | b"restart_luby"
        | b"restart_geometric" => restarts,
        b"warm_start" => warm_start,
        b"relax_and_reconstruct" => reconstruction,
        // MiniZinc has already posted the predicate that this names.
        b"on_restart" => |_, _| Ok(()),
        _ => return None,
    }))
}

/// Whether the arguments of this annotation are needed.
pub(super) fn is_known(name: &[u8]) -> bool {
    meaning(name).is_some()
}

/// Adds an annotation of the solve item to the model's strategy, or warns that it is ignored.
pub(super) fn follow(builder: &mut Builder, annotation: &Annotation) -> Result<()> {
    let mut pending = vec![annotation];
    while let Some(annotation) = pending.pop() {
        match (&annotation.kind, meaning(&annotation.text)) {
            (Kind::String, _) => {}
            (Kind::List, _) => pending.extend(annotation.parts.iter().rev()),
            (_, Some(Meaning::Sequence)) => pending.extend(arguments::<1>(annotation)?),
            (_, Some(Meaning::Action(action))) => action(builder, annotation)?,
            (_, None) => builder.ignored.annotation(&annotation.text, annotation.place),
        }
    }
    Ok(())
}

/// The arguments of an annotation that takes exactly `N`.
fn arguments<const N: usize>(annotation: &Annotation) -> Result<&[Annotation; N]> {
    annotation.parts.as_slice().try_into().map_err(|_| {
        let plural = if N == 1 { "" } else { "s" };
        annotation.error(
            ReadErrorKind::Syntax,
            format!("it takes {N} argument{plural}, not {}", annotation.parts.len()),
        )
    })
}

/// `convert` refuses what is not `wanted`, which a message then names.
fn converted<T>(argument: &Annotation, wanted: &str, convert: fn(&Value) -> Option<T>) -> Result<T> {
    let value = argument.value().map_err(|part| match part.kind {
        Kind::Name => part.error(ReadErrorKind::Name, "this name is not declared"),
        _ => part.error(ReadErrorKind::Value, format!("the annotation needs {wanted} here")),
    })?;
    convert(&value).ok_or_else(|| {
        argument.error(
            ReadErrorKind::Value,
            format!("the annotation needs {wanted} here, not {}", value.describe()),
        )
    })
}

fn array(builder: &mut Builder, argument: &Annotation) -> Result<Arc<Array>> {
    let array = converted(argument, "an array", |value| value.array().cloned())?;
    builder.copies.spend(array.len(), argument.place).map(|()| array)
}

fn real(argument: &Annotation) -> Result<f64> {
    converted(argument, "a float", Value::real_constant).map(|value| written(&value).midpoint())
}

fn restarts(builder: &mut Builder, annotation: &Annotation) -> Result<()> {
    let scale =
        |argument| Ok(converted(argument, "an integer", Value::constant)?.saturate().max(1).unsigned_abs());
    let only_scale = || scale(&arguments::<1>(annotation)?[0]);
    builder.model.strategy_mut().restarts = Some(match &*annotation.text {
        b"restart_constant" => Restarts::Constant(only_scale()?),
        b"restart_linear" => Restarts::Linear(only_scale()?),
        b"restart_luby" => Restarts::Luby(only_scale()?),
        b"restart_geometric" => {
            let [base, last] = arguments(annotation)?;
            Restarts::Geometric { base: real(base)?.max(1.0), scale: scale(last)? }
        }
        _ => Restarts::Never,
    });
    Ok(())
}

fn phase(builder: &mut Builder, annotation: &Annotation) -> Result<()> {
    let (entries, precision, variable, value, exploration) = match (&*annotation.text, &annotation.parts[..])
    {
        (b"float_search", [entries, precision, variable, value, rest @ ..]) => {
            (entries, Some(precision), variable, value, rest)
        }
        (name, [entries, variable, value, rest @ ..]) if name != b"float_search" => {
            (entries, None, variable, value, rest)
        }
        _ => return Err(annotation.error(ReadErrorKind::Syntax, "too few arguments")),
    };
    let entries = array(builder, entries)?;
    let mut warn = |choice: &Annotation, cause| builder.ignored.warn(&choice.text, choice.place, cause);
    if *variable.text == *b"impact" {
        warn(variable, "impacts are not measured, so this runs as `dom_w_deg`");
    }
    let variable_choice = choice(VARIABLE_CHOICES, &variable.text).unwrap_or_else(|| {
        warn(variable, "this choice of variable is not known, and runs as `input_order`");
        VariableChoice::InputOrder
    });
    let value_choice = choice(VALUE_CHOICES, &value.text).unwrap_or_else(|| {
        warn(value, "this choice of value is not known, and runs as `indomain_min`");
        ValueChoice::Minimum
    });
    for strategy in exploration.iter().filter(|strategy| *strategy.text != *b"complete") {
        warn(strategy, "this exploration strategy is not known, and runs as `complete`");
    }
    let mut phase =
        Phase::new(entries.iter().filter_map(|entry| entry.variable()), variable_choice, value_choice);
    phase.precision = precision.map(real).transpose()?;
    if !phase.variables.is_empty() {
        builder.model.search(phase);
    }
    Ok(())
}

/// Gecode's form has a third argument: the values to start from.
fn reconstruction(builder: &mut Builder, annotation: &Annotation) -> Result<()> {
    let (variables, percentage) = match &annotation.parts[..] {
        [variables, percentage] => (variables, percentage),
        [variables, percentage, values] => {
            hint(builder, annotation, [variables, values]).map(|()| (variables, percentage))?
        }
        parts => {
            let cause = format!("it takes 2 or 3 arguments, not {}", parts.len());
            return Err(annotation.error(ReadErrorKind::Syntax, cause));
        }
    };
    let (variables, number) =
        (array(builder, variables)?, converted(percentage, "an integer", Value::constant)?);
    let percentage =
        u8::try_from(number.saturate()).ok().filter(|number| *number <= 100).ok_or_else(|| {
            percentage.error(ReadErrorKind::Value, format!("a percentage is from 0 to 100, not {number}"))
        })?;
    let kept = Reconstruction::new(variables.iter().filter_map(|entry| entry.variable()), percentage);
    if !kept.variables.is_empty() {
        builder.model.strategy_mut().reconstructions.push(kept);
    }
    Ok(())
}

fn warm_start(builder: &mut Builder, annotation: &Annotation) -> Result<()> {
    hint(builder, annotation, arguments::<2>(annotation)?.each_ref())
}

/// Adds values for variables to the warm start.
fn hint(builder: &mut Builder, annotation: &Annotation, [variables, values]: [&Annotation; 2]) -> Result<()> {
    let (variables, values) = (array(builder, variables)?, array(builder, values)?);
    for (variable, value) in variables.iter().zip(values.iter()) {
        let Some(variable) = variable.variable() else { continue };
        let strategy = builder.model.strategy_mut();
        let taken = match (variable.sort(), &value) {
            (Sort::Integer, _) => value.constant().map(|value| strategy.warm_start.push((variable, value))),
            (Sort::Set, Value::Set(set)) => {
                set.hull().is_finite().then(|| strategy.set_warm_start.push((variable, (**set).clone())))
            }
            (Sort::Real, _) => {
                let value =
                    value.real_constant().map(|value| written(&value)).filter(|value| value.is_bounded());
                value.map(|value| strategy.real_warm_start.push((variable, value.midpoint())))
            }
            _ => None,
        };
        if taken.is_none() {
            let cause = "a value that is not a finite constant of its variable's type is ignored";
            builder.ignored.warn(&annotation.text, annotation.place, cause);
        }
    }
    Ok(())
}

/// The name of each choice. Where there are two, the first is the one that is written.
pub(super) const VARIABLE_CHOICES: &[(&str, VariableChoice)] = &[
    ("input_order", VariableChoice::InputOrder),
    ("first_fail", VariableChoice::FirstFail),
    ("anti_first_fail", VariableChoice::AntiFirstFail),
    ("smallest", VariableChoice::Smallest),
    ("largest", VariableChoice::Largest),
    ("occurrence", VariableChoice::Occurrence),
    ("most_constrained", VariableChoice::MostConstrained),
    ("max_regret", VariableChoice::MaximumRegret),
    ("dom_w_deg", VariableChoice::FailureWeighted),
    ("impact", VariableChoice::FailureWeighted),
    ("random_order", VariableChoice::Random),
    ("random", VariableChoice::Random),
];

pub(super) const VALUE_CHOICES: &[(&str, ValueChoice)] = &[
    ("indomain_min", ValueChoice::Minimum),
    ("indomain", ValueChoice::Minimum),
    ("indomain_max", ValueChoice::Maximum),
    ("indomain_middle", ValueChoice::Middle),
    ("indomain_median", ValueChoice::Median),
    ("indomain_random", ValueChoice::Random),
    ("indomain_split", ValueChoice::Split),
    ("indomain_reverse_split", ValueChoice::ReverseSplit),
    ("indomain_split_random", ValueChoice::RandomSplit),
    ("indomain_interval", ValueChoice::FirstRange),
    ("outdomain_min", ValueChoice::ExcludeMinimum),
    ("outdomain_max", ValueChoice::ExcludeMaximum),
    ("outdomain_median", ValueChoice::ExcludeMedian),
    ("outdomain_random", ValueChoice::ExcludeRandom),
];

fn choice<T: Copy>(choices: &[(&str, T)], name: &[u8]) -> Option<T> {
    choices.iter().find(|(known, _)| known.as_bytes() == name).map(|(_, choice)| *choice)
}

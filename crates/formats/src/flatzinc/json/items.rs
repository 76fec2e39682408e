//! Parses one variable, array, constraint or solve item, and hands it to the builder.

use std::ops::RangeInclusive;

use lattice_core::{Expression, Operator};

use super::annotations;
use super::syntax::{Object, each, skip, string};
use super::values::{ranges, value};
use crate::error::{ReadError, ReadErrorKind, Result};
use crate::flatzinc::annotation::Annotation;
use crate::flatzinc::builder::{Builder, Constraint, Direction};
use crate::flatzinc::declarations::{Head, Type};
use crate::flatzinc::lexer::Lexer;
use crate::flatzinc::literals::real_ends;
use crate::flatzinc::naming::{CONSTRAINT_NAME, EXPRESSION_NAME};
use crate::flatzinc::search;
use crate::flatzinc::symbols::Symbol;
use crate::flatzinc::value::Value;

/// An array, with the indices that an `output_array` annotation gives it.
pub(super) type Indexed = (Symbol, Vec<RangeInclusive<i64>>);

/// Reads the key that names a declaration. The type is filled in later.
fn head(lexer: &mut Lexer<'_>, builder: &mut Builder) -> Result<Head> {
    let (name, place) = string(lexer, "a name", |name, place| Ok((builder.add_name(name, place)?, place)))?;
    lexer.expect(b':')?;
    Ok(Head { length: None, variable: true, of: Type::Boolean, name, place })
}

pub(super) fn variable(lexer: &mut Lexer<'_>, builder: &mut Builder) -> Result<()> {
    let mut head = head(lexer, builder)?;
    let mut object = Object::open(lexer, &["type", "domain", "rhs", "ann", "defined", "introduced"])?;
    let (mut of, mut domain, mut assigned) = (None, None, None);
    while let Some(key) = object.next_key(lexer, &mut builder.ignored)? {
        match key {
            "type" => of = Some(variable_type(lexer)?),
            "domain" => domain = Some((lexer.place(), ranges(lexer)?)),
            "rhs" => assigned = Some(value(lexer, builder)?),
            "ann" => {
                let annotations = annotations::list(lexer, builder)?;
                builder.labels.extend(
                    annotations::label(&annotations, EXPRESSION_NAME).map(|label| (head.name, label)),
                );
                annotations.iter().for_each(|annotation| ignore(builder, annotation));
            }
            _ => skip(lexer)?,
        }
    }
    let mut truths = None;
    head.of = match (of.ok_or_else(|| object.lacks("type"))?, domain) {
        (of, None) => of,
        (Type::Real(_), Some((_, Value::RealSet(ranges)))) => Type::Real(Some(ranges)),
        (Type::Real(_), Some((_, Value::Set(set)))) => {
            Type::Real(Some(set.ranges().iter().map(real_ends).collect()))
        }
        (Type::Integer(_), Some((_, Value::Set(set)))) => Type::Integer(Some(set)),
        (Type::Set(_), Some((_, Value::Set(set)))) => Type::Set(Some(set)),
        (Type::Boolean, Some((_, Value::Set(set)))) => {
            truths = Some(set);
            Type::Boolean
        }
        (_, Some((place, _))) => {
            return Err(ReadError::new(
                ReadErrorKind::Value,
                place,
                b"[",
                "only a float can have floats in its domain",
            ));
        }
    };
    builder.copies.allow_for(lexer.offset());
    let declared = builder.declare(&head, assigned)?;
    if let Some((truths, term)) = truths.zip(declared.boolean()) {
        builder.model.post(Expression::apply(Operator::Within(truths), [term]));
    }
    builder.end_item(head.place);
    Ok(())
}

fn variable_type(lexer: &mut Lexer<'_>) -> Result<Type> {
    string(lexer, "a type", |name, place| match name {
        b"bool" => Ok(Type::Boolean),
        b"int" => Ok(Type::Integer(None)),
        b"float" => Ok(Type::Real(None)),
        b"set of int" => Ok(Type::Set(None)),
        _ => Err(ReadError::new(
            ReadErrorKind::Value,
            place,
            name,
            "the type must be bool, int, float or set of int",
        )),
    })
}

/// The key `"output"` says what is printed, so `output_var` says nothing more.
fn ignore(builder: &mut Builder, annotation: &Annotation) {
    if *annotation.text != *b"output_var" {
        builder.ignored.annotation(&annotation.text, annotation.place);
    }
}

/// An array has no type here. The constraints that use it check its entries.
pub(super) fn array(lexer: &mut Lexer<'_>, builder: &mut Builder) -> Result<Option<Indexed>> {
    let mut head = head(lexer, builder)?;
    let mut object = Object::open(lexer, &["a", "ann", "defined", "introduced"])?;
    let (mut entries, mut annotations) = (None, Vec::new());
    while let Some(key) = object.next_key(lexer, &mut builder.ignored)? {
        match key {
            "a" if lexer.text() != b"[" => return Err(lexer.expected("`[`")),
            "a" => entries = Some(value(lexer, builder)?),
            "ann" => annotations = annotations::list(lexer, builder)?,
            _ => skip(lexer)?,
        }
    }
    let entries = entries.ok_or_else(|| object.lacks("a"))?;
    head.length = entries.array().map(|array| array.len());
    builder.symbols.define(entries);
    let mut indexed = None;
    for annotation in &annotations {
        match (&*annotation.text, annotation.parts.first().map(Annotation::value)) {
            (b"output_array", Some(Ok(sets))) => {
                indexed = Some((head.name, builder.index_sets(&head, &sets)?))
            }
            _ => ignore(builder, annotation),
        }
    }
    Ok(indexed)
}

pub(super) fn constraint(
    lexer: &mut Lexer<'_>,
    builder: &mut Builder,
    constraint: &mut Constraint,
) -> Result<()> {
    let (mut object, mut named_at) = (Object::open(lexer, &["id", "args", "ann", "defines"])?, None);
    while let Some(key) = object.next_key(lexer, &mut builder.ignored)? {
        match key {
            "id" => {
                named_at = Some(lexer.place());
                string(lexer, "the name of a constraint", |name, _| {
                    constraint.set_predicate(name);
                    Ok(())
                })?;
            }
            "args" => each(lexer, b"[]", &mut |lexer| {
                let place = lexer.place();
                constraint.check_room(lexer.text(), place)?;
                constraint.arguments.push((value(lexer, builder)?, place));
                Ok(())
            })?,
            "ann" => {
                let annotations = annotations::list(lexer, builder)?;
                constraint.name = annotations::label(&annotations, CONSTRAINT_NAME);
                for annotation in annotations {
                    constraint.annotate(&annotation.text, annotation.place, &mut builder.ignored);
                }
            }
            _ => skip(lexer)?,
        }
    }
    builder.copies.allow_for(lexer.offset());
    builder.post(constraint, named_at.ok_or_else(|| object.lacks("id"))?)?;
    builder.end_item(object.place);
    Ok(())
}

pub(super) fn solve(lexer: &mut Lexer<'_>, builder: &mut Builder) -> Result<()> {
    let mut object = Object::open(lexer, &["method", "objective", "ann"])?;
    let (mut method, mut objective) = (None, None);
    while let Some(key) = object.next_key(lexer, &mut builder.ignored)? {
        match key {
            "method" => method = Some(direction(lexer)?),
            "objective" => objective = Some((lexer.text().to_vec(), lexer.place(), value(lexer, builder)?)),
            _ => {
                let annotations = annotations::list(lexer, builder)?;
                builder.copies.allow_for(lexer.offset());
                annotations.iter().try_for_each(|annotation| search::follow(builder, annotation))?;
            }
        }
    }
    match (method.ok_or_else(|| object.lacks("method"))?, objective) {
        (None, None) => Ok(()),
        (None, Some((text, place, _))) => {
            Err(ReadError::new(ReadErrorKind::Value, place, &text, "the method `satisfy` takes no objective"))
        }
        (Some(_), None) => Err(object.lacks("objective")),
        (Some(direction), Some((text, place, objective))) => {
            builder.optimize(direction, &objective, &text, place)
        }
    }
}

fn direction(lexer: &mut Lexer<'_>) -> Result<Option<Direction>> {
    string(lexer, "a method", |name, place| match name {
        b"satisfy" => Ok(None),
        b"minimize" => Ok(Some(Direction::Minimize)),
        b"maximize" => Ok(Some(Direction::Maximize)),
        _ => Err(ReadError::new(
            ReadErrorKind::Value,
            place,
            name,
            "the method must be satisfy, minimize or maximize",
        )),
    })
}

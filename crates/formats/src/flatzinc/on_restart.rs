//! The predicates behind MiniZinc's `on_restart` functions. They constrain nothing, but tell the solver which
//! variables to set at each restart.

use lattice_core::{Declaration, Expression, Hull, Model, OnRestart, Sort, Term, Terms, Variable};

use super::call::Call;
use super::value::{Value, written};
use crate::error::Result;

/// Adds a call to the model's strategy if it is of one of these predicates, and says whether it was.
pub(super) fn follow(call: &mut Call<'_>, model: &mut Model) -> Result<bool> {
    let Some(name) = call.name().strip_prefix("fzn_on_restart_") else { return Ok(false) };
    let action = match name.rsplit_once('_').unwrap_or((name, "")) {
        ("status", "") => OnRestart::Status(variable(call, "int", model)?),
        ("complete", "") => OnRestart::Complete(variable(call, "bool", model)?),
        ("sol", kind) => {
            OnRestart::Solution { of: variable(call, kind, model)?, into: variable(call, kind, model)? }
        }
        ("last_val", kind) => {
            OnRestart::LastValue { of: variable(call, kind, model)?, into: variable(call, kind, model)? }
        }
        ("uniform", "int") => {
            let range = call.word()?..=call.word()?;
            OnRestart::UniformInteger(variable(call, "int", model)?, range)
        }
        ("uniform", "float") => {
            let finite =
                |value: &Value| Some(written(&value.real_constant()?)).filter(|end| end.is_bounded());
            let mut end = || call.take("a finite float constant", finite).map(|end| end.midpoint());
            let range = end()?..=end()?;
            OnRestart::UniformReal(variable(call, "float", model)?, range)
        }
        _ => return Err(call.unknown()),
    };
    call.finish()?;
    model.strategy_mut().on_restart.push(action);
    Ok(true)
}

/// Takes an argument of the type that ends a predicate's name. A constant gets a variable that is fixed to it.
fn variable(call: &mut Call<'_>, kind: &str, model: &mut Model) -> Result<Variable> {
    let argument = match kind {
        "bool" => call.boolean()?,
        "int" => call.integer()?,
        "float" => call.take("a float", Value::real)?,
        "set" => call.take("a finite set of integers", Value::set)?,
        _ => return Err(call.unknown()),
    };
    Ok(match argument {
        Expression::Variable(variable) => variable,
        Expression::Integer(value) => model.integer(Hull::point(value)),
        constant => {
            let fixed = match constant.sort() {
                Sort::Set => model.declare(Declaration::Set(Hull::from(..).into())),
                _ => model.real(f64::NEG_INFINITY..=f64::INFINITY),
            };
            model.post(fixed.equals(Term::from(constant)));
            fixed
        }
    })
}

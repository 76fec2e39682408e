//! The whole file: variables, constraints and the solve item.

use std::io;

use lattice_core::{Goal, Model, Term, View};

use super::file::File;
use super::flattening::Flattener;
use super::{literals, variables};
use crate::flatzinc::naming::CONSTRAINT_NAME;
use crate::writing::{WriteError, Written};

/// The FlatZinc text of a model, with its objective, search and outputs.
///
/// It uses only MiniZinc's standard predicates, so a global constraint is written as its decomposition. The model's
/// variables come first and in their order, and their values determine those of the variables that are added.
///
/// ```
/// use lattice_core::{Model, Terms};
///
/// let mut model = Model::new();
/// let (x, y) = (model.named("x").integer(0..=9), model.named("y").integer(0..=9));
/// model.post((x - 2 * y).at_most(3));
/// model.maximize(x);
/// assert_eq!(
///     formats::flatzinc::to_string(&model)?,
///     "var 0..9: x :: output_var;\n\
///      var 0..9: y :: output_var;\n\
///      constraint int_lin_le([1, -2], [x, y], 3);\n\
///      solve maximize x;\n"
/// );
/// # Ok::<(), formats::WriteError>(())
/// ```
///
/// # Errors
///
/// Names the first constraint or variable that FlatZinc cannot say exactly, and the cause.
pub fn to_string(model: &Model) -> Result<String, WriteError> {
    model.check()?;
    let mut file = File::default();
    let variables = variables::declare(model, &mut file)?;
    let mut flattener = Flattener::new(file, variables);
    for constraint in model.constraints() {
        let view = match constraint.view {
            Some(View::Hull) => " :: bounds",
            Some(View::Lattice) => " :: domain",
            _ => "",
        };
        let name = model.constraint_name(constraint.tag()).map(literals::string);
        flattener.file.annotations =
            name.map_or(view.into(), |name| format!("{view} :: {CONSTRAINT_NAME}({name})"));
        flattener
            .require(constraint.formula.expression())
            .map_err(|cause| cause.in_constraint(model, constraint))?;
    }
    flattener.file.annotations.clear();
    let goal = match model.goal().objective() {
        None => "satisfy".into(),
        Some(term) => {
            let direction = if matches!(model.goal(), Goal::Maximize(_)) { "maximize" } else { "minimize" };
            format!(
                "{direction} {}",
                objective(&mut flattener, term).map_err(|cause| cause.in_objective(model))?
            )
        }
    };
    let advice = flattener.advice(model.strategy()).map_err(|cause| cause.about("the advice on search"))?;
    let File { declarations, constraints, .. } = flattener.file;
    Ok(declarations + &constraints + &format!("solve{advice} {goal};\n"))
}

/// Writes the text that [`to_string`] gives. Nothing is written unless all can be.
///
/// # Errors
///
/// As for `to_string`, or if `destination` fails.
pub fn write(model: &Model, mut destination: impl io::Write) -> Result<(), WriteError> {
    Ok(destination.write_all(to_string(model)?.as_bytes())?)
}

/// The variable that holds the objective.
fn objective(flattener: &mut Flattener, term: &Term) -> Written<String> {
    let shape = flattener.needed(term.expression())?;
    let mut value = flattener.file.operand(&shape)?;
    if value.is_constant() {
        value =
            flattener.file.result(&format!("{}_eq", value.range.kind()).into(), &value.text, &value.range)?;
    }
    Ok(value.to_string())
}

//! A model's advice on search, as annotations of the solve item.

use lattice_core::{OnRestart, Phase, Restarts, Sort, Strategy, Variable, VariableChoice};

use super::flattening::Flattener;
use super::literals::{self, array, roughly};
use super::shapes::{Literal, Operand, Range, Shape};
use crate::flatzinc::search::{VALUE_CHOICES, VARIABLE_CHOICES};
use crate::writing::{Refusal, Written};

/// `float_search` needs a precision, where a phase may have none.
const PRECISION: f64 = 1e-6;

impl Flattener {
    /// The annotations, each after its `::`. What is to happen at a restart is written as constraints.
    pub(super) fn advice(&mut self, strategy: &Strategy) -> Written<String> {
        let mut searches = Vec::new();
        for phase in &strategy.phases {
            for variables in phase.variables.chunk_by(|a, b| a.sort() == b.sort()) {
                let variables = self.alike(variables)?;
                searches.push(search(phase, &variables)?);
            }
            let truths = phase
                .formulas
                .iter()
                .map(|formula| self.boolean(formula.expression()))
                .collect::<Written<Vec<_>>>()?;
            if !truths.is_empty() {
                searches.push(search(phase, &truths)?);
            }
        }
        let mut annotations =
            if searches.len() > 1 { vec![format!("seq_search({})", array(searches))] } else { searches };
        let scale = |scale: u64| scale.min(i64::MAX as u64);
        annotations.extend(match strategy.restarts {
            None => None,
            Some(Restarts::Never) => Some("restart_none".into()),
            Some(Restarts::Constant(by)) => Some(format!("restart_constant({})", scale(by))),
            Some(Restarts::Linear(by)) => Some(format!("restart_linear({})", scale(by))),
            Some(Restarts::Luby(by)) => Some(format!("restart_luby({})", scale(by))),
            Some(Restarts::Geometric { base, scale: by }) => {
                Some(format!("restart_geometric({}, {})", roughly(base)?, scale(by)))
            }
            Some(other) => return Err(unknown(other)),
        });
        let integers =
            strategy.warm_start.iter().map(|(x, value)| Ok((*x, literals::integer(value)?.to_string())));
        let reals = strategy.real_warm_start.iter().map(|(x, value)| Ok((*x, roughly(*value)?)));
        let sets = strategy.set_warm_start.iter().map(|(x, value)| Ok((*x, literals::set(value)?)));
        let hints: Vec<(Variable, String)> = integers.chain(reals).chain(sets).collect::<Written<_>>()?;
        for hints in hints.chunk_by(|a, b| a.0.sort() == b.0.sort()) {
            let variables = hints.iter().map(|(x, _)| self.value(*x)).collect::<Written<Vec<_>>>()?;
            annotations.push(format!(
                "warm_start({}, {})",
                array(variables),
                array(hints.iter().map(|(_, value)| value))
            ));
        }
        for kept in &strategy.reconstructions {
            // The annotation takes integers only, and the order of search changes no answer.
            let integers = kept.variables.iter().filter(|x| x.sort() == Sort::Integer);
            let variables = integers.map(|x| self.value(*x)).collect::<Written<Vec<_>>>()?;
            annotations.push(format!(
                "relax_and_reconstruct({}, {})",
                array(variables),
                kept.percentage.min(100)
            ));
        }
        strategy.on_restart.iter().try_for_each(|action| self.on_restart(action))?;
        Ok(annotations.iter().flat_map(|annotation| [" :: ", annotation]).collect())
    }

    /// A variable of the model as a number or a set.
    fn value(&mut self, variable: Variable) -> Written<Operand> {
        self.file.operand(&self.variables[variable.index()])
    }

    /// The variables as they are declared if all are Booleans, and otherwise as values.
    fn alike(&mut self, variables: &[Variable]) -> Written<Vec<Operand>> {
        let boolean = |variable: &Variable| match &self.variables[variable.index()] {
            Shape::Literal(Literal::Open(name, _)) => Some(Operand::new(name.clone(), Range::Boolean)),
            _ => None,
        };
        let booleans: Option<Vec<Operand>> = variables.iter().map(boolean).collect();
        booleans.map_or_else(|| variables.iter().map(|variable| self.value(*variable)).collect(), Ok)
    }

    fn on_restart(&mut self, action: &OnRestart) -> Written<()> {
        let call = match action {
            OnRestart::Status(variable) => format!("status({})", self.value(*variable)?),
            OnRestart::Complete(variable) => {
                let literal = self.file.literal(&self.variables[variable.index()])?;
                format!("complete({})", self.file.boolean(literal)?)
            }
            OnRestart::Solution { of, into } | OnRestart::LastValue { of, into } => {
                let name = if matches!(action, OnRestart::Solution { .. }) { "sol" } else { "last_val" };
                let pair = self.alike(&[*of, *into])?;
                format!("{name}_{}({})", pair[0].range.kind(), literals::joined(&pair))
            }
            OnRestart::UniformInteger(variable, range) => {
                format!("uniform_int({}, {}, {})", range.start(), range.end(), self.value(*variable)?)
            }
            OnRestart::UniformReal(variable, range) => {
                format!(
                    "uniform_float({}, {}, {})",
                    roughly(*range.start())?,
                    roughly(*range.end())?,
                    self.value(*variable)?
                )
            }
            other => return Err(unknown(other)),
        };
        self.file.post(format_args!("fzn_on_restart_{call}"));
        Ok(())
    }
}

fn search(phase: &Phase, variables: &[Operand]) -> Written<String> {
    let precision = match variables[0].range {
        Range::Real(_) => format!(", {}", roughly(phase.precision.unwrap_or(PRECISION))?),
        _ => String::new(),
    };
    // FlatZinc knows nothing of slack, and the order of search changes no answer.
    let choice = Some(phase.variable_choice)
        .filter(|choice| *choice != VariableChoice::LeastSlack)
        .unwrap_or_default();
    let (variable, value) = (spelled(VARIABLE_CHOICES, choice)?, spelled(VALUE_CHOICES, phase.value_choice)?);
    let kind = variables[0].range.kind();
    Ok(format!("{kind}_search({}{precision}, {variable}, {value}, complete)", array(variables)))
}

fn spelled<T: PartialEq + std::fmt::Debug>(
    choices: &[(&'static str, T)],
    choice: T,
) -> Written<&'static str> {
    choices.iter().find(|(_, known)| *known == choice).map(|(name, _)| *name).ok_or_else(|| unknown(choice))
}

fn unknown(advice: impl std::fmt::Debug) -> Refusal {
    Refusal::unsupported(format!("FlatZinc has no annotation for `{advice:?}`"))
}

//! Adds the items of a file to a model, whatever their syntax was.

use std::collections::HashSet;

use lattice_core::{Expression, Model, View};

use super::builtins;
use super::call::Call;
use super::copies::CopyBudget;
use super::ignored::Ignored;
use super::instance::Instance;
use super::naming::{Labels, identifiers, name_variables};
use super::on_restart;
use super::output::{Output, Outputs};
use super::registry::Registry;
use super::symbols::Symbols;
use super::value::Value;
use crate::error::{Place, ReadError, ReadErrorKind, Result, Warning};

/// Far more than any predicate takes.
const ARGUMENTS: usize = 100;

/// The predicate behind MiniZinc's `assume`.
const ASSUME: &str = "fzn_assume";

#[derive(Default)]
pub(super) struct Builder {
    pub(super) symbols: Symbols,
    pub(super) labels: Labels,
    pub(super) model: Model,
    pub(super) outputs: Vec<Output>,
    /// How many variables came from arrays that list none.
    pub(super) implicit_variables: usize,
    pub(super) copies: CopyBudget,
    pub(super) ignored: Ignored,
    registry: Registry,
    /// The line of each constraint of the model.
    lines: Vec<u32>,
    /// The positions of the constraints that declarations have posted.
    pub(super) declared: Vec<usize>,
    /// The position of each constraint that is an assumption, and its Boolean.
    assumptions: Vec<(usize, Expression)>,
}

/// A constraint item. A parser fills the same one again for each item, which saves allocations.
#[derive(Default)]
pub(super) struct Constraint {
    predicate: String,
    pub(super) arguments: Vec<(Value, Place)>,
    pub(super) name: Option<String>,
    view: Option<View>,
    /// Where the annotation `value_propagation` stands.
    by_value: Option<Place>,
}

#[derive(Clone, Copy)]
pub(super) enum Direction {
    Minimize,
    Maximize,
}

impl Constraint {
    pub(super) fn set_predicate(&mut self, name: &[u8]) {
        self.predicate.clear();
        self.predicate.push_str(str::from_utf8(name).unwrap_or_default());
    }

    /// Fails if the argument that starts with `text` at `place` would be one too many.
    #[inline]
    pub(super) fn check_room(&self, text: &[u8], place: Place) -> Result<()> {
        if self.arguments.len() == ARGUMENTS {
            return Err(ReadError::new(
                ReadErrorKind::Value,
                place,
                text,
                "no constraint takes so many arguments",
            ));
        }
        Ok(())
    }

    #[inline]
    pub(super) fn annotate(&mut self, name: &[u8], place: Place, ignored: &mut Ignored) {
        match name {
            b"domain" | b"domain_propagation" => self.view = Some(View::Lattice),
            b"value_propagation" => self.by_value = Some(place),
            b"bounds" | b"bounds_propagation" | b"boundsZ" | b"boundsR" | b"boundsD" => {
                self.view = Some(View::Hull)
            }
            _ => ignored.annotation(name, place),
        }
    }
}

impl Builder {
    pub(super) fn new(registry: &Registry) -> Self {
        Self { registry: registry.clone(), ..Self::default() }
    }

    /// Posts a constraint whose predicate is named at `place`, and empties it for the next.
    pub(super) fn post(&mut self, constraint: &mut Constraint, place: Place) -> Result<()> {
        let mut call = Call::new(&constraint.predicate, place, &constraint.arguments);
        if on_restart::follow(&mut call, &mut self.model)? {
            *constraint = Constraint::default();
            return Ok(());
        }
        if call.name() == ASSUME {
            let booleans = call.booleans()?;
            call.finish()?;
            self.copies.spend(call.copied, place)?;
            for boolean in booleans {
                self.assumptions.push((self.model.constraints().len(), boolean.clone()));
                self.model.post(boolean);
            }
            *constraint = Constraint::default();
            return Ok(());
        }
        let mut formula = builtins::formula(&mut call, &self.registry)?;
        self.copies.spend(call.copied, place)?;
        if let Some(place) = constraint.by_value.take() {
            match builtins::by_value(&formula) {
                Some(weaker) => formula = weaker,
                None => self.ignored.annotation(b"value_propagation", place),
            }
        }
        let tag = self.model.scope().next_tag();
        match constraint.view.take() {
            Some(view) => self.model.post_through(view, formula),
            None => self.model.post(formula),
        }
        if let Some(name) = constraint.name.take() {
            self.model.set_constraint_name(tag, name);
        }
        constraint.arguments.clear();
        Ok(())
    }

    /// Sets the objective, which starts with `text` at `place`.
    pub(super) fn optimize(
        &mut self,
        direction: Direction,
        objective: &Value,
        text: &[u8],
        place: Place,
    ) -> Result<()> {
        let objective = objective.integer().or_else(|| objective.real()).ok_or_else(|| {
            let cause = format!("the objective must be a number, not {}", objective.describe());
            ReadError::new(ReadErrorKind::Value, place, text, cause)
        })?;
        match direction {
            Direction::Minimize => self.model.minimize(objective),
            Direction::Maximize => self.model.maximize(objective),
        }
        Ok(())
    }

    /// Puts the constraints that the last item posted down to the line on which it starts.
    pub(super) fn end_item(&mut self, start: Place) {
        self.lines.resize(self.model.constraints().len(), start.line);
    }

    /// Each declared name, as an output. An array that is printed has the indices that it is printed with.
    pub(super) fn declared_names(&self) -> Outputs {
        let printed: HashSet<&str> = self.outputs.iter().map(Output::name).collect();
        let others = self.symbols.iter().filter_map(|(symbol, value)| {
            let name = String::from_utf8_lossy(self.symbols.spelling(symbol));
            let indices = value.array().map(|array| vec![1..=array.len() as i64]);
            (!printed.contains(&*name)).then(|| Output::new(name.into(), indices, value.clone()))
        });
        Outputs::new(self.outputs.iter().cloned().chain(others).collect())
    }

    pub(super) fn finish(mut self, file: &str) -> Instance {
        name_variables(&mut self.model, &self.outputs, &self.symbols, &self.labels);
        let assumptions = identifiers(self.assumptions, &self.symbols);
        let (mut model, outputs) = (self.model, Outputs::new(self.outputs));
        model.set_outputs(outputs.variables());
        let warnings = Warning::list(file, self.ignored.warnings);
        Instance { model, outputs, lines: self.lines, declared: self.declared, assumptions, warnings }
    }
}

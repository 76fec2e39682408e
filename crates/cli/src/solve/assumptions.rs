//! The core of the assumptions that a model makes with MiniZinc's `assume`.
//!
//! Search takes them as constraints, so they cost nothing unless there is no solution.

use treillis::conflicts::Diagnosis;
use treillis::formats::flatzinc::Instance;
use treillis::lattice_core::{ConstraintTag, Model};
use treillis::search::Limits;

use crate::settings::Chosen;

pub(super) struct Assumptions {
    model: Model,
    /// The identifier of each constraint that is an assumption.
    identifiers: Vec<Option<String>>,
}

impl Assumptions {
    /// `None` if the file makes none.
    pub(super) fn of(instance: &Instance) -> Option<Self> {
        let model = (instance.assumptions().len() > 0).then(|| instance.model().clone())?;
        let mut identifiers = vec![None; model.constraints().len()];
        instance.assumptions().for_each(|(index, identifier)| identifiers[index] = Some(identifier.into()));
        Some(Self { model, identifiers })
    }

    /// A core, for a model that has no solution. It is minimal unless a limit strikes, and `None` if only its objective is
    /// to blame.
    pub(super) fn core(self, chosen: &Chosen<'_>, limits: Limits) -> Option<Vec<String>> {
        let identifier = |tag: ConstraintTag| self.identifiers[tag.index()].clone();
        let tags = || self.model.constraints().iter().map(|constraint| constraint.tag());
        let explainer = chosen.domain.explainer(&self.model, &chosen.configuration).with_limits(limits);
        match explainer.with_background(tags().filter(|tag| identifier(*tag).is_none())).diagnose() {
            Ok(Diagnosis::Conflict(conflict)) => Some(conflict.tags().filter_map(identifier).collect()),
            Ok(Diagnosis::Satisfiable(_)) => None,
            _ => Some(tags().filter_map(identifier).collect()),
        }
    }
}

//! Puts a model to the library's explainer, whatever file it came from.

use std::fmt::Display;
use std::sync::Mutex;

use treillis::conflicts::{Diagnosis, Explainer};
use treillis::formats::flatzinc::Outputs;
use treillis::lattice_core::{ConstraintTag, Model, Solution};
use treillis::real::RealSolver;
use treillis::search::Limits;

use super::report::{Describe, Minimality, Outcome, Report, Values};
use crate::error::{Error, Result};
use crate::json;
use crate::settings::Chosen;
use crate::watchdog::lock;

/// What the command line asks.
pub(super) struct Inquiry<'a> {
    /// What messages call the model.
    pub(super) file: String,
    /// The condition of `--why`.
    pub(super) question: Option<&'a str>,
    pub(super) chosen: Chosen<'a>,
    pub(super) real_solver: RealSolver,
    pub(super) limits: Limits,
    pub(super) report: &'a Mutex<Report>,
}

/// Constraints that stand or fall together, by their positions in the model, in increasing order.
pub(super) type Member = Vec<usize>;

/// A model to be explained. Its constraints have their positions as tags.
pub(super) struct Subject<'a> {
    pub(super) model: &'a Model,
    /// The constraints that always hold.
    pub(super) background: Vec<usize>,
    /// Those that state the question.
    pub(super) question: Vec<usize>,
    /// It is given the first constraint of a member.
    pub(super) describe: Describe,
    pub(super) is_real_system: bool,
}

pub(super) enum Finding {
    Solution(Solution),
    Conflict(Vec<Member>, Minimality),
    Undecided,
    Stopped,
}

impl Inquiry<'_> {
    /// The error for a fault in the condition of `--why`.
    pub(super) fn refuse(&self, cause: impl Display) -> Error {
        Error::Usage(format!("--why '{}': {cause}", self.question.unwrap_or_default()))
    }

    /// Finds a solution of the members or a minimal conflict among them, and reports the progress.
    pub(super) fn diagnose(&self, subject: &Subject<'_>, members: &[Member]) -> Result<Finding> {
        self.ask(subject, &[&subject.background[..], &subject.question].concat(), members, true)
    }

    /// Like [`diagnose`](Self::diagnose), where the report knows nothing of the members.
    pub(super) fn diagnose_unseen(&self, subject: &Subject<'_>, members: &[Member]) -> Result<Finding> {
        self.ask(subject, &[&subject.background[..], &subject.question].concat(), members, false)
    }

    fn ask(
        &self,
        subject: &Subject<'_>,
        background: &[usize],
        members: &[Member],
        is_seen: bool,
    ) -> Result<Finding> {
        let mut model = subject.model.clone();
        let mut is_used = vec![false; model.constraints().len()];
        members.iter().flatten().chain(background).for_each(|position| is_used[*position] = true);
        for constraint in
            model.take_constraints().into_iter().filter(|constraint| is_used[constraint.tag().index()])
        {
            model.put_constraint(constraint);
        }
        let mut checks = 0;
        let explainer = self.explainer(&model, subject.is_real_system).with_observer(move |progress| {
            let mut report = lock(self.report);
            report.count_checks(progress.checks() - std::mem::replace(&mut checks, progress.checks()));
            if let Some(groups) = progress.refuted().filter(|_| is_seen) {
                report.offer(groups.map(|group| group.tags()[0].index()), &subject.describe);
            }
        });
        let grouped = members.iter().filter(|member| member.len() > 1);
        let mut explainer = grouped.fold(explainer.with_background(tags(background)), |explainer, member| {
            explainer.with_group("", tags(member))
        });
        let diagnosis =
            explainer.diagnose().map_err(|error| self.chosen.explain(&self.file, model.scope(), &error))?;
        Ok(match diagnosis {
            Diagnosis::Satisfiable(solution) => Finding::Solution(solution),
            Diagnosis::Conflict(conflict) => {
                let members = conflict
                    .groups()
                    .iter()
                    .map(|group| group.tags().iter().map(|tag| tag.index()).collect());
                Finding::Conflict(
                    members.collect(),
                    minimality(conflict.is_minimal(), explainer.limit().is_some()),
                )
            }
            Diagnosis::Stopped(_) => Finding::Stopped,
            _ => Finding::Undecided,
        })
    }

    pub(super) fn explainer<'m>(&self, model: &'m Model, is_real_system: bool) -> Explainer<'m> {
        let explainer =
            self.chosen.domain.explainer(model, &self.chosen.configuration).with_limits(self.limits.clone());
        if is_real_system { explainer.with_real_solver(self.real_solver) } else { explainer }
    }

    /// What to print of a finding. `values` is called only if there was a question.
    pub(super) fn conclude(
        &self,
        subject: &Subject<'_>,
        finding: Finding,
        values: &dyn Fn(&Solution) -> Result<Values>,
    ) -> Result<Outcome> {
        Ok(match finding {
            Finding::Solution(solution) => {
                Outcome::Satisfiable(self.question.map(|_| values(&solution)).transpose()?)
            }
            Finding::Conflict(members, minimality) => {
                let unasked = || {
                    self.ask(subject, &[subject.background.clone(), members.concat()].concat(), &[], false)
                };
                Outcome::Conflict {
                    is_regardless: self.question.is_some() && matches!(unasked(), Ok(Finding::Conflict(..))),
                    entries: members.iter().map(|member| (subject.describe)(member[0])).collect(),
                    minimality,
                }
            }
            Finding::Undecided => Outcome::Undecided,
            Finding::Stopped => Outcome::Stopped,
        })
    }
}

fn tags(positions: &[usize]) -> impl Iterator<Item = ConstraintTag> + '_ {
    positions.iter().map(|position| ConstraintTag::new(*position as u32))
}

pub(super) fn minimality(is_minimal: bool, is_stopped: bool) -> Minimality {
    match (is_minimal, is_stopped) {
        (true, _) => Minimality::Proved,
        (_, true) => Minimality::Stopped,
        _ => Minimality::Undecided,
    }
}

/// A solution of a FlatZinc file, as `solve` prints it.
pub(super) fn output_values(outputs: &Outputs, solution: &Solution) -> Result<Values> {
    let mut text = Vec::new();
    outputs.write_solution(solution, &mut text)?;
    let json = json::object(outputs.iter().map(|output| (output.name(), json::output(output, solution))));
    Ok(Values { text: String::from_utf8_lossy(&text).into_owned(), json })
}

//! What a completion remembers between probes, and the order in which it takes them.

use lattice_core::{Expression, Outcome, Variable, View};

use super::completion::Probed;
use super::constructive::{relatable, relate};
use super::disjunction::Disjunction;
use super::session::Session;
use crate::context::{Context, Reversible, Statistics};
use crate::interrupt::Halt;
use crate::options::{self, Probing};

/// The disjunctions of a completion whose options ask for probes.
pub(crate) struct Prober {
    disjunctions: Vec<Disjunction>,
    /// How many of them are posted in the present state.
    posted: Reversible,
    /// The statistics and the depth when probing last ended. While they stay the same, it would find nothing new.
    settled_at: Option<(Statistics, u32)>,
}

impl Prober {
    /// `None` unless the options ask for probes.
    pub(crate) fn new(context: &mut Context) -> Option<Box<Self>> {
        let options = &context.options;
        let is_wanted =
            options.disjunction == options::Disjunction::Constructive || options.probing != Probing::Off;
        is_wanted.then(|| {
            Box::new(Self { disjunctions: Vec::new(), posted: context.reversible(0), settled_at: None })
        })
    }

    /// Takes note of a formula that was just posted.
    pub(crate) fn note(&mut self, pc: &mut dyn Probed, formula: &Expression, view: Option<View>) -> Outcome {
        self.settled_at = None;
        let context = pc.context();
        if context.options.disjunction != options::Disjunction::Constructive {
            return Ok(());
        }
        let first = context.get(self.posted) as usize;
        self.disjunctions.truncate(first);
        self.disjunctions.extend(Disjunction::all_in(formula, view));
        context.set(self.posted, self.disjunctions.len() as i64);
        if context.level() > 0 || !pc.is_relational() {
            return Ok(());
        }
        self.disjunctions[first..].iter().try_for_each(|disjunction| relate(pc, disjunction))
    }

    /// Probes a completion whose propagators are at their fixpoint, and leaves them there.
    pub(crate) fn run(&mut self, pc: &mut dyn Probed) -> Result<(), Halt> {
        let now = |context: &Context| Some((context.statistics, context.level()));
        let context = pc.context();
        if self.settled_at.take() != now(context) {
            self.disjunctions.truncate(context.get(self.posted) as usize);
            let probing = context.options.probing;
            let variables: Vec<Variable> =
                if probing == Probing::Off { Vec::new() } else { pc.scope().present_variables().collect() };
            let mut session = Session::new(pc);
            if session.pc.is_relational() && !self.disjunctions.is_empty() {
                session.relatable = relatable(session.pc);
            }
            let disjunctions = &self.disjunctions;
            session.repeat(disjunctions.len() + variables.len(), &mut |session, task| match disjunctions
                .get(task)
            {
                Some(disjunction) => session.construct(disjunction),
                None => session.refute_values(variables[task - disjunctions.len()], probing),
            })?;
        }
        self.settled_at = now(pc.context());
        Ok(())
    }
}

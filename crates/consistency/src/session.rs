//! Runs one constraint on a domain. The checks see it through trait objects, so only this file is compiled
//! again for each domain.

use std::time::{Duration, Instant};

use lattice_core::{Domain, Formula, Formulas, Hull, IntegerLattice, Model, Narrowing, Variable, View};
use pc::{Explanation, Halt, Interrupt, Options, Pc};

use crate::case::{Members, State, Values};

/// An element of more members than this is not listed.
const MOST_MEMBERS: u64 = 1 << 12;
/// Propagation on boxes this small that lasts longer is taken never to end.
const TIME_LIMIT: Duration = Duration::from_secs(60);

/// What is made of a formula before it is posted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Form {
    Plain,
    Negated,
    /// Equivalent to the last argument.
    Reified,
}

#[derive(Clone)]
pub(crate) struct Setup {
    pub(crate) options: Options,
    pub(crate) view: Option<View>,
    pub(crate) form: Form,
}

/// A way to post a constraint on some domain.
pub(crate) trait Subject {
    /// Posts the constraint on `arguments`, which index variables that have these `values`.
    fn open(&self, setup: &Setup, arguments: &[usize], values: &[Values]) -> Box<dyn Session>;

    /// The least element of the lattice that holds `values`.
    fn abstraction(&self, values: &[i128]) -> Members;

    fn is_formula(&self) -> bool;
}

/// A solver with one constraint.
pub(crate) trait Session {
    /// Narrows each variable whose list is not empty, without propagating.
    fn narrow(&mut self, values: &[Values]);

    /// Fixes a variable as search would, even if its lattice cannot hold the value, without propagating.
    fn fix(&mut self, variable: usize, value: i128);

    /// Whether search would take `point` for a solution in the present state, which has not failed.
    fn accepts(&self, point: &[i128]) -> bool;

    /// Propagates, and returns whether anything is left.
    fn run(&mut self) -> bool;

    /// The members of each variable, or those among its `candidates` if they are too many.
    fn read(&self, candidates: &[Values]) -> Vec<Members>;

    fn is_entailed(&self) -> bool;

    /// Takes `decisions` in turn until one fails, and undoes them. Gives the explanations of all that followed.
    fn explanations(&mut self, decisions: &[Vec<(usize, Narrowing)>]) -> Vec<Explanation>;

    fn save(&mut self);

    fn restore(&mut self);

    fn propagate(&mut self, candidates: &[Values]) -> State {
        self.run().then(|| self.read(candidates))
    }
}

type Adding<D> = dyn Fn(&mut Pc<D>, &[Variable]);
type Modelling = dyn Fn(&mut Model, &[Variable]);
type Stating = dyn Fn(&[Variable]) -> Formula;

pub(crate) enum Posting<D> {
    Formula(Box<Stating>),
    Model(Box<Modelling>),
    Custom(Box<Adding<D>>),
}

fn element<V: IntegerLattice>(values: &[i128]) -> V {
    let runs =
        values.chunk_by(|a, b| a + 1 == *b).map(|run| V::enclose(&Hull::new(run[0], run[run.len() - 1])));
    runs.fold(V::bottom(), |all, run| all.join(&run))
}

fn members<V: IntegerLattice>(element: &V, candidates: &[i128]) -> Members {
    let is_member = |value: &i128| match i64::try_from(*value) {
        Ok(value) => element.contains(value),
        Err(_) => V::enclose(&Hull::point(*value)).is_within(element),
    };
    let members = element.members();
    let listed = (members.count() <= MOST_MEMBERS).then(|| {
        let word = |value: lattice_core::Integer| {
            value.to_i64().map(i128::from).or_else(|| value.to_big().try_into().ok())
        };
        members.values().map(word).collect::<Option<Values>>()
    });
    let (mut values, complete) =
        listed.flatten().map_or_else(|| (candidates.to_vec(), false), |all| (all, true));
    values.retain(is_member);
    Members { values, complete }
}

fn post<D: Domain>(pc: &mut Pc<D>, view: Option<View>, formula: Formula) {
    let posted = match view {
        Some(view) => pc.post_through(view, formula),
        None => pc.post(formula),
    };
    posted.unwrap_or_else(|error| panic!("the formula was refused: {error}"));
}

impl<D: Domain + Default> Subject for Posting<D> {
    fn open(&self, setup: &Setup, arguments: &[usize], values: &[Values]) -> Box<dyn Session> {
        let mut model = Model::new();
        // A lattice without bounds may make an infinite element of a side, on which propagation need not end. `Pc`
        // keeps a declared range beside it.
        let declare = |side: &Values| {
            let is_infinite =
                !D::Integer::PRECISION.holds_bounds() && !element::<D::Integer>(side).hull().is_finite();
            model.integer(if is_infinite { Hull::new(side[0], side[side.len() - 1]) } else { Hull::from(..) })
        };
        let variables: Vec<Variable> = values.iter().map(declare).collect();
        let arguments: Vec<Variable> = arguments.iter().map(|variable| variables[*variable]).collect();
        if let Self::Model(build) = self {
            build(&mut model, &arguments);
        }
        // Constraints are posted after the variables are narrowed, since their code depends on the ranges.
        let constraints = model.take_constraints();
        let mut pc = Pc::with_options(D::default(), &model, setup.options.clone())
            .unwrap_or_else(|error| panic!("the domain was refused: {error}"));
        pc.set_interrupt(Interrupt::new().with_deadline(Instant::now() + TIME_LIMIT));
        let mut session = Solver { pc, variables, failed: false, saved: Vec::new() };
        session.narrow(values);
        match self {
            Self::Custom(add) => add(&mut session.pc, &arguments),
            Self::Model(_) => {
                for constraint in constraints {
                    post(&mut session.pc, constraint.view.or(setup.view), constraint.formula);
                }
            }
            Self::Formula(state) => {
                let formula = match setup.form {
                    Form::Plain => state(&arguments),
                    Form::Negated => !state(&arguments),
                    Form::Reified => state(&arguments).if_and_only_if(arguments[arguments.len() - 1]),
                };
                post(&mut session.pc, setup.view, formula);
            }
        }
        Box::new(session)
    }

    fn abstraction(&self, values: &[i128]) -> Members {
        members(&element::<D::Integer>(values), values)
    }

    fn is_formula(&self) -> bool {
        matches!(self, Self::Formula(_))
    }
}

struct Solver<D> {
    pc: Pc<D>,
    variables: Vec<Variable>,
    /// Whether a narrowing failed. It goes to the domain directly, since one through `Pc` would propagate.
    failed: bool,
    saved: Vec<bool>,
}

impl<D: Domain> Session for Solver<D> {
    fn narrow(&mut self, values: &[Values]) {
        for (variable, values) in self.variables.iter().zip(values).filter(|(_, values)| !values.is_empty()) {
            self.failed = self.failed || self.pc.domain_mut().embed(*variable, &element(values)).is_err();
        }
    }

    fn fix(&mut self, variable: usize, value: i128) {
        let variable = self.variables[variable];
        self.failed = self.failed
            || match D::Integer::PRECISION.holds_bounds() {
                true => self.pc.domain_mut().embed(variable, &element(&[value])).is_err(),
                false => self.pc.assume_within(variable, &[value].into()).is_err(),
            };
    }

    fn accepts(&self, point: &[i128]) -> bool {
        // A lattice that cannot hold the point may have ended on another one.
        let has_value =
            |(variable, value): (&Variable, &i128)| self.pc.value(*variable) == Some((*value).into());
        self.variables.iter().zip(point).all(has_value) && !self.pc.is_undecided()
    }

    fn run(&mut self) -> bool {
        if !self.failed {
            let outcome = self.pc.propagate();
            assert!(outcome != Err(Halt::Interrupted), "propagation did not end within {TIME_LIMIT:?}");
            self.failed = outcome.is_err();
        }
        !self.failed
    }

    fn read(&self, candidates: &[Values]) -> Vec<Members> {
        let read = |(variable, candidates): (&Variable, &Values)| {
            let held = members(&*self.pc.project(*variable), candidates);
            // A solver that says it cannot decide the point is not held to deciding it.
            Members { complete: held.complete && !self.pc.is_undecided(), ..held }
        };
        self.variables.iter().zip(candidates).map(read).collect()
    }

    fn is_entailed(&self) -> bool {
        self.pc.entailed_count() == self.pc.propagator_count().max(1)
    }

    fn explanations(&mut self, decisions: &[Vec<(usize, Narrowing)>]) -> Vec<Explanation> {
        let (pc, depth) = (&mut self.pc, self.saved.len());
        pc.start_recording();
        let _ = decisions.iter().try_for_each(|together| {
            pc.save();
            together
                .iter()
                .try_for_each(|(variable, narrowing)| pc.assume(self.variables[*variable], *narrowing))?;
            pc.propagate()
        });
        let explanations = pc.explanations();
        (depth..pc.depth()).for_each(|_| pc.restore());
        pc.stop_recording();
        explanations
    }

    fn save(&mut self) {
        self.saved.push(self.failed);
        self.pc.save();
    }

    fn restore(&mut self) {
        self.failed = self.saved.pop().unwrap_or(self.failed);
        self.pc.restore();
    }
}

//! The public interface as a downstream program relies on it. Add to this file, and never change what it has.
//!
//! cargo-semver-checks notices an item that goes, but not a type that changes. So the types are spelt out here.

use std::borrow::Cow;
use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::time::Duration;

use treillis::consistency::{Check, Evidence, Level, Meaning, Universe, Violation};
use treillis::formats::{Format, ReadError, ReadErrorKind, flatzinc, minibex, paving};
use treillis::lattice_core::{BoxKind, Change, ModelError, Optimum, Paving, Sort};
use treillis::parallel::{self, Fingerprint, Parallelism, Standing};
use treillis::pc::real::{Contractor, Effort, Hc4, Newton, System, SystemError, Tolerance};
use treillis::pc::{Halt, Multiplication, Reversible};
#[allow(unused_imports, reason = "the checker does not follow re-exports from other crates")]
use treillis::prelude::{
    Bitset, Cancellation, Configuration, Context, Decision, Domain, DomainChoice, Ending, Events, Failure,
    Formula, Formulas, Goal, Hull, Integer, IntegerBinary, IntegerLattice, IntegerSet, IntegerUnary,
    Interval, Lattice, Limits, Model, Narrowing, Octagon, OctagonElement, Options, Outcome, Pc, Phase,
    Product, Propagator, RealBinary, RealInterval, RealUnary, Reduced, SetInterval, SetTerms, SignedSum,
    Solution, Solver, Status, Store, Term, Terms, ValueChoice, Variable, VariableChoice, View, Widen, global,
};
use treillis::real::{Consistency, RealSolver};
use treillis::search::real::{BranchAndPrune, Gap, Width};
use treillis::search::{Guidance, Limit, RangeError, Statistics};
use treillis::{Event, Propagation, Remaining, Summary};
use treillis_examples::Result;

/// x · y = 12 and x ≤ y.
fn factors() -> (Model, [Variable; 2]) {
    let mut model = Model::new();
    let (x, y): (Variable, Variable) = (model.integer(1..=12), model.integer(1..));
    let product: Term = x * y;
    let formula: Formula = product.equals(12) & x.at_most(y);
    model.post(formula);
    (model, [x, y])
}

#[test]
fn errors_and_data_cross_threads() {
    fn error<T: std::error::Error + Send + Sync + 'static>() {}
    fn data<T: Clone + std::fmt::Debug + Send + Sync + 'static>() {}
    let _ = (error::<Failure>, error::<Halt>, error::<ModelError>, error::<RangeError>, error::<ReadError>);
    let _ = (error::<SystemError>, error::<Violation>, error::<treillis::Error>, error::<parallel::Error>);
    let _ = (error::<lab::Error>, data::<Solution>, data::<Limits>, data::<Configuration>, data::<Summary>);
    let _ =
        (data::<Store<Bitset>>, data::<Octagon>, data::<Paving>, data::<System>, data::<flatzinc::Instance>);
    let (model, [x, _]) = factors();
    let values = std::thread::spawn(move || Some(model.declaration(x)?.clone())).join().unwrap();
    assert_eq!(values, Some(treillis::lattice_core::Declaration::Integer((1..=12).into())));
}

#[test]
fn a_solver_on_a_named_domain() -> Result {
    let (model, [x, y]) = factors();
    let mut options = Options::default();
    (options.multiplication, options.view) = (Multiplication::Arithmetic, View::Hull);
    let loaded: std::result::Result<Solver<Product<Octagon, Store<Bitset>>>, ModelError> =
        Solver::with_options(Product::default(), &model, options);
    let mut solver = loaded?;
    solver.set_guidance(Guidance::Free);
    solver.set_seed(1_u64);
    solver.set_limits(
        Limits::new().with_solutions(2_u64).with_time(Duration::MAX).with_cancellation(Cancellation::new()),
    );
    let found: Vec<Solution> = solver.solutions().collect::<std::result::Result<_, RangeError>>()?;
    let Statistics { solutions, .. } = solver.statistics();
    assert_eq!(
        (found.len(), solutions, solver.ending()),
        (2, 2_u64, Some(Ending::Stopped(Limit::Solutions)))
    );

    solver.set_limits(Limits::new());
    solver.set_goal(Goal::Minimize(x + y))?;
    solver.set_brancher(move |pc: &Pc<_>| Some(Decision::Narrow(x, Narrowing::Exactly(pc.lower(x)))));
    let best: Option<Solution> = solver.solve()?;
    assert_eq!(
        (best.and_then(|best| best.value(x)), solver.objective()),
        (Some(3_i64), Some(&Integer::from(7)))
    );
    Ok(())
}

#[test]
fn a_ready_made_solver_alone_and_on_threads() -> Result {
    let ((model, [x, _]), mut configuration) = (factors(), Configuration::default());
    configuration.domain = DomainChoice::Bitset;
    let Propagation { halt, remaining, .. } = treillis::propagate(&model, &configuration, &Limits::new())?;
    assert_eq!(
        (halt, &remaining[x.index()]),
        (None::<Halt>, &Remaining::Integer([1, 2, 3, 4, 6, 12].into()))
    );

    let mut total = 0;
    let mut observer = |event: Event<'_>| -> ControlFlow<()> {
        if let Event::Solution(solution, _) = event {
            total += solution.value(x).unwrap_or(0);
        }
        ControlFlow::Continue(())
    };
    let two = Parallelism::new().with_threads(NonZeroUsize::try_from(2)?);
    let alone: Summary = treillis::solve(model.clone(), &configuration, &Limits::new(), &mut observer)?;
    let shared: Summary =
        parallel::solve(model.clone(), &configuration, &Limits::new(), &two, &mut observer)?;
    let solver = || Solver::new(Store::<Bitset>::new(), &model);
    let own: Standing =
        two.solve(Fingerprint::of(&model), &Limits::new(), solver, |_, _| ControlFlow::Continue(()))?;
    assert_eq!(([alone.ending, shared.ending, own.ending], total), ([Some(Ending::Complete); 3], 12));
    Ok(())
}

/// A domain with the required methods alone.
#[derive(Default)]
struct Wrapped(Store<Interval>);

impl Domain for Wrapped {
    type Integer = Interval<i64>;

    fn holds(sort: Sort) -> bool {
        sort == Sort::Integer
    }

    fn declare(&mut self, variable: Variable) {
        self.0.declare(variable);
    }

    fn project(&self, variable: Variable) -> Cow<'_, Interval> {
        self.0.project(variable)
    }

    fn embed(&mut self, variable: Variable, element: &Interval) -> std::result::Result<(), Failure> {
        self.0.embed(variable, element)
    }

    fn save(&mut self) {
        self.0.save();
    }

    fn restore(&mut self) {
        self.0.restore();
    }

    fn take_changes(&mut self, changes: &mut Vec<Change>) {
        let mut own = Vec::new();
        self.0.take_changes(&mut own);
        changes.extend(own.iter().map(|change| Change::new(change.variable, change.events)));
    }
}

/// x < y, which remembers the last bound that it passed on.
struct Below(Variable, Variable, Reversible);

impl<D: Domain> Propagator<D> for Below {
    fn start(&mut self, _: &D, context: &mut Context) {
        self.2 = context.reversible(i64::MIN);
    }

    fn events(&self, position: usize) -> Events {
        [Events::LOWER, Events::UPPER][position]
    }

    fn propagate(&mut self, domain: &mut D, context: &mut Context) -> Outcome<Status> {
        let low: i64 = domain.lower(self.0);
        if low > context.get(self.2) {
            context.set(self.2, low);
            domain.narrow(self.1, Narrowing::AtLeast(low + 1))?;
        }
        domain.narrow(self.0, Narrowing::AtMost(domain.upper(self.1) - 1))?;
        Ok(Status::Open)
    }
}

#[test]
fn a_domain_and_a_propagator_from_outside() -> Result {
    let check: Check =
        Meaning::new(|[x, y]: [i128; 2]| x < y).propagated_by(|pc: &mut Pc<Wrapped>, [x, y]| {
            pc.add(Below(x, y, Reversible::default()), [x, y]).unwrap();
        });
    let evidence: Evidence = check.level(Level::BoundsZ, &Universe::exhaustive([0..=3, 0..=3]))?;
    assert!(evidence.is_proof());
    Ok(())
}

#[test]
fn files_are_read_and_answers_written() -> Result {
    let text = "var 1..2: x :: output_var; constraint int_ne(x, 1); solve satisfy;";
    let (format, input) = Format::detect(text.as_bytes());
    let (model, outputs): (Model, flatzinc::Outputs) = flatzinc::read("name", input)?.into_parts();
    let (solution, mut printed) =
        (Solver::new(Wrapped::default(), &model)?.solve()?.ok_or("none")?, Vec::new());
    outputs.write_solution(&solution, &mut printed)?;
    assert!(format == Format::FlatZinc && printed.starts_with(b"x = 2;\n"));

    let error: ReadError = flatzinc::parse("constraint int_ne(y, 1);").err().ok_or("accepted")?;
    assert_eq!(
        (error.kind(), error.line(), error.column(), error.text()),
        (ReadErrorKind::Name, 1_usize, 19_usize, "y")
    );
    Ok(())
}

#[test]
fn real_systems_are_paved_and_minimised() -> Result {
    let (mut model, names): (Model, Vec<String>) =
        minibex::parse("Variables x in [-3, 3]; Constraints x^2 = 4; end")?.into_parts();
    let system = System::new(&model)?;
    let mut contractor = Hc4::new(&system).then(Newton::new(&system)).to_fixpoint(Tolerance::new(0.1));
    let mut sides: Vec<RealInterval> = system.domain().to_vec();
    contractor.contract(&mut sides, &mut Effort::new())?;
    assert!(sides[0].contains(-2.0) && sides[0].high() < 2.1);

    let mut search = BranchAndPrune::new(&system, contractor).with_precision(Width::new(1e-6)?);
    let is_complete: bool = search.run(&|| false);
    let (found, mut printed): (Paving, _) = (search.finish(), Vec::new());
    paving::write_json(&mut printed, &names, &found)?;
    assert!(is_complete && found.of_kind(BoxKind::Unique).count() == 2 && printed.starts_with(b"{"));

    model.minimize(system.variables()[0]);
    let solver = RealSolver::new().with_consistency(Consistency::Hc4).with_gap(Gap::new(1e-3)?);
    assert!(matches!(solver.solve(&model)?.optimum, Some(Optimum::Minimum(value)) if value.contains(-2.0)));
    Ok(())
}

#[test]
fn the_lab_compares_contenders() -> Result {
    let own = lab::Contender::custom("own", |model| Solver::new(Wrapped::default(), model));
    let comparison = lab::Comparison::new([lab::Problem::model("factors", factors().0)]).with_all_solutions();
    let comparison = comparison.with_contender("bitset".parse()?).with_contender(own);
    let report: lab::ComparisonReport =
        comparison.run(&mut lab::Results::in_memory(), |_| ControlFlow::Continue(()))?;
    assert_eq!(report.runs.iter().map(|run| run.measures.solutions).collect::<Vec<u64>>(), [3, 3]);
    let mut printed = Vec::new();
    lab::Report::write(&report, lab::Output::Csv, &mut printed)?;
    assert!(report.contradictions.is_empty() && String::from_utf8(printed)?.contains("own"));
    Ok(())
}

use std::cell::Cell;
use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;
use std::time::Duration;

use domains::{Bitset, Interval, Store};
use lattice_core::{Domain, Model, ModelError, Outcome, Phase, Sort, Terms, ValueChoice, VariableChoice};
use pc::{Cancellation, Context, Propagator, Status};
use search::parallel::{Error, Fingerprint};
use search::{Ending, Limit, Limits, Solver};

use super::{assert_climbs_to, collect, on, placements, queens, sorted, weighted_queens};

#[test]
fn threads_find_each_solution_once() {
    for threads in [1, 2, 7] {
        let (found, standing) = collect(&on(threads), &queens(8), &Limits::new()).unwrap();
        assert_eq!(sorted(found), placements(8, &[]));
        assert_eq!((standing.ending, standing.statistics.solutions), (Some(Ending::Complete), 92));
        assert_eq!(standing.overhead.subproblems > 1, threads > 1);
    }
}

#[test]
fn threads_reach_the_optimum_by_ever_better_solutions() {
    for is_named in [false, true] {
        let (problem, optimum) = weighted_queens(8, is_named);
        let (found, standing) = collect(&on(4), &problem, &Limits::new()).unwrap();
        assert_climbs_to(&found, optimum);
        assert_eq!((standing.ending, standing.objective), (Some(Ending::Complete), Some(optimum.into())));
    }
}

#[test]
fn each_limit_stops_an_endless_search() {
    let mut model = Model::new();
    let variables = model.integers(40, 0..=9);
    let (endless, cancelled) = ((model, variables), Cancellation::new());
    cancelled.cancel();
    for (limits, limit, count) in [
        (Limits::new().with_solutions(0), Limit::Solutions, 0..=0),
        (Limits::new().with_solutions(1), Limit::Solutions, 1..=1),
        (Limits::new().with_solutions(300), Limit::Solutions, 300..=300),
        (Limits::new().with_nodes(1000), Limit::Nodes, 100..=1000),
        (Limits::new().with_time(Duration::from_millis(20)), Limit::Time, 0..=usize::MAX),
        (Limits::new().with_cancellation(cancelled), Limit::Cancelled, 0..=0),
    ] {
        let (found, standing) = collect(&on(3), &endless, &limits).unwrap();
        assert_eq!(standing.ending, Some(Ending::Stopped(limit)));
        assert!(count.contains(&found.len()), "{} solutions under {limit:?}", found.len());
    }
}

/// It cannot leave its thread, and panics at its hundredth run.
struct Fragile(Rc<Cell<u32>>);

impl<D: Domain> Propagator<D> for Fragile {
    fn propagate(&mut self, _: &mut D, _: &mut Context) -> Outcome<Status> {
        self.0.set(self.0.get() + 1);
        assert!(self.0.get() < 100, "worn out");
        Ok(Status::Open)
    }
}

#[test]
fn a_panic_of_a_propagator_or_of_the_observer_reaches_the_caller() {
    let mut model = Model::new();
    let variables = model.integers(40, 0..=9);
    for (is_fragile, message) in [(true, "worn out"), (false, "had enough")] {
        let solver = || {
            let mut solver = Solver::new(Store::<Bitset>::new(), &model)?;
            if is_fragile {
                solver.pc_mut().add(Fragile(Rc::default()), variables.clone())?;
            }
            Ok(solver)
        };
        let search = || {
            on(3).solve(Fingerprint::default(), &Limits::new(), solver, |solution, _| {
                assert!(is_fragile || solution.is_none(), "had enough");
                ControlFlow::Continue(())
            })
        };
        assert_eq!(catch_unwind(AssertUnwindSafe(search)).unwrap_err().downcast_ref(), Some(&message));
    }
}

#[test]
fn a_node_that_is_out_of_range_does_not_matter_once_the_bound_prunes_it() {
    let mut model = Model::new();
    let (x, y) = (model.integer(0..=3), model.integer(0..));
    model.post(y.equals(x * i64::MAX));
    // The order in which a worker that was given the large values would come to them.
    model.search(Phase::new([x], VariableChoice::InputOrder, ValueChoice::Maximum));
    model.minimize(x);
    let solver = || Solver::new(Store::<Interval>::new(), &model);
    let standing = on(2)
        .solve(Fingerprint::default(), &Limits::new(), solver, |_, _| ControlFlow::Continue(()))
        .unwrap();
    assert_eq!((standing.ending, standing.objective), (Some(Ending::Complete), Some(0.into())));
}

#[test]
fn the_errors_of_one_thread_keep_their_types() {
    let solve = |model: &Model| {
        let solver = || Solver::new(Store::<Interval>::new(), model);
        on(3).solve(Fingerprint::default(), &Limits::new(), solver, |_, _| ControlFlow::Continue(()))
    };
    let mut model = Model::new();
    let (x, y) = (model.integer(0..=3), model.integer(0..));
    model.post(y.equals(x * i64::MAX));
    assert!(matches!(solve(&model), Err(Error::Range(_))));
    model.real(0.0..=1.0);
    assert_eq!(solve(&model), Err(Error::Model(ModelError::UnsupportedSort(Sort::Real))));
}

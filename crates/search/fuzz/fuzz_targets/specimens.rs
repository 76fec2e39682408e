//! One small search of each kind that can be saved.

use std::ops::ControlFlow;

use domains::{Bitset, Product, SetInterval, Store};
use lattice_core::{Model, RealInterval, Restarts, SetTerms, Terms};
use pc::real::{Hc4, System};
use search::parallel::{Error, Fingerprint, Parallelism};
use search::real::{BranchAndBound, BranchAndPrune};
use search::{Limits, Solver};

pub(crate) type Specimen = fn(&Parallelism<'_>, &Limits) -> Result<(), Error>;

pub(crate) const SPECIMENS: [(&str, Specimen); 6] = [
    ("enumeration", enumeration),
    ("optimisation", optimisation),
    ("sorts", sorts),
    ("roots", roots),
    ("minimum", minimum),
    ("batch", batch),
];

type Everything = Product<Store<Bitset>, Product<Store<SetInterval>, Store<RealInterval>>>;

fn solve(model: &Model, parallelism: &Parallelism<'_>, limits: &Limits) -> Result<(), Error> {
    let solver = || Solver::new(Everything::default(), model);
    parallelism.solve(Fingerprint::of(model), limits, solver, |solution, _| {
        // As a caller would, it reads each variable without a doubt that it is there.
        for (solution, variable) in
            solution.iter().flat_map(|found| model.scope().variables().map(move |x| (found, x)))
        {
            assert!(solution.get(variable).is_some());
        }
        ControlFlow::Continue(())
    })?;
    Ok(())
}

fn enumeration(parallelism: &Parallelism<'_>, limits: &Limits) -> Result<(), Error> {
    let mut model = Model::new();
    let (x, y) = (model.integer(1..=720), model.integer(1..));
    model.post((x * y).equals(720));
    solve(&model, parallelism, limits)
}

fn optimisation(parallelism: &Parallelism<'_>, limits: &Limits) -> Result<(), Error> {
    let mut model = Model::new();
    let (x, y) = (model.integer(1..=720), model.integer(1..=720));
    model.post((x * y).equals(720));
    model.minimize(x + y);
    model.strategy_mut().restarts = Some(Restarts::Constant(1));
    solve(&model, parallelism, limits)
}

fn sorts(parallelism: &Parallelism<'_>, limits: &Limits) -> Result<(), Error> {
    let mut model = Model::new();
    let (x, set, real) = (model.integer(1..=20), model.set(1..=9), model.real(0.0..=1.0));
    model.post(set.has_member(x) & set.cardinality().equals(2) & real.at_least(0.5));
    model.maximize(x);
    solve(&model, parallelism, limits)
}

fn circle() -> Model {
    let mut model = Model::new();
    let (x, y) = (model.real(-3.0..=3.0), model.real(-3.0..=3.0));
    model.post((x * x + y * y).equals(4.0));
    model.post((x * y).equals(1.0));
    model.minimize(x + y);
    model
}

fn roots(parallelism: &Parallelism<'_>, limits: &Limits) -> Result<(), Error> {
    let model = circle();
    let system = System::new(&model)?;
    let search = || BranchAndPrune::new(&system, Hc4::new(&system));
    parallelism.branch_and_prune(Fingerprint::of(&model), limits, search, |_| {})?;
    Ok(())
}

fn minimum(parallelism: &Parallelism<'_>, limits: &Limits) -> Result<(), Error> {
    let model = circle();
    let system = System::with_objective(&model)?;
    let search = || BranchAndBound::new(&system, Hc4::new(&system));
    parallelism.branch_and_bound(Fingerprint::of(&model), limits, search, |_| {})?;
    Ok(())
}

fn batch(parallelism: &Parallelism<'_>, limits: &Limits) -> Result<(), Error> {
    let mut squares = [0; 4];
    parallelism.distribute(
        Fingerprint::default(),
        limits,
        4,
        |number| vec![number as u8],
        |task, _| task.iter().map(|byte| byte.wrapping_mul(*byte)).collect(),
        |number, answer| {
            squares[number] = answer.first().copied().unwrap_or(u8::MAX);
            ControlFlow::Continue(())
        },
    )?;
    Ok(())
}

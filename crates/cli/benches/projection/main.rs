//! Projects the speed-up of a cluster on one FlatZinc file, whose whole tree it searches.
//!
//! Under `mpirun -n 2` it measures what a message costs rank 0, records the time of every node on one thread, and
//! plays the cluster's protocol on that record. `docs/performance.md` has the command.

mod simulation;

use std::cell::RefCell;
use std::error::Error;
use std::fs::File;
use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::rc::Rc;
use std::time::{Duration, Instant};

use simulation::Tree;
use treillis::formats::flatzinc;
use treillis::parallel::{Fingerprint, Mpi, Network, Parallelism};
use treillis::prelude::*;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

fn main() -> Result<()> {
    let path = std::env::args().skip(1).find(|word| !word.starts_with('-'));
    let mpi = Mpi::start().ok_or("cannot start MPI")?;
    let Some(path) = path.filter(|_| mpi.ranks() > 1) else {
        eprintln!("projection: skipped; run it under `mpirun -n 2`, with a FlatZinc file");
        return Ok(());
    };
    let cost = exchange_cost(&mpi)?;
    if mpi.rank() != 0 {
        return Ok(());
    }
    let tree = record(&path)?;
    println!("rank 0: {:.1} µs for a report and the order that answers it", cost * 1e6);
    println!("one thread: {:.2} s, {} nodes that do not fail", tree.time(), tree.size());
    println!("workers\tstretch\tspeed-up\tsubproblems\trank 0 busy");
    for (workers, stretch) in [(2, 1.0), (10, 1.0), (100, 1.0), (1000, 1.0), (1000, 100.0)] {
        let run = simulation::run(&tree.stretched(stretch), workers, cost);
        let (speed_up, load) = (stretch * tree.time() / run.time, 100.0 * run.busy / run.time);
        println!("{workers}\t{stretch}\t{speed_up:.1}\t{}\t{load:.1}%", run.subproblems);
    }
    Ok(())
}

/// The seconds that each of a flood of empty tasks takes, which bounds rank 0's share from above.
fn exchange_cost(mpi: &Mpi) -> Result<f64> {
    const TASKS: usize = 20_000;
    let is_leader = mpi.rank() == 0;
    let threads = NonZeroUsize::new(if is_leader { 1 } else { 64 }).ok_or("no threads")?;
    let perform = |task: &[u8], _: &Cancellation| {
        // Rank 0's own worker stays out of it, so that the tasks cross the network.
        std::thread::sleep(Duration::from_millis(if is_leader { 20 } else { 0 }));
        task.to_vec()
    };
    let started = Instant::now();
    Parallelism::new().with_threads(threads).with_network(mpi).distribute(
        Fingerprint::default(),
        &Limits::new(),
        // About the size of a path of fifty decisions.
        TASKS,
        |_| vec![0; 256],
        perform,
        |_, _| ControlFlow::Continue(()),
    )?;
    Ok(started.elapsed().as_secs_f64() / TASKS as f64)
}

fn record(path: &str) -> Result<Tree> {
    let (model, _) = flatzinc::read(path, File::open(path)?)?.into_parts();
    let mut options = Options::default();
    options.view = View::Hull;
    let mut solver = Solver::with_options(Store::<Bitset>::new(), &model, options)?;
    let (nodes, started) = (Rc::new(RefCell::new(Vec::new())), Instant::now());
    let log = nodes.clone();
    solver.set_brancher(move |pc: &Pc<_>| {
        log.borrow_mut().push((started.elapsed().as_secs_f64(), pc.depth()));
        None
    });
    solver.solutions().try_for_each(|solution| solution.map(drop))?;
    Ok(Tree::new(&nodes.take(), started.elapsed().as_secs_f64()))
}

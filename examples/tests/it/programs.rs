//! The answers of the programs, each against a direct computation.

use std::f64::consts::PI;

use treillis::prelude::*;
use treillis_examples::job_shop::{JOBS, schedule};
use treillis_examples::{analyser, spring};

/// The shortest makespan below `best`, over the schedules in which no task could start earlier.
fn shortest(next: [usize; 5], jobs: [i64; 5], machines: [i64; 4], best: i64) -> i64 {
    let open = || (0..5).filter_map(|job| Some((job, *JOBS[job].get(next[job])?)));
    let start = |job: usize, machine: usize| jobs[job].max(machines[machine]);
    let Some((soonest, contested)) =
        open().map(|(job, (machine, time))| (start(job, machine) + time, machine)).min()
    else {
        return best.min(jobs.into_iter().max().unwrap());
    };
    let rivals =
        open().filter(|(job, (machine, _))| *machine == contested && start(*job, *machine) < soonest);
    rivals.filter(|_| soonest < best).fold(best, |best, (job, (machine, time))| {
        let (mut next, mut ends, mut free) = (next, jobs, machines);
        next[job] += 1;
        ends[job] = start(job, machine) + time;
        free[machine] = ends[job];
        shortest(next, ends, free, best)
    })
}

#[test]
fn the_octagon_finds_a_shortest_schedule_in_fewer_nodes() {
    let octagon = schedule(Product::<Octagon, Store<Bitset>>::default(), VariableChoice::InputOrder).unwrap();
    let intervals = schedule(Store::<Interval>::new(), VariableChoice::InputOrder).unwrap();
    let optimum = shortest([0; 5], [0; 5], [0; 4], i64::MAX);
    assert_eq!((octagon.makespan, intervals.makespan), (optimum, optimum));
    assert!(octagon.nodes < intervals.nodes, "{} against {}", octagon.nodes, intervals.nodes);
    let tasks = JOBS.as_flattened();
    let ends_by = |task: usize, time: i64| octagon.starts[task] + tasks[task].1 <= time;
    for (a, b) in (0..tasks.len()).flat_map(|b| (0..b).map(move |a| (a, b))) {
        assert!(ends_by(a, optimum) && ends_by(b, optimum));
        assert!(a / 4 != b / 4 || ends_by(a, octagon.starts[b]));
        assert!(tasks[a].0 != tasks[b].0 || ends_by(a, octagon.starts[b]) || ends_by(b, octagon.starts[a]));
    }
}

#[test]
fn the_manual_gives_the_nodes_of_the_job_shop() {
    let optimum = shortest([0; 5], [0; 5], [0; 4], i64::MAX);
    for choice in [VariableChoice::InputOrder, VariableChoice::LeastSlack] {
        let octagon = schedule(Product::<Octagon, Store<Bitset>>::default(), choice).unwrap();
        let intervals = schedule(Store::<Interval>::new(), choice).unwrap();
        assert_eq!((octagon.makespan, intervals.makespan), (optimum, optimum));
        let row = format!("| `{choice:?}` | {} | {} |", octagon.nodes, intervals.nodes);
        assert!(include_str!("../../../docs/domains.md").contains(&row), "docs/domains.md lacks {row}");
    }
}

#[test]
fn the_spring_is_the_lightest() {
    use spring::{LOAD, MODULUS, SOLID_LENGTH, STIFFNESS, STRESS, WIRES};
    // For a given wire and number of coils, the lightest spring is the narrowest that is soft enough.
    let candidates =
        WIRES.into_iter().flat_map(|wire| (3..=SOLID_LENGTH / wire).map(move |coils| (wire, coils)));
    let feasible = candidates.filter_map(|(wire, coils)| {
        let d = wire as f64 / 10.0;
        let diameter = (MODULUS * d.powi(4) / (8.0 * STIFFNESS * coils as f64)).cbrt().max(4.0 * d);
        let holds = diameter <= 12.0 * d && 8.0 * LOAD * diameter <= PI * STRESS * d.powi(3);
        holds.then_some((d * d * diameter * (coils + 2) as f64, wire, coils, diameter))
    });
    let (_, wire, coils, diameter) = feasible.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap();
    let found = spring::design().unwrap();
    assert_eq!((found.wire, found.coils), (wire, coils));
    assert!((found.diameter / diameter - 1.0).abs() < 2e-7, "{} against {diameter}", found.diameter);
}

#[test]
fn the_analyser_finds_that_writing_stays_within_the_length() {
    let program = analyser::language::Program::parse(analyser::FILTER).unwrap();
    let [written, read, offset, length, _] = std::array::from_fn(|at| program.variables[at].1);
    let invariants = analyser::analyse::<OctagonElement>(&program).unwrap();
    let mut expected = OctagonElement::top();
    expected.embed(written, &Hull::from(0..));
    expected.constrain(SignedSum::difference(written, offset), 0);
    expected.constrain(SignedSum::difference(written, read), 0);
    expected.constrain(SignedSum::difference(read, length), 0);
    assert_eq!(*invariants.at(program.loops[0]), expected);
    expected.constrain(SignedSum::difference(length, read), 0);
    expected.embed(program.variables[4].1, &Hull::from(9..=10));
    assert_eq!(*invariants.at(program.assertions[0].0), expected);

    let proved =
        |lines: Vec<String>| lines[2..].iter().map(|line| line.starts_with("proved")).collect::<Vec<_>>();
    assert_eq!(
        proved(analyser::report::<StoreElement<Interval>>(&program).unwrap()),
        [true, false, false, false]
    );
    assert_eq!(proved(analyser::report::<OctagonElement>(&program).unwrap()), [true, true, false, false]);
    assert_eq!(proved(analyser::report::<analyser::Strided>(&program).unwrap()), [true; 4]);
}

#[test]
fn the_command_runs_an_example_and_lists_them() {
    let run = |name| {
        std::process::Command::new(env!("CARGO_BIN_EXE_treillis-examples")).arg(name).output().unwrap()
    };
    assert!(String::from_utf8_lossy(&run("analyser").stdout).contains("written - read in -inf..0"));
    assert!(String::from_utf8_lossy(&run("other").stderr).contains("job-shop"));
}

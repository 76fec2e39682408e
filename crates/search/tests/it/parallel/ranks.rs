//! The cluster's protocol, on a network of channels.

use std::ops::ControlFlow;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread;

use lattice_core::Model;
use search::parallel::{Checkpoint, Error, Fingerprint, Network, Parallelism};
use search::{Ending, Limits};

use super::{assert_climbs_to, collect, on, placements, queens, sorted, weighted_queens};

struct Channels {
    rank: usize,
    senders: Vec<Sender<(usize, Vec<u8>)>>,
    receiver: Receiver<(usize, Vec<u8>)>,
}

impl Network for Channels {
    fn rank(&self) -> usize {
        self.rank
    }

    fn ranks(&self) -> usize {
        self.senders.len()
    }

    fn send(&self, rank: usize, message: &[u8]) {
        self.senders[rank].send((self.rank, message.to_vec())).unwrap();
    }

    fn receive(&self) -> Option<(usize, Vec<u8>)> {
        self.receiver.try_recv().ok()
    }
}

/// Runs `program` on each rank, and gives what it returns on rank 0. No message may be left over.
fn launch<T: Send>(ranks: usize, threads: usize, program: impl Fn(Parallelism<'_>) -> T + Sync) -> T {
    let (senders, receivers): (Vec<_>, Vec<_>) = (0..ranks).map(|_| channel()).unzip();
    let program = &program;
    let ends: Vec<_> = thread::scope(|scope| {
        let start = |(rank, receiver)| {
            let network = Channels { rank, senders: senders.clone(), receiver };
            scope.spawn(move || (program(on(threads).with_network(&network)), network))
        };
        let handles: Vec<_> = receivers.into_iter().enumerate().map(start).collect();
        handles.into_iter().map(|handle| handle.join().unwrap()).collect()
    });
    assert!(ends.iter().all(|(_, network)| network.receive().is_none()));
    ends.into_iter().next().unwrap().0
}

#[test]
fn ranks_share_one_search_after_another() {
    let (problem, optimum) = weighted_queens(8, true);
    let (all, best) = launch(3, 2, |parallelism| {
        let search = |problem| collect(&parallelism, problem, &Limits::new()).unwrap();
        (search(&queens(8)), search(&problem))
    });
    assert_eq!(sorted(all.0), placements(8, &[]));
    assert!(all.1.ending == Some(Ending::Complete) && all.1.overhead.subproblems > 1, "{:?}", all.1);
    assert_climbs_to(&best.0, optimum);
}

#[test]
fn in_a_large_cluster_the_other_ranks_do_all_the_work() {
    let problem = queens(5);
    let (found, standing) =
        launch(66, 1, |parallelism| collect(&parallelism, &problem, &Limits::new()).unwrap());
    assert_eq!((sorted(found), standing.ending), (placements(5, &[]), Some(Ending::Complete)));
}

#[test]
fn a_flood_of_solutions_gets_through() {
    let mut model = Model::new();
    let mut variables = model.integers(4, 0..=7);
    model.integers(100, i64::MAX / 2..=i64::MAX / 2);
    variables.reverse();
    let problem = (model, variables);
    let mut found =
        sorted(launch(2, 2, |parallelism| collect(&parallelism, &problem, &Limits::new()).unwrap().0));
    assert_eq!(found.len(), 4096);
    found.dedup();
    assert_eq!(found.len(), 4096);
}

#[test]
fn threads_resume_what_ranks_left() {
    let folder = tempfile::tempdir().unwrap();
    let checkpoint = Checkpoint::new(folder.path().join("search"));
    let limits = Limits::new().with_solutions(40);
    launch(3, 1, |parallelism| {
        collect(&parallelism.with_checkpoint(checkpoint.clone()), &queens(8), &limits).unwrap()
    });
    let (found, _) = collect(&on(2).with_checkpoint(checkpoint), &queens(8), &Limits::new()).unwrap();
    assert_eq!(sorted(found), placements(8, &[]));
}

#[test]
fn a_rank_with_another_model_is_refused() {
    let result = launch(2, 1, |parallelism| {
        collect(&parallelism, &queens(if parallelism.is_leader() { 20 } else { 4 }), &Limits::new()).map(drop)
    });
    assert!(matches!(result, Err(Error::Worker { rank: 1, cause, .. }) if cause.contains("another model")));
}

#[test]
fn each_task_of_a_batch_is_done_once() {
    let (ending, mut answers) = launch(3, 2, |parallelism| {
        let (task, mut answers) = (|number| vec![number as u8], Vec::new());
        let mut receive = |number, answer: &[u8]| {
            answers.push((number, answer[0]));
            ControlFlow::Continue(())
        };
        let double = |task: &[u8], _: &_| vec![2 * task[0]];
        (
            parallelism.distribute(Fingerprint::default(), &Limits::new(), 100, task, double, &mut receive),
            answers,
        )
    });
    answers.sort_unstable();
    assert_eq!((ending, answers), (Ok(Ending::Complete), (0..100).zip((0..200).step_by(2)).collect()));
}

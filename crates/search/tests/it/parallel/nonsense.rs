//! Checkpoints with a right checksum, and messages, that no search would have written.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::fs;

use lattice_core::{Model, Variable};
use search::Limits;
use search::parallel::{Checkpoint, CheckpointFault, Error, Network};
use xxhash_rust::xxh64::xxh64;

use super::{collect, on, queens};

fn unbounded() -> (Model, Vec<Variable>) {
    let mut model = Model::new();
    let variables = model.integers(1, ..);
    (model, variables)
}

/// Resumes from a file with these results and open subproblems.
fn resume(results: &[&[u8]], open: &[&[u8]]) -> Result<Vec<Vec<i64>>, Error> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("search");
    let parallelism = on(1).with_checkpoint(Checkpoint::new(&path));
    let search = || collect(&parallelism, &unbounded(), &Limits::new().with_solutions(1));
    search().unwrap();
    let results = results.iter().flat_map(|result| [&(result.len() as u64).to_le_bytes(), *result].concat());
    let results: Vec<u8> = results.collect();
    let mut file = fs::read(&path).unwrap()[..48].to_vec();
    file.extend((results.len() as u64).to_le_bytes().into_iter().chain(results));
    // Nine counts, and the list.
    file.extend([0; 9].into_iter().chain([open.len() as u8]));
    file.extend(open.iter().flat_map(|subproblem| [&[subproblem.len() as u8], *subproblem].concat()));
    file.extend(xxh64(&file, 0).to_le_bytes());
    fs::write(&path, file).unwrap();
    Ok(search()?.0)
}

#[test]
fn a_saved_solution_must_have_the_variables_of_the_model() {
    assert_eq!(resume(&[&[0, 1, 0, 14]], &[]), Ok(vec![vec![7]]));
    let (none, two, a_set) = ([0, 0], [0, 2, 0, 14, 0, 14], [0, 1, 2, 0]);
    for solution in [&none[..], &two, &a_set] {
        let refusal = resume(&[solution], &[]);
        assert!(
            matches!(refusal, Err(Error::Checkpoint { fault: CheckpointFault::Damaged(_), .. })),
            "{refusal:?}"
        );
    }
}

#[test]
fn a_subproblem_beyond_too_many_boxes_is_out_of_range_or_refused() {
    assert_eq!(resume(&[], &[&[0, 0, 0, 0]]).unwrap().len(), 1);
    for boxes in [62, 64, 127] {
        assert!(matches!(resume(&[], &[&[0, 0, 0, boxes]]), Err(Error::Range(_))));
    }
    assert_eq!(resume(&[], &[&[0, 0, 0, 255, 255, 255, 255, 15]]), Err(Error::Malformed));
}

/// One of two ranks. The other says what it is given to, and then nothing.
struct Script {
    rank: usize,
    unheard: RefCell<VecDeque<Vec<u8>>>,
    sent: RefCell<Vec<Vec<u8>>>,
}

impl Network for Script {
    fn rank(&self) -> usize {
        self.rank
    }

    fn ranks(&self) -> usize {
        2
    }

    fn send(&self, _: usize, message: &[u8]) {
        self.sent.borrow_mut().push(message.to_vec());
    }

    fn receive(&self) -> Option<(usize, Vec<u8>)> {
        Some((1 - self.rank, self.unheard.borrow_mut().pop_front()?))
    }
}

/// How a search that is too long to finish fails on `rank`, and what that rank sent.
fn hear(rank: usize, messages: &[&[u8]]) -> (Error, Vec<Vec<u8>>) {
    let unheard = RefCell::new(messages.iter().map(|message| message.to_vec()).collect());
    let script = Script { rank, unheard, sent: RefCell::default() };
    let error = collect(&on(1).with_network(&script), &queens(20), &Limits::new()).unwrap_err();
    (error, script.sent.take())
}

#[test]
fn a_rank_that_breaks_the_protocol_ends_the_search() {
    let (hello, goodbye) = (hear(1, &[&[]]).1.remove(0), [1, 3]);
    let crowd = [&hello[..hello.len() - 1], &[255, 255, 255, 255, 255, 127]].concat();
    assert_eq!(hear(0, &[&crowd, &goodbye]).0, Error::Malformed);
    assert_eq!(hear(0, &[&hello, &hello, &goodbye]).0, Error::Malformed);
    let (garbled, three_goodbyes) = ([9], [3, 3, 3, 3]);
    for messages in
        [[&hello[..], &goodbye, &[]], [&hello, &three_goodbyes, &[]], [&garbled, &garbled, &goodbye]]
    {
        assert!(matches!(hear(0, &messages).0, Error::Worker { rank: 1, .. }));
    }
}

#[test]
fn a_rank_does_not_wait_for_a_leader_that_has_left() {
    let begin = [0, 0, 0, 1, 1, 1, 1];
    assert!(
        matches!(hear(1, &[&begin, &[]]).0, Error::Worker { rank: 0, cause, .. } if cause.contains("during"))
    );
}

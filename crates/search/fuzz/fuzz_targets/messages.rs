//! Whatever another rank says, a search ends without a panic or a hang.
//!
//! An input is a byte for the search and the rank, then what that rank hears, each message after a byte for its length.
//! The target records real exchanges between two ranks into its corpus.

#![no_main]

mod specimens;

use std::collections::VecDeque;
use std::fs;
use std::path::Path;
use std::sync::Mutex;
use std::time::Duration;

use search::Limits;
use search::parallel::{Network, Parallelism};
use specimens::SPECIMENS;

type Inbox = Mutex<VecDeque<Vec<u8>>>;

/// One of two ranks in this process.
struct Rank<'a> {
    number: usize,
    inboxes: &'a [Inbox; 2],
    heard: Mutex<Vec<u8>>,
    /// Whether the other rank is only a script.
    is_alone: bool,
}

impl Network for Rank<'_> {
    fn rank(&self) -> usize {
        self.number
    }

    fn ranks(&self) -> usize {
        2
    }

    fn send(&self, rank: usize, message: &[u8]) {
        self.inboxes[rank].lock().unwrap().push_back(message.to_vec());
    }

    fn receive(&self) -> Option<(usize, Vec<u8>)> {
        let message = self.inboxes[self.number].lock().unwrap().pop_front()?;
        if let Ok(length) = u8::try_from(message.len()) {
            self.heard.lock().unwrap().extend([length].iter().chain(&message));
        }
        if self.is_alone {
            // Lets the workers get to what they were sent.
            std::thread::sleep(Duration::from_micros(100));
        }
        Some((1 - self.number, message))
    }
}

/// Gives what the rank heard, as an input.
fn play(role: u8, inboxes: &[Inbox; 2], is_alone: bool) -> Vec<u8> {
    let rank = Rank { number: usize::from(role % 2), inboxes, heard: Mutex::new(vec![role]), is_alone };
    let search = SPECIMENS[usize::from(role / 2) % SPECIMENS.len()].1;
    let _ =
        search(&Parallelism::new().with_network(&rank), &Limits::new().with_time(Duration::from_millis(200)));
    rank.heard.into_inner().unwrap()
}

fn record() {
    let corpus = Path::new(env!("CARGO_MANIFEST_DIR")).join("corpus/messages");
    fs::create_dir_all(&corpus).unwrap();
    for (kind, (name, _)) in (0..).zip(SPECIMENS) {
        let (inboxes, corpus) = (&Default::default(), &corpus);
        std::thread::scope(|scope| {
            for rank in [1, 0] {
                let path = corpus.join(format!("{name}-{rank}"));
                scope.spawn(move || fs::write(path, play(2 * kind + rank, inboxes, false)).unwrap());
            }
        });
    }
}

libfuzzer_sys::fuzz_target!(init: record(), |bytes: &[u8]| {
    let Some((&role, mut rest)) = bytes.split_first() else { return };
    let inboxes: [Inbox; 2] = Default::default();
    while let Some(message) = rest.split_off_first().and_then(|length| rest.split_off(..usize::from(*length))) {
        inboxes[usize::from(role % 2)].lock().unwrap().push_back(message.to_vec());
    }
    // The other rank leaves.
    inboxes[usize::from(role % 2)].lock().unwrap().push_back(Vec::new());
    play(role, &inboxes, true);
});

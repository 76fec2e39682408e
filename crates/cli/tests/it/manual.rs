//! Runs the commands that the manual shows.
//!
//! A fence that opens with `title=NAME` is a file. In a `console` fence, the lines after `$ treillis ...` are
//! what it prints, where a line of `…` stands for any lines.

use std::fs;
use std::path::Path;

use crate::run::{finish, treillis};

const PAGES: &[&str] = &["command-line.md", "formats.md", "reals.md", "parallel.md", "lab.md"];

#[test]
fn the_manual_shows_what_the_command_prints() {
    for page in PAGES {
        let text =
            fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("../../docs").join(page)).unwrap();
        let (folder, mut commands) = (tempfile::tempdir().unwrap(), 0);
        for (opening, body) in text.split("```").skip(1).step_by(2).filter_map(|fence| fence.split_once('\n'))
        {
            if let Some((_, name)) = opening.split_once("title=") {
                fs::write(folder.path().join(name.trim()), body).unwrap();
            }
            for session in body.split("$ treillis").skip(1).filter(|_| opening.trim() == "console") {
                let (words, shown) = session.split_once('\n').unwrap();
                let run = finish(treillis(words).current_dir(&folder));
                let printed = run.error + &run.out;
                assert!(matches(&printed, shown), "{page}: `treillis{words}` prints\n{printed}");
                commands += 1;
            }
        }
        assert!(commands > 0, "{page} shows no command");
    }
}

fn matches(printed: &str, shown: &str) -> bool {
    match shown.split_once("…\n") {
        None => printed == shown,
        Some((head, tail)) => printed.strip_prefix(head).is_some_and(|rest| {
            (0..=rest.len()).filter_map(|start| rest.get(start..)).any(|rest| matches(rest, tail))
        }),
    }
}

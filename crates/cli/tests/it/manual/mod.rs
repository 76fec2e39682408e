//! Holds the README and every page under `docs/` to the product.
//!
//! | A fence that opens with | is |
//! |---|---|
//! | `rust` | a doctest, which `examples/build.rs` finds |
//! | `rs from=PATH` | a program that ends the file at that path, which a test of its package runs |
//! | `text title=NAME` | a file for the commands that follow on its page |
//! | `text from=PATH` | output, each line of which the test at that path expects |
//! | `console` | `$ treillis ...` and what it prints, where a line of `…` stands for any lines |
//! | `sh` | commands. Those of `treillis` must succeed, and [`commands`] says what is checked of others |
//! | `toml` | dependencies on packages, versions and features that exist |
//!
//! Any other fence fails.

mod commands;
mod pages;

use std::fs;
use std::path::Path;

use crate::run::{finish, treillis};
use commands::Checker;
use pages::{Page, read, root};

/// Runs or checks each fence of a page, in a folder that starts with the example models.
fn try_page(page: &Page, checker: &mut Checker) -> Result<(), String> {
    let folder = tempfile::tempdir().unwrap();
    let models = folder.path().join("examples/models");
    fs::create_dir_all(&models).unwrap();
    for entry in fs::read_dir(root().join("examples/models")).unwrap().map(Result::unwrap) {
        fs::copy(entry.path(), models.join(entry.file_name())).unwrap();
    }
    for (position, (opening, body)) in page.fences.iter().enumerate() {
        match opening.split_once('=').unwrap_or((opening, "")) {
            ("rust", "") if body.contains("#[test]") || body.contains("cfg(test)") => {
                return Err("a doctest does not run the tests in it".into());
            }
            ("rust", "") => {}
            ("rs from", path) => {
                require(!body.is_empty() && read(path)?.ends_with(body), || {
                    format!("{path} is another program")
                })?;
            }
            ("text title", name) => {
                let later =
                    page.fences[position..].iter().filter(|(kind, _)| kind == "console" || kind == "sh");
                require(later.into_iter().any(|(_, body)| body.contains(name)), || {
                    format!("no command uses {name}")
                })?;
                fs::write(folder.path().join(name), body).unwrap();
            }
            ("text from", path) => {
                let test = read(path)?;
                body.lines().try_for_each(|line| {
                    require(test.contains(line.trim()), || format!("{path} lacks `{line}`"))
                })?;
            }
            ("console", "") => try_session(body, folder.path())?,
            ("sh", "") => checker.script(body, folder.path())?,
            ("toml", "") => body.lines().try_for_each(commands::dependency)?,
            _ => return Err(format!("no test runs a fence that opens with `{opening}`")),
        }
    }
    page.spans().try_for_each(|span| checker.mention(&span))
}

fn try_session(body: &str, folder: &Path) -> Result<(), String> {
    let body = format!("\n{body}");
    let mut sessions = body.split("\n$ ");
    require(sessions.next() == Some(""), || "a console fence must start with a command".into())?;
    for session in sessions {
        let session = session.trim_end_matches('\n').to_owned() + "\n";
        let (command, shown) = session.split_once('\n').unwrap();
        let words = command.strip_prefix("treillis ").ok_or(format!("`{command}` cannot be run"))?;
        let run = finish(treillis(words).current_dir(folder));
        let printed = run.error + &run.out;
        require(matches(&printed, shown), || format!("`{command}` prints\n{printed}"))?;
    }
    Ok(())
}

fn matches(printed: &str, shown: &str) -> bool {
    match shown.split_once("…\n") {
        None => printed == shown,
        Some((head, tail)) => printed.strip_prefix(head).is_some_and(|rest| {
            (0..=rest.len()).filter_map(|start| rest.get(start..)).any(|rest| matches(rest, tail))
        }),
    }
}

fn require(holds: bool, fault: impl FnOnce() -> String) -> Result<(), String> {
    if holds { Ok(()) } else { Err(fault()) }
}

#[track_caller]
fn assert_of_all(mut check: impl FnMut(&Page) -> Result<(), String>) {
    let faults =
        Page::all().into_iter().filter_map(|page| Some(format!("{}: {}", page.path, check(&page).err()?)));
    let faults: Vec<_> = faults.collect();
    assert!(faults.is_empty(), "\n{}", faults.join("\n"));
}

#[test]
fn every_fence_and_command_holds() {
    let mut checker = Checker::default();
    assert_of_all(|page| try_page(page, &mut checker));
}

#[test]
fn every_link_leads_somewhere_and_the_index_has_every_page() {
    let index = read("docs/README.md").unwrap();
    assert_of_all(|page| {
        let name = page.path.strip_prefix("docs/").filter(|name| *name != "README.md");
        require(name.is_none_or(|name| index.contains(&format!("]({name})"))), || {
            "the index lacks it".into()
        })?;
        page.check_links()
    });
}

#[test]
fn what_is_wrong_or_untested_is_caught() {
    let mut checker = Checker::default();
    for text in [
        "```rust,ignore\n```",
        "```no_run\n```",
        "```\nanything\n```",
        "- item\n\n  ~~~bash\n  treillis\n  ~~~",
        "```text\noutput\n```",
        "```rust\n#[test]\nfn never() {}\n```",
        "```text title=unused.fzn\n```",
        "```text from=Cargo.toml\nnot in there\n```",
        "```rs from=crates/cli/src/main.rs\nfn main() {}\n```",
        "```console\n$ treillis --version\nsomething else\n```",
        "```console\n$ ls\n```",
        "```sh\ntreillis solve absent.fzn\n```",
        "```sh\ncargo run -p treillis-cli -- solve absent.fzn\n```",
        "```sh\nmake\n```",
        "```sh\nmpirun -n 2 \\\n  treillis solve --absent model.fzn\n```",
        "```toml\ntreillis = \"9.9\"\n```",
        "```toml\ntreillis = { version = \"0.1\", features = [\"absent\"] }\n```",
        "`cargo bench -p treillis-pc --bench absent`",
        "`cargo test -p treillis-absent`",
        "`cargo test -p treillis-lab --features absent`",
        "`cargo run -p treillis-examples -- absent`",
        "`treillis absent FILE`",
        "`treillis solve -z FILE`",
        "[a page](absent.md)",
        "[a heading](lab.md#absent)",
    ] {
        let page = Page::new("docs/new.md", text);
        assert!(try_page(&page, &mut checker).and_then(|()| page.check_links()).is_err(), "{text}");
    }
}

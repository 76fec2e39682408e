//! The commands of the manual.
//!
//! Those of `treillis` are run, also through `cargo run`. The programs in [`Checker::check`] cannot be, within
//! `cargo test` and with Rust alone, so the packages, targets, features and flags that they name must exist. Any other
//! program is refused. A command within a sentence has placeholders, and is checked in the same way.

use std::collections::HashMap;
use std::path::Path;

use super::pages::{list, read, root};
use super::require;
use crate::run::{finish, treillis};

#[derive(Default)]
pub(super) struct Checker {
    /// What `--help` prints for each command.
    help: HashMap<String, String>,
}

impl Checker {
    pub(super) fn script(&mut self, body: &str, folder: &Path) -> Result<(), String> {
        for line in body.replace("\\\n", " ").lines() {
            let words: Vec<&str> =
                line.split_whitespace().take_while(|word| !word.starts_with('#')).collect();
            let own = match words[..] {
                ["treillis", ref own @ ..] => Some(own),
                ["cargo", "run", ..] if words.contains(&"treillis-cli") => after(&words, "--"),
                _ => None,
            };
            self.check(&words).map_err(|fault| format!("`{line}`: {fault}"))?;
            if let Some(own) = own {
                let run = finish(treillis(&own.join(" ")).current_dir(folder));
                require(run.status == Some(0), || format!("`{line}` fails: {}", run.error))?;
            }
        }
        Ok(())
    }

    pub(super) fn mention(&mut self, span: &str) -> Result<(), String> {
        let words: Vec<&str> = span.split_whitespace().collect();
        match words[..] {
            ["treillis" | "cargo" | "mpirun" | "srun" | "minizinc", _, ..] => {
                self.check(&words).map_err(|fault| format!("`{span}`: {fault}"))
            }
            _ => Ok(()),
        }
    }

    fn check(&mut self, words: &[&str]) -> Result<(), String> {
        match *words {
            [] => Ok(()),
            ["treillis", ref own @ ..] => self.flags(own),
            ["cargo", ref rest @ ..] => self.cargo(rest),
            ["mpirun" | "srun" | "sbatch", ..] => {
                after(words, "treillis").map_or(Ok(()), |own| self.flags(own))
            }
            ["minizinc", ..] => {
                require(value(words, "--solver") == Some("treillis"), || "no such solver".into())
            }
            ["sudo", "apt-get", "install", ref packages @ ..] => {
                let script = read(".ci/run")?;
                require(packages.iter().all(|name| script.contains(name)), || {
                    ".ci/run installs others".into()
                })
            }
            [script, ..] if script.starts_with(".ci/") => read(script).map(drop),
            [setting, ..] if setting.contains('=') => {
                // The value may be several words in quotes.
                let last = words.iter().position(|word| !setting.contains("='") || word.ends_with('\''));
                self.check(&words[last.unwrap_or(0) + 1..])
            }
            _ => Err("no test runs this program".into()),
        }
    }

    fn flags(&mut self, words: &[&str]) -> Result<(), String> {
        let command = words.first().copied().filter(|word| !word.starts_with('-')).unwrap_or_default();
        let help =
            self.help.entry(command.into()).or_insert_with(|| finish(treillis(command).arg("--help")).out);
        require(!help.is_empty(), || format!("there is no command {command}"))?;
        let options = help.lines().map(str::trim).filter(|line| line.starts_with('-'));
        let known: Vec<&str> = options.flat_map(|line| line.split([' ', ',']).take(3)).collect();
        let flags = words.iter().filter(|word| word.starts_with('-') && word.len() > 1);
        match flags.filter_map(|flag| flag.split('=').next()).find(|flag| !known.contains(flag)) {
            Some(flag) => Err(format!("there is no flag {flag}")),
            None => Ok(()),
        }
    }

    fn cargo(&mut self, words: &[&str]) -> Result<(), String> {
        let own = words.split(|word| *word == "--").next().unwrap_or_default();
        if let Some([_, target, ..]) = after(own, "fuzz") {
            let is_there = |name: &String| {
                list(&format!("crates/{name}/fuzz/fuzz_targets")).contains(&format!("{target}.rs"))
            };
            return require(is_placeholder(target) || list("crates").iter().any(is_there), || {
                "no such target".into()
            });
        }
        let named = value(own, "-p").or(own.iter().copied().find(|word| word.starts_with("treillis")));
        let Some(folder) = named.map(folder_of).or(value(own, "--path").map(Into::into)) else {
            return Ok(());
        };
        has_features(&folder, value(own, "--features").unwrap_or_default())?;
        for (flag, place) in [("--bench", "benches"), ("--example", "examples"), ("--test", "tests")] {
            let path = value(own, flag).map(|name| root().join(&folder).join(place).join(name));
            let exists = path.is_none_or(|path| path.is_dir() || path.with_extension("rs").is_file());
            require(exists, || format!("{folder}/{place} lacks it"))?;
        }
        match (own.first(), &*folder, after(words, "--")) {
            (Some(&"run"), "crates/cli", Some(rest)) => self.flags(rest),
            (Some(&"run"), "examples", Some(names)) => {
                let tables = read("examples/src/main.rs")? + &read("examples/src/experiments/mod.rs")?;
                let is_known =
                    |name: &&str| is_placeholder(name) || tables.contains(&format!("(\"{name}\","));
                require(names.iter().all(is_known), || "there is no such example".into())
            }
            _ => Ok(()),
        }
    }
}

/// Checks a line of a `Cargo.toml`.
pub(super) fn dependency(line: &str) -> Result<(), String> {
    let Some((name, _)) = line.split_once(" = ").filter(|_| line.starts_with("treillis")) else {
        return Ok(());
    };
    let mut strings = line.split('"').skip(1).step_by(2);
    let is_current = strings.next().is_some_and(|version| env!("CARGO_PKG_VERSION").starts_with(version));
    require(is_current, || format!("`{line}` does not start with the present version"))?;
    has_features(&folder_of(name), &strings.collect::<Vec<_>>().join(","))
}

fn has_features(folder: &str, features: &str) -> Result<(), String> {
    let manifest = read(format!("{folder}/Cargo.toml"))?;
    let table = manifest.split("\n[").find(|table| table.starts_with("features]")).unwrap_or_default();
    let lacks = |feature: &&str| !table.contains(&format!("\n{feature} = "));
    features
        .split_terminator(',')
        .find(lacks)
        .map_or(Ok(()), |feature| Err(format!("{folder} has no feature {feature}")))
}

fn folder_of(package: &str) -> String {
    match package.strip_prefix("treillis-").unwrap_or(package) {
        "examples" => "examples".into(),
        name => format!("crates/{name}"),
    }
}

fn is_placeholder(word: &str) -> bool {
    word == word.to_uppercase()
}

fn after<'a, 'b>(words: &'a [&'b str], mark: &str) -> Option<&'a [&'b str]> {
    Some(&words[words.iter().position(|word| *word == mark)? + 1..])
}

fn value<'a>(words: &[&'a str], flag: &str) -> Option<&'a str> {
    after(words, flag)?.first().copied()
}

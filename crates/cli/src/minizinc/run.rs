//! Runs MiniZinc on a model, with this binary as its solver whether or not that is installed.

use std::ffi::{OsStr, OsString};
use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdout, Command, ExitStatus, Stdio};
use std::sync::atomic::Ordering;
use std::sync::{Arc, OnceLock};
use std::time::Duration;
use std::{env, fs, io, thread};

use clap::parser::ValueSource;
use clap::{Arg, ArgMatches};
use tempfile::TempDir;
use treillis::pc::Interrupt;

use super::install::{STANDARD_FLAGS, write_solver};
use crate::error::{Error, Result};
use crate::program::Program;
use crate::{files, watchdog};

/// A model with its data.
pub(crate) struct Sources<'a> {
    /// What messages call the model.
    pub(crate) name: String,
    pub(crate) paths: Vec<&'a Path>,
    /// Data from the command line, such as `n=8`.
    pub(crate) assignments: &'a [String],
}

/// Solves a model and prints it as its `output` item says. `given` holds the values of `solve_options`.
pub(crate) fn solve(
    program: &Program,
    sources: &Sources<'_>,
    solve_options: &[&Arg],
    given: &ArgMatches,
) -> Result {
    let (mut command, _folder) = prepare(program, sources, solve_options)?;
    let interrupted = watchdog::catch_signals();
    // MiniZinc ignores a failure to write, so its output passes through this process.
    let mut child = start(command.args(forwarded(solve_options, given)).stdout(Stdio::piped()), sources)?;
    let failure = Arc::new(OnceLock::new());
    let (output, report) = (child.stdout.take(), failure.clone());
    let relay = thread::Builder::new().spawn(move || output.map(|output| relay(output, &report)));
    let relay = relay.map_err(|error| {
        abandon(&mut child);
        Error::about("cannot start a thread", error)
    })?;
    let mut is_abandoned = false;
    let status = loop {
        if let Some(status) = child.try_wait().map_err(|error| Error::about("minizinc", error))? {
            break status;
        }
        if failure.get().is_some() && !is_abandoned {
            is_abandoned = true;
            abandon(&mut child);
        } else if interrupted.swap(false, Ordering::Relaxed) {
            interrupt(&mut child);
        }
        thread::sleep(Duration::from_millis(5));
    };
    let _ = relay.join();
    Arc::into_inner(failure).and_then(OnceLock::into_inner).map_or(Ok(()), Err)?;
    // MiniZinc prints its best solution, then lets the interrupt end it.
    if signal(status) == Some(signal_hook::consts::SIGINT) { Ok(()) } else { check_status(status, sources) }
}

/// Copies MiniZinc's output to ours. After a failure, which it reports at once, it discards the rest: MiniZinc must
/// live to stop its solver.
fn relay(mut output: ChildStdout, failure: &OnceLock<io::Error>) {
    let mut buffer = vec![0; 1 << 16];
    loop {
        match output.read(&mut buffer) {
            Ok(0) => return,
            Ok(count) if failure.get().is_none() => {
                if let Err(error) =
                    io::stdout().write_all(&buffer[..count]).and_then(|()| io::stdout().flush())
                {
                    let _ = failure.set(error);
                }
            }
            Err(error) if error.kind() != io::ErrorKind::Interrupted => return drop(failure.set(error)),
            _ => {}
        }
    }
}

/// The FlatZinc of a model.
pub(crate) fn flatten(program: &Program, sources: &Sources<'_>) -> Result<Vec<u8>> {
    let (mut command, _folder) = prepare(program, sources, &[])?;
    command.args(["--compile", "--output-mode", "dzn", "--no-output-ozn", "--output-fzn-to-stdout"]);
    let output = start(command.stdout(Stdio::piped()), sources)?.wait_with_output();
    let output = output.map_err(|error| Error::about("minizinc", error))?;
    check_status(output.status, sources).map(|()| output.stdout)
}

/// What a run of MiniZinc has printed.
pub(crate) struct Compiled {
    pub(crate) is_success: bool,
    pub(crate) output: String,
    pub(crate) messages: String,
}

/// Runs MiniZinc on the sources with these options, and keeps its messages from the user. `None` if `interrupt` comes first.
pub(crate) fn compile(
    program: &Program,
    sources: &Sources<'_>,
    options: &[&OsStr],
    interrupt: &Interrupt,
) -> Result<Option<Compiled>> {
    let (mut command, folder) = prepare(program, sources, &[])?;
    let failed = |error| Error::about("minizinc", error);
    // Files cannot fill up as a pipe would, while this thread watches the clock.
    let [output, messages] = ["output", "messages"].map(|name| folder.path().join(name));
    command.args(options).stdout(fs::File::create(&output).map_err(failed)?);
    let mut child = start(command.stderr(fs::File::create(&messages).map_err(failed)?), sources)?;
    let status = loop {
        let status = child.try_wait().map_err(failed)?;
        // Ctrl-C reaches MiniZinc too, and is no failure of it.
        if interrupt.is_due() || status.and_then(signal) == Some(signal_hook::consts::SIGINT) {
            let _ = child.kill().and_then(|()| child.wait());
            return Ok(None);
        } else if let Some(status) = status {
            break status;
        }
        thread::sleep(Duration::from_millis(2));
    };
    let read =
        |path| fs::read(path).map(|bytes| String::from_utf8_lossy(&bytes).into_owned()).map_err(failed);
    Ok(Some(Compiled { is_success: status.success(), output: read(output)?, messages: read(messages)? }))
}

/// What the output model at `ozn` makes of the file `stream`, which holds one solution as FlatZinc prints it.
pub(crate) fn print_solution(ozn: &Path, stream: &Path) -> Option<String> {
    let printed = minizinc().arg("--ozn-file").arg(ozn).stdin(fs::File::open(stream).ok()?).output().ok()?;
    let text = String::from_utf8(printed.stdout).ok().filter(|_| printed.status.success())?;
    text.strip_suffix("----------\n").map(Into::into)
}

fn minizinc() -> Command {
    Command::new(env::var_os("MINIZINC").unwrap_or("minizinc".into()))
}

/// The command, and the folder that must outlive it.
fn prepare(program: &Program, sources: &Sources<'_>, solve_options: &[&Arg]) -> Result<(Command, TempDir)> {
    let folder =
        tempfile::tempdir().map_err(|error| Error::about("cannot make a temporary folder", error))?;
    let mut command = minizinc();
    command.arg("--solver").arg(write_solver(program, folder.path(), solve_options)?).stdin(Stdio::null());
    for (number, path) in sources.paths.iter().enumerate() {
        files::open(path)?;
        let copy = plain_copy(path, &folder.path().join(number.to_string()));
        match copy.map_err(|error| Error::about(path.display(), error))? {
            Some(copy) => command.arg(copy).arg("-I").arg(Path::new(".").join(path).with_file_name("")),
            None if path.as_os_str().as_encoded_bytes().starts_with(b"-") => {
                command.arg(Path::new(".").join(path))
            }
            None => command.arg(path),
        };
    }
    for assignment in sources.assignments {
        command.args(["-D", assignment]);
    }
    Ok((command, folder))
}

/// MiniZinc takes only UTF-8 without a byte-order mark, under an extension in lower case. Any other file is
/// saved so in `folder`.
fn plain_copy(path: &Path, folder: &Path) -> io::Result<Option<PathBuf>> {
    let bytes = fs::read(path)?;
    let text = treillis::formats::decode(&bytes);
    if text.trim().is_empty() && files::has_extension(path, "mzn") {
        return Err(io::Error::other("the file is empty"));
    }
    let extension = path.extension().map_or("dzn".into(), |extension| extension.to_ascii_lowercase());
    if text.as_bytes() == bytes && path.extension() == Some(&extension) {
        return Ok(None);
    }
    let copy = folder.join(path.file_name().unwrap_or_default()).with_extension(extension);
    fs::create_dir(folder)?;
    fs::write(&copy, text).map(|()| Some(copy))
}

fn start(command: &mut Command, sources: &Sources<'_>) -> Result<Child> {
    command.spawn().map_err(|error| match error.kind() {
        io::ErrorKind::NotFound => Error::about(
            &sources.name,
            "a .mzn model needs MiniZinc 2.6 or later: install it from https://www.minizinc.org, \
             then put `minizinc` on the PATH or name it in the MINIZINC variable",
        ),
        _ => Error::about("cannot run minizinc", error),
    })
}

fn check_status(status: ExitStatus, sources: &Sources<'_>) -> Result {
    if status.success() {
        Ok(())
    } else {
        Err(Error::about(&sources.name, format_args!("MiniZinc failed ({status})")))
    }
}

/// The signal that ended a program.
#[cfg(unix)]
fn signal(status: ExitStatus) -> Option<i32> {
    std::os::unix::process::ExitStatusExt::signal(&status)
}

#[cfg(not(unix))]
fn signal(_status: ExitStatus) -> Option<i32> {
    None
}

/// Asks MiniZinc to print the best solution so far.
#[cfg(unix)]
fn interrupt(child: &mut Child) {
    use rustix::process::{Pid, Signal, kill_process};
    let _ = kill_process(Pid::from_child(child), Signal::INT);
}

/// The console has already sent Ctrl-C to MiniZinc too.
#[cfg(not(unix))]
fn interrupt(_child: &mut Child) {}

/// Stops MiniZinc, whose output is no longer wanted.
fn abandon(child: &mut Child) {
    if cfg!(unix) {
        interrupt(child);
    } else {
        let _ = child.kill();
    }
}

/// The options that the user gave, as MiniZinc takes them for its solver.
fn forwarded(solve_options: &[&Arg], given: &ArgMatches) -> Vec<OsString> {
    let mut words: Vec<OsString> = Vec::new();
    for option in solve_options {
        let name = option.get_id().as_str();
        if given.value_source(name) != Some(ValueSource::CommandLine) {
            continue;
        }
        let value =
            given.get_raw(name).and_then(Iterator::last).filter(|_| option.get_action().takes_values());
        match (option.get_short(), option.get_long()) {
            // MiniZinc's own -t would leave out the time that flattening takes.
            (Some('t'), _) => words.push("--time-limit".into()),
            (Some(flag), _) if STANDARD_FLAGS.contains(&flag) => words.push(format!("-{flag}").into()),
            (None, Some(long)) => {
                let value = value.map(|value| format!("={}", value.to_string_lossy())).unwrap_or_default();
                words.extend(["--fzn-flag".into(), format!("--{long}{value}").into()]);
                continue;
            }
            _ => continue,
        }
        words.extend(value.map(OsString::from));
    }
    words
}

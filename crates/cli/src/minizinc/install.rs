//! Writes the solver's configuration and library, which the binary holds.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

use clap::{Arg, Args};
use serde_json::{Value, json};

use crate::error::{Error, Result, say};
use crate::program::Program;

/// The relative path and the text of each file under the crate's `minizinc` folder.
pub(crate) const LIBRARY: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/library.rs"));

/// The flags that MiniZinc knows by itself.
pub(super) const STANDARD_FLAGS: [char; 9] = ['a', 'n', 'i', 'f', 's', 'v', 'p', 'r', 't'];

#[derive(Args)]
pub(crate) struct Install {
    /// Where to write, if not in .minizinc/solvers of the home folder. List it in MZN_SOLVER_PATH
    #[arg(long, value_name = "FOLDER", value_hint = clap::ValueHint::DirPath)]
    directory: Option<PathBuf>,
}

pub(crate) fn install(program: &Program, options: &Install, solve_options: &[&Arg]) -> Result {
    let home = || env::home_dir().map(|home| home.join(".minizinc").join("solvers"));
    let folder = options.directory.clone().or_else(home);
    let folder = folder.ok_or_else(|| Error::Usage("there is no home folder: give --directory".into()))?;
    let configuration = write_solver(program, &folder, solve_options)?;
    say(format_args!(
        "Wrote {}. Now run: minizinc --solver {} model.mzn",
        configuration.display(),
        program.name
    ));
    Ok(())
}

/// Writes the solver into `folder`, and gives the path of its configuration.
pub(super) fn write_solver(program: &Program, folder: &Path, solve_options: &[&Arg]) -> Result<PathBuf> {
    let executable = env::current_exe().map_err(|error| Error::about("cannot find this program", error))?;
    let (library, path) = (folder.join(&program.name), folder.join(format!("{}.msc", program.name)));
    // A device could be read without end.
    let installed = path.is_file().then(|| fs::read(&path).ok()).flatten();
    let installed = installed.and_then(|text| serde_json::from_slice::<Value>(&text).ok());
    if let Some(id) = installed.as_ref().and_then(|other| other["id"].as_str()).filter(|id| *id != program.id)
    {
        return Err(Error::about(
            path.display(),
            format_args!("this is the solver {id}; remove it first to replace it"),
        ));
    }
    // The user's files come last, so that they replace ours of the same name.
    let own = program.catalogue.registry().library();
    let files = LIBRARY.iter().copied().chain(own.iter().map(|(name, text)| (name.as_str(), text.as_str())));
    let files: Vec<(PathBuf, &str)> = files.map(|(name, text)| (library.join(name), text)).collect();
    let write = || -> io::Result<()> {
        fs::create_dir_all(&library)?;
        remove_outdated(&library, &files)?;
        for (file, text) in &files {
            fs::create_dir_all(file.parent().unwrap_or(&library))?;
            fs::write(file, [HEADER, text].concat())?;
        }
        fs::write(&path, format!("{:#}\n", configuration(program, &executable, solve_options)))
    };
    write()
        .map_err(|error| Error::about(folder.display(), format_args!("cannot write the solver: {error}")))?;
    Ok(path)
}

/// Removes what an older version wrote under `folder`, since it could declare a predicate that this one lacks.
fn remove_outdated(folder: &Path, current: &[(PathBuf, &str)]) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let path = entry.path();
        let is_current = current.iter().any(|(file, _)| *file == path);
        if entry.file_type()?.is_dir() {
            remove_outdated(&path, current)?;
        } else if !is_current && fs::read_to_string(&path).is_ok_and(|text| text.starts_with(HEADER)) {
            fs::remove_file(path)?;
        }
    }
    Ok(())
}

/// Marks the files that a later installation may remove.
const HEADER: &str = "% Written by `treillis install-minizinc`.\n";

fn configuration(program: &Program, executable: &Path, solve_options: &[&Arg]) -> Value {
    json!({
        "id": program.id,
        "name": program.title,
        "description": program.description.as_deref().unwrap_or("Constraint solving over abstract domains"),
        "version": program.version,
        "executable": [executable.to_string_lossy(), "solve", "--for-minizinc"],
        "mznlib": program.name,
        "tags": [program.name, "cp", "int", "float", "set", "restart"],
        "stdFlags": STANDARD_FLAGS.map(|flag| format!("-{flag}")),
        "extraFlags": extra_flags(solve_options),
        "supportsMzn": false,
        "supportsFzn": true,
        "needsSolns2Out": true,
    })
}

/// The options of `solve` that tune the solver, as MiniZinc lists them: flag, help, type and default.
fn extra_flags(solve_options: &[&Arg]) -> Vec<[String; 4]> {
    let options = solve_options.iter().copied();
    let describe = |option: &Arg| {
        let flag =
            format!("--{}", option.get_long().filter(|long| !["json", "plot", "axes"].contains(long))?);
        let help = option.get_help().map(ToString::to_string).unwrap_or_default();
        let default = option.get_default_values().first().map(|value| value.to_string_lossy().into_owned());
        let choices: Vec<_> =
            option.get_possible_values().iter().map(|value| value.get_name().to_owned()).collect();
        Some(match option.get_action().takes_values() {
            false => [flag, help, "bool".into(), "false".into()],
            true if choices.is_empty() => [flag, help, "string".into(), default.unwrap_or_default()],
            true => [flag, help, format!("opt:{}", choices.join(":")), default.unwrap_or_default()],
        })
    };
    // Of the options for real systems, only the precision bears on FlatZinc.
    let applies =
        |option: &&Arg| option.get_help_heading() != Some("Real systems") || option.get_id() == "eps";
    options
        .filter(|option| option.get_short().is_none() && !option.is_hide_set())
        .filter(applies)
        .filter_map(describe)
        .collect()
}

//! Opens a file and reads it in its format.

use std::io::{self, IsTerminal, Read};
use std::path::{Path, PathBuf};

use treillis::formats::flatzinc::Registry;
use treillis::formats::{Format, Warning, flatzinc, minibex};

use crate::error::{Error, Result, say};
use crate::files::{has_extension, open};
use crate::minizinc;
use crate::program::Program;

/// The problem that a command works on.
#[derive(clap::Args)]
pub(crate) struct Input {
    /// FlatZinc (.fzn), Minibex (.bch, .mbx, .qpr) or MiniZinc (.mzn). Standard input if it is - or left out
    #[arg(value_name = "FILE", value_hint = clap::ValueHint::FilePath)]
    pub(crate) file: Option<PathBuf>,

    /// Data for a MiniZinc model (.dzn, .json)
    #[arg(value_name = "DATA", value_hint = clap::ValueHint::FilePath)]
    data: Vec<PathBuf>,

    /// Data for a MiniZinc model, as in -D n=8
    #[arg(short = 'D', long, value_name = "ASSIGNMENT")]
    define: Vec<String>,
}

/// A file that has been read.
pub(crate) enum Problem {
    FlatZinc(flatzinc::Instance),
    Minibex(minibex::Instance),
}

/// A file that is yet to be read. Opening it waits for no input.
pub(crate) struct Opened {
    /// `None` if the text must tell.
    pub(crate) format: Option<Format>,
    pub(crate) name: String,
    pub(crate) stream: Box<dyn Read>,
}

impl Input {
    /// What messages call it.
    pub(crate) fn name(&self) -> String {
        self.path().map_or("<stdin>".into(), |path| path.display().to_string())
    }

    fn path(&self) -> Option<&Path> {
        self.file.as_deref().filter(|path| *path != Path::new("-"))
    }

    fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        self.file.iter().chain(&self.data)
    }

    /// Whether MiniZinc must flatten it. The model may come after its data.
    pub(crate) fn is_minizinc(&self) -> bool {
        self.paths().any(|path| has_extension(path, "mzn"))
    }

    pub(crate) fn minizinc_sources(&self) -> minizinc::Sources<'_> {
        let paths = self.paths().map(PathBuf::as_path).collect();
        minizinc::Sources { name: self.name(), paths, assignments: &self.define }
    }

    pub(crate) fn open(&self, program: &Program) -> Result<Opened> {
        let name = self.name();
        if self.is_minizinc() {
            let stream = Box::new(io::Cursor::new(minizinc::flatten(program, &self.minizinc_sources())?));
            return Ok(Opened {
                format: Some(Format::FlatZinc),
                name: format!("{name} (flattened)"),
                stream,
            });
        }
        if !self.data.is_empty() || !self.define.is_empty() {
            return Err(Error::Usage("give one file: only a MiniZinc model (.mzn) takes data".into()));
        }
        let stream: Box<dyn Read> = match self.path() {
            Some(path) if has_extension(path, "dzn") => {
                return Err(Error::about(name, "this is MiniZinc data: give its model (.mzn) too"));
            }
            Some(path) => Box::new(open(path)?),
            None if self.file.is_none() && io::stdin().is_terminal() => {
                return Err(Error::Usage("give a file, or - to read standard input".into()));
            }
            None => Box::new(io::stdin()),
        };
        Ok(Opened { format: self.path().and_then(Format::from_path), name, stream })
    }
}

impl Opened {
    /// Its name and all its bytes. It can still be read afterwards.
    pub(crate) fn copy(&mut self) -> Result<(&str, Vec<u8>)> {
        let mut text = Vec::new();
        self.stream.read_to_end(&mut text).map_err(|error| Error::about(&self.name, error))?;
        self.stream = Box::new(io::Cursor::new(text.clone()));
        Ok((&self.name, text))
    }

    pub(crate) fn read(self, registry: &Registry) -> Result<Problem> {
        let Some(format) = self.format else {
            let (format, stream) = Format::detect(self.stream);
            return Self { format: Some(format), name: self.name, stream: Box::new(stream) }.read(registry);
        };
        let warn =
            |warnings: &[Warning]| warnings.iter().for_each(|text| say(format_args!("warning: {text}")));
        Ok(if format == Format::Minibex {
            Problem::Minibex(minibex::read(&self.name, self.stream).inspect(|read| warn(read.warnings()))?)
        } else {
            Problem::FlatZinc(registry.read(&self.name, self.stream).inspect(|read| warn(read.warnings()))?)
        })
    }
}

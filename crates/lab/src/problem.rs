//! What experiments run on: files, text and models.

use std::borrow::Cow;
use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use treillis::formats::flatzinc::Registry;
use treillis::formats::{Format, minibex};
use treillis::lattice_core::{Model, Sort};

use crate::random::fingerprint;

/// A named problem. A file is read only when its turn comes, and a fault in it then marks its own row.
#[derive(Clone, Debug)]
pub struct Problem {
    name: String,
    origin: Origin,
    /// `None` leaves it to the catalogue of the experiment.
    registry: Option<Registry>,
}

#[derive(Clone, Debug)]
enum Origin {
    File(PathBuf),
    Text(Arc<[u8]>),
    Model(Arc<Loaded>),
    Broken(String),
}

/// Which solver a problem is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Family {
    /// Propagators on a domain.
    Discrete,
    /// Contractors on a real system.
    Real,
}

#[derive(Clone, Debug)]
pub(crate) struct Loaded {
    pub(crate) model: Model,
    pub(crate) family: Family,
    pub(crate) names: Vec<String>,
    /// The line of each constraint, or nothing if there is no text.
    pub(crate) lines: Vec<usize>,
}

impl Problem {
    fn new(name: String, origin: Origin) -> Self {
        Self { name, origin, registry: None }
    }

    /// A FlatZinc or Minibex file.
    pub fn file(path: impl AsRef<Path>) -> Self {
        let path = path.as_ref();
        let name = path.display().to_string();
        if path.is_file() {
            return Self::new(name, Origin::File(path.into()));
        }
        // A pipe can be read only once.
        match read(path) {
            Ok(text) => Self::text(name, text),
            Err(cause) => Self::broken(name, cause),
        }
    }

    /// A file, or every FlatZinc and Minibex file under a folder, in natural order: `n2` comes before `n10`.
    pub fn under(path: impl AsRef<Path>) -> Vec<Self> {
        let root = path.as_ref();
        if !root.is_dir() {
            return vec![Self::file(root)];
        }
        let (mut problems, mut folders, mut seen) = (Vec::new(), vec![root.to_owned()], HashSet::new());
        while let Some(folder) = folders.pop() {
            // Links may lead in a circle.
            if !seen.insert(folder.canonicalize().unwrap_or(folder.clone())) {
                continue;
            }
            match fs::read_dir(&folder) {
                Err(error) => problems.push(Self::broken(folder.display().to_string(), error.to_string())),
                Ok(entries) => {
                    for path in entries.flatten().map(|entry| entry.path()) {
                        if path.is_dir() {
                            folders.push(path);
                        } else if Format::from_path(&path).is_some() {
                            problems.push(Self::file(path));
                        }
                    }
                }
            }
        }
        if problems.is_empty() {
            problems.push(Self::broken(
                root.display().to_string(),
                "no FlatZinc or Minibex file is in this folder",
            ));
        }
        problems.sort_by_cached_key(|problem| natural_key(&problem.name));
        problems
    }

    /// FlatZinc or Minibex text.
    pub fn text(name: impl Into<String>, text: impl Into<Vec<u8>>) -> Self {
        Self::new(name.into(), Origin::Text(text.into().into()))
    }

    /// A model, whose variables are called `x0`, `x1` and so on unless they have names. If all are real, it goes to the contractors.
    pub fn model(name: impl Into<String>, model: Model) -> Self {
        Self::named_model(name, model, [""; 0])
    }

    /// Like [`model`](Self::model), with names for the first variables.
    pub fn named_model(
        name: impl Into<String>,
        mut model: Model,
        variables: impl IntoIterator<Item = impl Into<String>>,
    ) -> Self {
        for (variable, name) in model.scope().clone().variables().zip(variables) {
            model.set_name(variable, name.into());
        }
        let names = names_of(&model).collect();
        let family = if model.scope().sorts().eq([Sort::Real]) { Family::Real } else { Family::Discrete };
        Self::new(name.into(), Origin::Model(Arc::new(Loaded { model, family, names, lines: Vec::new() })))
    }

    /// A problem that could not be produced. It gets a row that says why.
    pub fn broken(name: impl Into<String>, cause: impl Into<String>) -> Self {
        Self::new(name.into(), Origin::Broken(cause.into()))
    }

    /// Reads its FlatZinc with these predicates, in place of those of the experiment's catalogue.
    #[must_use]
    pub fn with_registry(self, registry: Registry) -> Self {
        Self { registry: Some(registry), ..self }
    }

    /// What reports call it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The text, which is empty for a model.
    pub(crate) fn bytes(&self) -> Result<Cow<'_, [u8]>, String> {
        match &self.origin {
            Origin::File(path) => read(path).map(Cow::Owned),
            Origin::Text(text) => Ok(Cow::Borrowed(text)),
            Origin::Model(_) => Ok(Cow::Borrowed(&[])),
            Origin::Broken(cause) => Err(cause.clone()),
        }
    }

    fn family(&self, text: &[u8]) -> Family {
        match Format::from_path(&self.name).unwrap_or_else(|| Format::detect(text).0) {
            Format::Minibex => Family::Real,
            _ => Family::Discrete,
        }
    }

    /// The family, and a fingerprint of the contents, without parsing them.
    pub(crate) fn identify(&self) -> (Family, String) {
        let (family, hash) = match &self.origin {
            Origin::Model(loaded) => {
                // Saved results hold the hash of this very text.
                let digest = loaded.model.digest();
                let text = format!("Fingerprint {{ model: {digest}, settings: 0, rewriting: 0 }}");
                (loaded.family, fingerprint(text.as_bytes()))
            }
            _ => {
                let text = self.bytes().unwrap_or_default();
                (self.family(&text), fingerprint(&text))
            }
        };
        (family, format!("{hash:016x}"))
    }

    pub(crate) fn load(&self) -> Result<Loaded, String> {
        if let Origin::Model(loaded) = &self.origin {
            loaded.model.check().map_err(|error| error.to_string())?;
            return Ok(Loaded::clone(loaded));
        }
        let text = self.bytes()?;
        let family = self.family(&text);
        let (lines, (model, names)) = match family {
            Family::Real => {
                let instance = minibex::read(&self.name, &*text).map_err(|error| error.to_string())?;
                ((0..).map_while(|index| instance.line(index)).collect(), instance.into_parts())
            }
            Family::Discrete => {
                let registry = self.registry.clone().unwrap_or_default();
                let instance = registry.read(&self.name, &*text).map_err(|error| error.to_string())?;
                let names = names_of(instance.model()).collect();
                ((0..).map_while(|index| instance.line(index)).collect(), (instance.into_parts().0, names))
            }
        };
        Ok(Loaded { model, family, names, lines })
    }
}

/// The name of each variable, or what it prints as without one.
fn names_of(model: &Model) -> impl Iterator<Item = String> {
    let scope = model.scope();
    scope.variables().map(move |x| scope.name(x).map_or_else(|| scope.display(&x).to_string(), Into::into))
}

/// The problems of an experiment: each name once, so that a file given twice is not counted twice, and with `registry`
/// unless they have their own.
pub(crate) fn distinct(problems: impl IntoIterator<Item = Problem>, registry: &Registry) -> Vec<Problem> {
    let mut seen = HashSet::new();
    let mut kept = Vec::new();
    for mut problem in problems {
        let (name, mut copies) = (problem.name.clone(), 1);
        if matches!(problem.origin, Origin::File(_)) && seen.contains(&name) {
            continue;
        }
        while !seen.insert(problem.name.clone()) {
            copies += 1;
            problem.name = format!("{name} ({copies})");
        }
        problem.registry.get_or_insert_with(|| registry.clone());
        kept.push(problem);
    }
    kept
}

fn read(path: &Path) -> Result<Vec<u8>, String> {
    fs::read(path).map_err(|error| format!("cannot read the file: {error}"))
}

/// Pads numbers, so that they sort by value.
fn natural_key(name: &str) -> Vec<u8> {
    let chunks = name.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    let padding =
        |chunk: &[u8]| if chunk[0].is_ascii_digit() { 20_usize.saturating_sub(chunk.len()) } else { 0 };
    chunks.flat_map(|chunk| std::iter::repeat_n(b'0', padding(chunk)).chain(chunk.iter().copied())).collect()
}

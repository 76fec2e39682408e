//! Writes guarded copies of a model's files, and of those that they include.
//!
//! The copies stand to each other as the originals do, so MiniZinc resolves each `include` as it would have.

use std::collections::HashSet;
use std::path::{Component, Path, PathBuf};
use std::{fs, io};

use treillis::formats::decode;

use super::guards::{Guards, Site, Style, edited};
use super::library::definitions;
use super::tokens::{Tokens, quoted, unquoted};
use crate::files::has_extension;

/// A model that is ready for MiniZinc.
pub(super) struct Guarded {
    /// Its files, with its data and the definitions of the guards.
    pub(super) paths: Vec<PathBuf>,
    /// A folder to search for included files.
    pub(super) library: PathBuf,
    /// The path of a copy is this followed by that of its original.
    pub(super) root: PathBuf,
    pub(super) sites: Vec<Site>,
}

struct Copier {
    root: PathBuf,
    style: Style,
    sites: Vec<Site>,
    seen: HashSet<PathBuf>,
}

/// Writes into `folder`. `question` is a file of constraints that state the question.
pub(super) fn guard(
    paths: &[&Path],
    question: Option<&Path>,
    style: Style,
    folder: &Path,
) -> io::Result<Guarded> {
    let mut copier = Copier { root: folder.join("sources"), style, sites: Vec::new(), seen: HashSet::new() };
    let mut copies = Vec::new();
    for path in paths {
        copies.push(if has_extension(path, "mzn") { copier.copy(path, false)? } else { path.into() });
    }
    copies.extend(question.map(|question| copier.copy(question, true)).transpose()?);
    let (library, (prelude, files)) = (folder.join("library"), definitions(style.guard));
    fs::create_dir_all(&library)?;
    files.into_iter().try_for_each(|(name, text)| fs::write(library.join(name), text))?;
    copies.push(folder.join("guards.mzn"));
    fs::write(folder.join("guards.mzn"), prelude)?;
    Ok(Guarded { paths: copies, library, root: copier.root, sites: copier.sites })
}

impl Copier {
    /// Gives the path of the copy.
    fn copy(&mut self, path: &Path, is_question: bool) -> io::Result<PathBuf> {
        let mut copy = self.root.clone();
        for part in std::path::absolute(path)?.components() {
            match part {
                Component::Normal(name) => copy.push(name),
                Component::ParentDir if copy != self.root => {
                    // The way to an included file leads through it.
                    fs::create_dir_all(&copy)?;
                    copy.pop();
                }
                _ => {}
            }
        }
        if !self.seen.insert(copy.clone()) {
            return Ok(copy);
        }
        let (source, file) = (decode(&fs::read(path)?), path.display().to_string());
        let tokens = Tokens::new(&source)
            .ok_or_else(|| io::Error::other(format!("{file}: the brackets do not match")))?;
        let mut edits = Vec::new();
        for item in tokens.split(tokens.all(), &[";"]) {
            if tokens.word(item.start) != "include" {
                let (style, sites) = (self.style, &mut self.sites);
                let mut guards = Guards { tokens: &tokens, file: &file, is_question, style, sites, edits };
                guards.item(item);
                edits = guards.edits;
            } else if let Some(name) = unquoted(tokens.word(item.start + 1)).map(PathBuf::from)
                && path.with_file_name("").join(&name).is_file()
            {
                let included = self.copy(&path.with_file_name("").join(&name), is_question)?;
                if name.is_absolute() {
                    edits.push((
                        tokens.bytes(item.start + 1..item.start + 2),
                        quoted(&included.to_string_lossy()),
                    ));
                }
            }
        }
        fs::create_dir_all(copy.parent().unwrap_or(&self.root))?;
        // MiniZinc is not given a file without an item.
        fs::write(&copy, edited(&source, &edits) + "\n% guarded\n").map(|()| copy)
    }
}

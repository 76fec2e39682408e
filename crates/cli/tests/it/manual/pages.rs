//! Finds the pages, and takes them apart.

use std::fs;
use std::path::{Path, PathBuf};

use super::require;

pub(super) fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

/// A file of the repository.
pub(super) fn read(path: impl AsRef<Path>) -> Result<String, String> {
    fs::read_to_string(root().join(&path)).map_err(|error| format!("{}: {error}", path.as_ref().display()))
}

/// The names in a folder of the repository.
pub(super) fn list(folder: &str) -> Vec<String> {
    let entries = fs::read_dir(root().join(folder)).into_iter().flatten();
    entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect()
}

pub(super) struct Page {
    pub(super) path: String,
    /// The opening and the body of each.
    pub(super) fences: Vec<(String, String)>,
    prose: String,
}

impl Page {
    pub(super) fn all() -> Vec<Self> {
        let mut paths = vec!["README.md".to_owned()];
        for name in list("docs") {
            let path = format!("docs/{name}");
            assert!(
                !list(&path).iter().any(|name| name.ends_with(".md")),
                "no test reads the pages in {path}"
            );
            paths.extend(name.ends_with(".md").then_some(path));
        }
        paths.iter().map(|path| Self::new(path, &read(path).unwrap())).collect()
    }

    pub(super) fn new(path: &str, text: &str) -> Self {
        let (mut fences, mut prose, mut lines) = (Vec::new(), String::new(), text.lines());
        while let Some(line) = lines.next() {
            let bare = line.trim_start_matches([' ', '>']);
            if let Some(mark) = ["```", "~~~"].into_iter().find(|mark| bare.starts_with(mark)) {
                let body =
                    lines.by_ref().take_while(|line| !line.trim_start_matches([' ', '>']).starts_with(mark));
                fences.push((bare[3..].trim().to_owned(), body.flat_map(|line| [line, "\n"]).collect()));
            } else {
                prose.extend([line, "\n"]);
            }
        }
        Self { path: path.into(), fences, prose }
    }

    /// What stands between backticks.
    pub(super) fn spans(&self) -> impl Iterator<Item = String> {
        self.prose.split('`').skip(1).step_by(2).map(|span| span.replace('\n', " "))
    }

    fn has_heading(&self, anchor: &str) -> bool {
        let headings = self.prose.lines().filter(|line| line.starts_with('#'));
        headings.map(|line| line.trim_start_matches('#').trim().to_lowercase().replace(' ', "-")).any(
            |heading| {
                heading.replace(|letter: char| !letter.is_alphanumeric() && !"-_".contains(letter), "")
                    == anchor
            },
        )
    }

    pub(super) fn check_links(&self) -> Result<(), String> {
        let words: String = self.prose.split('`').step_by(2).collect();
        let links = words.split("](").skip(1).filter_map(|rest| Some(rest.split_once(')')?.0));
        for link in links.filter(|link| !link.contains("://")) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let own = Path::new(&self.path);
            let target = if file.is_empty() { own.into() } else { own.parent().unwrap().join(file) };
            let leads_somewhere = match anchor {
                "" => root().join(target).exists(),
                _ => Self::new(file, &read(target)?).has_heading(anchor),
            };
            require(leads_somewhere, || format!("the link {link} leads nowhere"))?;
        }
        Ok(())
    }
}

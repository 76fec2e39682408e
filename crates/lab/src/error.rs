//! Why an experiment cannot run.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;

use treillis::SettingError;

/// A fault that stops a whole experiment. A bad problem or a failed run only marks its own row.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A configuration is misspelt, or two share a name.
    #[error("{0}")]
    Configuration(String),
    /// The file of results cannot be used.
    #[error("{}: {cause}", path.display())]
    #[non_exhaustive]
    Results {
        /// The file.
        path: PathBuf,
        /// What is wrong.
        cause: String,
    },
    /// Threads cannot be started, or a rank cannot take part.
    #[error("{0}")]
    Workers(String),
    /// The one problem of a trace cannot be read or propagated.
    #[error("{0}")]
    Problem(String),
    /// A picture cannot be drawn.
    #[error("cannot draw the plot: {0}")]
    Plot(String),
}

impl From<SettingError> for Error {
    fn from(error: SettingError) -> Self {
        Self::Configuration(error.to_string())
    }
}

/// Runs code that may be a user's, so that its panic costs one row.
pub(crate) fn contain<T>(work: impl FnOnce() -> Result<T, String>) -> Result<T, String> {
    let describe = |payload: Box<dyn Any + Send>| {
        let text = payload.downcast_ref::<String>().map(String::as_str);
        format!("it panicked: {}", text.or(payload.downcast_ref::<&str>().copied()).unwrap_or("no message"))
    };
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|payload| Err(describe(payload)))
}

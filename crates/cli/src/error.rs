//! Why a command ends without an answer.

use std::{fmt, io};

#[derive(Debug)]
pub(crate) enum Error {
    /// Bad input or a range error: status 1.
    Failed(String),
    /// Options that make no sense together: status 2, like any bad command line.
    Usage(String),
    /// The reader of the output has closed the pipe, as `head` does: status 0.
    ClosedPipe,
}

pub(crate) type Result<T = ()> = std::result::Result<T, Error>;

impl Error {
    /// A failure that concerns a file or a program.
    pub(crate) fn about(subject: impl fmt::Display, cause: impl fmt::Display) -> Self {
        Self::Failed(format!("{subject}: {cause}"))
    }
}

/// For writes to standard output. Other I/O errors go through [`Error::about`], to name their file.
impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Self::ClosedPipe,
            _ => Self::about("cannot write the output", error),
        }
    }
}

impl From<treillis::formats::ReadError> for Error {
    fn from(error: treillis::formats::ReadError) -> Self {
        Self::Failed(error.to_string())
    }
}

/// Writes a line to standard error. Unlike `eprintln!`, it survives a closed stream.
pub(crate) fn say(message: impl fmt::Display) {
    let _ = io::Write::write_all(&mut io::stderr(), format!("{message}\n").as_bytes());
}

/// Ends the process, without the time that freeing a large model would take.
pub(crate) fn exit(result: Result) -> ! {
    // Output that ends in no line end may still be in the buffer, and the runtime would drop a failure to write it.
    let (status, message) = match result.and_then(|()| Ok(io::Write::flush(&mut io::stdout())?)) {
        Ok(()) | Err(Error::ClosedPipe) => std::process::exit(0),
        Err(Error::Failed(message)) => (1, message),
        Err(Error::Usage(message)) => (2, message),
    };
    say(format_args!("error: {message}"));
    std::process::exit(status)
}

//! Why a command stopped.

use std::fmt::Display;
use std::io;

use crate::quote::Name;

#[derive(Debug)]
pub(super) enum Failure {
    /// Whoever read the output has had enough, which is no error.
    ClosedPipe,
    Message(String),
}

impl Failure {
    pub(super) fn new(message: impl Display) -> Self {
        Self::Message(message.to_string())
    }

    /// Adds the file's name to an error that has none.
    pub(super) fn in_file(name: &str, error: fks::Error) -> Self {
        use fks::Error::{Damaged, Empty, Foreign, NotADictionary, Truncated, Unsupported};
        match error {
            Empty | Foreign | Truncated { .. } | Damaged(_) | Unsupported(_) | NotADictionary => {
                Self::new(format_args!("{}: {error}", Name(name)))
            }
            _ => error.into(),
        }
    }
}

/// Errors of the library, with the option that settles them.
impl From<fks::Error> for Failure {
    fn from(error: fks::Error) -> Self {
        let advice = match &error {
            fks::Error::Io { error, .. } if error.kind() == io::ErrorKind::BrokenPipe => {
                return Self::ClosedPipe;
            }
            fks::Error::Io { action, .. } if action.contains("temporary") => {
                "; name another folder with TMPDIR or, in a build, --temp-dir"
            }
            fks::Error::Conflict { .. } => "; choose with --duplicates first, last or all",
            fks::Error::Mismatch { .. } => "; --keys-only leaves all values out",
            _ => "",
        };
        Self::new(format_args!("{error}{advice}"))
    }
}

impl From<fks::input::Error> for Failure {
    fn from(error: fks::input::Error) -> Self {
        Self::new(error)
    }
}

impl From<fks::export::Error> for Failure {
    fn from(error: fks::export::Error) -> Self {
        match error {
            fks::export::Error::Io(error) => error.into(),
            _ => Self::new(error),
        }
    }
}

/// The only bare I/O that commands do is printing.
impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Self::ClosedPipe,
            _ => Self::new(format_args!("cannot write to standard output: {error}")),
        }
    }
}

impl From<serde_json::Error> for Failure {
    fn from(error: serde_json::Error) -> Self {
        io::Error::from(error).into()
    }
}

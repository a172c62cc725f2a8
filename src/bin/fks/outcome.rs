//! How a command ends.

use std::fmt::Display;
use std::io;

/// How a command that did its work ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    Success,
    SomeAbsent,
}

pub(crate) type Outcome<T = Status> = Result<T, Failure>;

#[derive(Debug)]
pub(crate) enum Failure {
    /// Whoever read the output has had enough, which is no error.
    ClosedPipe,
    /// From the library. The command decides how the options in it are spelled.
    Message(fks::Message),
    /// From the program itself.
    Text(String),
}

impl Failure {
    pub(crate) fn new(message: impl Display) -> Self {
        Self::Text(message.to_string())
    }
}

impl From<fks::Error> for Failure {
    fn from(error: fks::Error) -> Self {
        match error.inner() {
            fks::Error::Io { error, .. } if error.kind() == io::ErrorKind::BrokenPipe => {
                Self::ClosedPipe
            }
            _ => Self::Message(error.message()),
        }
    }
}

impl From<fks::input::Error> for Failure {
    fn from(error: fks::input::Error) -> Self {
        Self::Message(error.message())
    }
}

impl From<fks::export::Error> for Failure {
    fn from(error: fks::export::Error) -> Self {
        match error {
            fks::export::Error::Io(error) => error.into(),
            _ => Self::Message(error.message()),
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

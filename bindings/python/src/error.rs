//! Turns the library's errors into exceptions, and spells its options as keywords.

use std::error::Error as _;
use std::ffi::OsStr;
use std::io;

use fks::input::ErrorKind;
use fks::{Message, Setting, SettingValue};
use pyo3::exceptions::{PyOSError, PyTypeError};
use pyo3::import_exception;
use pyo3::prelude::*;
use pyo3::types::PyString;

import_exception!(fks._errors, ClosedError);
import_exception!(fks._errors, DamagedError);
import_exception!(fks._errors, Error);
import_exception!(fks._errors, InputError);
import_exception!(fks._errors, NotUtf8Error);
import_exception!(fks._errors, OptionError);
import_exception!(fks._errors, UnsupportedError);

/// Lets `?` raise the library's errors.
pub(crate) trait OrRaise<T> {
    fn or_raise(self) -> PyResult<T>;
}

impl<T> OrRaise<T> for fks::Result<T> {
    #[inline(always)]
    fn or_raise(self) -> PyResult<T> {
        self.map_err(|error| Python::attach(|py| exception(py, &error)))
    }
}

#[cold]
fn exception(py: Python<'_>, error: &fks::Error) -> PyErr {
    use fks::Error::*;

    let text = spelled(py, &error.message());
    match error.inner() {
        // Damage to the first bytes looks the same as a file of another kind.
        Damaged(_) | Truncated { .. } | Empty | Foreign => DamagedError::new_err(text),
        Unsupported(_) => UnsupportedError::new_err(text),
        Io { error, path, is_temporary, .. } => {
            let path = path.as_ref().map(|path| path.as_os_str());
            os_error(py, error, path, text, *is_temporary)
        }
        Input(input) => match (input.kind(), input.source().and_then(|it| it.downcast_ref())) {
            (ErrorKind::Io(_), Some(cause)) => {
                os_error(py, cause, Some(input.name().as_ref()), text, false)
            }
            (ErrorKind::Io(kind), None) => io::Error::new(kind, text).into(),
            (ErrorKind::Options, _) => OptionError::new_err(text),
            _ => InputError::new_err(text),
        },
        KeyTooLong(_)
        | ValueTooLong(_)
        | NotAnInteger { .. }
        | MixedIntegers { .. }
        | WrongType { .. }
        | Conflict { .. }
        | Mismatch { .. }
        | TooFewKeys { .. }
        | ConflictingIds { .. }
        | InvalidShards(_)
        | SharedId { .. } => InputError::new_err(text),
        InvalidOptions(_)
        | Misaligned { .. }
        | PartialItem { .. }
        | FamilyWithoutClassic
        | StandardInputTwice
        | TextOptionsWithoutText
        | OutputIsInput { .. } => OptionError::new_err(text),
        _ => Error::new_err(text),
    }
}

/// An `OSError` with `errno` and `filename`, from which Python chooses the subclass.
///
/// It reads like one from the built-in `open`, unless the library's `text` says more.
fn os_error(
    py: Python<'_>,
    cause: &io::Error,
    path: Option<&OsStr>,
    text: String,
    has_advice: bool,
) -> PyErr {
    let create = || {
        let path = path.map(OsStr::to_owned);
        let Some(code) = cause.raw_os_error() else {
            let errno = py.import("errno")?.getattr(errno_name(cause.kind()))?;
            return py.get_type::<PyOSError>().call1((errno, text, path));
        };
        let plain = cause.to_string().replace(&format!(" (os error {code})"), "");
        let text = if has_advice { text } else { plain };
        // On Windows the code is no errno. Python derives one from the fourth argument.
        py.get_type::<PyOSError>().call1((code, text, path, cfg!(windows).then_some(code)))
    };
    create().map_or_else(|failure| failure, PyErr::from_value)
}

/// The errno for a failure that the library found before the operating system did.
fn errno_name(kind: io::ErrorKind) -> &'static str {
    match kind {
        io::ErrorKind::NotFound => "ENOENT",
        io::ErrorKind::PermissionDenied => "EACCES",
        io::ErrorKind::AlreadyExists => "EEXIST",
        io::ErrorKind::IsADirectory => "EISDIR",
        io::ErrorKind::NotADirectory => "ENOTDIR",
        io::ErrorKind::InvalidInput => "EINVAL",
        io::ErrorKind::OutOfMemory => "ENOMEM",
        _ => "EIO",
    }
}

/// The text of a message, with its options written as keyword arguments.
pub(crate) fn spelled(py: Python<'_>, message: &Message) -> String {
    message.spelled(|setting| keyword(py, setting))
}

fn keyword(py: Python<'_>, setting: &Setting) -> String {
    let name = setting.name();
    let is_column = matches!(name, "key" | "value");
    match setting.value() {
        SettingValue::Flag(true) => format!("{name}=True"),
        SettingValue::Flag(false) => format!("{name}=False"),
        SettingValue::Number(number) => format!("{name}={number}"),
        SettingValue::Text(text) if is_column && text.parse::<usize>().is_ok() => {
            format!("{name}={text}")
        }
        // Debug is Python's `repr`, which escapes whatever came from the input.
        SettingValue::Text(text) => format!("{name}={:?}", PyString::new(py, text)),
        _ => format!("{name}="),
    }
}

/// The `TypeError` for an `object` that is not what `rule` asks for.
#[cold]
pub(crate) fn wrong_type(rule: &str, object: &Bound<'_, PyAny>) -> PyErr {
    match object.get_type().name() {
        Ok(name) => PyTypeError::new_err(format!("{rule}, not {name}")),
        Err(error) => error,
    }
}

/// Adds `advice` to a `TypeError`, and passes any other error on.
#[cold]
pub(crate) fn with_advice(py: Python<'_>, error: PyErr, advice: &str) -> PyErr {
    match error.is_instance_of::<PyTypeError>(py) {
        true => PyTypeError::new_err(format!("{}; {advice}", error.value(py))),
        false => error,
    }
}

/// The error for stored bytes that were asked for as `str`.
#[cold]
pub(crate) fn not_utf8(reader: &fks::Reader) -> PyErr {
    let file = fks::frontend::Name(reader.name().unwrap_or_default());
    NotUtf8Error::new_err(format!(
        "{file}: a stored key or value is not UTF-8; open the file with binary=True to get bytes"
    ))
}

//! Turns the library's errors into exceptions, and spells its options as keywords.

use std::error::Error as _;
use std::io;

use fks::frontend::ErrorClass;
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
import_exception!(fks._errors, ReplacedError);
import_exception!(fks._errors, UnsupportedError);

/// Lets `?` raise the library's errors.
pub(crate) trait OrRaise<T> {
    fn or_raise(self) -> PyResult<T>;
}

/// An exception that the library's errors convert to, as the library's traits ask.
pub(crate) struct Raised(pub(crate) PyErr);

impl From<fks::Error> for Raised {
    fn from(error: fks::Error) -> Self {
        Self(Python::attach(|py| exception(py, &error)))
    }
}

impl<T> OrRaise<T> for fks::Result<T> {
    #[inline(always)]
    fn or_raise(self) -> PyResult<T> {
        self.map_err(|error| Raised::from(error).0)
    }
}

#[cold]
fn exception(py: Python<'_>, error: &fks::Error) -> PyErr {
    let text = spelled(py, &error.message());
    match ErrorClass::of(error) {
        ErrorClass::Io => os_error(py, error.inner(), text).unwrap_or_else(|failure| failure),
        ErrorClass::NotFks | ErrorClass::Damaged => DamagedError::new_err(text),
        ErrorClass::Unsupported | ErrorClass::NeedsCopy => UnsupportedError::new_err(text),
        ErrorClass::Replaced => ReplacedError::new_err(text),
        ErrorClass::Input => InputError::new_err(text),
        ErrorClass::Options | ErrorClass::Paths | ErrorClass::WrongView => {
            OptionError::new_err(text)
        }
        ErrorClass::WrongKind | ErrorClass::Cancelled | ErrorClass::Aborted | ErrorClass::Other => {
            Error::new_err(text)
        }
    }
}

/// An `OSError` with `errno` and `filename`, from which Python chooses the subclass.
///
/// It reads like one from the built-in `open`, unless the library's `text` says more.
fn os_error(py: Python<'_>, error: &fks::Error, text: String) -> PyResult<PyErr> {
    let (kind, path, has_advice) = match error {
        fks::Error::Io { error, path, is_temporary, .. } => {
            (error.kind(), path.as_ref().map(|path| path.as_os_str()), *is_temporary)
        }
        fks::Error::Input(input) => match input.kind() {
            ErrorKind::Io(kind) => (kind, Some(input.name().as_ref()), false),
            _ => (io::ErrorKind::Other, None, false),
        },
        _ => (io::ErrorKind::Other, None, false),
    };
    let code = error.source().and_then(|cause| cause.downcast_ref::<io::Error>()?.raw_os_error());
    let class = py.get_type::<PyOSError>();
    let Some(code) = code else {
        let errno = py.import("errno")?.getattr(errno_name(kind))?;
        return class.call1((errno, text, path)).map(PyErr::from_value);
    };
    let plain = io::Error::from_raw_os_error(code).to_string();
    let text = if has_advice { text } else { plain.replace(&format!(" (os error {code})"), "") };
    // On Windows the code is no errno. Python derives one from the fourth argument.
    class.call1((code, text, path, cfg!(windows).then_some(code))).map(PyErr::from_value)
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

//! From a Python object to the bytes of a value, with the type that the object has.

use fks::DataType;
use fks::frontend::ValueForm;
use fks::frontend::values::{Flavor, Kind, Number};
use pyo3::exceptions::PyTypeError;
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyBytes, PyFloat, PyInt, PyMemoryView, PyString};

use crate::error::{InputError, wrong_type};
use crate::text::{encoded, is_text};

/// The letters of a buffer's format that stand for pointers or for text that is not UTF-8.
const NOT_NUMBERS: [char; 6] = ['O', 'P', '&', 'z', 'u', 'w'];

/// The letters that say that the numbers are not in this machine's byte order.
const FOREIGN_ORDER: &[char] = if cfg!(target_endian = "little") { &['>', '!'] } else { &['<'] };

/// A value on its way to the library.
pub(crate) enum Encoded<'py> {
    Bytes(Bound<'py, PyBytes>),
    /// Text that the library parses as the build's type.
    Text(Bound<'py, PyBytes>),
    /// The same for an object that is no string.
    Literal(Bound<'py, PyBytes>),
    Typed(Bound<'py, PyBytes>, DataType),
    /// A number of Python's own, which needs no object.
    Word([u8; 8], DataType),
}

impl<'py> Encoded<'py> {
    /// `wanted` is the type of the values so far.
    pub(crate) fn of(value: &Bound<'py, PyAny>, wanted: Option<&Kind>) -> PyResult<Self> {
        let py = value.py();
        let word = |bytes, number| Ok(Self::Word(bytes, Kind::Number(number).into()));
        let (is_json, is_str) = (wanted == Some(&Kind::Json), value.is_instance_of::<PyString>());
        if is_json && (is_str || !is_text(value)) {
            Self::of_other(value, wanted)
        } else if is_str && matches!(wanted, Some(Kind::Array { .. })) {
            utf8(value).map(Self::Text)
        } else if is_text(value) && !value.is_instance_of::<PyMemoryView>() {
            utf8(value).map(Self::Bytes)
        } else if let Ok(flag) = value.cast::<PyBool>() {
            Ok(Self::Typed(PyBytes::new(py, &[flag.is_true().into()]), Kind::Bool.into()))
        } else if value.is_instance_of::<PyInt>() {
            match (value.extract().map(i64::to_le_bytes), wanted) {
                (Ok(bytes), _) => word(bytes, Number::I64),
                (_, Some(_)) => utf8(value.str()?.as_any()).map(Self::Text),
                (_, None) => match value.extract().map(u64::to_le_bytes) {
                    Ok(bytes) => word(bytes, Number::U64),
                    Err(_) => Err(InputError::new_err("the value does not fit in 64 bits")),
                },
            }
        } else if value.is_instance_of::<PyFloat>()
            // Python has no narrower floats, so it is the user's wish if these are rounded.
            && !matches!(wanted, Some(Kind::Number(Number::F16 | Number::F32)))
        {
            word(value.extract::<f64>()?.to_le_bytes(), Number::F64)
        } else if !value.is_instance_of::<PyFloat>()
            && let Ok(view) = PyMemoryView::from(value)
        {
            Self::of_buffer(value, &view, wanted)
        } else {
            Self::of_other(value, wanted)
        }
    }

    /// Anything else goes as JSON, or as the text of a date or the like.
    fn of_other(value: &Bound<'py, PyAny>, wanted: Option<&Kind>) -> PyResult<Self> {
        let values = value.py().import(intern!(value.py(), "fks._values"))?;
        match wanted {
            None | Some(Kind::Json) => {
                let json = values.call_method1("to_json", (value, wanted.is_some()))?;
                Ok(Self::Typed(utf8(&json)?, Kind::Json.into()))
            }
            Some(Kind::Text(_) | Kind::Bytes(_)) => {
                Err(wrong_type("the value must be str or bytes", value))
            }
            Some(_) => utf8(&values.call_method1("to_text", (value,))?).map(Self::Literal),
        }
    }

    /// A copy of the items, row after row. It refuses any that a view would misread.
    fn of_buffer(
        value: &Bound<'py, PyAny>,
        view: &Bound<'py, PyMemoryView>,
        wanted: Option<&Kind>,
    ) -> PyResult<Self> {
        let py = value.py();
        let format = view.getattr(intern!(py, "format"))?;
        let format: &str = format.extract()?;
        // The names of a record's fields stand between colons.
        let has_any =
            |letters: &[char]| format.split(':').step_by(2).any(|it| it.contains(letters));
        let shape: Vec<u32> = view.getattr(intern!(py, "shape"))?.extract()?;
        let is_numpy = value.hasattr(intern!(py, "dtype"))?;
        let fault = if has_any(&NOT_NUMBERS) {
            "the value must be an array of numbers, not of objects, pointers or strings"
        } else if has_any(FOREIGN_ORDER) {
            "the value's numbers are not in this machine's byte order; convert them, or pass bytes"
        } else if is_numpy
            && value
                .getattr_opt(intern!(py, "mask"))?
                .map_or(Ok(false), |it| it.call_method0("any")?.is_truthy())?
        {
            "the value must not be masked; fill it first"
        } else {
            ""
        };
        if !fault.is_empty() {
            return Err(PyTypeError::new_err(fault));
        }
        let bytes = view.call_method0(intern!(py, "tobytes"))?.cast_into()?;
        let element = number_for(format, view.getattr(intern!(py, "itemsize"))?.extract()?);
        let is_scalar = is_numpy && value.len().is_err();
        // Buffers of bytes, such as a file's map, are no arrays.
        let is_raw =
            matches!(format, "B" | "b") && !is_numpy && !value.hasattr(intern!(py, "typecode"))?;
        let kind = match (element, &shape[..]) {
            (Some(number), []) if is_scalar => Kind::Number(number),
            (None, []) if is_scalar && format == "?" => Kind::Bool,
            _ if is_scalar => {
                return Err(wrong_type("the value must be a number of a plain type", value));
            }
            (Some(element), &[rows, ref inner @ ..]) if !is_raw && !inner.contains(&0) => {
                Kind::Array { element, rows: Flavor::Fixed(rows), inner: inner.to_vec() }
            }
            (None, _) if matches!(wanted, Some(Kind::Array { .. })) => {
                return Err(PyTypeError::new_err("the value must be an array of plain numbers"));
            }
            _ => return Ok(Self::Bytes(bytes)),
        };
        Ok(Self::Typed(bytes, kind.into()))
    }

    pub(crate) fn parts(&self) -> (&[u8], ValueForm<'_>) {
        match self {
            Self::Bytes(bytes) => (bytes.as_bytes(), ValueForm::Bytes),
            Self::Text(text) => (text.as_bytes(), ValueForm::Text),
            Self::Literal(text) => (text.as_bytes(), ValueForm::Literal),
            Self::Typed(bytes, data_type) => (bytes.as_bytes(), ValueForm::Inferred(data_type)),
            Self::Word(bytes, data_type) => (bytes, ValueForm::Inferred(data_type)),
        }
    }
}

fn utf8<'py>(text: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyBytes>> {
    let no_utf8 =
        || InputError::new_err("the value has a lone surrogate, which UTF-8 cannot encode");
    encoded(text, "the value")?.ok_or_else(no_utf8)
}

/// The type that a letter of the module `struct` stands for, if a file can record it.
pub(crate) fn number_for(format: &str, width: usize) -> Option<Number> {
    let letter = match format.trim_start_matches(['@', '=', '<']) {
        "b" | "h" | "i" | "l" | "q" | "n" => 'i',
        "B" | "H" | "I" | "L" | "Q" | "N" => 'u',
        "e" | "f" | "d" => 'f',
        _ => return None,
    };
    let is_meant = |number: &Number| number.name().starts_with(letter) && number.width() == width;
    Number::ALL.into_iter().find(is_meant).filter(|_| cfg!(target_endian = "little"))
}

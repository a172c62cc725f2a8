//! From stored values to Python objects.

use fks::frontend::values::{Kind, Value};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyList, PyString};

/// Makes the objects of one type. It is prepared once for each open file.
pub(crate) enum ObjectMaker {
    /// An `int`, a `float`, a `str` or `bytes`.
    Plain,
    Bool,
    /// A function of `fks._values` that takes the plain object.
    Convert(Py<PyAny>),
    List(Box<ObjectMaker>),
    Row(Vec<(Py<PyString>, ObjectMaker)>),
}

impl ObjectMaker {
    pub(crate) fn new(py: Python<'_>, kind: &Kind) -> PyResult<Self> {
        let values = py.import("fks._values")?;
        let convert = match kind {
            Kind::Null | Kind::Number(_) | Kind::Text(_) | Kind::Bytes(_) => {
                return Ok(Self::Plain);
            }
            Kind::Bool => return Ok(Self::Bool),
            Kind::List(item, _) => return Ok(Self::List(Self::new(py, item)?.into())),
            Kind::Row(columns) => {
                let column = |(name, kind): &(String, _)| {
                    Ok((PyString::new(py, name).unbind(), Self::new(py, kind)?))
                };
                return columns.iter().map(column).collect::<PyResult<_>>().map(Self::Row);
            }
            Kind::Json => values.getattr("from_json"),
            Kind::Date => values.getattr("date"),
            Kind::Array { element, inner, .. } => {
                values.call_method1("arrays", (element.name(), inner))
            }
            Kind::Time(unit) => values.call_method1("times", (unit.name(),)),
            Kind::Duration(unit) => values.call_method1("durations", (unit.name(),)),
            Kind::Timestamp(unit, zone) => values.call_method1("timestamps", (unit.name(), zone)),
            Kind::Decimal { scale, .. } => values.call_method1("decimals", (scale,)),
        };
        Ok(Self::Convert(convert?.unbind()))
    }

    pub(crate) fn make<'py>(
        &self,
        py: Python<'py>,
        value: &Value<'_>,
    ) -> PyResult<Bound<'py, PyAny>> {
        match (self, value) {
            (_, Value::Null) => Ok(py.None().into_bound(py)),
            (Self::Convert(convert), _) => convert.bind(py).call1((Self::Plain.make(py, value)?,)),
            (Self::Bool, _) => (*value != Value::Integer(0)).into_bound_py_any(py),
            // The stable interface has no fast way from an `i128` to an `int`.
            (_, &Value::Integer(number)) => match i64::try_from(number) {
                Ok(small) => small.into_bound_py_any(py),
                Err(_) => number.into_bound_py_any(py),
            },
            (_, Value::Float(number)) => number.into_bound_py_any(py),
            (_, Value::Text(text)) => text.into_bound_py_any(py),
            (_, Value::Bytes(bytes)) => Ok(PyBytes::new(py, bytes).into_any()),
            (Self::List(item), Value::Parts(parts)) => {
                let items = parts.iter().map(|part| item.make(py, part));
                Ok(PyList::new(py, items.collect::<PyResult<Vec<_>>>()?)?.into_any())
            }
            (Self::Row(columns), Value::Parts(parts)) => {
                let row = PyDict::new(py);
                for ((name, column), part) in columns.iter().zip(parts) {
                    row.set_item(name, column.make(py, part)?)?;
                }
                Ok(row.into_any())
            }
            (Self::Plain, Value::Parts(_)) => unreachable!("only lists and rows have parts"),
        }
    }
}

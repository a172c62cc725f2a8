//! Turns keyword arguments into the library's options. A keyword that is None is not set.

use fks::frontend::{Argument, OptionTable, Refusal, TableColumns};
use pyo3::exceptions::{PyOverflowError, PyTypeError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList, PyMapping, PyTuple};

use crate::error::{OptionError, spelled, wrong_type};
use crate::text::{encoded, is_text};

/// The options of the library's table `T`.
pub(crate) fn parse<T: OptionTable>(keywords: &Bound<'_, PyDict>) -> PyResult<T> {
    let (mut given, mut objects) = (Vec::new(), Vec::new());
    for (name, value) in keywords {
        let name: String = name.extract()?;
        // A misspelled keyword is refused even if it is None.
        if !value.is_none() || T::ROWS.iter().all(|row| row.0 != name) {
            given.push((name, argument(&value)?));
            objects.push(value);
        }
    }
    T::parse(&given).map_err(|(index, refusal)| refuse(&given[index].0, &objects[index], refusal))
}

/// The indices of a table's columns of keys, values and ids. `keywords` choose the first two.
#[pyfunction]
pub(crate) fn choose_columns(
    names: Vec<String>,
    hidden: Vec<usize>,
    keywords: &Bound<'_, PyDict>,
    id: Option<Bound<'_, PyAny>>,
) -> PyResult<(usize, Vec<usize>, Option<usize>)> {
    let names: Vec<_> = names.into_iter().map(String::into_bytes).collect();
    let id = id.map(|id| argument(&id)?.column().map_err(|refusal| refuse("id", &id, refusal)));
    let columns = TableColumns::choose(names, &hidden, &parse(keywords)?, id.transpose()?.as_ref());
    let TableColumns { key, values, id } =
        columns.map_err(|message| OptionError::new_err(spelled(keywords.py(), &message)))?;
    Ok((key, values, id))
}

fn argument(value: &Bound<'_, PyAny>) -> PyResult<Argument> {
    Ok(if let Ok(is_on) = value.extract() {
        Argument::Flag(is_on)
    } else if let Ok(text) = value.extract() {
        Argument::Text(text)
    } else if is_text(value)
        && let Some(bytes) = encoded(value, "an option")?
    {
        Argument::Bytes(bytes.as_bytes().into())
    } else if value.is_instance_of::<PyList>() || value.is_instance_of::<PyTuple>() {
        Argument::List(value.try_iter()?.map(|item| argument(&item?)).collect::<PyResult<_>>()?)
    } else if let Ok(mapping) = value.cast::<PyMapping>() {
        mapping.items()?.extract().map_or(Argument::Other, Argument::Pairs)
    } else {
        match value.extract() {
            Ok(number) => Argument::Integer(number),
            Err(error) if error.is_instance_of::<PyOverflowError>(value.py()) => {
                Argument::Integer(i128::MAX)
            }
            Err(_) => (value.extract().map(Argument::Float))
                .or_else(|_| value.extract().map(Argument::Path))
                .unwrap_or(Argument::Other),
        }
    })
}

fn refuse(name: &str, value: &Bound<'_, PyAny>, refusal: Refusal) -> PyErr {
    match refusal {
        Refusal::Unknown => PyTypeError::new_err(format!("unexpected keyword argument '{name}'")),
        Refusal::WrongType(expected) => wrong_type(&format!("{name} must be {expected}"), value),
        Refusal::Invalid(reason) => {
            let reason = spelled(value.py(), &reason);
            OptionError::new_err(format!("{name}={value:?} is not valid: {reason}"))
        }
    }
}

//! Batches over lists and other iterables.

use arrow_array::ArrayRef;
use arrow_array::cast::AsArray;
use fks::frontend::values;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyFloat, PyList};

use super::answers::{Answers, Question};
use super::key_buffer::KeyBuffer;
use crate::arrow::array::append_rows;
use crate::error::OrRaise;
use crate::file::File;
use crate::keys::query;
use crate::values::to_object::ObjectMaker;

/// For fewer keys, releasing the GIL costs more than it gives to other threads.
const MIN_KEYS_TO_RELEASE: usize = 256;
/// So many strings of a list stay in the cache from reading them to looking them up.
const KEYS_AT_ONCE: usize = 4096;

/// `default` stands for the value or the id of an absent key.
pub(crate) fn ask<'py>(
    reader: &File,
    question: Question,
    keys: &Bound<'py, PyAny>,
    default: &Bound<'py, PyAny>,
) -> PyResult<Bound<'py, PyList>> {
    let (py, list) = (keys.py(), PyList::empty(keys.py()));
    let data_type =
        if question == Question::Value { reader.value_type().or_raise()? } else { None };
    let typed = data_type.map(|it| ObjectMaker::new(py, values::kind(it)).map(|maker| (it, maker)));
    let typed = typed.transpose()?;
    let question = if typed.is_some() { Question::Bytes } else { question };
    let append_answers = |answers: ArrayRef| {
        let start = list.len();
        if let Some(found) = answers.as_boolean_opt() {
            // A null here stands for a key that the file cannot have, and that is absent.
            return found.values().iter().try_for_each(|found| list.append(found));
        } else if let Some((data_type, maker)) = &typed {
            return answers.as_binary::<i64>().iter().try_for_each(|stored| match stored {
                Some(stored) => {
                    list.append(maker.make(py, &values::decode(data_type, stored).or_raise()?)?)
                }
                None => list.append(default),
            });
        }
        append_rows(&answers, &list)?;
        let mut absent = (0..answers.len()).filter(|&row| answers.is_null(row));
        if default.is_none() {
            Ok(())
        } else {
            absent.try_for_each(|row| list.set_item(start + row, default))
        }
    };
    let by_copying = |keys: &Bound<'py, PyAny>| {
        let mut buffer = KeyBuffer::default();
        let drain = |keys: &mut KeyBuffer| {
            append_answers(look_up(py, reader, question, keys.len(), |it| keys.drain_into(it))?)
        };
        for key in keys.try_iter()? {
            push_key(&mut buffer, reader, &key?)?;
            if buffer.is_full() {
                drain(&mut buffer)?;
            }
        }
        drain(&mut buffer)
    };
    let Some(all) = keys.cast_exact::<PyList>().ok().filter(|_| reader.integers.is_none()) else {
        return by_copying(keys).map(|()| list);
    };
    for start in (0..all.len()).step_by(KEYS_AT_ONCE) {
        // The tuple keeps the strings alive while other threads may change the list.
        let keys = all.get_slice(start, start + KEYS_AT_ONCE).to_tuple();
        let mut in_place = Vec::with_capacity(keys.len());
        in_place
            .extend(keys.iter_borrowed().map_while(|key| key.extract().ok().map(str::as_bytes)));
        if in_place.len() < keys.len() {
            by_copying(&keys)?;
            continue;
        }
        let add = |answers: &mut Answers<'_>| answers.add(in_place.iter().copied().map(Some));
        append_answers(look_up(py, reader, question, in_place.len(), add)?)?;
    }
    Ok(list)
}

/// Adds a key to the buffer. One that stands for a missing value is absent, as a null is.
#[inline(always)]
pub(super) fn push_key(
    buffer: &mut KeyBuffer,
    reader: &File,
    key: &Bound<'_, PyAny>,
) -> PyResult<()> {
    match query(key, reader.integers, &mut None) {
        Ok(bytes) => buffer.push(bytes.as_deref()),
        Err(error) if error.is_instance_of::<PyTypeError>(key.py()) && is_missing(key)? => {
            buffer.push(None)
        }
        Err(error) => return Err(error),
    }
    Ok(())
}

#[cold]
fn is_missing(key: &Bound<'_, PyAny>) -> PyResult<bool> {
    let class = key.get_type().name()?;
    let is_float = key.is_instance_of::<PyFloat>() || class.to_str()?.starts_with("float");
    Ok(key.is_none() || is_float && key.ne(key)? || class == "NAType" || class == "NaTType")
}

/// The answers to the `len` keys that `add` passes on.
fn look_up(
    py: Python<'_>,
    reader: &File,
    question: Question,
    len: usize,
    add: impl FnOnce(&mut Answers<'_>) -> PyResult<()> + Send,
) -> PyResult<ArrayRef> {
    py.check_signals()?;
    let look_up = || {
        let mut answers = Answers::new(reader, question, None)?;
        answers.reserve(len)?;
        add(&mut answers)?;
        answers.finish()
    };
    if len >= MIN_KEYS_TO_RELEASE { py.detach(look_up) } else { look_up() }
}

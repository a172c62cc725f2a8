//! Batches over lists and other iterables.

use arrow_array::cast::AsArray;
use pyo3::prelude::*;
use pyo3::types::PyList;

use super::answers::{Answers, Question};
use super::key_buffer::KeyBuffer;
use crate::arrow::array::append_rows;
use crate::file::File;
use crate::keys::query;

/// For fewer keys, releasing the GIL costs more than it gives to other threads.
const MIN_KEYS_TO_RELEASE: usize = 256;

pub(crate) fn ask<'py>(
    reader: &File,
    question: Question,
    keys: &Bound<'py, PyAny>,
) -> PyResult<Bound<'py, PyList>> {
    let list = PyList::empty(keys.py());
    let mut buffer = KeyBuffer::default();
    for key in keys.try_iter()? {
        buffer.push(query(&key?, reader.integers, &mut None)?.as_deref());
        if buffer.is_full() {
            append_answers(reader, question, &mut buffer, &list)?;
            keys.py().check_signals()?;
        }
    }
    append_answers(reader, question, &mut buffer, &list)?;
    Ok(list)
}

fn append_answers(
    reader: &File,
    question: Question,
    keys: &mut KeyBuffer,
    list: &Bound<'_, PyList>,
) -> PyResult<()> {
    let should_release = keys.len() >= MIN_KEYS_TO_RELEASE;
    let mut look_up = || {
        let mut answers = Answers::new(reader, question);
        answers.reserve(keys.len())?;
        keys.drain_into(&mut answers)?;
        answers.finish()
    };
    let answers = if should_release { list.py().detach(look_up) } else { look_up() }?;
    match answers.as_boolean_opt() {
        // A null here stands for a key that the file cannot have, and that is absent.
        Some(found) => found.values().iter().try_for_each(|found| list.append(found)),
        None => append_rows(&answers, list),
    }
}

//! Batches over Arrow columns.

use std::sync::Arc;

use arrow_array::builder::LargeBinaryBuilder;
use arrow_array::{ArrayRef, Int64Array, LargeStringArray, UInt64Array};
use fks::Integers;
use pyo3::prelude::*;

use super::answers::{Answers, Question, for_each_block};
use crate::arrow::rows;
use crate::arrow::stream::ArrowStream;
use crate::error::{OrRaise, not_utf8};
use crate::file::File;

pub(crate) fn ask(
    py: Python<'_>,
    reader: &File,
    question: Question,
    keys: &mut ArrowStream,
    default: Option<Vec<u8>>,
) -> PyResult<ArrayRef> {
    let mut answers = Answers::new(reader, question, default)?;
    while let Some(chunk) = keys.next_chunk(py)? {
        answers.reserve(chunk.len())?;
        if let Some(kind) = reader.integers {
            let number = rows::integer_keys(&chunk)?;
            for_each_block(py, chunk.len(), |rows| answers.add_numbers(kind, rows.map(&number)))?;
            continue;
        }
        let key = rows::text_keys(&chunk)?;
        for_each_block(py, chunk.len(), |rows| answers.add(rows.map(&key)))?;
    }
    py.detach(|| answers.finish())
}

/// The key of each id.
pub(crate) fn keys(
    py: Python<'_>,
    reader: &File,
    ids: &mut ArrowStream,
    binary: bool,
) -> PyResult<ArrayRef> {
    let mut keys = LargeBinaryBuilder::new();
    while let Some(chunk) = ids.next_chunk(py)? {
        let id = rows::ids(&chunk)?;
        for_each_block(py, chunk.len(), |rows| {
            for id in rows.map(|row| u64::try_from(id(row)?).ok()) {
                keys.append_option(id.map_or(Ok(None), |id| reader.key(id)).or_raise()?);
            }
            Ok(())
        })?;
    }
    let keys = keys.finish();
    let numbers = keys.iter().map(|key| key?.try_into().ok().map(u64::from_le_bytes));
    Ok(match reader.integers {
        Some(Integers::Signed) => {
            Arc::new(numbers.map(|number| number.map(u64::cast_signed)).collect::<Int64Array>())
        }
        Some(_) => Arc::new(numbers.collect::<UInt64Array>()),
        None if binary => Arc::new(keys),
        None => Arc::new(LargeStringArray::try_from_binary(keys).map_err(|_| not_utf8(reader))?),
    })
}

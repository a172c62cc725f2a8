//! Batches over Arrow columns.

use arrow_array::ArrayRef;
use pyo3::prelude::*;

use super::answers::{Answers, Question, for_each_block};
use crate::arrow::rows;
use crate::arrow::stream::ArrowStream;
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
        // Libraries guess the type of an empty column.
        if chunk.is_empty() {
            continue;
        }
        answers.reserve(chunk.len())?;
        if let Some(kind) = reader.integers {
            let number = rows::integer_keys(&chunk)?;
            for_each_block(py, chunk.len(), |rows| answers.add_numbers(kind, rows.map(&number)))?;
            continue;
        }
        let key = rows::text_keys(&chunk)?;
        let mut block = Vec::new();
        for_each_block(py, chunk.len(), |rows| {
            block.clear();
            block.extend(rows.map(&key));
            answers.add(&block)
        })?;
    }
    py.detach(|| answers.finish())
}

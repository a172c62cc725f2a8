//! Batches over Arrow columns.

use arrow_array::ArrayRef;
use pyo3::prelude::*;

use super::answers::{Answers, Question, for_each_block};
use crate::arrow::rows;
use crate::arrow::stream::ArrowStream;

pub(crate) fn ask(
    py: Python<'_>,
    reader: &fks::Reader,
    question: Question,
    keys: &mut ArrowStream,
) -> PyResult<ArrayRef> {
    let mut answers = Answers::new(reader, question);
    while let Some(chunk) = keys.next_chunk(py)? {
        let key = rows::strings(&chunk, "the keys")?;
        answers.reserve(chunk.len())?;
        let mut block = Vec::new();
        for_each_block(py, chunk.len(), |rows| {
            block.clear();
            block.extend(rows.map(&key));
            answers.add(&block)
        })?;
    }
    py.detach(|| answers.finish())
}

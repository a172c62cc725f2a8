//! Batches of lookups. There is one module for each kind of input, and all of them pass
//! their keys to [`answers::Answers`] in blocks.

pub(crate) mod answers;
pub(crate) mod arrow;
pub(crate) mod iterable;
mod key_buffer;
pub(crate) mod matrix;
pub(crate) mod numpy;

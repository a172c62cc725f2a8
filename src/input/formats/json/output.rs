//! Where the JSON readers put text.

/// A function that takes text in pieces, so that a long string is never held whole.
pub(crate) trait TextSink<E>: FnMut(&[u8]) -> Result<(), E> {}

impl<E, F: FnMut(&[u8]) -> Result<(), E>> TextSink<E> for F {}

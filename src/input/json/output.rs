//! Where the JSON readers put text.

/// A function that takes text in pieces, so that a long string is never held whole.
pub(super) trait Output<E>: FnMut(&[u8]) -> Result<(), E> {}

impl<E, F: FnMut(&[u8]) -> Result<(), E>> Output<E> for F {}

//! Exchanging Arrow data with any library, through Arrow's PyCapsule interface.

pub(crate) mod array;
pub(crate) mod rows;
pub(crate) mod stream;

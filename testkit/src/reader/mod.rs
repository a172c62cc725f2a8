//! A second reader, written from format/ alone. It shares no code with the crate, is slow, and
//! panics on a file that breaks the specification.

pub mod bytes;
pub mod compact;
pub mod family;
pub mod file;
pub mod fold;
pub mod hash;
pub mod lookup;
pub mod manifest;
pub mod record;
pub mod types;
pub mod values;

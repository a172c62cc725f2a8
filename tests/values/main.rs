//! Shared, compressed, aligned and typed values, and integer keys, through the library.

mod support;

mod aligned;
mod compressed;
mod data_types;
mod inherit;
mod integers;
mod model;
mod shared;
mod typed;

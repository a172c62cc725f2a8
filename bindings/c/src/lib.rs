//! The C interface: a thin layer over [`fks::Reader`] and [`fks::Builder`].
//!
//! cbindgen turns the public items and their comments into `include/fks.h`, so those
//! comments speak to C programmers. Everything in the header is promised for good.
//!
//! # Safety
//!
//! All exported functions have one contract, which the code calls "the caller's promise":
//!
//! - A pointer is null, or is valid for the length that goes with it. A string ends with a
//!   NUL, and a list of strings with a null pointer.
//! - A handle came from this library and has not been freed. An iterator or a builder is in
//!   use by one call at a time.
//! - The bytes of an open file do not change.

#[cfg(panic = "abort")]
compile_error!("panics must unwind, or one would end the program instead of becoming an error");

// The header lists the functions in the order of these modules.
mod status;

mod failure;

mod reader;

mod integers;

mod lookup;

mod batch;

mod iter;

mod values;

mod builder;

mod arguments;
mod batch_arrays;
mod callbacks;
mod options;
mod outputs;
mod spelling;

//! The crate against the specification in format/.

#![cfg(all(feature = "build", feature = "unicode"))]

mod agreement;
mod examples;

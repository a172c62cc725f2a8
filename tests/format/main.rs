//! The crate against the specification in format/.

mod agreement;
mod examples;
mod types;
mod values;

//! The crate against the specification in format/.

mod agreement;
mod compact;
mod examples;
mod types;
mod values;

//! One module for each subcommand.

pub(crate) mod analyze;
pub(crate) mod build;
pub(crate) mod clean;
pub(crate) mod copy;
pub(crate) mod dump;
pub(crate) mod lookup;
pub(crate) mod manual;
pub(crate) mod stats;
pub(crate) mod verify;

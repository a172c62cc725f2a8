//! Getting a finished dictionary into service: copying it into place, and following it there.

#[cfg(feature = "build")]
pub(crate) mod copy;
pub(crate) mod reload;

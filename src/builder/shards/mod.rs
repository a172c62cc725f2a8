//! Building and publishing sharded dictionaries.
//!
//! `one` builds one shard and gives a `receipt` for it. `merge` makes a manifest of the
//! receipts, `publish` puts that in place, and `clean` removes the shards that are left over.
//! Both ask `retention` which shards may go.
//! Another engine can run those steps itself. `split` runs them all for one builder, whose
//! entries it hands out to the shards with `distribute`.

pub(crate) mod clean;
mod distribute;
pub(crate) mod folder;
mod merge;
pub(crate) mod one;
pub(crate) mod outline;
pub(crate) mod publish;
pub(crate) mod receipt;
pub(crate) mod retention;
mod routing;
pub(crate) mod split;

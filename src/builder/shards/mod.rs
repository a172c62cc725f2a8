//! Building and publishing sharded dictionaries.
//!
//! `one` builds one shard and gives a `receipt` for it. The receipts are merged into a
//! manifest, `publish` puts that in place, and `clean` removes the shards left over.
//! Both ask `retention` which shards may go.
//! Another engine can run those steps itself. `split` runs them all for one builder, whose
//! entries it hands out to the shards with `distribute`.

pub(crate) mod clean;
mod distribute;
pub(crate) mod folder;
pub(crate) mod one;
pub(crate) mod outline;
pub(crate) mod publish;
pub(crate) mod receipt;
pub(crate) mod retention;
pub(crate) mod split;

//! The fast path: lookups in a packed or compact file with the default hash.
//!
//! A lookup in a large file mostly waits for memory. The processor overlaps the waits of
//! consecutive lookups only as far as it can guess their branches, and a branch on a
//! key's length cannot be guessed. So nothing here branches on the length of a key of 4
//! to 32 bytes, or of 33 to 128.
//!
//! | file | job |
//! | --- | --- |
//! | `single` | the lookup itself, in the packed layout; start here |
//! | `compact` | the same in the compact layout |
//! | `many`, `layout`, `answers` | the same steps for a batch of keys |
//! | `query`, `fold` | loading, folding, hashing and comparing a key |
//! | `file`, `path` | reading the file, and what is worked out when it is opened |
//! | `vector` | the few operations that differ between instruction sets |
//! | `avx2`, `neon`, `sse4`, `portable` | those operations |
//! | `dispatch` | choosing among them |
//!
//! Whatever is rare or looks wrong is handed to the slow path, which alone reports damage.

#![allow(unsafe_code)]

pub(crate) mod answers;
#[cfg(all(target_arch = "x86_64", target_feature = "sse2", not(miri)))]
mod avx2;
pub(super) mod compact;
pub(super) mod dispatch;
pub(crate) mod file;
mod fold;
mod layout;
pub(super) mod many;
#[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little", not(miri)))]
mod neon;
pub(super) mod path;
mod portable;
pub(super) mod prefetch;
mod query;
#[cfg(any(
    all(target_arch = "x86_64", target_feature = "sse2", not(miri)),
    all(target_arch = "aarch64", target_feature = "neon", target_endian = "little", not(miri))
))]
mod shuffles;
mod single;
#[cfg(all(target_arch = "x86_64", target_feature = "sse2", not(miri)))]
mod sse4;
#[cfg(all(test, feature = "build"))]
mod tests;
mod vector;

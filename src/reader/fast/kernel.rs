//! What differs between instruction sets.

use crate::key::hash::FastHash;

/// The two steps of a lookup that read a key's bytes.
pub(crate) trait Kernel: Copy {
    fn hash(self, function: &FastHash, key: &[u8]) -> u64;

    /// Compares slices of one length.
    fn equal(self, a: &[u8], b: &[u8]) -> bool;
}

//! The provably universal key hash: the polynomial string hash, then a family.

use crate::family::{Family, StringHash};

/// One drawn function, evaluated where it is stored.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Universal<'a> {
    pub(crate) family: Family,
    pub(crate) stored: &'a [u8],
}

impl Universal<'_> {
    pub(crate) const fn stored_len(family: Family) -> usize {
        8 + family.stored_len()
    }

    #[cfg(feature = "build")]
    pub(crate) fn draw(family: Family, words: &mut impl FnMut() -> u64) -> Vec<u8> {
        let mut stored = vec![0; Self::stored_len(family)];
        stored[..8].copy_from_slice(&StringHash::draw(words).point().to_le_bytes());
        family.draw_stored(words, &mut stored[8..]);
        stored
    }

    /// Callers store exactly [`stored_len`](Self::stored_len) bytes; with any
    /// other number every key hashes to 0.
    pub(crate) fn hash(self, key: &[u8]) -> u64 {
        let hash = self.stored.split_first_chunk().and_then(|(point, rest)| {
            let strings = StringHash::from_point(u64::from_le_bytes(*point));
            self.family.hash_stored(rest, strings.hash(key))
        });
        hash.unwrap_or(0)
    }
}

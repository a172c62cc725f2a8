//! A key that is being looked up, loaded once for both hashing and comparing.
//!
//! The hash treats three ranges of lengths differently, and each has a type here.

use core::hint::select_unpredictable;

use super::fold;
use super::path::FastPath;
use super::vector::{CHUNK_LEN, SHORT_MIN, Vector};
use crate::key::hash::{FastHash, MEDIUM_MAX, MEDIUM_MIN};

pub(super) trait Query {
    fn len(&self) -> usize;

    fn hash(&self, function: &FastHash) -> u64;

    /// Whether the bytes at `stored` start with this key.
    ///
    /// # Safety
    ///
    /// As many bytes as the key has, and at least 32, must be readable there.
    unsafe fn matches(&self, stored: *const u8) -> bool;
}

/// A key of up to 32 bytes, padded with zeros.
#[derive(Clone, Copy)]
pub(super) struct ShortQuery<V: Vector> {
    pub(super) vector: V,
    pub(super) chunk: V::Chunk,
    pub(super) len: usize,
}

impl<V: Vector> ShortQuery<V> {
    /// Loads a key, and with `FOLD` folds it, if it is short and the fast path can take it.
    #[inline(always)]
    pub(super) fn load<const FOLD: bool>(vector: V, path: &FastPath, key: &[u8]) -> Option<Self> {
        let len = key.len();
        let query = if len.wrapping_sub(SHORT_MIN) < path.short_lens {
            // SAFETY: the key has 4 to 32 bytes.
            unsafe { Self::new(vector, key) }
        } else if (1..SHORT_MIN.min(path.len_limit)).contains(&len) {
            // SAFETY: the key has 1 to 3 bytes.
            unsafe { Self::of_any_length(vector, key) }
        } else {
            return None;
        };
        if !FOLD {
            return Some(query);
        }
        Some(Self { chunk: fold::short(vector, query.chunk, key, path.folding)?, ..query })
    }

    /// # Safety
    ///
    /// `key` must have 4 to 32 bytes.
    #[inline(always)]
    pub(super) unsafe fn new(vector: V, key: &[u8]) -> Self {
        // SAFETY: the caller's promise.
        unsafe {
            core::hint::assert_unchecked(key.len() <= CHUNK_LEN);
            Self { vector, chunk: vector.load_short(key), len: key.len() }
        }
    }

    /// Takes keys of 1 to 3 bytes as well, still without a branch but in more instructions.
    ///
    /// # Safety
    ///
    /// `key` must have 1 to 32 bytes.
    #[inline(always)]
    pub(super) unsafe fn of_any_length(vector: V, key: &[u8]) -> Self {
        const ZEROS: &[u8] = &[0; SHORT_MIN];
        // SAFETY: the caller's promise, by which the key has a first and a last byte.
        unsafe {
            core::hint::assert_unchecked(!key.is_empty() && key.len() <= CHUNK_LEN);
            // Bytes that are loaded twice land on themselves, so that does no harm.
            let byte = |at: usize| u32::from(*key.get_unchecked(at)) << (8 * at);
            let last = key.len() - 1;
            let first_three = byte(0) | byte(last.min(1)) | byte(last.min(2));
            let start = select_unpredictable(key.len() >= SHORT_MIN, key.as_ptr(), ZEROS.as_ptr());
            let rest =
                vector.load_short(core::slice::from_raw_parts(start, key.len().max(SHORT_MIN)));
            Self { vector, chunk: vector.or(rest, vector.first_word(first_three)), len: key.len() }
        }
    }
}

impl<V: Vector> Query for ShortQuery<V> {
    #[inline(always)]
    fn len(&self) -> usize {
        self.len
    }

    #[inline(always)]
    fn hash(&self, function: &FastHash) -> u64 {
        function.finish(self.vector.nh([self.chunk], &function.addends), self.len)
    }

    #[inline(always)]
    unsafe fn matches(&self, stored: *const u8) -> bool {
        let vector = self.vector;
        // SAFETY: the caller's promise.
        let differences = vector.xor(self.chunk, vector.load(unsafe { &*stored.cast() }));
        vector.is_zero(vector.and(differences, vector.first_bytes(self.len)))
    }
}

/// A key of 33 to 128 bytes, as four chunks that overlap as much as they need to.
pub(super) struct MediumQuery<V: Vector> {
    vector: V,
    chunks: [V::Chunk; 4],
    len: usize,
}

impl<V: Vector> MediumQuery<V> {
    /// Loads a key, and with `FOLD` folds it, if it is medium and the fast path can take it.
    #[inline(always)]
    pub(super) fn load<const FOLD: bool>(vector: V, path: &FastPath, key: &[u8]) -> Option<Self> {
        let len = key.len();
        if !(MEDIUM_MIN..=MEDIUM_MAX).contains(&len) || len >= path.len_limit {
            return None;
        }
        // SAFETY: the key has that many bytes.
        let chunks = unsafe { load_chunks(vector, key.as_ptr(), len) };
        let chunks = if FOLD { fold::medium(vector, chunks, path.folding)? } else { chunks };
        Some(Self { vector, chunks, len })
    }
}

/// # Safety
///
/// `len` must be 33 to 128, and so many bytes must be readable at `start`.
#[inline(always)]
unsafe fn load_chunks<V: Vector>(vector: V, start: *const u8, len: usize) -> [V::Chunk; 4] {
    let [a, b, c, d] = FastHash::chunk_starts(len);
    // SAFETY: each chunk lies within those bytes.
    let [a, b, c, d] = unsafe {
        [&*start.add(a).cast(), &*start.add(b).cast(), &*start.add(c).cast(), &*start.add(d).cast()]
    };
    [vector.load(a), vector.load(b), vector.load(c), vector.load(d)]
}

impl<V: Vector> Query for MediumQuery<V> {
    #[inline(always)]
    fn len(&self) -> usize {
        self.len
    }

    #[inline(always)]
    fn hash(&self, function: &FastHash) -> u64 {
        function.finish(self.vector.nh(self.chunks, &function.addends), self.len)
    }

    #[inline(always)]
    unsafe fn matches(&self, stored: *const u8) -> bool {
        let vector = self.vector;
        // SAFETY: the caller's promise.
        let stored = unsafe { load_chunks(vector, stored, self.len) };
        let mut differences = vector.xor(self.chunks[0], stored[0]);
        for (&ours, &theirs) in self.chunks[1..].iter().zip(&stored[1..]) {
            differences = vector.or(differences, vector.xor(ours, theirs));
        }
        vector.is_zero(differences)
    }
}

/// A key of any length, hashed and compared by ordinary code. It is meant for those of
/// more than 128 bytes.
pub(super) struct LongQuery<'a>(pub(super) &'a [u8]);

impl Query for LongQuery<'_> {
    #[inline(always)]
    fn len(&self) -> usize {
        self.0.len()
    }

    #[inline(always)]
    fn hash(&self, function: &FastHash) -> u64 {
        function.hash(self.0)
    }

    #[inline(always)]
    unsafe fn matches(&self, stored: *const u8) -> bool {
        // SAFETY: the caller's promise.
        self.0 == unsafe { core::slice::from_raw_parts(stored, self.0.len()) }
    }
}

/// A key of exactly eight bytes, as an integer key is. It needs no vector at all.
pub(super) struct WordQuery(pub(super) [u8; 8]);

impl Query for WordQuery {
    #[inline(always)]
    fn len(&self) -> usize {
        8
    }

    #[inline(always)]
    fn hash(&self, function: &FastHash) -> u64 {
        function.hash_word(u64::from_le_bytes(self.0))
    }

    #[inline(always)]
    unsafe fn matches(&self, stored: *const u8) -> bool {
        // SAFETY: the caller's promise.
        self.0 == unsafe { stored.cast::<[u8; 8]>().read() }
    }
}

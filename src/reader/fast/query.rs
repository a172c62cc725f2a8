//! A key that is being looked up, loaded once for both hashing and comparing.
//!
//! The hash treats three ranges of lengths differently, and each has a type here.

use super::file::{FastFile, Trust};
use super::fold;
use super::path::{FastPath, FastTable};
use super::prefetch::prefetch;
use super::vector::{CHUNK_LEN, SHORT_MIN, Vector};
use crate::key::hash::{FastHash, MEDIUM_MAX, MEDIUM_MIN};

pub(super) trait Query {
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

    /// # Safety
    ///
    /// `key` must have 1 to 32 bytes.
    #[inline(always)]
    pub(super) unsafe fn of_any_length(vector: V, key: &[u8]) -> Self {
        // SAFETY: the caller's promise.
        Self { vector, chunk: unsafe { vector.load_any(key) }, len: key.len() }
    }
}

impl<V: Vector> Query for ShortQuery<V> {
    #[inline(always)]
    fn hash(&self, function: &FastHash) -> u64 {
        function.finish(self.vector.nh([self.chunk], &function.addends), self.len)
    }

    #[inline(always)]
    unsafe fn matches(&self, stored: *const u8) -> bool {
        // SAFETY: the caller's promise, and a short key has at most a chunk.
        unsafe {
            core::hint::assert_unchecked(self.len <= CHUNK_LEN);
            self.vector.start_alike(self.chunk, self.vector.load(&*stored.cast()), self.len)
        }
    }
}

/// A key of 33 to 128 bytes, as four chunks that overlap as much as they need to.
pub(super) struct MediumQuery<V: Vector> {
    vector: V,
    chunks: [V::Chunk; 4],
    len: usize,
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
    fn hash(&self, function: &FastHash) -> u64 {
        function.hash_word(u64::from_le_bytes(self.0))
    }

    #[inline(always)]
    unsafe fn matches(&self, stored: *const u8) -> bool {
        // SAFETY: the caller's promise.
        self.0 == unsafe { stored.cast::<[u8; 8]>().read() }
    }
}

/// The keys that one variant of the lookup takes, and how it loads them. Each kind is compiled on
/// its own, and then needs few registers.
pub(super) trait KeyKind {
    type Query<'k, V: Vector>: Query;
    /// What a batch keeps of a query from its hash to its comparison.
    type Kept<V: Vector>: Copy;
    /// How many cache lines a single lookup prefetches around a guessed record. Seven catch about
    /// nine guesses in ten among words; more take longer to fetch than they save.
    const GUESS_LINES: usize = 7;
    /// Whether loading a key folds it.
    const FOLDS: bool = false;

    /// `None` if the key is of another kind, or the fast path cannot take it.
    fn load<'k, V: Vector>(vector: V, path: &FastPath, key: &'k [u8])
    -> Option<Self::Query<'k, V>>;

    fn keep<V: Vector>(query: Self::Query<'_, V>) -> Self::Kept<V>;

    /// The query for a key that has been loaded before.
    #[inline(always)]
    fn reload<'k, V: Vector>(
        vector: V,
        path: &FastPath,
        _: Self::Kept<V>,
        key: &'k [u8],
    ) -> Option<Self::Query<'k, V>> {
        Self::load(vector, path, key)
    }

    /// Asks for what a comparison with the key at `stored` reads.
    #[inline(always)]
    fn prefetch(stored: *const u8, len: usize) {
        for offset in [0, len / 2, len - 1] {
            prefetch(stored.wrapping_add(offset));
        }
    }

    /// # Safety
    ///
    /// A key of this length must have been loaded.
    #[inline(always)]
    unsafe fn table<T: Trust>(file: FastFile<'_, T>, len: usize) -> FastTable {
        // SAFETY: only long keys have no table here.
        unsafe { *file.path.tables.get_unchecked(len) }
    }
}

/// Keys of 1 to 32 bytes. With `FOLD` they are folded first.
pub(super) struct Short<const FOLD: bool>;

impl<const FOLD: bool> KeyKind for Short<FOLD> {
    type Query<'k, V: Vector> = ShortQuery<V>;
    type Kept<V: Vector> = V::Chunk;
    const FOLDS: bool = FOLD;

    #[inline(always)]
    fn load<V: Vector>(vector: V, path: &FastPath, key: &[u8]) -> Option<ShortQuery<V>> {
        let len = key.len();
        let mut query = if len.wrapping_sub(SHORT_MIN) < path.short_lens {
            // SAFETY: the key has 4 to 32 bytes.
            unsafe { ShortQuery::new(vector, key) }
        } else if (1..SHORT_MIN.min(path.len_limit)).contains(&len) {
            // SAFETY: the key has 1 to 3 bytes.
            unsafe { ShortQuery::of_any_length(vector, key) }
        } else {
            return None;
        };
        if FOLD {
            query.chunk = fold::short(vector, query.chunk, key, path.folding)?;
        }
        Some(query)
    }

    #[inline(always)]
    fn keep<V: Vector>(query: ShortQuery<V>) -> V::Chunk {
        query.chunk
    }

    #[inline(always)]
    fn reload<V: Vector>(
        vector: V,
        _: &FastPath,
        chunk: V::Chunk,
        key: &[u8],
    ) -> Option<ShortQuery<V>> {
        Some(ShortQuery { vector, chunk, len: key.len() })
    }

    #[inline(always)]
    fn prefetch(stored: *const u8, _: usize) {
        prefetch(stored);
        prefetch(stored.wrapping_add(CHUNK_LEN - 1));
    }
}

/// Keys of 33 to 128 bytes.
pub(super) struct Medium<const FOLD: bool>;

impl<const FOLD: bool> KeyKind for Medium<FOLD> {
    type Query<'k, V: Vector> = MediumQuery<V>;
    type Kept<V: Vector> = ();
    const FOLDS: bool = FOLD;

    #[inline(always)]
    fn load<V: Vector>(vector: V, path: &FastPath, key: &[u8]) -> Option<MediumQuery<V>> {
        let len = key.len();
        if !(MEDIUM_MIN..=MEDIUM_MAX).contains(&len) || len >= path.len_limit {
            return None;
        }
        // SAFETY: the key has that many bytes.
        let mut chunks = unsafe { load_chunks(vector, key.as_ptr(), len) };
        if FOLD {
            chunks = fold::medium(vector, chunks, key, path.folding)?;
        }
        Some(MediumQuery { vector, chunks, len })
    }

    fn keep<V: Vector>(_: MediumQuery<V>) {}
}

/// Longer keys, for which vectors are of no use.
pub(super) struct Long;

impl KeyKind for Long {
    type Query<'k, V: Vector> = LongQuery<'k>;
    type Kept<V: Vector> = ();

    #[inline(always)]
    fn load<'k, V: Vector>(_: V, path: &FastPath, key: &'k [u8]) -> Option<LongQuery<'k>> {
        (MEDIUM_MAX + 1..path.len_limit).contains(&key.len()).then_some(LongQuery(key))
    }

    fn keep<V: Vector>(_: LongQuery<'_>) {}

    #[inline(always)]
    unsafe fn table<T: Trust>(file: FastFile<'_, T>, len: usize) -> FastTable {
        file.path.read_table(file.bytes(), len)
    }
}

/// Keys of eight bytes, such as integers.
pub(super) struct Word;

impl KeyKind for Word {
    type Query<'k, V: Vector> = WordQuery;
    type Kept<V: Vector> = ();
    /// Their records lie closer together.
    const GUESS_LINES: usize = 4;

    #[inline(always)]
    fn load<V: Vector>(_: V, path: &FastPath, key: &[u8]) -> Option<WordQuery> {
        key.try_into().ok().filter(|_| path.len_limit > 8).map(WordQuery)
    }

    fn keep<V: Vector>(_: WordQuery) {}

    #[inline(always)]
    fn reload<V: Vector>(_: V, _: &FastPath, (): (), key: &[u8]) -> Option<WordQuery> {
        key.try_into().ok().map(WordQuery)
    }

    #[inline(always)]
    fn prefetch(stored: *const u8, _: usize) {
        prefetch(stored);
        prefetch(stored.wrapping_add(7));
    }

    #[inline(always)]
    unsafe fn table<T: Trust>(file: FastFile<'_, T>, _: usize) -> FastTable {
        file.path.tables[8]
    }
}

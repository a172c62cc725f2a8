//! What a lookup needs from an instruction set.

/// The bytes that are loaded, hashed and compared at once.
pub(super) const CHUNK_LEN: usize = 32;

/// The fewest bytes that [`Vector::load_short`] takes: it loads four at a time.
pub(super) const SHORT_MIN: usize = 4;

/// Operations on chunks of 32 bytes. A value of an implementing type is proof that the
/// processor has its instructions.
///
/// Every method must be inlined, because only the entry points in `dispatch` are compiled
/// with those instructions enabled.
pub(super) trait Vector: Copy {
    /// 32 bytes, in as many registers as that takes.
    type Chunk: Copy + bytemuck::Zeroable;

    fn load(self, bytes: &[u8; CHUNK_LEN]) -> Self::Chunk;

    /// `key` and then zeros, without a branch and without reading outside the key.
    ///
    /// # Safety
    ///
    /// `key` must have 4 to 32 bytes.
    unsafe fn load_short(self, key: &[u8]) -> Self::Chunk;

    /// `word` in the first four bytes, little-endian, and then zeros.
    fn first_word(self, word: u32) -> Self::Chunk;

    /// `pair` sixteen times, little-endian.
    fn repeat_pair(self, pair: u16) -> Self::Chunk;

    fn and(self, a: Self::Chunk, b: Self::Chunk) -> Self::Chunk;
    fn or(self, a: Self::Chunk, b: Self::Chunk) -> Self::Chunk;
    fn xor(self, a: Self::Chunk, b: Self::Chunk) -> Self::Chunk;
    fn is_zero(self, chunk: Self::Chunk) -> bool;

    /// Bit `i` is set if byte `i` is not ASCII.
    fn non_ascii(self, chunk: Self::Chunk) -> u32;

    /// Turns `A` to `Z` into `a` to `z`, and leaves all other bytes alone.
    fn lowercase_ascii(self, chunk: Self::Chunk) -> Self::Chunk;

    /// The sum of the NH hash over the chunks, each with its own addends.
    fn nh<const N: usize>(self, chunks: [Self::Chunk; N], addends: &[[u32; 8]; 4]) -> u64;

    /// All ones in the first `len` bytes, which is at most 32, and then zeros.
    #[inline(always)]
    fn first_bytes(self, len: usize) -> Self::Chunk {
        const ONES_THEN_ZEROS: &[u8; 2 * CHUNK_LEN] = &mask(0, CHUNK_LEN);
        self.load(window(ONES_THEN_ZEROS, CHUNK_LEN - len))
    }

    /// All ones in the bytes `at` and `at + 1`, and zeros elsewhere.
    #[inline(always)]
    fn pair_at(self, at: usize) -> Self::Chunk {
        const PAIR_IN_THE_MIDDLE: &[u8; 2 * CHUNK_LEN] = &mask(CHUNK_LEN, CHUNK_LEN + 2);
        self.load(window(PAIR_IN_THE_MIDDLE, CHUNK_LEN - at))
    }
}

/// Ones from `start` up to `end`. Loading a window of it moves the ones to any place.
const fn mask(mut start: usize, end: usize) -> [u8; 2 * CHUNK_LEN] {
    let mut bytes = [0; 2 * CHUNK_LEN];
    while start < end {
        bytes[start] = 0xff;
        start += 1;
    }
    bytes
}

/// The chunk of `bytes` that starts at `start`.
#[inline(always)]
fn window(bytes: &[u8], start: usize) -> &[u8; CHUNK_LEN] {
    bytes[start..].first_chunk().expect("the window lies within the bytes")
}

/// The four bytes of `key` at `start`, little-endian.
///
/// # Safety
///
/// They must lie within the key.
#[inline(always)]
pub(super) unsafe fn word_at(key: &[u8], start: usize) -> u32 {
    // SAFETY: the caller's promise.
    u32::from_le(unsafe { key.as_ptr().add(start).cast::<u32>().read_unaligned() })
}

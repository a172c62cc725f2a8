//! What a lookup needs from an instruction set.

use core::hint::select_unpredictable;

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
    type Chunk: bytemuck::Pod;

    fn load(self, bytes: &[u8; CHUNK_LEN]) -> Self::Chunk;

    #[inline(always)]
    fn store(self, chunk: Self::Chunk) -> [u8; CHUNK_LEN] {
        bytemuck::cast(chunk)
    }

    /// `key` and then zeros, without a branch and without reading outside the key.
    ///
    /// # Safety
    ///
    /// `key` must have 4 to 32 bytes.
    unsafe fn load_short(self, key: &[u8]) -> Self::Chunk;

    /// Takes keys of 1 to 3 bytes as well, still without a branch but in more instructions.
    ///
    /// # Safety
    ///
    /// `key` must have 1 to 32 bytes.
    #[inline(always)]
    unsafe fn load_any(self, key: &[u8]) -> Self::Chunk {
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
                self.load_short(core::slice::from_raw_parts(start, key.len().max(SHORT_MIN)));
            self.or(rest, self.first_word(first_three))
        }
    }

    /// `word` in the first four bytes, little-endian, and then zeros.
    fn first_word(self, word: u32) -> Self::Chunk;

    /// `byte` in every byte.
    fn repeat(self, byte: u8) -> Self::Chunk;

    /// All ones in each byte that is the same in both.
    fn equal(self, a: Self::Chunk, b: Self::Chunk) -> Self::Chunk;

    /// Moves each byte to the next place, or to the one before. A zero comes in.
    fn shift_later(self, chunk: Self::Chunk) -> Self::Chunk;
    fn shift_earlier(self, chunk: Self::Chunk) -> Self::Chunk;

    /// The byte of `table` at each index, or 0 for an index of 128 or more.
    fn look_up(self, table: &[u8; 128], indices: Self::Chunk) -> Self::Chunk;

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

    /// Whether the first `len` bytes, which are at most 32, are the same in both.
    #[inline(always)]
    fn start_alike(self, a: Self::Chunk, b: Self::Chunk, len: usize) -> bool {
        self.is_zero(self.and(self.xor(a, b), self.first_bytes(len)))
    }

    /// All ones in the first `len` bytes, which is at most 32, and then zeros.
    #[inline(always)]
    fn first_bytes(self, len: usize) -> Self::Chunk {
        // Loading a window of this moves the end of the ones to any place.
        const ONES_THEN_ZEROS: &[u8] = [[0xff; CHUNK_LEN], [0; CHUNK_LEN]].as_flattened();
        let window = ONES_THEN_ZEROS[CHUNK_LEN - len..].first_chunk();
        self.load(window.expect("the window lies within the bytes"))
    }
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

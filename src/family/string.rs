//! The string hash, which turns a byte string into the integer that a family hashes.

const PRIME_BITS: u32 = 61;
const PRIME: u64 = (1 << PRIME_BITS) - 1;

/// The bytes per coefficient: the most whose value is always below the prime.
const CHUNK: usize = 7;

/// An almost-universal hash of byte strings: the polynomial whose coefficients
/// are the string's 7-byte chunks and then its length, at a random point,
/// modulo the prime 2⁶¹ − 1.
///
/// Two different strings of at most `n` bytes collide with probability at most
/// `(⌈n/7⌉ + 1) / 2⁶¹`. That is its only guarantee: pass the result through a
/// [`HashFamily`](super::HashFamily) to pick a bucket.
///
/// ```
/// use fks::family::StringHash;
///
/// let strings = StringHash::draw(&mut || 0x9e37_79b9_7f4a_7c15);
/// assert_ne!(strings.hash(b"a"), strings.hash(b"a\0"));
/// ```
#[derive(Clone, Copy, Debug)]
pub struct StringHash {
    point: u64,
}

impl StringHash {
    /// Draws a function from one uniform word.
    pub fn draw(words: &mut impl FnMut() -> u64) -> Self {
        Self::from_point(words() >> (64 - PRIME_BITS))
    }

    /// Hashes `bytes` to a number below 2⁶¹ − 1.
    #[inline]
    pub fn hash(&self, bytes: &[u8]) -> u64 {
        hash::<PRIME_BITS, CHUNK>(self.point, bytes)
    }

    /// The function's one parameter, as a file stores it.
    #[cfg(any(feature = "build", test))]
    pub(crate) fn point(&self) -> u64 {
        self.point
    }

    /// The function with a stored parameter. Any value is valid, and is taken modulo the prime.
    pub(crate) fn from_point(point: u64) -> Self {
        Self { point: point % PRIME }
    }
}

/// Evaluates the string's polynomial at `point`, modulo `2^BITS − 1`, by Horner's rule.
#[inline]
pub(super) fn hash<const BITS: u32, const CHUNK: usize>(point: u64, bytes: &[u8]) -> u64 {
    let prime = (1 << BITS) - 1;
    // Modulo this prime 2^BITS equals 1, so adding the high bits to the low ones reduces a value.
    let reduce = |value: u64| (value & prime) + (value >> BITS);
    // A step may leave its result slightly above the prime. Only the last is reduced fully.
    let step = |value: u64, chunk: u64| {
        let product = u128::from(value + chunk) * u128::from(point);
        reduce((product as u64 & prime) + (product >> BITS) as u64)
    };

    let mut value = 0;
    let mut rest = bytes;
    // While eight bytes remain, load them all at once and keep only the chunk.
    while let Some(&word) = rest.first_chunk() {
        value = step(value, u64::from_le_bytes(word) & ((1 << (8 * CHUNK)) - 1));
        rest = &rest[CHUNK..];
    }
    for chunk in rest.chunks(CHUNK) {
        value = step(value, short_word(chunk));
    }
    let value = reduce(value + reduce(bytes.len() as u64));
    value.checked_sub(prime).unwrap_or(value)
}

/// Up to eight bytes as a little-endian number.
#[inline]
fn short_word(bytes: &[u8]) -> u64 {
    match (bytes.first_chunk(), bytes.last_chunk()) {
        // Two loads that overlap are quicker than a copy of unknown length.
        (Some(&low), Some(&high)) => {
            u64::from(u32::from_le_bytes(low))
                | u64::from(u32::from_le_bytes(high)) << (8 * (bytes.len() - 4))
        }
        _ => bytes.iter().rfold(0, |word, &byte| word << 8 | u64::from(byte)),
    }
}

//! Integers as bytes: little-endian of any width in bytes or bits, and LEB128.

/// The bytes that it takes to store numbers up to `max`: at least one.
pub(crate) fn width_of(max: u64) -> u64 {
    u64::from((max | 1).ilog2() / 8 + 1)
}

/// Reads a little-endian number of up to eight bytes.
#[inline]
pub(crate) fn read(bytes: &[u8]) -> u64 {
    bytes.iter().rfold(0, |number, &byte| number << 8 | u64::from(byte))
}

/// Reads `N` little-endian words from the start of `bytes`, at any alignment.
#[inline(always)]
pub(crate) fn read_words<const N: usize>(bytes: &[u8]) -> Option<[u64; N]> {
    let words: &[[u8; 8]; N] = bytemuck::try_from_bytes(bytes.get(..8 * N)?).ok()?;
    Some(core::array::from_fn(|i| u64::from_le_bytes(words[i])))
}

/// Ones in the lowest `count` bits.
#[inline(always)]
pub(crate) fn low_bits(count: u32) -> u64 {
    !u64::MAX.unbounded_shl(count)
}

/// The bytes of an array of `count` numbers of `bits` bits each.
pub(crate) fn bit_array_len(count: u64, bits: u32) -> u64 {
    count.saturating_mul(bits.into()).div_ceil(8)
}

/// Takes a LEB128 number off the front of `bytes`.
#[inline]
pub(crate) fn take_varint(bytes: &mut &[u8]) -> Option<u64> {
    let mut number = 0;
    for shift in (0..64).step_by(7) {
        let byte = *bytes.split_off_first()?;
        number |= u64::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            return Some(number);
        }
    }
    None
}

#[cfg(feature = "build")]
pub(crate) fn write(out: &mut Vec<u8>, number: u64, width: u64) {
    out.extend_from_slice(&number.to_le_bytes()[..width as usize]);
}

#[cfg(feature = "build")]
pub(crate) fn write_words<const N: usize>(out: &mut Vec<u8>, words: [u64; N]) {
    out.extend_from_slice(words.map(u64::to_le_bytes).as_flattened());
}

#[cfg(feature = "build")]
#[inline]
pub(crate) fn write_varint(out: &mut Vec<u8>, mut number: u64) {
    while number >= 0x80 {
        out.push(number as u8 | 0x80);
        number >>= 7;
    }
    out.push(number as u8);
}

/// Writes numbers of one width in bits, without gaps.
#[cfg(feature = "build")]
pub(crate) struct BitWriter {
    bits: u32,
    pending: u128,
    pending_bits: u32,
}

#[cfg(feature = "build")]
impl BitWriter {
    pub(crate) fn new(bits: u32) -> Self {
        Self { bits, pending: 0, pending_bits: 0 }
    }

    #[inline]
    pub(crate) fn write(&mut self, out: &mut Vec<u8>, number: u64) {
        self.pending |= u128::from(number) << self.pending_bits;
        self.pending_bits += self.bits;
        if self.pending_bits >= 64 {
            write_words(out, [self.pending as u64]);
            (self.pending, self.pending_bits) = (self.pending >> 64, self.pending_bits - 64);
        }
    }

    /// Writes the last bits, and zeros up to a whole byte.
    pub(crate) fn finish(self, out: &mut Vec<u8>) {
        write(out, self.pending as u64, self.pending_bits.div_ceil(8).into());
    }
}

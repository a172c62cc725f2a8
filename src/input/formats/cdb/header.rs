//! The header of a binary cdb file, by which such a file is known.
//!
//! The format has no magic number. Its header gives the position and the number of slots
//! of 256 hash tables, as little-endian 32-bit pairs. The tables follow one another
//! without gaps, so each pair predicts the next position. No text does that.

/// The header's length, which is also the position of the first record.
pub(crate) const HEADER_LEN: usize = 2048;

/// The length of a slot of a hash table: a key's hash and its record's position.
const SLOT_LEN: u64 = 8;

/// Two little-endian 32-bit numbers, the format's only unit besides keys and values.
pub(crate) fn pair(bytes: &[u8; 8]) -> (u32, u32) {
    let both = u64::from_le_bytes(*bytes);
    (both as u32, (both >> 32) as u32)
}

/// The position and the number of slots of each table that `head` lists.
pub(crate) fn tables(head: &[u8]) -> impl Iterator<Item = (u32, u32)> {
    head[..head.len().min(HEADER_LEN)].as_chunks().0.iter().map(pair)
}

/// For each table but the first, whether it starts where the one before it ends.
fn links(head: &[u8]) -> impl Iterator<Item = bool> {
    tables(head).zip(tables(head).skip(1)).map(|((position, slots), (next, _))| {
        position as usize >= HEADER_LEN
            && u64::from(position) + SLOT_LEN * u64::from(slots) == u64::from(next)
    })
}

/// Whether `head` agrees with a header as far as it goes.
pub(crate) fn is_consistent(head: &[u8]) -> bool {
    links(head).all(|holds| holds)
}

/// Whether `head` starts with a whole header, even a damaged one.
pub(crate) fn is_header(head: &[u8]) -> bool {
    head.len() >= HEADER_LEN
        && links(head).filter(|&holds| holds).count() >= 128
        && head.contains(&0)
}

/// Whether `head`, which is a whole input, is the start of a header.
pub(crate) fn is_cut_off_header(head: &[u8]) -> bool {
    (16..HEADER_LEN).contains(&head.len()) && is_consistent(head) && head.contains(&0)
}

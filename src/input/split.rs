//! Cutting a block of text into lines.

/// What ends a line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Ending {
    /// LF, CRLF or CR, in any mixture.
    Newline,
    Nul,
    /// Nothing: the parser counts records itself.
    None,
}

impl Ending {
    /// How many lines end in `text`.
    pub(super) fn count(self, text: &[u8]) -> u64 {
        let ends = |&at: &usize| match self {
            Self::Newline => {
                text[at] == b'\r' || (text[at] == b'\n' && !text[..at].ends_with(b"\r"))
            }
            Self::Nul => text[at] == 0,
            Self::None => false,
        };
        (0..text.len()).filter(ends).count() as u64
    }
}

/// Gives each line of `block`, numbered from `line`, to `visit`. Returns the
/// number that the next line has.
///
/// Keys are too short for a search a line to pay, so this finds the endings of
/// 64 bytes at once.
#[inline]
pub(super) fn lines<'a, E>(
    block: &'a [u8],
    ending: Ending,
    mut line: u64,
    visit: &mut impl FnMut(&'a [u8], u64) -> Result<(), E>,
) -> Result<u64, E> {
    let endings = if ending == Ending::Nul {
        [0, 0]
    } else {
        [b'\n', b'\r']
    };
    let (groups, tail) = block.as_chunks::<64>();
    let mut padded_tail = [b' '; 64];
    padded_tail[..tail.len()].copy_from_slice(tail);

    let mut start = 0;
    for (index, group) in groups.iter().chain([&padded_tail]).enumerate() {
        let mut found = positions(group, endings);
        while found != 0 {
            let end = index * 64 + found.trailing_zeros() as usize;
            found &= found - 1;
            let is_lf_of_crlf = start == end && end > 0 && block[end - 1..=end] == *b"\r\n";
            if !is_lf_of_crlf {
                visit(&block[start..end], line)?;
                line += 1;
            }
            start = end + 1;
        }
    }
    if start < block.len() {
        visit(&block[start..], line)?;
    }
    Ok(line)
}

/// A bit for each byte of `group` that is `a` or `b`, written so that the
/// compiler compares with vector instructions.
#[inline]
fn positions(group: &[u8; 64], [a, b]: [u8; 2]) -> u64 {
    // Moves the low bit of each of eight bytes into the product's top byte.
    const GATHER: u64 = 0x0102_0408_1020_4080;
    let mut flags = [0; 64];
    for (flag, &byte) in flags.iter_mut().zip(group) {
        *flag = u8::from((byte == a) | (byte == b));
    }
    let words = flags.as_chunks::<8>().0.iter().enumerate();
    words.fold(0, |bits, (index, &word)| {
        bits | (u64::from_le_bytes(word).wrapping_mul(GATHER) >> 56) << (8 * index)
    })
}

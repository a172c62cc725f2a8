//! Line endings, and cutting a block of text at them.

use crate::input::notes::wording::Occurrences;

const NEWLINES: [u8; 2] = [b'\n', b'\r'];

/// What ends a line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Terminator {
    /// LF, CRLF or CR, in any mixture.
    Newline,
    /// Only LF. A CR stays part of its line.
    LineFeed,
    Nul,
    /// Nothing: the parser counts records itself.
    None,
}

impl Terminator {
    /// How many lines end in `text`.
    pub(crate) fn count(self, text: &[u8]) -> u64 {
        let count = match self {
            Self::Newline => {
                memchr::memchr2_iter(b'\n', b'\r', text).filter(|&at| !ends_crlf(text, at)).count()
            }
            Self::LineFeed => memchr::memchr_iter(b'\n', text).count(),
            Self::Nul => memchr::memchr_iter(0, text).count(),
            Self::None => 0,
        };
        count as u64
    }
}

/// Where the first line break in `text` is.
#[inline]
pub(crate) fn line_end(text: &[u8]) -> Option<usize> {
    memchr::memchr2(b'\n', b'\r', text)
}

/// `text` up to its first line break.
pub(crate) fn first_line(text: &[u8]) -> &[u8] {
    &text[..line_end(text).unwrap_or(text.len())]
}

/// A row without its line ending, and that ending.
pub(crate) fn split_ending(row: &[u8]) -> (&[u8], &[u8]) {
    let text = row.strip_suffix(b"\n").unwrap_or(row);
    row.split_at(text.strip_suffix(b"\r").unwrap_or(text).len())
}

/// A line of a table without quoting.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PlainRow<'a> {
    pub(crate) text: &'a [u8],
    /// The length of the first field.
    pub(crate) first_len: usize,
    pub(crate) fields: usize,
}

/// Gives each line of `block`, numbered from `line`, to `visit`. Returns the
/// number that the next line has.
#[inline]
pub(crate) fn lines<'a, E>(
    block: &'a [u8],
    ending: Terminator,
    mut line: u64,
    mut visit: impl FnMut(&'a [u8], u64) -> Result<(), E>,
) -> Result<u64, E> {
    let endings = match ending {
        Terminator::Nul => [0; 2],
        Terminator::LineFeed => [b'\n'; 2],
        Terminator::Newline | Terminator::None => NEWLINES,
    };
    let mut start = 0;
    each_position(block, endings, endings, |at| {
        if !(at == start && ends_crlf(block, at)) {
            visit(&block[start..at], line)?;
            line += 1;
        }
        start = at + 1;
        Ok(())
    })?;
    Ok(line)
}

/// Like [`lines`], finding each line's delimiters in the same pass.
#[inline]
pub(crate) fn rows<'a, E>(
    block: &'a [u8],
    delimiter: u8,
    mut line: u64,
    mut visit: impl FnMut(PlainRow<'a>, u64) -> Result<(), E>,
) -> Result<u64, E> {
    let (mut start, mut first_end, mut fields) = (0, usize::MAX, 1);
    each_position(block, [b'\n', b'\r', delimiter], NEWLINES, |at| {
        if block.get(at) == Some(&delimiter) {
            (first_end, fields) = (first_end.min(at), fields + 1);
            return Ok(());
        }
        if !(at == start && ends_crlf(block, at)) {
            let (text, first_len) = (&block[start..at], first_end.min(at) - start);
            visit(PlainRow { text, first_len, fields }, line)?;
            line += 1;
        }
        (start, first_end, fields) = (at + 1, usize::MAX, 1);
        Ok(())
    })?;
    Ok(line)
}

#[inline]
fn ends_crlf(text: &[u8], at: usize) -> bool {
    text[..=at].ends_with(b"\r\n")
}

/// Calls `visit` wherever `block` has one of the `wanted` ASCII bytes, and at
/// its end if none of the `endings` is there.
///
/// Keys are too short for one search each to pay, so this looks at 64 bytes at once.
#[inline]
fn each_position<const N: usize, E>(
    block: &[u8],
    wanted: [u8; N],
    endings: [u8; 2],
    mut visit: impl FnMut(usize) -> Result<(), E>,
) -> Result<(), E> {
    let (groups, tail) = block.as_chunks::<64>();
    let mut padded_tail = [0xff; 64];
    padded_tail[..tail.len()].copy_from_slice(tail);
    if block.last().is_some_and(|last| !endings.contains(last)) {
        padded_tail[tail.len()] = endings[0];
    }
    for (index, group) in groups.iter().chain([&padded_tail]).enumerate() {
        let mut found = positions(group, wanted);
        while found != 0 {
            visit(index * 64 + found.trailing_zeros() as usize)?;
            found &= found - 1;
        }
    }
    Ok(())
}

/// A bit for each byte of `group` that is wanted, written so that the compiler
/// compares with vector instructions.
#[inline]
fn positions<const N: usize>(group: &[u8; 64], wanted: [u8; N]) -> u64 {
    // Moves the low bit of each of eight bytes into the product's top byte.
    const GATHER: u64 = 0x0102_0408_1020_4080;
    let mut flags = [0; 64];
    for one in wanted {
        for (flag, &byte) in flags.iter_mut().zip(group) {
            *flag |= u8::from(byte == one);
        }
    }
    let words = flags.as_chunks::<8>().0.iter().enumerate();
    words.fold(0, |bits, (index, &word)| {
        bits | (u64::from_le_bytes(word).wrapping_mul(GATHER) >> 56) << (8 * index)
    })
}

/// Counts each CR that is followed by text, in input that arrives in pieces. Such a CR ends a
/// line, which is suspect if other lines end in LF.
#[derive(Debug, Default)]
pub(crate) struct LoneCrCounter {
    pub(crate) seen: Occurrences,
    pub(crate) has_lf: bool,
    ended_in_cr: bool,
}

impl LoneCrCounter {
    /// Looks at the next piece. If the input's first lone CR shows up, returns the
    /// offset in `piece` of the byte after it.
    pub(crate) fn scan(&mut self, piece: &[u8]) -> Option<usize> {
        let is_lone =
            |(&byte, &next): (&u8, &u8)| (byte == b'\r') & (next != b'\n') & (next != b'\r');
        let (first_byte, later) = piece.split_first()?;
        let at_start = self.ended_in_cr && is_lone((&b'\r', first_byte));
        self.ended_in_cr = piece.ends_with(b"\r");
        self.has_lf = self.has_lf || memchr::memchr(b'\n', piece).is_some();

        // Two vectorised passes clear LF files and CRLF files.
        let pairs = || piece.iter().zip(later);
        let has_any = memchr::memchr(b'\r', piece).is_some()
            && pairs().fold(false, |any, pair| any | is_lone(pair));
        if !at_start && !has_any {
            return None;
        }
        let is_first = self.seen.count == 0;
        self.seen.count +=
            u64::from(at_start) + pairs().filter(|&pair| is_lone(pair)).count() as u64;
        let first = if at_start { Some(0) } else { pairs().position(is_lone).map(|at| at + 1) };
        first.filter(|_| is_first)
    }
}

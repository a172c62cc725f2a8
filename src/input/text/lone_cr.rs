//! Finding carriage returns that end a line in a file whose other lines end in LF.

use memchr::memchr;

/// Counts each CR that is followed by text, in input that arrives in pieces.
#[derive(Debug, Default)]
pub(crate) struct LoneCrCounter {
    pub(crate) count: u64,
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
        self.has_lf = self.has_lf || memchr(b'\n', piece).is_some();

        // Two vectorised passes clear LF files and CRLF files.
        let pairs = || piece.iter().zip(later);
        let has_any =
            memchr(b'\r', piece).is_some() && pairs().fold(false, |any, pair| any | is_lone(pair));
        if !at_start && !has_any {
            return None;
        }
        let is_first = self.count == 0;
        self.count += u64::from(at_start) + pairs().filter(|&pair| is_lone(pair)).count() as u64;
        let first = if at_start { Some(0) } else { pairs().position(is_lone).map(|at| at + 1) };
        first.filter(|_| is_first)
    }
}

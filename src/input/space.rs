//! White space around keys and values.

/// Which characters count as white space.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Space {
    /// For bytes of no known encoding.
    Ascii,
    /// Unicode's white space, the zero-width space, and the byte-order mark
    /// that joining two files leaves in the middle.
    Unicode,
}

impl Space {
    #[inline]
    pub(super) fn trim_start(self, mut text: &[u8]) -> &[u8] {
        loop {
            text = match text {
                [b'\t'..=b'\r' | b' ', rest @ ..] => rest,
                [0xc2, b, rest @ ..] if self.has(&[0xc2, *b]) => rest,
                [a @ (0xe1..=0xe3 | 0xef), b, c, rest @ ..] if self.has(&[*a, *b, *c]) => rest,
                _ => return text,
            };
        }
    }

    #[inline]
    pub(super) fn trim_end(self, mut text: &[u8]) -> &[u8] {
        loop {
            text = match text {
                [rest @ .., b'\t'..=b'\r' | b' '] => rest,
                [rest @ .., 0xc2, b] if self.has(&[0xc2, *b]) => rest,
                [rest @ .., a @ (0xe1..=0xe3 | 0xef), b, c] if self.has(&[*a, *b, *c]) => rest,
                _ => return text,
            };
        }
    }

    #[inline]
    pub(super) fn trim(self, text: &[u8]) -> &[u8] {
        self.trim_end(self.trim_start(text))
    }

    #[inline]
    pub(crate) fn is_blank(self, text: &[u8]) -> bool {
        self.trim_start(text).is_empty()
    }

    /// Whether `byte` could start a white-space character other than a line break.
    #[inline]
    pub(super) fn may_start_with(byte: u8) -> bool {
        let ascii = (byte <= b' ') & (byte != b'\n') & (byte != b'\r');
        ascii | (byte == 0xc2) | (byte.wrapping_sub(0xe1) < 3) | (byte == 0xef)
    }

    /// Whether one character beyond ASCII is white space.
    fn has(self, character: &[u8]) -> bool {
        let is_space = |c: char| c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}');
        self == Self::Unicode
            && str::from_utf8(character).is_ok_and(|text| text.starts_with(is_space))
    }
}

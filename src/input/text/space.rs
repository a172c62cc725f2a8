//! White space around keys and values.

/// Which characters count as white space.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Space {
    /// For bytes of no known encoding.
    Ascii,
    /// Unicode's white space, the zero-width space, and the byte-order mark
    /// that joining two files leaves in the middle.
    #[default]
    Unicode,
}

const MAY_BE_FIRST: [bool; 256] = set_of(b"\t\n\x0b\x0c\r \xc2\xe1\xe2\xe3\xef");
const MAY_BE_NEXT_TO_LAST: [bool; 256] = set_of(b"\x80\x81\x9a\xbb\xc2");

const fn set_of(mut bytes: &[u8]) -> [bool; 256] {
    let mut set = [false; 256];
    while let [byte, rest @ ..] = bytes {
        set[*byte as usize] = true;
        bytes = rest;
    }
    set
}

impl Space {
    #[inline]
    pub(crate) fn trim_start(self, mut text: &[u8]) -> &[u8] {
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
    pub(crate) fn trim_end(self, mut text: &[u8]) -> &[u8] {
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
    pub(crate) fn trim(self, text: &[u8]) -> &[u8] {
        match Self::may_surround(text) {
            true => self.trim_end(self.trim_start(text)),
            false => text,
        }
    }

    /// Whether `text` has white space at either end.
    #[inline]
    pub(crate) fn surrounds(self, text: &[u8]) -> bool {
        self.trim(text).len() < text.len()
    }

    #[inline]
    pub(crate) fn is_blank(self, text: &[u8]) -> bool {
        self.trim_start(text).is_empty()
    }

    /// A quick test that clears nearly all text without white space at its ends.
    #[inline(always)]
    pub(crate) fn may_surround(text: &[u8]) -> bool {
        let (Some(&first), Some(&last)) = (text.first(), text.last()) else {
            return false;
        };
        // The last byte of a wide space ends many letters too; the one before it ends few.
        let next_to_last = text[text.len().saturating_sub(2)];
        (last <= b' ')
            | MAY_BE_FIRST[usize::from(first)]
            | MAY_BE_NEXT_TO_LAST[usize::from(next_to_last)]
    }

    /// Whether `byte` could start a white-space character other than a line break.
    #[inline]
    pub(crate) fn may_start_with(byte: u8) -> bool {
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

/// Whether `byte` separates the words of a line: a space or a tab.
#[inline]
pub(crate) fn is_gap(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t')
}

/// The parts of `line` between runs of spaces and tabs.
pub(crate) fn words(line: &[u8]) -> impl Iterator<Item = &[u8]> + Clone {
    line.split(|&byte| is_gap(byte)).filter(|word| !word.is_empty())
}

#[cfg(test)]
mod tests {
    use super::Space;

    #[test]
    fn the_quick_tests_miss_no_space() {
        for c in
            (char::MIN..=char::MAX).filter(|c| c.is_whitespace()).chain(['\u{200b}', '\u{feff}'])
        {
            for text in [format!("{c}a"), format!("a{c}")] {
                assert_eq!(Space::Unicode.trim(text.as_bytes()), b"a", "{c:?}");
            }
            assert!(
                Space::may_start_with(c.to_string().as_bytes()[0]) || "\r\n".contains(c),
                "{c:?}"
            );
        }
    }
}

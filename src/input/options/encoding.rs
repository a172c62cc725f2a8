//! Character encodings, by label.

use std::str::FromStr;

use crate::input::ParseOptionError;

/// How a file's bytes stand for text. Keys and values are stored as UTF-8.
///
/// Parsed from a label of the WHATWG Encoding Standard, such as `windows-1252`,
/// `utf-16le` or `shift_jis`, or from `bytes`.
///
/// ```
/// let options = fks::input::Options::default().encoding("latin1".parse().unwrap());
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding(pub(crate) Option<&'static encoding_rs::Encoding>);

impl Encoding {
    /// No decoding and no checks: bytes are stored as they are.
    pub const BYTES: Self = Self(None);

    pub(crate) const UTF_8: Self = Self(Some(encoding_rs::UTF_8));
}

impl FromStr for Encoding {
    type Err = ParseOptionError;

    fn from_str(label: &str) -> Result<Self, Self::Err> {
        if label.eq_ignore_ascii_case("bytes") {
            return Ok(Self::BYTES);
        }
        // Python and iconv spell some labels with one more hyphen: latin-1, utf-16-le.
        let hyphenated = label.replace('_', "-");
        let joined = hyphenated.rsplit_once('-').map(|(head, tail)| [head, tail].concat());
        [label, &hyphenated, &joined.unwrap_or_default()]
            .iter()
            .find_map(|label| encoding_rs::Encoding::for_label_no_replacement(label.as_bytes()))
            .map(|encoding| Self(Some(encoding)))
            .ok_or(ParseOptionError::expected(
                "bytes, or a label such as utf-8, utf-16le, windows-1252 or shift_jis",
            ))
    }
}

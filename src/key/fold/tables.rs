//! The frozen Unicode data: the case folding of Unicode 16.0 and the normal forms of 18.0.
//!
//! The files in `data/` are derived from the Unicode Character Database (© Unicode, Inc., under
//! the Unicode License v3). `tools/unicode-tables` writes them.
//!
//! # Why the tables are ours
//!
//! A file stores its keys folded, so a reader must fold queries exactly as the builder did, however
//! many years later. Unicode crates change their tables with each version of the standard. Pinning
//! them would keep the answers, but then no program could use both fks and another release of those
//! crates. Binary tables also compile faster than generated source, and hold no pointers that
//! the loader would have to relocate.
//!
//! # Adding a later Unicode version
//!
//! Never change or remove these tables, because existing files name their versions in the header.
//!
//! 1. Update the crates and the version constants of `tools/unicode-tables`, and run it. Its file
//!    names contain the version, so the new tables appear beside the old.
//! 2. Give `Folding` a field for the version, which selects the tables that this module reads, and
//!    set it from the header.
//! 3. Let the builder use the new version only on request: the same input and options must keep
//!    writing the same bytes.
//! 4. Add its digests to `tests.rs`, and the version to `format/folding.md`.

use super::char_map::CharMap;
use crate::error::UnicodeVersion;

pub(super) const CASE_VERSION: UnicodeVersion = UnicodeVersion::from_bytes([16, 0, 0]);
pub(super) const NORMALIZATION_VERSION: UnicodeVersion = UnicodeVersion::from_bytes([18, 0, 0]);

/// Defines a table. The `static` keeps one copy of the bytes however often a lookup is inlined,
/// and the `const` lets the compiler see where each part starts.
macro_rules! table {
    ($file:literal) => {{
        static BYTES: [u8; include_bytes!($file).len()] = *include_bytes!($file);
        CharMap::new(&BYTES)
    }};
}

/// The full case folding, in UTF-8.
const CASE_FOLDING: CharMap = table!("data/case-folding-16.0.bin");
/// The full canonical decomposition, in UTF-8. Hangul syllables are left out.
const CANONICAL: CharMap = table!("data/canonical-18.0.bin");
/// The full compatibility decomposition, in UTF-8, where it differs from the canonical one.
const COMPATIBILITY: CharMap = table!("data/compatibility-18.0.bin");
/// For the first character of a pair that composes, a list of second characters, each followed by
/// the composite. Every code point takes three bytes.
const COMPOSITION: CharMap = table!("data/composition-18.0.bin");
/// The two bytes of [`Properties`], unless both are 0.
const PROPERTIES: CharMap = table!("data/properties-18.0.bin");

/// What normalisation needs to know about a character.
#[derive(Clone, Copy, Default)]
pub(super) struct Properties {
    /// The canonical combining class. A character of class 0 is a *starter*, any other a *mark*.
    pub(super) class: u8,
    flags: u8,
}

impl Properties {
    /// `NFC_Quick_Check` is not `Yes`.
    const MAY_CHANGE_IN_NFC: u8 = 1;
    /// `NFKC_Quick_Check` is not `Yes`.
    const MAY_CHANGE_IN_NFKC: u8 = 2;
    /// `NFC_Quick_Check` is `Maybe`.
    const MAY_JOIN_PREVIOUS: u8 = 4;

    #[inline]
    pub(super) fn of(c: char) -> Self {
        if c.is_ascii() {
            return Self::default();
        }
        match PROPERTIES.get(c) {
            Some(&[class, flags]) => Self { class, flags },
            _ => Self::default(),
        }
    }

    /// Whether NFC, or with `compatibility` NFKC, might replace the character.
    #[inline]
    pub(super) fn may_change(self, compatibility: bool) -> bool {
        let flag = if compatibility { Self::MAY_CHANGE_IN_NFKC } else { Self::MAY_CHANGE_IN_NFC };
        self.flags & flag != 0
    }

    /// Whether the character might be the second of a pair that composes.
    #[inline]
    pub(super) fn may_join_previous(self) -> bool {
        self.flags & Self::MAY_JOIN_PREVIOUS != 0
    }
}

/// The full case folding of `c` in UTF-8, or `None` if `c` folds to itself.
#[inline]
pub(crate) const fn case_folding(c: char) -> Option<&'static [u8]> {
    CASE_FOLDING.get(c)
}

/// The full decomposition of `c` in UTF-8, or `None` if it has none or is a Hangul syllable.
#[inline]
pub(super) fn decomposition(c: char, compatibility: bool) -> Option<&'static [u8]> {
    if compatibility && let Some(parts) = COMPATIBILITY.get(c) {
        return Some(parts);
    }
    CANONICAL.get(c)
}

/// The character that `first` and `second` compose to, unless it is a Hangul syllable.
#[inline]
pub(super) fn composition(first: char, second: char) -> Option<char> {
    let code_point = |[low, middle, high]: [u8; 3]| u32::from_le_bytes([low, middle, high, 0]);
    let pairs: &[[[u8; 3]; 2]] = COMPOSITION.get(first)?.as_chunks().0.as_chunks().0;
    let &[_, composite] = pairs.iter().find(|pair| code_point(pair[0]) == u32::from(second))?;
    char::from_u32(code_point(composite))
}

/// Decodes a value of a table. The tables hold valid UTF-8, so this skips the validation that
/// `str::from_utf8` would repeat on every lookup.
#[inline]
pub(super) fn chars(utf8: &[u8]) -> impl Iterator<Item = char> {
    let mut bytes = utf8.iter();
    core::iter::from_fn(move || {
        // A leading byte starts with as many one-bits as the character has bytes, or with none for
        // ASCII. Each later byte adds six bits.
        let &leading = bytes.next()?;
        let ones = leading.leading_ones();
        let mut code = u32::from(leading) & (0x7f >> ones);
        for _ in 1..ones {
            code = code << 6 | u32::from(bytes.next()? & 0x3f);
        }
        char::from_u32(code)
    })
}

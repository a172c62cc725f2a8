//! Case folding and normalisation, which the builder applies to keys and the reader to queries.
//!
//! `format/folding.md` specifies the result. `text` chains the steps in `stages`, which read the
//! frozen Unicode data in `tables`; that module also says why the data is not taken from a crate.
//!
//! Folding takes linear time, except that a run of n combining marks is sorted in O(n log n).
//! It allocates in two cases only:
//!
//! - the folded key is longer than 256 bytes (or outgrows the buffer given to `fold_into`);
//! - a normal form is on, and the key has more than 32 combining marks in a row once decomposed.
//!
//! Without the `unicode` feature no file that folds its keys can be opened or built, so nothing is
//! ever folded.

#[cfg(feature = "unicode")]
mod char_map;
#[cfg(feature = "unicode")]
mod hangul;
#[cfg(feature = "unicode")]
mod stages;
#[cfg(feature = "unicode")]
pub(crate) mod tables;
#[cfg(all(test, feature = "unicode"))]
mod tests;
#[cfg(feature = "unicode")]
pub(crate) mod text;

use core::fmt;

use crate::error::UnicodeVersion;

/// A Unicode normal form, in which keys and queries are compared.
///
/// ```
/// let options = fks::BuildOptions::new().normalize(fks::Normalization::Nfkc);
/// let mut builder = fks::Builder::with_options(options)?;
/// builder.insert_key("ﬁancé")?;
/// assert!(fks::Reader::from_bytes(builder.into_bytes()?)?.contains("fiance\u{301}")?);
/// # Ok::<(), fks::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Normalization {
    /// Canonical equivalence: `é` as one character equals `e` and an accent.
    Nfc,
    /// Compatibility equivalence: also, `ﬁ` equals `fi` and `²` equals `2`.
    Nfkc,
}

impl fmt::Display for Normalization {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Nfc => "nfc",
            Self::Nfkc => "nfkc",
        })
    }
}

/// The Unicode versions of the case folding and of the normal forms, if this build has tables.
#[cfg(feature = "unicode")]
const VERSIONS: Option<[UnicodeVersion; 2]> =
    Some([tables::CASE_VERSION, tables::NORMALIZATION_VERSION]);
#[cfg(not(feature = "unicode"))]
const VERSIONS: Option<[UnicodeVersion; 2]> = None;

/// Which differences between keys a file ignores.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Folding {
    pub(crate) ignore_case: bool,
    pub(crate) normalization: Option<Normalization>,
}

impl Folding {
    #[inline(always)]
    pub(crate) const fn is_on(self) -> bool {
        self.ignore_case || self.normalization.is_some()
    }

    /// The Unicode version of the case folding, if case is ignored.
    pub(crate) fn case_version(self) -> Option<UnicodeVersion> {
        VERSIONS.filter(|_| self.ignore_case).map(|[case, _]| case)
    }

    /// The Unicode version of the normal form, if there is one.
    pub(crate) fn normalization_version(self) -> Option<UnicodeVersion> {
        self.normalization.and(VERSIONS).map(|[_, forms]| forms)
    }

    /// Whether `key` is its own folded form, as far as can be told without the tables.
    #[inline(always)]
    #[cfg(feature = "unicode")]
    fn leaves_alone(self, key: &[u8]) -> bool {
        let changes = |byte: u8| !byte.is_ascii() | (self.ignore_case & byte.is_ascii_uppercase());
        // With no early exit, the compiler can vectorise the loop.
        !self.is_on() || !key.iter().fold(false, |any, &byte| any | changes(byte))
    }

    /// Calls `then` with the folded form of `key`.
    #[inline(always)]
    pub(crate) fn with<T>(self, key: &[u8], then: impl FnOnce(&[u8]) -> T) -> T {
        #[cfg(feature = "unicode")]
        if !self.leaves_alone(key) {
            let mut folded = text::FoldBuffer::new();
            self.fold_into(key, &mut folded);
            return then(&folded);
        }
        then(key)
    }

    /// Appends the folded form of `key` to `out`.
    #[cfg(feature = "unicode")]
    pub(crate) fn fold_into(self, key: &[u8], out: &mut impl text::FoldOutput) {
        let form = match self.normalization {
            None => text::NormalForm::Unchanged,
            Some(Normalization::Nfc) => text::NormalForm::Nfc,
            Some(Normalization::Nfkc) => text::NormalForm::Nfkc,
        };
        text::fold(key, self.ignore_case, form, out);
    }
}

//! Case folding and normalisation, which builder and reader must do alike.

use core::fmt;

use crate::error::UnicodeVersion;

/// A Unicode normal form, in which keys and queries are compared.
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

/// Which keys a file takes as equal.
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

    pub(crate) fn case_version(self) -> Option<UnicodeVersion> {
        tables::VERSIONS.filter(|_| self.ignore_case).map(|[case, _]| case)
    }

    pub(crate) fn normalization_version(self) -> Option<UnicodeVersion> {
        self.normalization.and(tables::VERSIONS).map(|[_, forms]| forms)
    }

    /// Whether `key` is plainly its own folded form.
    #[inline(always)]
    pub(crate) fn leaves_alone(self, key: &[u8]) -> bool {
        let changes = |byte: u8| !byte.is_ascii() | (self.ignore_case & byte.is_ascii_uppercase());
        !self.is_on() || !key.iter().fold(false, |any, &byte| any | changes(byte))
    }

    /// Calls `then` with the folded form of `key`.
    #[inline(always)]
    pub(crate) fn with<T>(self, key: &[u8], then: impl FnOnce(&[u8]) -> T) -> T {
        #[cfg(feature = "unicode")]
        if !self.leaves_alone(key) {
            let mut folded = tables::Buffer::new();
            tables::fold(self, key, &mut folded);
            return then(&folded);
        }
        then(key)
    }
}

/// Without tables no folding file opens or builds, so there is nothing to do.
#[cfg(not(feature = "unicode"))]
mod tables {
    pub(super) const VERSIONS: Option<[crate::UnicodeVersion; 2]> = None;
}

#[cfg(feature = "unicode")]
mod tables {
    use caseless::Caseless;
    use unicode_normalization::{IsNormalized, UnicodeNormalization, is_nfc_quick, is_nfkc_quick};

    use super::{Folding, Normalization, UnicodeVersion};

    /// On the stack for any key of ordinary length.
    pub(super) type Buffer = tinyvec::TinyVec<[u8; 256]>;

    /// Of the case folding and of the normal forms.
    pub(super) const VERSIONS: Option<[UnicodeVersion; 2]> = {
        let (case, forms) = (caseless::UNICODE_VERSION, unicode_normalization::UNICODE_VERSION);
        Some([
            UnicodeVersion::from_bytes([case.0 as u8, case.1 as u8, case.2 as u8]),
            UnicodeVersion::from_bytes([forms.0, forms.1, forms.2]),
        ])
    };

    pub(super) fn fold(folding: Folding, key: &[u8], out: &mut Buffer) {
        if key.is_ascii() {
            out.extend_from_slice(key);
            if folding.ignore_case {
                out.make_ascii_lowercase();
            }
            return;
        }
        for chunk in key.utf8_chunks() {
            fold_text(folding, chunk.valid(), out);
            out.extend_from_slice(chunk.invalid());
        }
    }

    fn fold_text(folding: Folding, text: &str, out: &mut Buffer) {
        let mut push = |c: char| out.extend_from_slice(c.encode_utf8(&mut [0; 4]).as_bytes());
        let unchanged = |form: IsNormalized| form == IsNormalized::Yes;
        // Folding and normalising do not commute; these orders are those of
        // the standard's canonical and compatibility caseless matches.
        match (folding.ignore_case, folding.normalization) {
            (true, None) => text.chars().for_each(|c| match c {
                ..='\x7f' => push(c.to_ascii_lowercase()),
                _ => core::iter::once(c).default_case_fold().for_each(&mut push),
            }),
            (true, Some(Normalization::Nfc)) => text.nfd().default_case_fold().nfc().for_each(push),
            (true, Some(Normalization::Nfkc)) => {
                text.nfd().default_case_fold().nfkd().default_case_fold().nfkc().for_each(push);
            }
            (false, Some(Normalization::Nfc)) if !unchanged(is_nfc_quick(text.chars())) => {
                text.nfc().for_each(push)
            }
            (false, Some(Normalization::Nfkc)) if !unchanged(is_nfkc_quick(text.chars())) => {
                text.nfkc().for_each(push)
            }
            (false, _) => out.extend_from_slice(text.as_bytes()),
        }
    }
}

//! Files that need something which this reader lacks.

use core::fmt;

/// What a file needs that this reader lacks.
///
/// ```
/// # let mut builder = fks::Builder::with_options(fks::BuildOptions::new().compress(true))?;
/// # builder.insert("apple", "red")?;
/// # let compressed = builder.into_bytes()?;
/// let error = fks::Dict::from_bytes(&compressed).unwrap_err();
/// assert!(matches!(error, fks::Error::Unsupported(fks::Unsupported::Compressed)));
/// # Ok::<(), fks::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unsupported {
    /// A later format version.
    Version(u16),
    /// An unknown layout, by its code. Code 4 is the manifest of a sharded dictionary, which
    /// only a `Reader` opens, and only from a path.
    Layout(u8),
    /// An unknown key hash, by its code.
    Hash(u8),
    /// Unknown feature bits.
    Features(u32),
    /// Case folding or normalisation, in a reader built without the `unicode` feature.
    Unicode,
    /// The tables of another Unicode version.
    UnicodeVersion(UnicodeVersion),
    /// Compressed values, where they would have to be borrowed, as by a [`Dict`](crate::Dict).
    /// A `Reader` opens the file and decodes them.
    Compressed,
    /// A type of values from a later release. Their stored bytes can still be read.
    ValueType,
}

impl Unsupported {
    /// The layout code of a manifest.
    pub(crate) const MANIFEST_LAYOUT: u8 = 4;
}

impl fmt::Display for Unsupported {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const NEWER: &str = "which this release does not know; a newer one may";
        match self {
            Self::Version(version) => write!(f, "its header (byte 8) names format version {version}, {NEWER}"),
            Self::Layout(Self::MANIFEST_LAYOUT) => f.write_str(
                "it is the manifest of a sharded dictionary (layout 4), which is no use without its \
                 folder; open it by its path and uncompressed (in Rust, with `Reader`)",
            ),
            Self::Layout(code) => write!(f, "it uses layout {code}, {NEWER}"),
            Self::Hash(code) => write!(f, "it uses key hash {code}, {NEWER}"),
            Self::Features(bits) => write!(f, "it uses feature bits {bits:#x}, {NEWER}"),
            Self::ValueType => write!(f, "it records a type of values {NEWER}"),
            Self::Unicode => f.write_str(
                "it folds or normalises its keys, which needs the `unicode` feature of the fks crate",
            ),
            Self::Compressed => f.write_str(
                "its values are compressed, so they cannot be borrowed from the file; \
                 use the `get` of a `fks::Reader`, which decodes them",
            ),
            Self::UnicodeVersion(version) => write!(f, "it needs the tables of Unicode {version}, {NEWER}"),
        }
    }
}

/// A version of the Unicode Standard.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct UnicodeVersion([u8; 3]);

impl UnicodeVersion {
    pub(crate) const fn from_bytes(bytes: [u8; 3]) -> Self {
        Self(bytes)
    }

    /// The major, minor and update number.
    #[must_use]
    pub const fn to_bytes(self) -> [u8; 3] {
        self.0
    }
}

impl fmt::Display for UnicodeVersion {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [major, minor, update] = self.0;
        write!(f, "{major}.{minor}.{update}")
    }
}

//! What each kind of file can do.
//!
//! Code that depends on the kind of a file asks for the ability that it needs, and never for
//! the kind itself. A new kind then only has to describe itself here.

/// What a kind of file can hold and answer. One file may use less: a key list has no values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Capabilities {
    /// The kind as messages call it, with its article.
    pub name: &'static str,
    /// Whether it stores its keys, so that they can be listed and built into another file.
    pub keys: bool,
    /// Whether its keys can have values.
    pub values: bool,
    /// Whether its keys can have ids.
    pub ids: bool,
    /// Whether a key that it finds is certainly there. Otherwise the file is a *filter*.
    pub exact: bool,
}

impl Capabilities {
    pub(crate) const DICTIONARY: Self =
        Self { name: "an exact dictionary", keys: true, values: true, ids: true, exact: true };

    pub(crate) const FINGERPRINTS: Self =
        Self { name: "a file of fingerprints", keys: false, values: true, ids: true, exact: false };

    pub(crate) const BLOOM_FILTER: Self =
        Self { name: "a Bloom filter", keys: false, values: false, ids: false, exact: false };
}

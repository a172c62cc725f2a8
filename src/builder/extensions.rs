//! The options that extend the format: integer keys, and shared, compressed or aligned values.
//! A file that uses one cannot be opened by a release that came before it.

use super::options::BuildOptions;
use crate::format::extensions::{Extensions, MAX_ALIGN};
use crate::{Error, Integers, Result};

impl BuildOptions {
    /// Records that the keys are integers of this kind, so that every front end reads and
    /// prints them as numbers. Insert each as an [`IntKey`](crate::IntKey). The keys of text
    /// inputs, and of dictionaries without integer keys, are read as decimal numbers.
    ///
    /// ```
    /// use fks::{BuildOptions, Builder, IntKey, Integers};
    ///
    /// let mut builder = Builder::with_options(BuildOptions::new().integers(Integers::Signed))?;
    /// builder.insert(IntKey::from(-40), "equal in both scales")?;
    /// assert!(builder.insert("-40", "text is no integer key").is_err());
    ///
    /// let dict = fks::Dict::from_bytes(builder.into_bytes()?)?;
    /// assert_eq!(dict.stats().integers, Some(Integers::Signed));
    /// # Ok::<(), fks::Error>(())
    /// ```
    pub fn integers(mut self, kind: impl Into<Option<Integers>>) -> Self {
        self.fixed.integers = true;
        Self { integers: kind.into(), may_switch_integers: false, ..self }
    }

    /// As [`integers`](Self::integers), for front ends whose numbers have no type: the keys are
    /// signed, unless one of them is 2⁶³ or more.
    #[doc(hidden)]
    pub fn any_integers(self) -> Self {
        Self { may_switch_integers: true, ..self.integers(Integers::Signed) }
    }

    /// Stores each distinct value once. Lookups still borrow values from the file.
    pub fn share_values(mut self, share_values: bool) -> Self {
        self.fixed.share_values = true;
        Self { share_values, ..self }
    }

    /// Compresses each value on its own, with a table that is trained on the values. Only a
    /// [`Reader`](crate::Reader) opens such a file. If compression would not make the file
    /// smaller, the values are stored as they are.
    pub fn compress(mut self, compress: bool) -> Self {
        self.fixed.compress = true;
        Self { compress, ..self }
    }

    /// Starts every value at a multiple of `bytes` in the file, so that it can be used in place
    /// as a [slice of numbers](crate::Dict::get_slice). It must be a power of two up to 4,096.
    /// The default is 1.
    pub fn align(mut self, bytes: usize) -> Self {
        self.fixed.align = true;
        Self { align: bytes, ..self }
    }

    /// Whether the values go to the pool, and not into the records and the heap.
    pub(super) fn has_pool(&self) -> bool {
        self.share_values || self.align > 1
    }

    /// Whether the caller has asked for anything that only concerns values.
    pub(super) fn asks_for_value_storage(&self) -> bool {
        (self.share_values && self.fixed.share_values)
            || (self.compress && self.fixed.compress)
            || (self.align > 1 && self.fixed.align)
    }

    /// Takes over a dictionary's ways of storing values, unless they are fixed or do not go
    /// with those that are set already.
    pub(super) fn inherit_value_storage(&mut self, theirs: Extensions) {
        self.share_values |= theirs.shares_values() && !self.fixed.share_values;
        self.compress |= theirs.compression.is_some() && !self.fixed.compress && self.align == 1;
        if !self.fixed.align && !self.compress {
            self.align = self.align.max(theirs.align());
        }
    }

    pub(super) fn check_extensions(&self) -> Result<()> {
        let fault = if !self.align.is_power_of_two() || self.align > MAX_ALIGN {
            "the alignment of values must be a power of two from 1 to 4096"
        } else if self.compress && self.align > 1 {
            "values cannot be both compressed and aligned: a compressed value is not used in place"
        } else if self.is_bloom() && (self.compress || self.has_pool()) {
            "a filter stores no values, so there are none to share, compress or align"
        } else if self.integers.is_some() && self.folding.is_on() {
            "integer keys cannot ignore case or be normalised: that would make different numbers equal"
        } else {
            return Ok(());
        };
        Err(Error::InvalidOptions(fault))
    }
}

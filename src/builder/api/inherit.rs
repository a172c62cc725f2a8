//! How a build takes over the options of the dictionaries among its inputs.

use super::options::{BuildOptions, Duplicates, Fixed, Target};
use super::warning::Loss;
use crate::format::header::Scheme;
use crate::reader::joined::JoinedContents;
use crate::{Dict, Result};

impl BuildOptions {
    /// The options that `dict` records: its layout, seed, ids, folding, integer keys, metadata
    /// the type and storage of values, and [`Duplicates::All`] if its keys may have several values.
    /// They count as set by you,
    /// so they win over those of any dictionary that is added later.
    ///
    /// # Errors
    ///
    /// [`Error::Damaged`](crate::Error::Damaged), if the metadata is damaged.
    pub fn like<B: AsRef<[u8]>>(dict: &Dict<B>) -> Result<Self> {
        let mut options = Self::new();
        options.inherit(&JoinedContents::File(dict.contents()))?;
        options.fixed = Fixed {
            layout: true,
            seed: true,
            ids: true,
            unordered_ids: true,
            duplicates: true,
            ignore_case: true,
            normalization: true,
            integers: true,
            share_values: true,
            compress: true,
            align: true,
            value_type: options.value_type.is_some(),
            meta_names: options.meta.keys().cloned().collect(),
        };
        Ok(options)
    }

    /// Takes over each option of the dictionary that is not fixed yet.
    pub(crate) fn inherit(&mut self, contents: &JoinedContents<'_>) -> Result<()> {
        for (name, value) in contents.meta()? {
            self.meta.entry(name.to_owned()).or_insert_with(|| value.to_owned());
        }

        // The first dictionary alone decides the layout, the family, the seed, and whether
        // keys are integers.
        let header = contents.header();
        let is_layout_open = !self.fixed.layout && self.fingerprint_bits.is_none();
        if let Scheme::Classic(family) = header.scheme
            && !self.has_inherited
            && (is_layout_open || matches!(self.target, Target::Classic(_)))
        {
            self.target = Target::Classic(self.family.unwrap_or(family));
        } else if matches!(header.scheme.as_asked(), Scheme::Compact(_))
            && is_layout_open
            && !self.has_inherited
        {
            self.target = Target::Compact;
        }
        if !self.fixed.seed && !self.has_inherited {
            self.seed = header.seed;
        }
        if !self.fixed.integers && !self.has_inherited {
            (self.integers, self.may_switch_integers) = (header.extensions.integers, true);
        }
        self.has_inherited = true;

        // Any dictionary can turn the others on, if the new file can have them.
        if header.ids && !self.fixed.ids && self.capabilities().ids {
            if header.unordered_ids {
                self.unordered_ids |= !self.fixed.unordered_ids && !self.ids;
            } else if !(self.unordered_ids && self.fixed.unordered_ids) {
                (self.ids, self.unordered_ids) = (true, false);
            }
        }
        if self.capabilities().values {
            if header.many_values && !self.fixed.duplicates {
                self.duplicates = Duplicates::All;
            }
            self.inherit_value_storage(header.extensions);
            if self.value_type.is_none() {
                self.value_type = contents.value_type()?.map(|theirs| theirs.kind.into());
            }
        }
        // Without Unicode tables, the new file would claim a folding that was not applied.
        if cfg!(feature = "unicode") && self.integers.is_none() {
            let (ours, theirs) = (&mut self.folding, header.folding);
            ours.ignore_case |= theirs.ignore_case && !self.fixed.ignore_case;
            if !self.fixed.normalization {
                ours.normalization = ours.normalization.or(theirs.normalization);
            }
        }
        Ok(())
    }

    /// What a file with these options loses of a dictionary's `metadata`. A value that the
    /// caller has replaced on purpose is no loss.
    pub(crate) fn metadata_loss(&self, metadata: &[(&str, &str)]) -> Option<Loss> {
        let is_overridden = |&(name, value): &(&str, &str)| {
            self.meta[name] != value && !self.fixed.meta_names.contains(name)
        };
        if metadata.iter().any(|&(name, _)| !self.meta.contains_key(name)) {
            Some(Loss::Metadata)
        } else {
            metadata.iter().any(is_overridden).then_some(Loss::MetadataOverridden)
        }
    }
}

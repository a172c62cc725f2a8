//! The options of dictionaries that are inputs: kept where they can be, and
//! noted where not.

use fks::{BuildOptions, Dict, Duplicates, Family, Layout, Mapped, Stats, Summary};

use crate::inputs::with;
use crate::outcome::{Failure, Outcome};
use fks::internal::Name;

/// What a dictionary among the inputs was like.
pub(crate) struct Ancestor {
    name: String,
    stats: Stats,
    has_ids: bool,
    has_values: bool,
    /// Whether no input comes before it.
    leads: bool,
    /// Whether it has notes, and was opened after the options were settled.
    loses_meta: bool,
}

/// The first dictionary's layout and seed, and whatever else any of them has.
pub(crate) fn options<'a>(
    dicts: impl DoubleEndedIterator<Item = (&'a str, &'a Dict<Mapped>)> + Clone,
) -> Outcome<BuildOptions> {
    let like =
        |(name, dict)| BuildOptions::like(dict).map_err(|error| Failure::in_file(name, error));
    let mut options = dicts.clone().next().map_or(Ok(BuildOptions::new()), like)?;
    // Backwards, so that an earlier input has the last word.
    for (_, dict) in dicts.rev() {
        let stats = dict.stats();
        options = with(options, dict.has_ids().then_some(true), BuildOptions::ids);
        options =
            with(options, stats.many_values.then_some(Duplicates::All), BuildOptions::duplicates);
        options = with(options, stats.ignore_case.map(|_| true), BuildOptions::ignore_case);
        options = with(options, stats.normalization.map(|(form, _)| form), BuildOptions::normalize);
        options = dict.meta().fold(options, |options, (name, value)| options.meta(name, value));
        dict.get_ref().release();
    }
    Ok(options)
}

/// The family of a file in the classic layout.
pub(crate) fn classic(stats: &Stats) -> Option<Family> {
    stats.family.filter(|_| stats.layout == Layout::Classic)
}

impl Ancestor {
    pub(crate) fn new(name: &str, dict: &Dict<Mapped>, leads: bool, is_late: bool) -> Self {
        Self {
            name: name.to_owned(),
            stats: dict.stats(),
            has_ids: dict.has_ids(),
            has_values: dict.has_values(),
            leads,
            loses_meta: is_late && dict.meta().next().is_some(),
        }
    }

    /// What the new file does not keep of this one.
    pub(crate) fn losses(&self, built: &Summary, keys_only: bool) -> impl Iterator<Item = String> {
        let (old, new) = (&self.stats, &built.stats);
        let refolded = (old.ignore_case, old.normalization) != (new.ignore_case, new.normalization);
        let ids = match () {
            () if !self.has_ids || old.keys == 0 => None,
            () if new.keys == 0 => None,
            () if new.id_bytes == 0 => Some("its ids are not kept"),
            () if !self.leads => Some("its ids change: they follow those of the inputs before it"),
            () if built.removed > 0 => {
                Some("its ids change after the first removed key: ids have no gaps")
            }
            () if refolded && built.repeated + built.overridden + new.entries > new.keys => {
                Some("its ids change where keys became equal: ids have no gaps")
            }
            () => None,
        };
        let relaid = old.layout != new.layout || classic(old) != classic(new);
        let losses = [
            ids,
            (self.has_values && keys_only).then_some("its values are left out"),
            (old.entries > old.keys && !new.many_values && !keys_only)
                .then_some("its keys keep one value each"),
            refolded
                .then_some("its keys are now compared under another --ignore-case or --normalize"),
            relaid.then_some("its layout is not kept"),
            self.loses_meta.then_some("its --meta notes are not kept: it is not the first pipe"),
        ];
        losses.into_iter().flatten().map(|loss| format!("{}: {loss}", Name(&self.name)))
    }
}

//! A batch of lookups in a dictionary.

use super::classic;
use super::iter::{BatchAnswers, Batched, TightLoop};
use crate::error::Damage;
use crate::format::header::{Header, Scheme};
use crate::format::record::ValueCell;
use crate::format::section::SectionKind;
use crate::reader::fast::dispatch::KeyForm;
use crate::reader::fast::file::{FastAnswer, Want};
use crate::reader::fast::pipeline::BATCH;
use crate::reader::fast::prefetch::prefetch;
use crate::reader::index::{Index, IndexBytes};
use crate::reader::view::Record;

/// [`Index::find`] for each key, in order. `read` makes an item of each result.
#[inline]
pub(crate) fn find_many<'a, S: IndexBytes<'a>, T>(
    index: &'a Index,
    bytes: S,
    keys: impl IntoIterator<Item: AsRef<[u8]>>,
    want: Want,
    read: impl Fn(Result<Option<Record>, Damage>) -> T,
) -> impl TightLoop<Item = T> {
    let answer =
        move |keys: &[&[u8]], answers: &mut _| answer_batch(index, bytes, keys, want, answers);
    Batched::new(
        keys.into_iter(),
        answer,
        #[inline(always)]
        move |outcome: Result<_, _>| read(outcome.map(FastAnswer::record)),
    )
}

/// Looks up one batch after another, each in any file, without an iterator's copies.
#[cfg(feature = "std")]
pub(crate) struct BatchFinder(BatchAnswers<FastAnswer>);

#[cfg(feature = "std")]
impl BatchFinder {
    pub(crate) fn new() -> Self {
        Self(BatchAnswers::new())
    }

    /// [`Index::find`] for each of at most [`BATCH`] keys, in order.
    #[inline]
    pub(crate) fn find<'a, S: IndexBytes<'a>>(
        &mut self,
        index: &'a Index,
        bytes: S,
        keys: &[&[u8]],
        want: Want,
    ) -> impl Iterator<Item = Result<Option<Record>, Damage>> {
        self.0.forget_damage();
        answer_batch(index, bytes, keys, want, &mut self.0);
        (0..keys.len()).map(|position| self.0.get(position).map(FastAnswer::record))
    }
}

fn answer_batch<'a, S: IndexBytes<'a>>(
    index: &'a Index,
    bytes: S,
    keys: &[&[u8]],
    want: Want,
    answers: &mut BatchAnswers<FastAnswer>,
) {
    let header = &index.parsed.header;
    let any_undecided = first_pass(index, bytes, keys, KeyForm::AsGiven, want, &mut answers.each);
    if any_undecided {
        #[cfg(feature = "unicode")]
        if header.folding.is_on() {
            retry_folded(index, bytes, keys, want, &mut answers.each);
        }
        for (position, key) in keys.iter().enumerate() {
            if answers.each[position].needs_slow_path() {
                let record = index.find_otherwise(bytes, key, want);
                answers.set(position, record.map(FastAnswer::of));
            }
        }
    }

    if want == Want::Value && has_distant_values(header) {
        let view = index.view(bytes);
        let records = answers.each[..keys.len()].iter().filter_map(|outcome| outcome.record());
        records.filter_map(|record| view.distant_value_address(record)).for_each(prefetch);
    }
}

/// Whether reading a value may take another wait for memory after its record.
fn has_distant_values(header: &Header) -> bool {
    /// A pool up to this size stays in the cache.
    const CACHED_POOL_LEN: u64 = 256 << 10;
    (header.values == ValueCell::Tagged && header.sections[SectionKind::Heap].len > 0)
        || header.sections[SectionKind::Pool].len > CACHED_POOL_LEN
}

/// Decides what can be decided for all keys together. Returns whether any is left undecided.
fn first_pass<'a, S: IndexBytes<'a>>(
    index: &'a Index,
    bytes: S,
    keys: &[&[u8]],
    form: KeyForm,
    want: Want,
    outcomes: &mut [FastAnswer; BATCH],
) -> bool {
    if let Some(any_undecided) = index.find_batch(bytes, keys, form, want, outcomes) {
        return any_undecided;
    }
    outcomes.fill(FastAnswer::NEEDS_SLOW_PATH);
    let header = &index.parsed.header;
    if let Scheme::Classic(family) = header.scheme
        && (form == KeyForm::Folded || !header.folding.is_on())
    {
        classic::find_many(index.view(bytes), family, keys, outcomes);
    }
    true
}

/// Folds the keys that are still undecided into one buffer, and looks those up as a batch.
#[cfg(feature = "unicode")]
#[inline(never)]
fn retry_folded<'a, S: IndexBytes<'a>>(
    index: &'a Index,
    bytes: S,
    keys: &[&[u8]],
    want: Want,
    outcomes: &mut [FastAnswer; BATCH],
) {
    /// Room for 64 bytes per key. Keys that do not fit are left to single lookups.
    const BUFFER_LEN: usize = 64 * BATCH;
    /// With so few keys, setting up a batch takes longer than waiting for each.
    const FEWEST_KEYS: usize = 8;

    let undecided = || (0..keys.len()).filter(|&position| outcomes[position].needs_slow_path());
    if undecided().count() < FEWEST_KEYS {
        return;
    }
    let mut free = &mut [0; BUFFER_LEN][..];
    let (mut folded_keys, mut positions, mut count) = ([&[][..]; BATCH], [0; BATCH], 0);
    for position in undecided() {
        index.parsed.header.folding.with(keys[position], |folded| {
            if let Some(copy) = free.split_off_mut(..folded.len()) {
                copy.copy_from_slice(folded);
                (folded_keys[count], positions[count]) = (copy, position);
                count += 1;
            }
        });
    }

    let (folded_keys, mut retried) = (&folded_keys[..count], [FastAnswer::NEEDS_SLOW_PATH; BATCH]);
    first_pass(index, bytes, folded_keys, KeyForm::Folded, want, &mut retried);
    for (&position, outcome) in positions[..count].iter().zip(retried) {
        outcomes[position] = outcome;
    }
}

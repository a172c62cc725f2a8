//! A batch of lookups in a dictionary.

use super::classic;
use super::iter::{Batched, Finder, KeySource};
use crate::error::Damage;
use crate::format::header::Scheme;
use crate::format::record::ValueCell;
use crate::format::section::SectionKind;
use crate::reader::either::Either;
use crate::reader::fast::answers::{Answers, Keys, Positions};
use crate::reader::fast::dispatch::KeyForm;
use crate::reader::fast::file::Want;
use crate::reader::fast::prefetch::prefetch;
use crate::reader::index::{Index, IndexBytes};
use crate::reader::view::Record;

/// [`Index::find`] for each key, in order. `read` makes an item of each result.
#[inline]
pub(crate) fn find_many<'a, S: IndexBytes<'a>, T>(
    index: &'a Index,
    bytes: S,
    keys: impl KeySource,
    want: Want,
    read: impl Fn(Result<Option<Record>, Damage>) -> T,
) -> impl Iterator<Item = T> {
    if index.path.needs_no_batch(keys.size_hint().1) {
        return Either::Left(keys.one_by_one(
            #[inline(always)]
            move |key| read(index.find(bytes, key, want)),
        ));
    }
    Either::Right(Batched::new(
        keys,
        InDict { index, bytes, want, damaged: None },
        #[inline(always)]
        move |_: &_, _, answer| read(answer),
    ))
}

struct InDict<'a, S> {
    index: &'a Index,
    bytes: S,
    want: Want,
    /// The keys that have met damage. All get the first one's, which takes no allocator.
    damaged: Option<(Damage, Positions)>,
}

impl<'a, S: IndexBytes<'a>> Finder for InDict<'a, S> {
    type Error = Damage;

    fn find(&mut self, keys: Keys<'_>, answers: &mut Answers) -> bool {
        self.damaged = None;
        find_batch(self.index, self.bytes, keys, self.want, answers, &mut |position, damage| {
            self.damaged.get_or_insert((damage, Positions::EMPTY)).1.insert_if(true, position);
        });
        self.damaged.is_some()
    }

    fn take_error(&mut self, position: usize) -> Option<Damage> {
        let (damage, positions) = self.damaged?;
        positions.contains(position).then_some(damage)
    }
}

/// Answers every undecided key, or passes it to `fail`.
pub(super) fn find_batch<'a>(
    index: &'a Index,
    bytes: impl IndexBytes<'a>,
    keys: Keys<'_>,
    want: Want,
    answers: &mut Answers,
    fail: &mut dyn FnMut(usize, Damage),
) {
    find_together(index, bytes, keys, KeyForm::AsGiven, want, answers);
    #[cfg(feature = "unicode")]
    if index.parsed.header.folding.is_on() {
        retry_folded(index, bytes, keys, want, answers);
    }
    answers.take_undecided().for_each(|position| {
        match index.find_otherwise(bytes, keys.get(position), want) {
            Ok(record) => answers.set(position, record),
            Err(damage) => fail(position, damage),
        }
    });
    if want == Want::Value && has_distant_values(index) {
        let address = |at: usize| index.view(bytes).distant_value_address(answers.records[at]);
        answers.found.for_each(|position| address(position).into_iter().for_each(prefetch));
    }
}

/// Whether reading a value may take another wait for memory after its record.
pub(super) fn has_distant_values(index: &Index) -> bool {
    /// A pool up to this size stays in the cache.
    const CACHED_POOL_LEN: u64 = 256 << 10;
    let header = &index.parsed.header;
    (header.values == ValueCell::Tagged && header.sections[SectionKind::Heap].len > 0)
        || header.sections[SectionKind::Pool].len > CACHED_POOL_LEN
}

/// Decides what can be decided for all keys together.
fn find_together<'a>(
    index: &'a Index,
    bytes: impl IndexBytes<'a>,
    keys: Keys<'_>,
    form: KeyForm,
    want: Want,
    answers: &mut Answers,
) {
    let header = &index.parsed.header;
    if let Some(file) = index.for_batch(bytes) {
        index.cpu.find_in(file, keys, form, want, answers);
    } else if let Scheme::Classic(family) = header.scheme
        && (form == KeyForm::Folded || !header.folding.is_on())
    {
        classic::find_many(index.view(bytes), family, keys, answers);
    }
}

/// Folds the keys that are still undecided into one buffer, and looks those up as a batch.
#[cfg(feature = "unicode")]
#[inline(never)]
fn retry_folded<'a>(
    index: &'a Index,
    bytes: impl IndexBytes<'a>,
    keys: Keys<'_>,
    want: Want,
    answers: &mut Answers,
) {
    use crate::reader::fast::answers::BATCH;

    /// With fewer keys, setting up a batch takes longer than waiting for each.
    const FEWEST_KEYS: u32 = 8;
    if answers.undecided.len() < FEWEST_KEYS {
        return;
    }
    // There is room for 64 bytes per key. Keys that do not fit are left to single lookups.
    let mut free = &mut [0; 64 * BATCH][..];
    let mut folded_keys = [&[][..]; BATCH];
    let too_long = answers.undecided.filter(|position| {
        index.parsed.header.folding.with(keys.get(position), |folded| {
            let Some(copy) = free.split_off_mut(..folded.len()) else { return true };
            copy.copy_from_slice(folded);
            folded_keys[position] = copy;
            false
        })
    });
    answers.undecided = answers.undecided - too_long;
    find_together(index, bytes, Keys::Bytes(&folded_keys), KeyForm::Folded, want, answers);
    answers.undecided |= too_long;
}

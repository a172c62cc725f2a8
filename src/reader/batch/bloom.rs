//! A batch of queries to a Bloom filter.
//!
//! One query reads one cache line, so the processor overlaps the reads of single queries
//! well enough. Their time goes to arithmetic and to mispredicted branches, and a batch can
//! save on both.

use super::iter::{Batched, Finder, KeySource};
use crate::error::Damage;
use crate::format::bloom::Parameters;
use crate::format::section::ByteSource;
use crate::reader::bloom::ParsedBloom;
use crate::reader::fast::answers::{Answers, BATCH, Keys};
use crate::reader::fast::prefetch::prefetch;
use crate::reader::view::Record;

/// [`ParsedBloom::test`] for each key, in order. Damage makes a key absent.
pub(in crate::reader) fn test_many<'a>(
    filter: &'a ParsedBloom,
    file: &'a [u8],
    keys: impl KeySource,
) -> impl Iterator<Item = Option<Record>> {
    let read = |_: &_, _, answer: Result<_, _>| answer.ok()?;
    Batched::new(keys, InFilter { filter, file }, read)
}

struct InFilter<'a> {
    filter: &'a ParsedBloom,
    file: &'a [u8],
}

impl Finder for InFilter<'_> {
    type Error = Damage;

    fn find(&mut self, keys: Keys<'_>, answers: &mut Answers) -> bool {
        test_batch(|_| (self.filter, self.file), keys, answers, &mut |_, _| ());
        false
    }

    fn take_error(&mut self, _: usize) -> Option<Damage> {
        None
    }
}

/// Answers every undecided key, or passes it to `fail`. `filter_of` gives the filter for a
/// position, whose parameters must have been checked.
#[inline(always)]
pub(super) fn test_batch<'a, S: ByteSource<'a>>(
    filter_of: impl Fn(usize) -> (&'a ParsedBloom, S),
    keys: Keys<'_>,
    answers: &mut Answers,
    fail: &mut dyn FnMut(usize, Damage),
) {
    let (positions, mut hashes) = (answers.take_undecided(), [0; BATCH]);
    for run in positions.runs_by_length(keys) {
        run.for_each(|position| {
            let (filter, source) = filter_of(position);
            hashes[position] = filter.hash(keys.get(position));
            let offset = filter.block_offset(hashes[position]);
            prefetch(source.unchecked().as_ptr().wrapping_add(offset as usize));
        });
    }

    // Half of a filter's bits are set, so two probes stop three absent keys in four.
    let first_probes = |it: Parameters| Parameters { probes: it.probes.min(2), ..it };
    let still_passing = positions.filter(|position| {
        let ((filter, source), hash) = (filter_of(position), hashes[position]);
        let block = filter.block(source, hash).map_err(|damage| fail(position, damage));
        block.is_ok_and(|block| first_probes(filter.parameters).test(block, hash))
    });
    answers.found |= still_passing.filter(|position| {
        let ((filter, source), hash) = (filter_of(position), hashes[position]);
        let (block, done) =
            (filter.block(source.unchecked(), hash), first_probes(filter.parameters).probes);
        block.is_ok_and(|block| filter.parameters.test_after(done, block, hash))
    });
}

//! A batch of queries to a Bloom filter.
//!
//! One query reads one cache line, so the processor overlaps the reads of single queries
//! well enough. Their time goes to arithmetic and to mispredicted branches, and a batch can
//! save on both.

use super::iter::{BatchAnswers, Batched, TightLoop};
use super::positions::{Positions, runs_by_length};
use crate::error::Damage;
use crate::format::bloom::Parameters;
use crate::format::section::ByteSource;
use crate::reader::fast::pipeline::BATCH;
use crate::reader::fast::prefetch::prefetch;
use crate::reader::parsed::ParsedFilter;

/// [`ParsedFilter::test`] for each key, in order. `read` makes an item of each result.
pub(in crate::reader) fn test_many<'a, T>(
    filter: &'a ParsedFilter,
    source: impl ByteSource<'a>,
    keys: impl IntoIterator<Item: AsRef<[u8]>>,
    read: impl Fn(Result<bool, Damage>) -> T,
) -> impl TightLoop<Item = T> {
    let answer = move |keys: &[&[u8]], answers: &mut _| answer_batch(filter, source, keys, answers);
    Batched::new(keys.into_iter(), answer, read)
}

fn answer_batch<'a>(
    filter: &ParsedFilter,
    source: impl ByteSource<'a>,
    keys: &[&[u8]],
    answers: &mut BatchAnswers<bool>,
) {
    if let Err(damage) = filter.check_parameters(source) {
        return (0..keys.len()).for_each(|position| answers.set(position, Err(damage)));
    }
    let hashes = hash_all(filter, source.unchecked(), keys);

    // Half of a filter's bits are set, so two probes stop three absent keys in four.
    let probes = filter.parameters.probes.min(2);
    let first_probes = Parameters { probes, ..filter.parameters };
    let mut still_passing = Positions::EMPTY;
    answers.each = [false; BATCH];
    for (position, &hash) in hashes[..keys.len()].iter().enumerate() {
        match filter.block(source, hash) {
            Ok(block) => still_passing.push_if(first_probes.test(block, hash), position),
            Err(damage) => answers.set(position, Err(damage)),
        }
    }
    for position in still_passing.iter() {
        let hash = hashes[position];
        let block = filter.block(source.unchecked(), hash);
        answers.set(position, block.map(|block| filter.parameters.test_after(probes, block, hash)));
    }
}

/// Hashes the keys and prefetches their blocks.
fn hash_all(filter: &ParsedFilter, file: &[u8], keys: &[&[u8]]) -> [u64; BATCH] {
    let mut hashes = [0; BATCH];
    for run in &runs_by_length(keys) {
        for position in run.iter() {
            hashes[position] = filter.hash(keys[position]);
            prefetch(file.as_ptr().wrapping_add(filter.block_offset(hashes[position]) as usize));
        }
    }
    hashes
}

//! A batch of lookups in a [`Reader`](crate::Reader): in one file of any kind, or in shards.
//!
//! The keys of shards need no sorting. Each is routed to its file, and all go through one loop.

use super::bloom::test_batch;
use super::dict::{find_batch, has_distant_values};
use super::iter::Finder;
use crate::error::{Error, Result};
use crate::reader::bloom::ParsedBloom;
use crate::reader::entry::Entry;
use crate::reader::fast::answers::{Answers, BATCH, Keys};
use crate::reader::fast::file::Want;
use crate::reader::fast::prefetch::prefetch;
use crate::reader::open_file::{Certainty, OpenFile};
use crate::reader::shards::set::ShardSet;
use crate::reader::view::Record;

pub(crate) struct InReader<'a> {
    shards: Option<&'a ShardSet>,
    /// The file of each key. Without shards there is only the first.
    files: Vec<Option<&'a OpenFile>>,
    want: Want,
    certainty: Certainty,
    /// The errors of the batch, the next one last.
    errors: Vec<(usize, Error)>,
}

impl<'a> InReader<'a> {
    pub(crate) fn of_file(file: &'a OpenFile, want: Want, certainty: Certainty) -> Self {
        Self { shards: None, files: vec![Some(file)], want, certainty, errors: Vec::new() }
    }

    pub(crate) fn of_shards(shards: &'a ShardSet, want: Want, certainty: Certainty) -> Self {
        Self { shards: Some(shards), files: vec![None; BATCH], want, certainty, errors: Vec::new() }
    }

    /// The entry of the key at `position`, which has this record.
    #[inline(always)]
    pub(crate) fn entry(&self, position: usize, record: Record) -> Option<Entry<'a>> {
        Some(Entry { file: self.files[position & (self.files.len() - 1)]?, record })
    }

    /// Whether even a Bloom filter can answer the question.
    fn asks_only_may_contain(&self) -> bool {
        (self.want, self.certainty) == (Want::Presence, Certainty::Probable)
    }

    fn find_in_file(&mut self, file: &'a OpenFile, keys: Keys<'_>, answers: &mut Answers) {
        let bloom = testable_bloom(file).filter(|_| self.asks_only_may_contain());
        let fail = &mut |position, damage| self.errors.push((position, file.error(damage)));
        let bytes = file.checked_bytes();
        if let Some(bloom) = bloom {
            test_batch(|_| (bloom, bytes), keys, answers, fail);
        } else if let Some(index) = file.usable_index(self.certainty) {
            find_batch(index, bytes, keys, self.want, answers, fail);
        }
    }

    fn find_in_shards(&mut self, shards: &'a ShardSet, keys: Keys<'_>, answers: &mut Answers) {
        let (all, folding) = (answers.take_undecided(), shards.router.folding);
        if shards.require_unicode_tables().is_err() {
            let error = |position| Some((position, shards.require_unicode_tables().err()?));
            return all.for_each(|position| self.errors.extend(error(position)));
        }
        let mut folded = Vec::new();
        let folded_keys: Vec<&[u8]>;
        let mut as_stored = keys;
        if folding.is_on() {
            let mut ends = vec![0];
            all.for_each(|position| {
                folding.with(keys.get(position), |key| folded.extend_from_slice(key));
                ends.push(folded.len());
            });
            folded_keys = ends.windows(2).map(|ends| &folded[ends[0]..ends[1]]).collect();
            as_stored = Keys::Bytes(&folded_keys);
        }
        let mut shard_of = [0; BATCH];
        for run in all.runs_by_length(as_stored) {
            run.for_each(|at| shard_of[at] = shards.router.route_folded(as_stored.get(at)));
        }
        let (mut fast_files, mut cpu) = ([None; BATCH], None);
        answers.undecided = all.filter(|position| {
            let file = shards.shard(shard_of[position]);
            let Ok(file) = file.map_err(|error| self.errors.push((position, error))) else {
                return false;
            };
            self.files[position] = Some(file);
            if let Some(index) = file.usable_index(self.certainty) {
                (fast_files[position], cpu) =
                    (index.for_batch(file.checked_bytes()), Some(index.cpu));
            }
            true
        });

        // A key whose file cannot take part is left to a single lookup, which has its own error.
        let file_of = |position: usize| self.files[position].expect("the key was routed");
        if let Some(cpu) = cpu {
            cpu.find_in_each(&fast_files, as_stored, self.want, answers);
        } else if self.asks_only_may_contain() {
            let left_out =
                answers.undecided.filter(|position| testable_bloom(file_of(position)).is_none());
            let filter_of = |position| {
                let file = file_of(position);
                (file.bloom().expect("it can be tested"), file.checked_bytes())
            };
            let fail = &mut |at, damage| self.errors.push((at, file_of(at).error(damage)));
            answers.undecided = answers.undecided - left_out;
            test_batch(filter_of, keys, answers, fail);
            answers.undecided = left_out;
        }
        if self.want == Want::Value {
            let address = |position| {
                let file = file_of(position);
                let index =
                    file.usable_index(self.certainty).filter(|index| has_distant_values(index))?;
                index.view(file.checked_bytes()).distant_value_address(answers.records[position])
            };
            answers.found.for_each(|position| address(position).into_iter().for_each(prefetch));
        }
    }
}

/// The file's Bloom filter, if it can be tested without further checks of its parameters.
fn testable_bloom(file: &OpenFile) -> Option<&ParsedBloom> {
    file.bloom().filter(|bloom| {
        bloom.check_parameters(file.checked_bytes()).is_ok()
            && file.require_unicode_tables().is_ok()
    })
}

impl Finder for InReader<'_> {
    type Error = Error;

    fn find(&mut self, keys: Keys<'_>, answers: &mut Answers) -> bool {
        match (self.shards, self.files[0]) {
            (Some(shards), _) => self.find_in_shards(shards, keys, answers),
            (None, Some(file)) => self.find_in_file(file, keys, answers),
            (None, None) => unreachable!("a reader has shards or a file"),
        }
        answers.take_undecided().for_each(|position| {
            let (file, key) = (self.files[position & (self.files.len() - 1)], keys.get(position));
            let file = file.expect("the key was routed");
            let found: Result<_> = if self.asks_only_may_contain() {
                file.may_contain(key).map(|passes| passes.then(Record::default))
            } else {
                Entry::find(file, key, self.want, self.certainty).map(|it| it.map(|it| it.record))
            };
            match found {
                Ok(record) => answers.set(position, record),
                Err(error) => self.errors.push((position, error)),
            }
        });
        self.errors.sort_unstable_by_key(|&(position, _)| std::cmp::Reverse(position));
        !self.errors.is_empty()
    }

    fn take_error(&mut self, position: usize) -> Option<Error> {
        self.errors.pop_if(|(failed, _)| *failed == position).map(|(_, error)| error)
    }
}

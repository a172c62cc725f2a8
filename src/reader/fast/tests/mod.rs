//! Every instruction set, single and batched, checked and not, against the slow path. The
//! portable code is one of them, so they are all held against each other too.

mod agreement;
#[cfg(feature = "unicode")]
mod folding;
#[cfg(unix)]
mod guard_pages;

use super::answers::BATCH;
use super::dispatch::Cpu;
use super::file::Want;
use crate::format::checksum;
use crate::format::header::Header;
use crate::format::section::SectionKind;
use crate::reader::batch::dict::find_many;
use crate::reader::batch::iter::strings;
use crate::reader::checked_bytes::{BlockChecks, CheckedBytes};
use crate::reader::index::{Index, IndexBytes};
use crate::reader::view::Record;
use crate::{BuildOptions, Builder};

fn key(len: usize, variant: usize) -> Vec<u8> {
    (0..len).map(|at| (at * 37 + len * 11 + variant * 101) as u8).collect()
}

/// The kinds of file that have a fast path. No absent key of a test passes these fingerprints.
fn fast_layouts() -> [BuildOptions; 3] {
    [BuildOptions::new(), BuildOptions::new().compact(), BuildOptions::new().fingerprint(61)]
}

fn build(options: BuildOptions, keys: &[Vec<u8>]) -> Vec<u8> {
    let mut builder = Builder::with_options(options).unwrap();
    keys.iter().for_each(|key| builder.insert(key, "value").unwrap());
    builder.into_bytes().unwrap()
}

fn open(file: &[u8], cpu: Cpu) -> Index {
    Index::for_cpu(Header::parse(file).unwrap(), file, cpu).unwrap()
}

/// Asserts that all ways to look the queries up agree. Returns how many are found.
fn agree(file: &[u8], queries: &[impl AsRef<[u8]>]) -> usize {
    let queries: Vec<&[u8]> = queries.iter().map(AsRef::as_ref).collect();
    let index = open(file, Cpu::detect());
    let slowly =
        |key| index.parsed.header.folding.with(key, |key| index.view(file).find(key).unwrap());
    let expected: Vec<_> = queries.iter().map(|key| slowly(key)).collect();
    for (name, cpu) in Cpu::all() {
        let index = open(file, cpu);
        assert_answers(name, &index, file, &queries, &expected);
        // Checked lookups of a damaged file are tested with the damage.
        let checks = BlockChecks::new(file, &index.parsed.header);
        if checksum::check_all(file, index.parsed.header.sections[SectionKind::Checksums]).is_ok() {
            assert_answers(
                name,
                &index,
                CheckedBytes { file, checks: &checks },
                &queries,
                &expected,
            );
        }
    }
    expected.iter().flatten().count()
}

fn assert_answers<'a>(
    name: &str,
    index: &'a Index,
    bytes: impl IndexBytes<'a>,
    queries: &[&[u8]],
    expected: &[Option<Record>],
) {
    let mut sizes = [BATCH, 1, 0, 31, 32, 33, 129, BATCH - 1].into_iter().cycle();
    let (mut queries, mut expected) = (queries, expected.iter());
    while !queries.is_empty() {
        let batch = queries.split_off(..sizes.next().unwrap().min(queries.len())).unwrap();
        for (key, batched) in
            batch.iter().zip(find_many(index, bytes, strings(batch), Want::Id, |found| found))
        {
            let expected = Ok(*expected.next().unwrap());
            assert_eq!(batched, expected, "{name}, batched: {key:?}");
            assert_eq!(index.find(bytes, key, Want::Id), expected, "{name}, single: {key:?}");
        }
    }
    assert!(expected.next().is_none());
}

//! Samples with the compact layout, fingerprints and unordered ids.

use fks::{BuildOptions, Duplicates, Family, Normalization};

use super::parts::{Parts, repair};
use super::universal::sequence;
use super::values::{sentence, with_values};
use super::{Entry, Sample, bare, colliding, numbered, of_lens, spellings, valued, with_hash_code};
use crate::reader::file::{FINGERPRINTS, File, HASH, RECORDS, TABLES};
use crate::reader::hash::own_hash;

fn compact() -> BuildOptions {
    BuildOptions::new().compact()
}

fn unordered() -> BuildOptions {
    BuildOptions::new().unordered_ids(true)
}

fn bits(bits: u32) -> BuildOptions {
    BuildOptions::new().fingerprint(bits)
}

fn build<const N: usize>(rows: [(&str, BuildOptions, Vec<Entry>); N]) -> Vec<Sample> {
    rows.map(|(name, options, entries)| Sample::build(name, options, entries)).into()
}

/// Keys that the first level must bump, and others that it need not.
fn with_bumped() -> Vec<Vec<u8>> {
    [colliding(3), numbered(9)].concat()
}

const GAPS: [u64; 9] = [300, 0, 2, 255, 256, 7, 9, 8, 1 << 40];

/// Those that take a path of their own through a `Dict`.
pub(super) fn dictionaries() -> Vec<Sample> {
    let long = [of_lens(&[0, 33, 129]), vec![vec![1; 1024], vec![2; 1025], vec![3; 1026]]].concat();
    build([
        ("compact, no keys", compact(), Vec::new()),
        ("compact key list", compact(), bare(&with_bumped())),
        ("compact, ids", compact().ids(true), valued(&with_bumped(), |i| [i * i % 40])),
        ("compact, long keys", compact().unordered_ids(true), valued(&long, |_| [2])),
        ("unordered ids", unordered(), valued(&numbered(9), |i| [i])),
    ])
}

/// The compact layout and unordered ids together with each other feature.
pub(super) fn variants() -> Vec<Sample> {
    let folding = compact().ignore_case(true).normalize(Normalization::Nfkc);
    let pool = compact().share_values(true).align(8).duplicates(Duplicates::All);
    let mut samples = build([
        ("compact, the empty key", compact().unordered_ids(true), bare(&of_lens(&[0]))),
        ("compact, folding", folding.ids(true), valued(&spellings(), |i| [i])),
        ("compact pool", pool, valued(&with_bumped(), |i| [i, 0, 20])),
        ("unordered ids, no keys", unordered(), Vec::new()),
        ("unordered ids, classic", unordered().classic(Family::CarterWegman), bare(&numbered(9))),
    ]);
    samples.push(Sample::with_ids("compact, gaps", compact(), bare(&numbered(9)), GAPS.into()));
    let mut fallback = with_hash_code(1);
    (fallback.name, fallback.bytes[10]) = ("compact, hash code 1".into(), 5);
    repair(&mut fallback.bytes);
    samples.push(fallback);
    samples
}

/// Files of fingerprints that a `Filter` can open.
pub fn fingerprints() -> Vec<Sample> {
    let keys = with_bumped();
    let lengths = [keys.clone(), of_lens(&[0, 33, 129, 1024])].concat();
    let several = bits(59).duplicates(Duplicates::All);
    let folding = bits(7).ignore_case(true).meta("a", "b");
    let mut samples = build([
        ("16 bits, no keys", bits(16), Vec::new()),
        ("0 bits", bits(0).unordered_ids(true), bare(&keys)),
        ("0 bits, values", bits(0), valued(&keys, |_| [3])),
        ("7 bits, folding", folding, bare(&spellings())),
        ("16 bits, ids", bits(16).ids(true), valued(&lengths, |i| [i * i % 40])),
        ("59 bits, several values", several, valued(&keys, |i| [i, 0, 20])),
        ("64 bits, pool", bits(64).unordered_ids(true).align(8), valued(&keys, |i| [i])),
    ]);
    samples.push(Sample::with_ids("7 bits, gaps", bits(7), bare(&numbered(9)), GAPS.into()));
    samples.push(fingerprints_with_hash_code());
    samples
}

/// Only a `Reader` opens it.
pub fn compressed_fingerprints() -> Sample {
    let entries = with_values(24, |i| vec![sentence(i)]);
    Sample::build("16 bits, compressed", bits(16).compress(true), entries)
}

/// A packed key list, turned into fingerprints of 8 bits as the specification says.
fn fingerprints_with_hash_code() -> Sample {
    let sample = with_hash_code(1);
    let (file, second, mut parts) =
        (File::open(&sample.bytes), sequence(144), Parts::of(&sample.bytes));
    let prints = (0..file.n).map(|r| own_hash(&second, file.record(r).key) as u8).collect();
    parts.head[10] = 64 + 8;
    parts.section(HASH).extend(&second);
    *parts.section(TABLES) = [file.field(48), 0, 0, 0].map(u64::to_le_bytes).concat();
    parts.sections.retain(|(kind, _)| *kind != RECORDS as u64);
    parts.sections.push((FINGERPRINTS as u64, prints));
    Sample { name: "8 bits, hash code 1".into(), bytes: parts.assemble(0), ..sample }
}

//! Samples with shared, aligned, compressed and typed values, and with integer keys.

use fks::{BuildOptions, Duplicates, Family, Integers, TypedBuilder};

use super::{Entry, Sample, crafted, numbered, valued};

/// Those that a `Dict` can open.
pub(super) fn borrowable() -> Vec<Sample> {
    let shared = || BuildOptions::new().share_values(true);
    let aligned = |align| BuildOptions::new().align(align);
    let keys = numbered(9);
    let colours = |i: usize| ["red", "", "green", "ultramarine"][i % 4].into();
    let several = shared().duplicates(Duplicates::All).ids(true);

    let mut samples: Vec<_> = [
        ("shared", shared(), with_values(9, |i| vec![colours(i)])),
        ("shared, all empty", shared(), valued(&keys, |_| [0])),
        ("shared, several", several, with_values(9, |i| (0..=i % 3).map(colours).collect())),
        ("aligned", aligned(8), valued(&keys, |i| [i * 5 % 17])),
        (
            "aligned and shared",
            aligned(64).share_values(true),
            with_values(5, |i| vec![colours(i)]),
        ),
        ("signed", BuildOptions::new().integers(Integers::Signed), integers()),
        ("unsigned", shared().integers(Integers::Unsigned), integers()),
    ]
    .map(|(name, options, entries)| Sample::build(name, options, entries))
    .into();
    samples.extend([uniform_pool(), crafted::with_long_references(), named_type(shared())]);
    samples
}

/// Small files with compressed values, which only a `Reader` opens.
pub fn compressed() -> Vec<Sample> {
    let compress = || BuildOptions::new().compress(true);
    let several = compress().duplicates(Duplicates::All).classic(Family::CarterWegman).ids(true);
    let mut mixed = with_values(24, |i| vec![sentence(i)]);
    (mixed[0].1, mixed[1].1) = (vec![Vec::new()], vec![(128..200).rev().collect()]);

    let mut samples: Vec<_> = [
        ("compressed", compress(), mixed),
        ("compressed, several", several, with_values(12, |i| vec![sentence(i), sentence(i + 12)])),
        (
            "compressed pool",
            compress().share_values(true),
            with_values(30, |i| vec![sentence(i % 24)]),
        ),
        ("compressed, compact", compress().compact(), with_values(24, |i| vec![sentence(i)])),
        ("compressed in vain", compress(), valued(&numbered(9), |i| [i])),
    ]
    .map(|(name, options, entries)| Sample::build(name, options, entries))
    .into();
    samples.extend([crafted::with_code_width(8), named_type(compress())]);
    samples
}

/// Text that shrinks enough to pay for a table of tokens in a file of a few KiB.
pub fn sentence(i: usize) -> Vec<u8> {
    let parts = ["the quick fox jumps over it, ", "a lazy dog sleeps under it, ", "and so on, "];
    (0..8).flat_map(|at| parts[(i >> (at % 5)) % 3].bytes()).chain([b'a' + i as u8 % 26]).collect()
}

pub(super) fn with_values(count: usize, values: impl Fn(usize) -> Vec<Vec<u8>>) -> Vec<Entry> {
    numbered(count).into_iter().zip((0..).map(values)).collect()
}

fn integers() -> Vec<Entry> {
    let keys = [0, 1, 404, -1, i64::MIN, i64::MAX].map(|number| number.to_le_bytes().to_vec());
    valued(&keys, |i| [i % 2])
}

/// The builder lists the ends of so few values, although they have one length.
fn uniform_pool() -> Sample {
    let parts = crafted::storing(&[[2], [0], [1], [0]]).with_pool(4, b"abc\0def\0ghi", &[3]);
    Sample {
        name: "uniform pool".into(),
        bytes: parts.assemble(0),
        entries: crafted::with_numbered_keys(&["ghi", "abc", "def", "abc"]),
        given_ids: Vec::new(),
    }
}

fn named_type(options: BuildOptions) -> Sample {
    let mut builder = TypedBuilder::<(u8, bool)>::with_options(options.threads(1)).unwrap();
    let entries = with_values(5, |i| vec![vec![i as u8, 1]]);
    for (key, values) in &entries {
        builder.insert(key, &(values[0][0], true)).unwrap();
    }
    let bytes = builder.into_bytes().unwrap();
    Sample { name: "named type".into(), bytes, entries, given_ids: Vec::new() }
}

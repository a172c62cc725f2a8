//! Any values under any way of storing them, read back by both readers.
//!
//! The first byte chooses the options and the second how often the values are repeated, so that
//! a short input can be worth compressing. The third chooses the layout and whether ids are
//! unordered. The rest are the values, with a line feed after each.

#![no_main]

use fks::{BuildOptions, Duplicates};
use fks_testkit::agreement::{assert_probable, assert_values};
use fks_testkit::samples::values::sentence;
use fks_testkit::samples::{Entry, Sample, numbered};

fn seed() {
    let text = (0..4).map(sentence).collect::<Vec<_>>().join(&b'\n');
    fks_fuzz::seed(
        "built_values",
        (0..16).flat_map(|how| {
            [0, 1, 2, 18, 66, 129, 193].map(|layout| [&[how * 17, 9, layout], &text[..]].concat())
        }),
    );
}

fn entries(text: &[u8], copies: u8, values_per_key: usize) -> Vec<Entry> {
    // Each copy drops another byte of a value, or sharing would leave little to compress.
    let copy = |dropped: usize| {
        text.split(|&byte| byte == b'\n').map(move |value| {
            let kept = value.iter().enumerate().filter(|&(at, _)| at + 1 != dropped);
            kept.map(|(_, &byte)| byte).collect()
        })
    };
    let values: Vec<Vec<u8>> = (0..=usize::from(copies % 32)).flat_map(copy).collect();
    numbered(values.len()).into_iter().zip(values.chunks(values_per_key).map(Vec::from)).collect()
}

libfuzzer_sys::fuzz_target!(init: seed(), |data: &[u8]| {
    let Some((&[how, copies, layout], text)) = data.split_first_chunk() else { return };
    let [share, compress, several, ids] = [0, 1, 2, 3].map(|bit| how >> bit & 1 == 1);
    let entries = entries(text, copies, if several { 3 } else { 1 });
    let options = BuildOptions::new().share_values(share).ids(ids).duplicates(Duplicates::All);
    let options = match layout % 128 {
        bits @ 2..=66 => options.fingerprint(u32::from(bits) - 2),
        odd if odd % 2 == 1 => options.compact(),
        _ => options,
    };
    let options = if layout >= 128 && ids { options.ids(false).unordered_ids(true) } else { options };
    let build = |options| Sample::build("", options, entries.clone()).bytes;
    let bytes = if compress {
        let (bytes, plain) = (build(options.clone().compress(true)), build(options));
        assert!(bytes.len() * 100 <= plain.len() * 102, "{} from {}", bytes.len(), plain.len());
        bytes
    } else {
        build(options.align(1 << (how >> 5)))
    };
    assert_values("", &bytes, &entries);
    assert_probable("", &bytes, &numbered(entries.len() + 20)[entries.len().saturating_sub(20)..]);
});

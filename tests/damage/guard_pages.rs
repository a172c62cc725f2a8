//! The fast path reads without bounds checks. Here a read outside the file or the key
//! meets an unreadable page, and ends the test with a signal.

#![allow(unsafe_code)]

use std::cell::Cell;

use fks::{BuildOptions, Dict, Filter};
use memmap2::MmapMut;

use crate::mutate::Mutator;
use fks_testkit::reader::bytes::word;
use fks_testkit::reader::file::TABLES;
use fks_testkit::samples::parts::{repair, sections, set_word};
use fks_testkit::samples::{self, Sample, bare};

/// A multiple of every page size in use.
const PAGE: usize = 64 << 10;

/// Readable pages between two unreadable ones.
struct Fenced(*mut u8, #[allow(dead_code)] MmapMut);

#[derive(Clone, Copy)]
enum Side {
    Start,
    End,
}

const SIDES: [Side; 2] = [Side::Start, Side::End];

impl Fenced {
    fn new() -> Self {
        let mut map = MmapMut::map_anon(3 * PAGE).unwrap();
        let base = map.as_mut_ptr();
        for fence in [0, 2 * PAGE] {
            // SAFETY: the pages are the map's, and no reference to them is made from here on.
            assert_eq!(unsafe { libc::mprotect(base.add(fence).cast(), PAGE, libc::PROT_NONE) }, 0);
        }
        Self(base.wrapping_add(PAGE), map)
    }

    /// A copy of `bytes` that touches a fence.
    fn place(&mut self, bytes: &[u8], side: Side) -> &[u8] {
        // SAFETY: these are the pages between the fences, borrowed with `self`.
        let room = unsafe { std::slice::from_raw_parts_mut(self.0, PAGE) };
        let copy = match side {
            Side::Start => &mut room[..bytes.len()],
            Side::End => &mut room[PAGE - bytes.len()..],
        };
        copy.copy_from_slice(bytes);
        copy
    }
}

/// Asks singly and through the pipeline. Returns the hits of the single lookups.
fn ask(dict: &Dict<impl AsRef<[u8]>>, keys: &[Vec<u8>], room: &mut Fenced) -> usize {
    let (checked, mut hits) = (dict.checked(), 0);
    for (key, side) in keys.iter().flat_map(|key| SIDES.map(|side| (key, side))) {
        let key = room.place(key, side);
        hits += usize::from(dict.contains(key));
        std::hint::black_box((dict.get(key), dict.id(key), checked.find_many([key]).count()));
    }
    hits / 2
}

/// As [`ask`], of a file without keys.
fn ask_filter(filter: &Filter<impl AsRef<[u8]>>, keys: &[Vec<u8>], room: &mut Fenced) -> usize {
    let mut hits = 0;
    for (key, side) in keys.iter().flat_map(|key| SIDES.map(|side| (key, side))) {
        let key = room.place(key, side);
        hits += usize::from(filter.may_contain(key));
        std::hint::black_box((filter.probable_get(key), filter.probable_id(key)));
        std::hint::black_box((
            filter.may_contain_many([key]).last(),
            filter.probable_get_many([key]).last(),
        ));
    }
    hits / 2
}

/// Asks whichever reader opens the file.
fn ask_file(file: &[u8], keys: &[Vec<u8>], room: &mut Fenced) -> Option<usize> {
    let hits = Dict::from_bytes(file).map(|dict| ask(&dict, keys, room));
    hits.or_else(|_| Filter::from_bytes(file).map(|filter| ask_filter(&filter, keys, room))).ok()
}

/// Those that have a fast path.
fn layouts() -> [BuildOptions; 3] {
    [BuildOptions::new(), BuildOptions::new().compact(), BuildOptions::new().fingerprint(59)]
}

fn key(len: usize) -> Vec<u8> {
    (0..len).map(|at| (at * 5 + len) as u8).collect()
}

fn of_lens(
    options: &BuildOptions,
    lens: impl IntoIterator<Item = usize>,
) -> (Vec<u8>, Vec<Vec<u8>>) {
    let keys: Vec<_> = lens.into_iter().map(key).collect();
    (Sample::build("", options.clone(), bare(&keys)).bytes, keys)
}

#[test]
fn sound_files_and_keys_of_every_length() {
    let (mut files, mut keys) = (Fenced::new(), Fenced::new());
    let queries: Vec<_> = (0..=140).map(key).collect();
    for options in layouts() {
        for lens in (0..=140).map(|len| len..=len).chain([0..=140]) {
            let (file, stored) = of_lens(&options, lens);
            for side in SIDES {
                assert_eq!(
                    ask_file(files.place(&file, side), &queries, &mut keys),
                    Some(stored.len())
                );
            }
        }
    }
}

/// The record of a key that passes its bucket, moved byte by byte across both ends of the file.
#[test]
fn records_at_the_edges_of_the_file() {
    let (mut files, mut keys) = (Fenced::new(), Fenced::new());
    let (lens, [packed, compact, _]) = ([1, 7, 8, 9, 31, 32, 33, 64, 65, 127, 128], layouts());
    for (options, len) in lens.into_iter().flat_map(|len| [(&packed, len), (&compact, len)]) {
        let (mut file, stored) = of_lens(options, [len]);
        let [_, tables, _] =
            sections(&file).into_iter().find(|section| section[0] == TABLES as u64).unwrap();
        let field = tables as usize / 8 + 4 * len + 3;
        let home = word(&file, field as u64);
        let (mut hits, edges) = (Vec::new(), [0, file.len() as u64]);
        for offset in (-140..140).flat_map(|step| edges.map(|edge| edge.wrapping_add_signed(step)))
        {
            set_word(&mut file, field, offset);
            repair(&mut file);
            for side in SIDES {
                let dict = Dict::from_bytes(files.place(&file, side)).unwrap();
                hits.extend((ask(&dict, &stored, &mut keys) > 0).then_some(offset));
            }
        }
        // The header has bytes that equal the shortest key.
        assert!(len == 1 || hits.iter().all(|&offset| offset == home), "{len}: {hits:?}");
    }
}

#[test]
fn damaged_files_with_repaired_checksums() {
    let (mut files, mut keys) = (Fenced::new(), Fenced::new());
    for sample in samples::dictionaries().into_iter().chain(samples::filters()) {
        let queries: Vec<_> = sample.entries.iter().map(|(key, _)| key.clone()).take(8).collect();
        let mut hits = 0;
        for seed in 0..500 {
            let file = Mutator(seed << 32).damage(&sample.bytes);
            let file = files.place(&file, SIDES[seed as usize % 2]);
            hits += ask_file(file, &queries, &mut keys).unwrap_or(0);
        }
        assert!(hits > 0 || queries.is_empty(), "{}", sample.name);
    }
}

/// Gives each of its slices in turn.
struct Fickle<'a>(Vec<&'a [u8]>, Cell<usize>);

impl AsRef<[u8]> for Fickle<'_> {
    fn as_ref(&self) -> &[u8] {
        self.0[self.1.replace(self.1.get() + 1) % self.0.len()]
    }
}

#[test]
fn bytes_that_change_between_calls() {
    for options in layouts() {
        assert!(hits_in_changing_bytes(&options) > 0);
    }
}

fn hits_in_changing_bytes(options: &BuildOptions) -> usize {
    let (sound, queries) = of_lens(options, [0, 3, 8, 32, 33, 128, 129]);
    let (mut first, mut second, mut keys) = (Fenced::new(), Fenced::new(), Fenced::new());
    let others = (0..300).map(|seed| Mutator(seed << 32).damage(&sound));
    let cuts = [0, 1, 200, sound.len() - 1].map(|len| sound[..len].to_vec());
    let fills = [0, 0x7f, 0xff].map(|byte| vec![byte; sound.len()]);
    let mut hits = 0;
    for other in others.chain(cuts).chain(fills).chain([sound.repeat(2)]) {
        for side in SIDES {
            let (sound, other) = (first.place(&sound, side), second.place(&other, side));
            for turns in [vec![sound, other], vec![sound, other, other], vec![sound, sound, other]]
            {
                if let Ok(filter) = Filter::from_bytes(Fickle(turns.clone(), Cell::new(0))) {
                    hits += ask_filter(&filter, &queries, &mut keys);
                    std::hint::black_box(filter.verify().is_ok());
                    continue;
                }
                let dict = Dict::from_bytes(Fickle(turns, Cell::new(0))).unwrap();
                hits += ask(&dict, &queries, &mut keys);
                std::hint::black_box((dict.iter().count(), dict.verify().is_ok()));
            }
        }
    }
    hits
}

#[test]
fn keys_that_change_between_calls() {
    let (file, stored) = of_lens(&BuildOptions::new(), [3, 100]);
    let dict = Dict::from_bytes(crate::answers::padded(&file)).unwrap();
    let (mut first, mut second) = (Fenced::new(), Fenced::new());
    let (short, long) = (first.place(&stored[0], Side::End), second.place(&stored[1], Side::End));
    let key = Fickle(vec![short, long], Cell::new(0));
    assert!((0..4).all(|_| dict.contains(&key)));
    assert!(dict.contains_many([&key; 600]).all(|found| found));
}

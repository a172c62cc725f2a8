//! Binary cdb files. The input says which records to write, and how to damage the file.

#![no_main]

use fks::input::{Format, Options};
use fks_fuzz::{Choice, Entry, check, seed};

const SEEDS: &[&[u8]] =
    &[b"\0\0\0\0apple,red,,,pear,green", b"\x01\x04\x08\x01a,b", b"\x02\0\x08\0a,b"];

/// Writes a database as the format's specification describes it.
fn database(entries: &[Entry]) -> Vec<u8> {
    let pair =
        |first: usize, second: usize| [first as u32, second as u32].map(u32::to_le_bytes).concat();
    let mut file = vec![0; 2048];
    let mut tables = vec![Vec::new(); 256];
    for (key, value) in entries {
        let value = value.as_deref().unwrap_or_default();
        let hash = key
            .iter()
            .fold(5381_u32, |hash, &byte| (hash << 5).wrapping_add(hash) ^ u32::from(byte));
        tables[hash as usize % 256].push((hash as usize, file.len()));
        file.extend([&pair(key.len(), value.len()), key, value].concat());
    }
    for (index, records) in tables.iter().enumerate() {
        let mut slots = vec![(0, 0); 2 * records.len()];
        for &(hash, position) in records {
            let mut probes = (hash / 256..).map(|slot| slot % slots.len());
            let free = probes.find(|&slot| slots[slot].1 == 0).unwrap();
            slots[free] = (hash, position);
        }
        let header = pair(file.len(), slots.len());
        file[8 * index..][..8].copy_from_slice(&header);
        file.extend(slots.into_iter().flat_map(|(hash, position)| pair(hash, position)));
    }
    file
}

libfuzzer_sys::fuzz_target!(init: seed("binary_cdb", SEEDS), |data: &[u8]| {
    let Some((&[how, low, high, mask], records)) = data.split_first_chunk() else { return };
    let parts: Vec<_> = records.split(|&byte| byte == b',').collect();
    let entry = |pair: &[&[u8]]| (pair[0].into(), Some(pair[1].into()));
    let entries: Vec<Entry> = parts.chunks_exact(2).map(entry).collect();
    let mut text = database(&entries);
    let at = usize::from(u16::from_le_bytes([low, high])) % text.len();
    match how % 4 {
        0 => {}
        1 => text[at] ^= mask,
        2 => text.truncate(at.max(16)),
        _ => text.insert(at, mask),
    }
    let step = 1 + usize::from(how) * 5;
    let read = check(&Choice { format: Format::Cdb, options: Options::default(), step, text });
    let keys = |entries: &[Entry]| Vec::from_iter(entries.iter().map(|(key, _)| key.clone()));
    match (how % 4, read) {
        (0, read) => assert_eq!(read, Some(entries), "a sound file is misread"),
        // Only values lack a check.
        (1, Some(read)) => assert_eq!(keys(&read), keys(&entries), "damage goes unnoticed"),
        (_, read) => assert_eq!(read, None, "a file of the wrong length is accepted"),
    }
});

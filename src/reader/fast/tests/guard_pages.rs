//! Keys and files that start or end at an unreadable page. A read outside them would end the
//! test with a signal.

use super::{agree, build, key};
use crate::BuildOptions;

/// A multiple of every page size in use.
const PAGE: usize = 64 << 10;
const ROOM: usize = 4 * PAGE;

/// Readable pages between two unreadable ones. They are never unmapped.
fn fenced() -> &'static mut [u8] {
    // SAFETY: the map is new and private, and the slice covers just its readable pages.
    unsafe {
        let flags = libc::MAP_PRIVATE | libc::MAP_ANON;
        let map = libc::mmap(std::ptr::null_mut(), ROOM + 2 * PAGE, libc::PROT_NONE, flags, -1, 0);
        assert_ne!(map, libc::MAP_FAILED);
        assert_eq!(libc::mprotect(map.add(PAGE), ROOM, libc::PROT_READ | libc::PROT_WRITE), 0);
        std::slice::from_raw_parts_mut(map.add(PAGE).cast(), ROOM)
    }
}

/// Two copies of `bytes`, one at each end of `room`.
fn at_both_ends<'a>(room: &'a mut [u8], bytes: &[u8]) -> [&'a [u8]; 2] {
    let (first, second) = room.split_at_mut(ROOM / 2);
    [&mut first[..bytes.len()], &mut second[ROOM / 2 - bytes.len()..]].map(|copy| {
        copy.copy_from_slice(bytes);
        &*copy
    })
}

#[test]
fn no_instruction_set_reads_outside_a_key_or_a_file() {
    let (file_room, key_room) = (fenced(), fenced());
    let several_of_each_length: Vec<_> =
        (0..=140).flat_map(|len| (0..7).map(move |i| key(len, i))).collect();
    let mut all_options = super::fast_layouts().to_vec();
    #[cfg(feature = "unicode")]
    all_options.push(BuildOptions::new().ignore_case(true));
    for options in all_options.drain(..) {
        let large = build(options.clone(), &several_of_each_length);
        for len in 0..=140 {
            let key = key(len, 0);
            let queries = at_both_ends(key_room, &key);
            assert_eq!(agree(&large, &queries), 2);
            // In a file of one key, the record is as near to the end as it can be.
            for file in at_both_ends(file_room, &build(options.clone(), std::slice::from_ref(&key)))
            {
                assert_eq!(agree(file, &queries), 2);
            }
        }
    }
}

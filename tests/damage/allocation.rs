//! An allocator that watches each thread, and the proof that reading does not use it.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use fks::{Dict, Filter};

use crate::answers::padded;
use fks_testkit::samples;

thread_local!(static LARGEST: Cell<usize> = const { Cell::new(0) });

struct Watching;

#[global_allocator]
static ALLOCATOR: Watching = Watching;

// SAFETY: the system's allocator does all the work. The other methods default to these.
unsafe impl GlobalAlloc for Watching {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        LARGEST.set(LARGEST.get().max(layout.size()));
        // SAFETY: the caller's promises are passed on.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: as above.
        unsafe { System.dealloc(block, layout) }
    }
}

/// The result of `work` and its largest allocation: 0 if it made none.
pub fn largest_during<T>(work: impl FnOnce() -> T) -> (T, usize) {
    LARGEST.set(0);
    (work(), LARGEST.get())
}

#[test]
fn allocations_are_seen() {
    assert_eq!(largest_during(|| std::hint::black_box(vec![0_u8; 5])).1, 5);
}

#[test]
fn opening_and_reading_a_dictionary_allocate_nothing() {
    for sample in samples::dictionaries().into_iter().chain(samples::variants()) {
        let keys = sample.queries();
        for file in [padded(&sample.bytes), sample.bytes] {
            let (counts, largest) = largest_during(|| {
                let dict = Dict::from_bytes(&file).unwrap();
                dict.verify().unwrap();
                let by_id = (0..dict.stats().keys).filter_map(|id| dict.key(id)).count();
                assert!(dict.iter().count() >= by_id && dict.meta().count() < 4);
                assert_eq!(dict.keys().count(), dict.len());
                assert!(dict.id_many(&keys).eq(keys.iter().map(|key| dict.id(key))));
                [
                    keys.iter().filter(|key| dict.contains(key)).count(),
                    keys.iter().filter_map(|key| dict.get_all(key).last()).count(),
                    dict.get_many(&keys).flatten().count(),
                ]
            });
            assert_eq!((counts, largest), ([counts[0]; 3], 0), "{}", sample.name);

            // `Checked` allocates once, a bit for each block.
            let dict = Dict::from_bytes(&file).unwrap();
            let checked = dict.checked();
            let found = || checked.find_many(&keys).flatten().flatten().count();
            assert_eq!(largest_during(found), (counts[0], 0));
            assert_eq!(largest_during(|| checked.iter().count()), (dict.iter().count(), 0));
        }
    }
}

#[test]
fn opening_and_reading_a_filter_allocate_nothing() {
    for sample in samples::filters() {
        let keys = sample.queries();
        let agree = || {
            let filter = Filter::from_bytes(&sample.bytes).unwrap();
            filter.may_contain_many(&keys).eq(keys.iter().map(|key| filter.may_contain(key)))
                && filter
                    .probable_get_many(&keys)
                    .eq(keys.iter().map(|key| filter.probable_get(key)))
                && filter.probable_id_many(&keys).eq(keys.iter().map(|key| filter.probable_id(key)))
        };
        assert_eq!(largest_during(agree), (true, 0), "{}", sample.name);
    }
}

//! The lookup for many keys at once.
//!
//! A single lookup waits for memory twice: for the bucket's entry, and for the record. Here it is
//! cut at those waits into steps. Each step is a short loop over the keys that are still in the
//! running, and prefetches what a later one reads. None branches on an answer.
//!
//! What differs between the packed and the compact layout is behind [`Layout`].

use core::mem::MaybeUninit;

use super::answers::{Answers, BATCH, Positions};
use super::file::{AnyTrust, Candidate, FastFile, Trust, Want, rarely};
use super::layout::Layout;
use super::prefetch::{prefetch, prefetch_now};
use super::query::{KeyKind, Query};
use super::vector::Vector;
use crate::reader::view::Record;

/// The file in which each key of a batch is looked up.
pub(super) trait Files<'a>: Copy {
    /// # Safety
    ///
    /// The key at `position` must be undecided.
    unsafe fn of(self, position: usize) -> FastFile<'a, AnyTrust>;

    fn has_unchecked_blocks(self) -> bool;
}

impl<'a> Files<'a> for FastFile<'a, AnyTrust> {
    #[inline(always)]
    unsafe fn of(self, _: usize) -> Self {
        self
    }

    #[inline(always)]
    fn has_unchecked_blocks(self) -> bool {
        self.trust.0.is_some()
    }
}

/// A file for each undecided key, as shards need.
pub(crate) type FileOfEach<'a> = [Option<FastFile<'a, AnyTrust>>; BATCH];

impl<'a> Files<'a> for &FileOfEach<'a> {
    #[inline(always)]
    unsafe fn of(self, position: usize) -> FastFile<'a, AnyTrust> {
        // SAFETY: `dispatch` has seen a file for each undecided key.
        unsafe { self[position % BATCH].unwrap_unchecked() }
    }

    #[inline(always)]
    fn has_unchecked_blocks(self) -> bool {
        self.iter().flatten().any(|file| file.has_unchecked_blocks())
    }
}

/// What a key carries from one step to the next.
#[derive(Clone, Copy)]
struct Waiting<Kept, Probe> {
    kept: Kept,
    probe: Probe,
    len: usize,
}

/// Answers those of the undecided keys that are of the kind `Q`.
#[inline(always)]
pub(super) fn find_many<'a, V: Vector, Q: KeyKind, L: Layout>(
    vector: V,
    files: impl Files<'a>,
    keys: &[impl AsRef<[u8]>],
    want: Want,
    answers: &mut Answers,
) {
    let mut waiting = [const { MaybeUninit::<Waiting<Q::Kept<V>, L::Probe>>::uninit() }; BATCH];
    let Answers { found, records, undecided } = answers;

    // SAFETY: each step gets only keys that have passed those before it. So the key is there and
    // has been loaded, what it carries has been written, and its bucket belongs to its table. A
    // usable candidate leaves room for the key and for a chunk.
    unsafe {
        // Hash: find the bucket, and ask for its entry.
        let of_other_kinds = undecided.filter(
            #[inline(always)]
            |position| {
                let (file, key) = (files.of(position).unchecked(), keys[position].as_ref());
                let Some(query) = Q::load(vector, file.path, key) else { return rarely(true) };
                let probe = L::probe(&Q::table(file, key.len()), query.hash(&file.path.hash));
                prefetch_now(file.address(L::entry_offset(file.path, probe)));
                waiting[position].write(Waiting {
                    kept: Q::keep::<V>(query),
                    probe,
                    len: key.len(),
                });
                false
            },
        );
        let hashed = *undecided - of_other_kinds;

        // Test: a packed entry rejects most absent keys.
        let to_test = if L::BUMPS { Positions::EMPTY } else { hashed };
        let admitted = (hashed - to_test)
            | to_test.filter(
                #[inline(always)]
                |position| {
                    L::admits(
                        files.of(position).unchecked(),
                        waiting[position].assume_init_ref().probe,
                    )
                },
            );

        // Locate: find the only record that can hold the key, and ask for it.
        let mut unusable = admitted.filter(
            #[inline(always)]
            |position| {
                let (file, waiting) = (files.of(position), waiting[position].assume_init_ref());
                !locate::<Q, L, _>(file, waiting, None, want, &mut records[position])
            },
        );
        // The few bumped keys have a loop of their own, whose call would cost that one its registers.
        if L::BUMPS && !Q::FOLDS {
            unusable = unusable.filter(|position| {
                let (file, waiting) = (files.of(position), waiting[position].assume_init_ref());
                let key = Some(keys[position].as_ref());
                !locate::<Q, L, _>(file, waiting, key, want, &mut records[position])
            });
        }
        let without_table = unusable.filter(|position| {
            Q::table(files.of(position), waiting[position].assume_init_ref().len).is_empty
        });
        let located = admitted - unusable;

        // Reading bytes that have not passed their checksums is safe. Only the answer is void.
        let to_check = if files.has_unchecked_blocks() { hashed } else { Positions::EMPTY };
        let untrusted = to_check.filter(
            #[inline(always)]
            |position| {
                let &Waiting { probe, len, .. } = waiting[position].assume_init_ref();
                let file = files.of(position);
                let is_usable = || L::locate(file, &Q::table(file, len), probe, None).1;
                !file.trust.covers([L::entry_offset(file.path, probe)])
                    || located.contains(position) && !is_usable()
            },
        );

        // Compare the key with its record.
        *found |= (located - untrusted).filter(
            #[inline(always)]
            |position| {
                let &Waiting { kept, len, .. } = waiting[position].assume_init_ref();
                let (file, key) = (files.of(position), keys.get_unchecked(position).as_ref());
                core::hint::assert_unchecked(len == key.len());
                let Record { cells, number } = records[position];
                let offset = cells - L::key_width(file.path, len) as u64;
                Q::reload(vector, file.path, kept, key).is_some_and(
                    #[inline(always)]
                    |query| L::holds(file, Candidate { offset, number }, &query),
                )
            },
        );
        *undecided = of_other_kinds | (unusable - without_table) | untrusted;
    }
}

/// Sets the only record that can hold a key and asks for it, or returns `false`.
///
/// # Safety
///
/// The key must have been loaded for this file, and admitted.
#[inline(always)]
unsafe fn locate<Q: KeyKind, L: Layout, Kept>(
    file: FastFile<'_, AnyTrust>,
    &Waiting { probe, len, .. }: &Waiting<Kept, L::Probe>,
    key: Option<&[u8]>,
    want: Want,
    record: &mut Record,
) -> bool {
    let file = file.unchecked();
    // SAFETY: the caller's promise.
    let table = unsafe { Q::table(file, len) };
    // SAFETY: likewise.
    let (candidate, true) = (unsafe { L::locate(file, &table, probe, key) }) else {
        return rarely(false);
    };
    L::prefetch::<Q>(file, candidate, len);
    if want == Want::Id {
        // An id is read as a whole word, which may reach into the next cache line.
        let id = file.address(file.id_offset(candidate.number));
        prefetch(id);
        prefetch(id.wrapping_add(7));
    } else if want == Want::Value {
        prefetch(file.address((candidate.offset + table.stride).wrapping_sub(1)));
    }
    *record = candidate.found(L::key_width(file.path, len)).0;
    true
}

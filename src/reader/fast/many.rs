//! The lookup for many keys at once.
//!
//! A single lookup waits for memory twice: for the bucket's entry, and for the record. Here it is
//! cut at those waits. Each step prefetches what the next one reads, and runs some keys ahead
//! of it:
//!
//! ```text
//! all keys             hash  key i   ->   test     key i - ENTRY_LEAD
//! the admitted ones    locate key j  ->   compare  key j - RECORD_LEAD
//! ```
//!
//! No step branches on an answer. A layout takes part only in `test` and `locate`.

use core::mem::MaybeUninit;

use super::answers::{Answers, BATCH};
use super::file::{AnyTrust, FastFile, Want};
use super::prefetch::{prefetch, prefetch_now};
use super::query::{KeyKind, Query};
use super::vector::{CHUNK_LEN, Vector};
use crate::format::packed::SplitHash;

/// How many keys are worked on while an entry or a record is on its way.
const ENTRY_LEAD: usize = 24;
const RECORD_LEAD: usize = 40;

/// The file in which each key of a batch is looked up.
pub(super) trait Files<'a>: Copy {
    /// # Safety
    ///
    /// The key at `position` must be undecided.
    unsafe fn of(self, position: usize) -> FastFile<'a, AnyTrust>;
}

impl<'a> Files<'a> for FastFile<'a, AnyTrust> {
    #[inline(always)]
    unsafe fn of(self, _: usize) -> Self {
        self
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
}

/// What a key carries from one step to the next.
#[derive(Clone, Copy)]
struct Waiting<Kept> {
    kept: Kept,
    hash: SplitHash,
    len: u32,
    position: u8,
}

/// A list of up to [`BATCH`] items, which are not initialised beforehand.
struct List<'a, T> {
    items: &'a mut [MaybeUninit<T>; BATCH],
    len: usize,
}

impl<T> List<'_, T> {
    #[inline(always)]
    fn push_if(&mut self, is_wanted: bool, item: T) {
        self.items[self.len % BATCH].write(item);
        self.len += usize::from(is_wanted);
    }

    /// # Safety
    ///
    /// `index` must be below the length.
    #[inline(always)]
    unsafe fn get(&self, index: usize) -> &T {
        // SAFETY: the caller's promise. No list gets more items than a batch has keys.
        unsafe { self.items.get_unchecked(index).assume_init_ref() }
    }
}

struct Steps<'s, V: Vector, Q: KeyKind, F, K> {
    vector: V,
    files: F,
    keys: &'s [K],
    want: Want,
    answers: &'s mut Answers,
    hashed: List<'s, Waiting<Q::Kept<V>>>,
    /// Indices into `hashed`.
    admitted: List<'s, u8>,
    located: List<'s, (&'s Waiting<Q::Kept<V>>, *const u8)>,
}

/// Answers those of the undecided keys that are of the kind `Q`.
#[inline(always)]
pub(super) fn find_many<'a, V: Vector, Q: KeyKind>(
    vector: V,
    files: impl Files<'a>,
    keys: &[impl AsRef<[u8]>],
    want: Want,
    answers: &mut Answers,
) {
    let positions = answers.take_undecided();
    let mut steps = Steps::<V, Q, _, _> {
        vector,
        files,
        keys,
        want,
        answers,
        hashed: List { items: &mut [const { MaybeUninit::uninit() }; BATCH], len: 0 },
        admitted: List { items: &mut [const { MaybeUninit::uninit() }; BATCH], len: 0 },
        located: List { items: &mut [const { MaybeUninit::uninit() }; BATCH], len: 0 },
    };
    // SAFETY: each step gets a key that was undecided, or an index below its list's length.
    unsafe {
        for position in positions.iter() {
            if steps.hash(position) && steps.hashed.len > ENTRY_LEAD {
                steps.test(steps.hashed.len - 1 - ENTRY_LEAD);
            }
        }
        for index in steps.hashed.len.saturating_sub(ENTRY_LEAD)..steps.hashed.len {
            steps.test(index);
        }
        for index in 0..steps.admitted.len {
            if steps.locate(index) && steps.located.len > RECORD_LEAD {
                steps.compare(steps.located.len - 1 - RECORD_LEAD);
            }
        }
        for index in steps.located.len.saturating_sub(RECORD_LEAD)..steps.located.len {
            steps.compare(index);
        }
    }
}

impl<'a, V: Vector, Q: KeyKind, F: Files<'a>, K: AsRef<[u8]>> Steps<'_, V, Q, F, K> {
    /// Finds a key's bucket, and prefetches its entry. False if the key is of another kind.
    #[inline(always)]
    unsafe fn hash(&mut self, position: usize) -> bool {
        // SAFETY: the caller's promise.
        let (file, key) = (unsafe { self.files.of(position) }, self.keys[position].as_ref());
        let Some(query) = Q::load(self.vector, file.path, key) else {
            return self.give_up(position);
        };
        // SAFETY: the key has been loaded.
        let hash = unsafe { Q::table(file, key.len()) }.split(query.hash(&file.path.hash));
        prefetch_now(file.address(file.entry_offset(hash.bucket)));
        let (kept, len, position) = (Q::keep::<V>(query), key.len() as u32, position as u8);
        self.hashed.push_if(true, Waiting { kept, hash, len, position });
        true
    }

    /// Drops a key that its bucket's entry rejects.
    #[inline(always)]
    unsafe fn test(&mut self, index: usize) {
        // SAFETY: the caller's promise, and the bucket belongs to a table of the key's file.
        unsafe {
            let &Waiting { hash, position, .. } = self.hashed.get(index);
            let (entry, is_trusted) = self.files.of(position.into()).entry(hash.bucket);
            self.admitted.push_if(entry.admits(hash) | !is_trusted, index as u8);
        }
    }

    /// Finds the only record that can hold a key, and prefetches it. False if that takes the
    /// slow path.
    #[inline(always)]
    unsafe fn locate(&mut self, index: usize) -> bool {
        // SAFETY: as in `test`. The hashed keys no longer change, so they may stay borrowed.
        unsafe {
            let waiting =
                &*core::ptr::from_ref(self.hashed.get((*self.admitted.get(index)).into()));
            let (hash, len, position) =
                (waiting.hash, waiting.len as usize, waiting.position.into());
            let file = self.files.of(position);
            let (table, (entry, is_trusted)) = (Q::table(file, len), file.entry(hash.bucket));
            let (candidate, is_usable) = file.candidate(&table, hash, entry);
            if !(is_trusted && is_usable) {
                return self.give_up(position);
            }
            let (start, stride) = (file.address(candidate.offset), table.stride as usize);
            prefetch(start);
            // A comparison may read a whole chunk, even of a shorter record.
            prefetch(start.wrapping_add(stride.max(Q::LEAST_READ) - 1));
            if Q::LEAST_READ > CHUNK_LEN || stride > 2 * CHUNK_LEN {
                prefetch(start.wrapping_add(stride / 2));
            }
            if self.want == Want::Id {
                prefetch(file.address(file.id_offset(candidate.number)));
            }
            self.answers.records[position] = candidate.found(len).0;
            self.located.push_if(true, (waiting, start));
            true
        }
    }

    #[inline(always)]
    unsafe fn compare(&mut self, index: usize) {
        // SAFETY: the caller's promise, and a usable candidate leaves room for the key and a chunk.
        unsafe {
            let &(waiting, stored) = self.located.get(index);
            let position = usize::from(waiting.position);
            // `hash` has seen that the key is there.
            let key = self.keys.get_unchecked(position).as_ref();
            let query = Q::reload(self.vector, self.files.of(position).path, waiting.kept, key);
            self.answers.is_found[position] = query.is_some_and(|query| query.matches(stored));
        }
    }

    #[cold]
    #[inline(always)]
    fn give_up(&mut self, position: usize) -> bool {
        self.answers.undecided.push_if(true, position);
        false
    }
}

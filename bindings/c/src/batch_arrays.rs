//! The arrays in which C passes the keys of a batch, and gets the answers.

use std::cell::RefCell;
use std::ffi::{c_char, c_int};
use std::ops::Range;
use std::ptr;

use crate::arguments::{array, check_array, impossible, is_possible, unchecked_array};
use crate::failure::{Failure, Result};
use crate::integers::not_an_integer;
use crate::reader::ReaderHandle;
use crate::status::{FKS_ERROR_ARGUMENT, FKS_OK};

/// The keys of a batch, as C passed them.
pub(crate) struct Batch {
    keys: *const *const c_char,
    key_lens: *const usize,
    count: usize,
}

impl Batch {
    /// # Safety
    ///
    /// Each array, and each key, is null or valid while the result lives.
    pub(crate) unsafe fn new(
        keys: *const *const c_char,
        key_lens: *const usize,
        count: usize,
    ) -> Self {
        Self { keys, key_lens, count }
    }

    /// Checks every key before any is looked up.
    pub(crate) fn keys(&self, handle: &ReaderHandle) -> Result<impl Iterator<Item = &[u8]>> {
        let (starts, lens) = self.arrays()?;
        let keys = starts.iter().zip(lens).map(|(start, &len)| (start.cast::<u8>(), len));
        if let Some(index) = keys.clone().position(|(start, len)| !is_possible(start, len)) {
            let name = format!("keys[{index}]");
            return Err(impossible(starts[index].is_null(), lens[index], &name));
        }
        if handle.has_integer_keys
            && let Some(index) = lens.iter().position(|&len| !handle.takes_key_of(len))
        {
            return Err(not_an_integer(lens[index], &format!("keys[{index}]")));
        }
        // SAFETY: the check above, and the promise that `new` was given.
        Ok(keys.map(|(start, len)| unsafe { unchecked_array(start, len) }))
    }

    /// # Safety
    ///
    /// `start` is null, or is valid for writing an element for each key.
    pub(crate) unsafe fn column<T>(
        &self,
        start: *mut T,
        harmless: T,
        name: &'static str,
    ) -> Column<'_, T> {
        Column { batch: self, start, harmless, name, staged: RefCell::default() }
    }

    /// Refuses a buffer for values that would overwrite keys that are still to be looked up.
    pub(crate) fn check_buffer(&self, start: *mut u8, len: usize) -> Result<()> {
        check_array(start, len, "buffer")?;
        let buffer = start.addr()..start.addr() + len;
        if self.has_array_in(&buffer) || self.has_key_in(&buffer) {
            return Err(Failure::new(FKS_ERROR_ARGUMENT, "`buffer` overlaps the keys"));
        }
        Ok(())
    }

    fn has_array_in(&self, place: &Range<usize>) -> bool {
        overlap(place, self.addresses(self.keys)) || overlap(place, self.addresses(self.key_lens))
    }

    fn has_key_in(&self, place: &Range<usize>) -> bool {
        let (starts, lens) = self.arrays().unwrap_or_default();
        let mut keys = starts.iter().map(|start| start.addr()).zip(lens);
        keys.any(|(start, &len)| overlap(place, start..start.saturating_add(len)))
    }

    fn arrays(&self) -> Result<(&[*const c_char], &[usize])> {
        let Self { keys, key_lens, count } = *self;
        // SAFETY: the promise that `new` was given.
        unsafe { Ok((array(keys, count, "keys")?, array(key_lens, count, "key_lens")?)) }
    }

    fn addresses<T>(&self, start: *const T) -> Range<usize> {
        start.addr()..start.addr().saturating_add(self.count.saturating_mul(size_of::<T>()))
    }
}

/// An output array, with an element for each key of a batch.
pub(crate) struct Column<'a, T> {
    batch: &'a Batch,
    start: *mut T,
    harmless: T,
    name: &'static str,
    /// The answers wait here if the array holds keys that are still to be looked up.
    staged: RefCell<Vec<T>>,
}

impl<T: Copy> Column<'_, T> {
    /// A function that stores the next answer, or an error if the array cannot be written.
    pub(crate) fn writer(&self) -> Result<impl FnMut(T)> {
        let Self { batch, mut start, name, .. } = *self;
        // Pointers are the widest elements, so they tell whether the count is possible at all.
        if !is_possible(ptr::dangling::<usize>(), batch.count) {
            return Err(impossible(false, batch.count, "keys"));
        }
        check_array(start, batch.count, name)?;
        let own = batch.addresses(start);
        if batch.has_array_in(&own) {
            let message = format!("`{name}` overlaps `keys` or `key_lens`");
            return Err(Failure::new(FKS_ERROR_ARGUMENT, message));
        }
        if batch.has_key_in(&own) {
            self.staged.replace(vec![self.harmless; batch.count]);
            start = self.staged.borrow_mut().as_mut_ptr();
        }
        let mut indices = 0..batch.count;
        Ok(move |answer| {
            if let Some(index) = indices.next() {
                // SAFETY: the promise that `Batch::column` was given, or the length of `staged`.
                unsafe { start.add(index).write(answer) }
            }
        })
    }

    pub(crate) fn fill(&self, answers: impl fks::BatchIterator<T>) -> Result<c_int> {
        let mut write = self.writer()?;
        answers.try_each(|answer| {
            write(answer);
            Result::Ok(())
        })?;
        Ok(FKS_OK)
    }

    /// Delivers the answers, or takes them back after an error, and passes the status on.
    pub(crate) fn finish(&self, status: c_int) -> c_int {
        if status < 0
            && let Ok(mut write) = self.writer()
        {
            (0..self.batch.count).for_each(|_| write(self.harmless));
        }
        for (index, answer) in self.staged.take().into_iter().enumerate() {
            // SAFETY: `writer` has checked the array before it staged any answer.
            unsafe { self.start.add(index).write(answer) }
        }
        status
    }
}

fn overlap(one: &Range<usize>, other: Range<usize>) -> bool {
    one.start.max(other.start) < one.end.min(other.end)
}

//! The arrays in which C passes the keys of a batch, and gets the answers.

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
        // SAFETY: the promise that `new` was given.
        let (starts, lens) = unsafe {
            (array(self.keys, self.count, "keys")?, array(self.key_lens, self.count, "key_lens")?)
        };
        let keys = starts.iter().zip(lens).map(|(start, &len)| (start.cast::<u8>(), len));
        if let Some(index) = keys.clone().position(|(start, len)| !is_possible(start, len)) {
            return Err(impossible(
                starts[index].is_null(),
                lens[index],
                &format!("keys[{index}]"),
            ));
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
        Column { batch: self, start, harmless, name }
    }

    /// Refuses a buffer for values that would overwrite keys that are still to be looked up.
    pub(crate) fn check_buffer(
        &self,
        handle: &ReaderHandle,
        start: *mut u8,
        len: usize,
    ) -> Result<()> {
        check_array(start, len, "buffer")?;
        let buffer = start.addr()..start.addr() + len;
        let keys =
            self.keys(handle)?.map(|key| key.as_ptr().addr()..key.as_ptr().addr() + key.len());
        let arrays = [self.addresses(self.keys), self.addresses(self.key_lens)];
        if keys.chain(arrays).any(|addresses| overlap(&buffer, addresses)) {
            return Err(Failure::new(FKS_ERROR_ARGUMENT, "`buffer` overlaps the keys"));
        }
        Ok(())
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
}

impl<T: Copy> Column<'_, T> {
    /// A function that stores the next answer, or an error if the array cannot be written.
    pub(crate) fn writer(&self) -> Result<impl FnMut(T)> {
        let Self { batch, start, name, .. } = *self;
        // Pointers are the widest elements, so they tell whether the count is possible at all.
        if !is_possible(ptr::dangling::<usize>(), batch.count) {
            return Err(impossible(false, batch.count, "keys"));
        }
        check_array(start, batch.count, name)?;
        let own = batch.addresses(start);
        let overlaps = |other| overlap(&own, other);
        if overlaps(batch.addresses(batch.keys)) || overlaps(batch.addresses(batch.key_lens)) {
            let message = format!("`{name}` overlaps `keys` or `key_lens`");
            return Err(Failure::new(FKS_ERROR_ARGUMENT, message));
        }
        let mut indices = 0..batch.count;
        Ok(move |answer| {
            if let Some(index) = indices.next() {
                // SAFETY: the promise that `Batch::column` was given.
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

    /// Takes back the answers that came before an error, and passes the status on.
    pub(crate) fn clear_after_error(&self, status: c_int) -> c_int {
        if status < 0
            && let Ok(mut write) = self.writer()
        {
            (0..self.batch.count).for_each(|_| write(self.harmless));
        }
        status
    }
}

fn overlap(one: &Range<usize>, other: Range<usize>) -> bool {
    one.start.max(other.start) < one.end.min(other.end)
}

//! Looking up many keys in one call.

use std::ffi::{c_char, c_int};
use std::ops::Range;
use std::ptr;

use crate::arguments::{array, check_array, impossible, is_possible, unchecked_array};
use crate::failure::{Failure, Result, guard};
use crate::outputs::{borrowed, start_of};
use crate::reader::{ReaderHandle, reader_of, reader_with_ids};
use crate::status::{FKS_ERROR_ARGUMENT, FKS_ERROR_KIND, FKS_NO_ID, FKS_OK};

/// fks_contains() for each of `count` keys. A batch overlaps the memory reads of its keys.
///
/// Every batch returns FKS_OK even if keys are absent, and no answers at all after an error.
/// Its output arrays have `count` elements, and must not overlap `keys` or `key_lens`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fks_contains_many(
    reader: Option<&ReaderHandle>,
    keys: *const *const c_char,
    key_lens: *const usize,
    count: usize,
    found: *mut bool,
) -> c_int {
    // SAFETY: the caller's promise.
    let batch = unsafe { Batch::new(keys, key_lens, count) };
    // SAFETY: the caller's promise.
    let found = unsafe { batch.column(found, false, "found") };
    let status = guard(|| found.fill(reader_of(reader)?.contains_many(batch.keys()?)));
    found.clear_after_error(status)
}

/// fks_may_contain() for each of `count` keys.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fks_may_contain_many(
    reader: Option<&ReaderHandle>,
    keys: *const *const c_char,
    key_lens: *const usize,
    count: usize,
    found: *mut bool,
) -> c_int {
    // SAFETY: the caller's promise.
    let batch = unsafe { Batch::new(keys, key_lens, count) };
    // SAFETY: the caller's promise.
    let found = unsafe { batch.column(found, false, "found") };
    let status = guard(|| found.fill(reader_of(reader)?.may_contain_many(batch.keys()?)));
    found.clear_after_error(status)
}

/// fks_get() for each of `count` keys. A value is NULL only if its key is absent.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fks_get_many(
    reader: Option<&ReaderHandle>,
    keys: *const *const c_char,
    key_lens: *const usize,
    count: usize,
    values: *mut *const u8,
    value_lens: *mut usize,
) -> c_int {
    // SAFETY: the caller's promise.
    let batch = unsafe { Batch::new(keys, key_lens, count) };
    // SAFETY: the caller's promise.
    let (starts, lens) = unsafe {
        (batch.column(values, ptr::null(), "values"), batch.column(value_lens, 0, "value_lens"))
    };
    let status = guard(|| {
        let (mut set_start, mut set_len) = (starts.writer()?, lens.writer()?);
        for value in reader_of(reader)?.get_many(batch.keys()?) {
            let value = value?.map(borrowed).transpose()?;
            set_start(value.map_or(ptr::null(), start_of));
            set_len(value.map_or(0, <[u8]>::len));
        }
        Ok(FKS_OK)
    });
    starts.clear_after_error(status);
    lens.clear_after_error(status)
}

/// fks_id() for each of `count` keys. An absent key gets FKS_NO_ID.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fks_id_many(
    reader: Option<&ReaderHandle>,
    keys: *const *const c_char,
    key_lens: *const usize,
    count: usize,
    ids: *mut u64,
) -> c_int {
    // SAFETY: the caller's promise.
    let batch = unsafe { Batch::new(keys, key_lens, count) };
    // SAFETY: the caller's promise.
    let ids = unsafe { batch.column(ids, FKS_NO_ID, "ids") };
    let status = guard(|| {
        let answers = reader_with_ids(reader)?.id_many(batch.keys()?);
        ids.fill(answers.map(|id| id_or_marker(id?)))
    });
    ids.clear_after_error(status)
}

/// Text and other languages can give a key any id, and such a key must not seem absent.
#[inline]
fn id_or_marker(id: Option<u64>) -> Result<u64> {
    if id == Some(FKS_NO_ID) {
        let message = "a key has the id FKS_NO_ID, which a batch cannot report; use fks_id";
        return Err(Failure::new(FKS_ERROR_KIND, message));
    }
    Ok(id.unwrap_or(FKS_NO_ID))
}

/// The keys of a batch, as C passed them.
struct Batch {
    keys: *const *const c_char,
    key_lens: *const usize,
    count: usize,
}

impl Batch {
    /// # Safety
    ///
    /// Each array, and each key, is null or valid while the result lives.
    unsafe fn new(keys: *const *const c_char, key_lens: *const usize, count: usize) -> Self {
        Self { keys, key_lens, count }
    }

    /// Checks every key before any is looked up.
    fn keys(&self) -> Result<impl Iterator<Item = &[u8]>> {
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
        // SAFETY: the check above, and the promise that `new` was given.
        Ok(keys.map(|(start, len)| unsafe { unchecked_array(start, len) }))
    }

    /// # Safety
    ///
    /// `start` is null, or is valid for writing an element for each key.
    unsafe fn column<T>(&self, start: *mut T, harmless: T, name: &'static str) -> Column<'_, T> {
        Column { batch: self, start, harmless, name }
    }

    fn addresses<T>(&self, start: *const T) -> Range<usize> {
        start.addr()..start.addr().saturating_add(self.count.saturating_mul(size_of::<T>()))
    }
}

/// An output array, with an element for each key of a batch.
struct Column<'a, T> {
    batch: &'a Batch,
    start: *mut T,
    harmless: T,
    name: &'static str,
}

impl<T: Copy> Column<'_, T> {
    /// A function that stores the next answer, or an error if the array cannot be written.
    fn writer(&self) -> Result<impl FnMut(T)> {
        let Self { batch, start, name, .. } = *self;
        // Pointers are the widest elements, so they tell whether the count is possible at all.
        if !is_possible(ptr::dangling::<usize>(), batch.count) {
            return Err(impossible(false, batch.count, "keys"));
        }
        check_array(start, batch.count, name)?;
        let own = batch.addresses(start);
        let overlaps = |other: Range<usize>| own.start < other.end && other.start < own.end;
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

    fn fill<E>(&self, answers: impl Iterator<Item = std::result::Result<T, E>>) -> Result<c_int>
    where
        Failure: From<E>,
    {
        let mut write = self.writer()?;
        for answer in answers {
            write(answer?);
        }
        Ok(FKS_OK)
    }

    /// Takes back the answers that came before an error, and passes the status on.
    fn clear_after_error(&self, status: c_int) -> c_int {
        if status < 0
            && let Ok(mut write) = self.writer()
        {
            (0..self.batch.count).for_each(|_| write(self.harmless));
        }
        status
    }
}

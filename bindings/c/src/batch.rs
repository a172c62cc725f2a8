//! Looking up many keys in one call.

use std::ffi::{c_char, c_int, c_void};
use std::ptr;

use fks::BatchIterator;
use fks::frontend::probable_find_many;

use crate::arguments::required;
use crate::batch_arrays::Batch;
use crate::failure::{Failure, Result, guard};
use crate::outputs::{Out, start_of, with_buffer};
use crate::reader::{ReaderHandle, with_ids};
use crate::status::{FKS_ERROR_BUFFER_TOO_SMALL, FKS_ERROR_KIND, FKS_NO_ID, FKS_OK};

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
    found.finish(guard(|| {
        let handle = required(reader, "reader")?;
        found.fill(handle.reader.contains_many(batch.keys(handle)?))
    }))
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
    found.finish(guard(|| {
        let handle = required(reader, "reader")?;
        found.fill(handle.reader.may_contain_many(batch.keys(handle)?))
    }))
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
        let handle = required(reader, "reader")?;
        handle.for_answers()?.probable_get_many(batch.keys(handle)?).try_each(|value| {
            let value = value.map(|value| handle.lend(value)).transpose()?;
            set_start(value.map_or(ptr::null(), start_of));
            set_len(value.map_or(0, <[u8]>::len));
            Result::Ok(())
        })?;
        Ok(FKS_OK)
    });
    starts.finish(status);
    lens.finish(status)
}

/// fks_get_copy() for each of `count` keys. The values are put in `buffer` one after the other,
/// without padding, and `values` point to them. A value is NULL only if its key is absent.
///
/// `*total_len` is the length of all values. If that is more than `capacity`, the result is
/// FKS_ERROR_BUFFER_TOO_SMALL. After any error, the buffer may hold some of the values. It must
/// not overlap another argument, or a key.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fks_get_copy_many(
    reader: Option<&ReaderHandle>,
    keys: *const *const c_char,
    key_lens: *const usize,
    count: usize,
    buffer: *mut c_void,
    capacity: usize,
    values: *mut *const u8,
    value_lens: *mut usize,
    total_len: *mut usize,
) -> c_int {
    // SAFETY: the caller's promise.
    let batch = unsafe { Batch::new(keys, key_lens, count) };
    // SAFETY: the caller's promise.
    let (starts, lens) = unsafe {
        (batch.column(values, ptr::null(), "values"), batch.column(value_lens, 0, "value_lens"))
    };
    let copy_all = |room: &mut Vec<u8>| {
        // SAFETY: the caller's promise.
        let out = unsafe { Out::new(total_len, 0, "total_len") }?;
        let (mut set_start, mut set_len) = (starts.writer()?, lens.writer()?);
        let (handle, buffer) = (required(reader, "reader")?, buffer.cast::<u8>());
        batch.check_buffer(buffer, capacity)?;

        let mut total = 0_usize;
        for entry in probable_find_many(handle.for_answers()?, batch.keys(handle)?) {
            let value = entry?.map(|entry| entry.value_with_buffer(room)).transpose()?;
            let (offset, len) = (total, value.map_or(0, <[u8]>::len));
            total = total.saturating_add(len);
            set_len(len);
            set_start(match value {
                Some([]) => start_of(&[]),
                // SAFETY: the buffer has room for the value.
                Some(value) if total <= capacity => unsafe {
                    ptr::copy(value.as_ptr(), buffer.add(offset), len);
                    buffer.add(offset)
                },
                // Once the buffer is full, the rest is only measured.
                _ => ptr::null(),
            });
        }
        out.set(total);
        if total > capacity {
            let message = format!("the values have {total} bytes, but the buffer holds {capacity}");
            return Err(Failure::new(FKS_ERROR_BUFFER_TOO_SMALL, message));
        }
        Ok(FKS_OK)
    };
    let status = guard(|| with_buffer(copy_all));
    starts.finish(status);
    lens.finish(status)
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
    ids.finish(guard(|| {
        let handle = required(reader, "reader")?;
        let answers = with_ids(handle.for_answers()?)?.probable_id_many(batch.keys(handle)?);
        let mut set_id = ids.writer()?;
        answers.try_each(|id| id_or_marker(id).map(&mut set_id)).map(|()| FKS_OK)
    }))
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

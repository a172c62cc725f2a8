//! Looking up one key.

use std::ffi::{c_int, c_void};
use std::ptr;

use crate::arguments::{bytes, check_array, required};
use crate::failure::{Failure, guard};
use crate::outputs::{BytesOut, Out, status_of, with_buffer};
use crate::reader::{ReaderHandle, handle_for, reader_of, with_ids};
use crate::status::{FKS_ABSENT, FKS_ERROR_BUFFER_TOO_SMALL, FKS_ERROR_KIND, FKS_NO_ID, FKS_OK};

/// Finds the value of a key: the first if it has several, and an empty one in a key list.
/// The value lies in the file, and is valid until the reader is closed. In a compressed file,
/// every key that is there gives FKS_ERROR_NEEDS_COPY.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fks_get(
    reader: Option<&ReaderHandle>,
    key: *const c_void,
    key_len: usize,
    value: *mut *const u8,
    value_len: *mut usize,
) -> c_int {
    guard(|| {
        // SAFETY: the caller's promise.
        let (out, key) = unsafe {
            (BytesOut::new(value, value_len, ["value", "value_len"])?, bytes(key, key_len, "key")?)
        };
        let handle = handle_for(reader, key)?;
        let value = handle.for_answers()?.probable_get(key)?;
        Ok(out.answer(value.map(|value| handle.lend(value)).transpose()?))
    })
}

/// Copies the first value of a key to `buffer`, and decodes it if it is compressed.
///
/// If it is longer than `capacity`, nothing is copied, the result is
/// FKS_ERROR_BUFFER_TOO_SMALL, and `*value_len` is the capacity that it needs.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fks_get_copy(
    reader: Option<&ReaderHandle>,
    key: *const c_void,
    key_len: usize,
    buffer: *mut c_void,
    capacity: usize,
    value_len: *mut usize,
) -> c_int {
    guard(|| {
        // SAFETY: the caller's promise.
        let (out, key) =
            unsafe { (Out::new(value_len, 0, "value_len")?, bytes(key, key_len, "key")?) };
        let buffer = buffer.cast::<u8>();
        check_array(buffer, capacity, "buffer")?;
        let Some(entry) = handle_for(reader, key)?.for_answers()?.probable_find(key)? else {
            return Ok(FKS_ABSENT);
        };
        with_buffer(|room| {
            let value = entry.value_with_buffer(room)?;
            let len = value.len();
            out.set(len);
            if len > capacity {
                let message = format!("the value has {len} bytes, but the buffer holds {capacity}");
                return Err(Failure::new(FKS_ERROR_BUFFER_TOO_SMALL, message));
            }
            // SAFETY: the buffer has room. It may hold the key, which is no longer in use.
            unsafe { ptr::copy(value.as_ptr(), buffer, len) };
            Ok(FKS_OK)
        })
    })
}

/// Returns FKS_OK, which is 0, if the key is in the dictionary, and FKS_ABSENT if it is not.
/// A filter cannot be sure, so it gives FKS_ERROR_KIND.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fks_contains(
    reader: Option<&ReaderHandle>,
    key: *const c_void,
    key_len: usize,
) -> c_int {
    guard(|| {
        // SAFETY: the caller's promise.
        let key = unsafe { bytes(key, key_len, "key") }?;
        Ok(status_of(handle_for(reader, key)?.reader.contains(key)?))
    })
}

/// As fks_contains(), but for filters too. A filter also passes a few keys that were never
/// added; FKS_ABSENT is always certain.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fks_may_contain(
    reader: Option<&ReaderHandle>,
    key: *const c_void,
    key_len: usize,
) -> c_int {
    guard(|| {
        // SAFETY: the caller's promise.
        let key = unsafe { bytes(key, key_len, "key") }?;
        Ok(status_of(handle_for(reader, key)?.reader.may_contain(key)?))
    })
}

/// Finds the longest of a domain name and its parents that passes fks_may_contain():
/// "a.b.test" tries itself, "b.test" and "test". `*domain` points into `name`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fks_match_domain(
    reader: Option<&ReaderHandle>,
    name: *const c_void,
    name_len: usize,
    domain: *mut *const u8,
    domain_len: *mut usize,
) -> c_int {
    guard(|| {
        // SAFETY: the caller's promise.
        let (out, name) = unsafe {
            let out = BytesOut::new(domain, domain_len, ["domain", "domain_len"])?;
            (out, bytes(name, name_len, "name")?)
        };
        let handle = required(reader, "reader")?;
        if handle.has_integer_keys {
            let message = "the file's keys are integers, not domain names";
            return Err(Failure::new(FKS_ERROR_KIND, message));
        }
        Ok(out.answer(handle.reader.match_domain(name)?))
    })
}

/// Finds the id of a key. A file without ids gives FKS_ERROR_KIND.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fks_id(
    reader: Option<&ReaderHandle>,
    key: *const c_void,
    key_len: usize,
    id: *mut u64,
) -> c_int {
    guard(|| {
        // SAFETY: the caller's promise.
        let (out, key) = unsafe { (Out::new(id, FKS_NO_ID, "id")?, bytes(key, key_len, "key")?) };
        let reader = with_ids(handle_for(reader, key)?.for_answers()?)?;
        let Some(id) = reader.probable_id(key)? else { return Ok(FKS_ABSENT) };
        out.set(id);
        Ok(FKS_OK)
    })
}

/// Finds the key with that id, as it was spelled in the input. The key is valid until the
/// reader is closed. A file without ids gives FKS_ERROR_KIND.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fks_key(
    reader: Option<&ReaderHandle>,
    id: u64,
    key: *mut *const u8,
    key_len: *mut usize,
) -> c_int {
    guard(|| {
        // SAFETY: the caller's promise.
        let out = unsafe { BytesOut::new(key, key_len, ["key", "key_len"]) }?;
        Ok(out.answer(with_ids(reader_of(reader)?)?.key(id)?))
    })
}

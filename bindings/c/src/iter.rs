//! Going through a file's entries, keys or metadata, or through one key's values.

use std::borrow::Cow;
use std::ffi::{c_int, c_void};
use std::ptr;
use std::sync::Arc;

use fks::Reader;

use crate::arguments::{bytes, required};
use crate::failure::{Failure, Result, free, guard};
use crate::outputs::{BytesOut, Out};
use crate::reader::{ReaderHandle, handle_for, reader_of};
use crate::status::{FKS_ABSENT, FKS_ERROR_STATE, FKS_OK};

type Pair<'a> = (&'a [u8], Cow<'a, [u8]>);
type Pairs<'a> = Box<dyn Iterator<Item = fks::Result<Pair<'a>>> + Send + 'a>;

/// A position in a sequence of keys with values. It keeps its file open.
pub struct IterHandle {
    // These two really borrow from `_reader`, so they come first and are dropped first.
    /// `None` after a failure, so that damage can never pass for the end.
    pairs: Option<Pairs<'static>>,
    /// The last value, which C may still be reading.
    value: Cow<'static, [u8]>,
    /// On the heap, so that it stays in place when the handle moves.
    _reader: Arc<Reader>,
}

/// Makes an iterator over the pairs that `start` gives, or returns `FKS_ABSENT` without any.
///
/// # Safety
///
/// As [`Out::new`], for `iter`.
unsafe fn new_iter(
    reader: Option<&ReaderHandle>,
    iter: *mut *mut IterHandle,
    start: impl for<'a> FnOnce(&'a Reader) -> Result<Option<Pairs<'a>>>,
) -> c_int {
    guard(|| {
        // SAFETY: the caller's promise.
        let out = unsafe { Out::new(iter, ptr::null_mut(), "iter") }?;
        let reader = Arc::new(reader_of(reader)?.clone());
        // SAFETY: the handle keeps the reader alive for longer than all that borrows from it.
        let pairs = start(unsafe { &*Arc::as_ptr(&reader) })?;
        if pairs.is_none() {
            return Ok(FKS_ABSENT);
        }
        Ok(out.give(IterHandle { pairs, value: Cow::default(), _reader: reader }))
    })
}

/// Starts on every pair of a key and a value: by id where there are ids, and otherwise in an
/// arbitrary order. A key comes once for each of its values.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fks_iter_entries(
    reader: Option<&ReaderHandle>,
    iter: *mut *mut IterHandle,
) -> c_int {
    // SAFETY: the caller's promise.
    unsafe { new_iter(reader, iter, |reader| Ok(Some(Box::new(reader.iter()?)))) }
}

/// Starts on every key once, in the same order. The values are not read, and come as empty.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fks_iter_keys(
    reader: Option<&ReaderHandle>,
    iter: *mut *mut IterHandle,
) -> c_int {
    fn start(reader: &Reader) -> Result<Option<Pairs<'_>>> {
        Ok(Some(Box::new(reader.keys()?.map(|key| Ok((key?, Cow::default()))))))
    }
    // SAFETY: the caller's promise.
    unsafe { new_iter(reader, iter, start) }
}

/// Starts on all values of one key, in the order in which they were inserted. Each comes with
/// the key as it was spelled in the input. An absent key gives FKS_ABSENT and no iterator.
/// A file of fingerprints gives empty keys.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fks_iter_values(
    reader: Option<&ReaderHandle>,
    key: *const c_void,
    key_len: usize,
    iter: *mut *mut IterHandle,
) -> c_int {
    fn start<'a>(reader: &'a Reader, key: &[u8]) -> Result<Option<Pairs<'a>>> {
        let Some(entry) = reader.probable_find(key)? else { return Ok(None) };
        let stored_key = if reader.is_filter() { &[] } else { entry.key()? };
        Ok(Some(Box::new(entry.values().map(move |value| Ok((stored_key, value?))))))
    }
    let handle = reader;
    // SAFETY: the caller's promise.
    unsafe {
        new_iter(handle, iter, |reader| {
            let key = bytes(key, key_len, "key")?;
            handle_for(handle, key)?.for_answers()?;
            start(reader, key)
        })
    }
}

/// Starts on the names and values of the metadata, sorted by name.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fks_iter_meta(
    reader: Option<&ReaderHandle>,
    iter: *mut *mut IterHandle,
) -> c_int {
    fn start(reader: &Reader) -> Result<Option<Pairs<'_>>> {
        Ok(Some(Box::new(reader.meta().map(|pair| {
            let (name, value) = pair?;
            Ok((name.as_bytes(), value.as_bytes().into()))
        }))))
    }
    // SAFETY: the caller's promise.
    unsafe { new_iter(reader, iter, start) }
}

/// Gives the next key and value, or returns FKS_ABSENT at the end. They are valid until the
/// next call with this iterator, and a compressed value comes decoded. After damage, later
/// calls give FKS_ERROR_STATE.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fks_iter_next(
    iter: Option<&mut IterHandle>,
    key: *mut *const u8,
    key_len: *mut usize,
    value: *mut *const u8,
    value_len: *mut usize,
) -> c_int {
    guard(|| {
        // SAFETY: the caller's promise.
        let (key_out, value_out) = unsafe {
            let key_out = BytesOut::new(key, key_len, ["key", "key_len"]);
            let value_out = BytesOut::new(value, value_len, ["value", "value_len"]);
            (key_out?, value_out?)
        };
        let iter = required(iter, "iter")?;
        let mut pairs = iter.pairs.take().ok_or_else(|| {
            Failure::new(FKS_ERROR_STATE, "the iterator cannot go on after an earlier failure")
        })?;
        let Some((key, value)) = pairs.next().transpose()? else {
            iter.pairs = Some(Box::new(std::iter::empty()));
            return Ok(FKS_ABSENT);
        };
        iter.pairs = Some(pairs);
        iter.value = value;
        key_out.set(key);
        value_out.set(&iter.value);
        Ok(FKS_OK)
    })
}

/// Frees an iterator. NULL is ignored.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fks_iter_free(iter: *mut IterHandle) {
    // SAFETY: the caller's promise.
    unsafe { free(iter) }
}

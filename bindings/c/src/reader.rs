//! Opening and closing a file, and what it says about itself.

use std::borrow::Cow;
use std::ffi::{CString, c_char, c_int, c_void};
use std::path::PathBuf;
use std::ptr;
use std::sync::OnceLock;

use fks::frontend::stats::{self, Statistic};
use fks::frontend::{Name, Quoted, capabilities};
use fks::{IntKey, Integers, Reader};

use crate::arguments::{bytes, required, string, to_path};
use crate::failure::{Failure, Result, free, guard};
use crate::integers::not_an_integer;
use crate::outputs::{BytesOut, Out};
use crate::status::{FKS_ABSENT, FKS_ERROR_ARGUMENT, FKS_ERROR_KIND, FKS_ERROR_NEEDS_COPY, FKS_OK};

/// A bit of fks_kind(): the file stores no keys. It is a Bloom filter, or has fingerprints.
pub const FKS_KIND_FILTER: u32 = 1;
/// A bit of fks_kind(): the keys have values.
pub const FKS_KIND_VALUES: u32 = 2;
/// A bit of fks_kind(): a key may have several values.
pub const FKS_KIND_MANY_VALUES: u32 = 4;
/// A bit of fks_kind(): the keys have ids.
pub const FKS_KIND_IDS: u32 = 8;
/// A bit of fks_kind(): lookups ignore case.
pub const FKS_KIND_IGNORE_CASE: u32 = 16;
/// A bit of fks_kind(): lookups compare keys in a Unicode normal form.
pub const FKS_KIND_NORMALIZED: u32 = 32;
/// A bit of fks_kind(): the keys are integers of the type `int64_t`.
pub const FKS_KIND_SIGNED_KEYS: u32 = 64;
/// A bit of fks_kind(): the keys are integers of the type `uint64_t`.
pub const FKS_KIND_UNSIGNED_KEYS: u32 = 128;
/// A bit of fks_kind(): the values are compressed, so they must be copied or iterated over.
pub const FKS_KIND_COMPRESSED: u32 = 256;

/// An open file of any kind. It checks each block's checksum before first use.
pub struct ReaderHandle {
    pub(crate) reader: Reader,
    // Asking the reader for these is too slow to do for each key.
    pub(crate) has_integer_keys: bool,
    is_compressed: bool,
    /// Whether the file has fingerprints, and the caller has not asked for probable answers.
    refuses_answers: bool,
    /// What `fks_value_type` lends.
    pub(crate) type_text: OnceLock<CString>,
}

impl ReaderHandle {
    fn new(reader: Reader) -> Self {
        let stats = reader.stats();
        let (has_integer_keys, is_compressed) = (stats.integers.is_some(), stats.compressed_values);
        let refuses_answers = stats.fingerprint_bits.is_some();
        Self {
            reader,
            has_integer_keys,
            is_compressed,
            refuses_answers,
            type_text: OnceLock::new(),
        }
    }

    /// The reader, for a lookup of a value or an id that may be only probable.
    #[inline]
    pub(crate) fn for_answers(&self) -> Result<&Reader> {
        if self.refuses_answers { Err(only_probable(&self.reader)) } else { Ok(&self.reader) }
    }

    /// Whether a key may have this length. Where the keys are integers, text or an `int` would
    /// otherwise just seem to be absent.
    #[inline]
    pub(crate) fn takes_key_of(&self, len: usize) -> bool {
        !self.has_integer_keys || len == size_of::<IntKey>()
    }

    /// A value that lies in the file. A compressed file refuses even the values that
    /// it holds as they are, or a program would work for some keys and fail for others.
    #[inline(always)]
    pub(crate) fn lend<'a>(&self, value: Cow<'a, [u8]>) -> Result<&'a [u8]> {
        match value {
            Cow::Borrowed(value) if !self.is_compressed => Ok(value),
            _ => Err(needs_copy(&self.reader)),
        }
    }
}

/// The handle, unless it is null or cannot look up a key like this one.
#[inline]
pub(crate) fn handle_for<'a>(
    handle: Option<&'a ReaderHandle>,
    key: &[u8],
) -> Result<&'a ReaderHandle> {
    let handle = required(handle, "reader")?;
    if handle.takes_key_of(key.len()) { Ok(handle) } else { Err(not_an_integer(key.len(), "key")) }
}

#[inline]
pub(crate) fn reader_of(handle: Option<&ReaderHandle>) -> Result<&Reader> {
    Ok(&required(handle, "reader")?.reader)
}

/// Refuses a file without ids, in which every key would otherwise seem to be absent.
#[inline]
pub(crate) fn with_ids(reader: &Reader) -> Result<&Reader> {
    if reader.has_ids() { Ok(reader) } else { Err(lacks_ids(reader)) }
}

#[cold]
fn lacks_ids(reader: &Reader) -> Failure {
    let name = Name(reader.name().unwrap_or("the file"));
    Failure::new(FKS_ERROR_KIND, format!("{name} has no ids; build it with \"ids=true\""))
}

#[cold]
fn only_probable(reader: &Reader) -> Failure {
    let name = Name(reader.name().unwrap_or("the file"));
    let advice = "fks_open_probable gives a reader that takes such answers";
    let message = format!("{name} stores no keys, so its answers are only probable; {advice}");
    Failure::new(FKS_ERROR_KIND, message)
}

#[cold]
fn needs_copy(reader: &Reader) -> Failure {
    let name = Name(reader.name().unwrap_or("the file"));
    let advice = "use fks_get_copy or fks_get_copy_many";
    let message = format!("{name} has compressed values, so no pointer leads to them; {advice}");
    Failure::new(FKS_ERROR_NEEDS_COPY, message)
}

/// The library's version, such as "1.0.0".
#[unsafe(no_mangle)]
pub extern "C" fn fks_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

/// Maps the file at `path`, in constant time. A pipe, or a file compressed with gzip or
/// zstd, is first copied to a temporary file. Of a sharded dictionary, each shard is mapped
/// when it is first needed, so any lookup may give FKS_ERROR_IO.
///
/// Nobody may change the file in place while it is open. Replacing it by rename, as every
/// fks build does, is safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fks_open(path: *const c_char, reader: *mut *mut ReaderHandle) -> c_int {
    // SAFETY: the caller's promise.
    unsafe { open_with(path, reader, |path| Reader::open(path)) }
}

/// Reads the file at `path` into memory. Nothing that happens to the file afterwards matters.
/// Shards are the exception: each is read when it is first needed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fks_open_copy(
    path: *const c_char,
    reader: *mut *mut ReaderHandle,
) -> c_int {
    // SAFETY: the caller's promise.
    unsafe { open_with(path, reader, Reader::read) }
}

unsafe fn open_with(
    path: *const c_char,
    reader: *mut *mut ReaderHandle,
    open: impl FnOnce(PathBuf) -> fks::Result<Reader>,
) -> c_int {
    guard(|| {
        // SAFETY: the caller's promise.
        let (out, path) =
            unsafe { (Out::new(reader, ptr::null_mut(), "reader")?, string(path, "path")?) };
        fks::frontend::read_environment();
        Ok(out.give(ReaderHandle::new(open(to_path(path)?)?)))
    })
}

/// Opens the bytes of a file without copying them. They must stay valid and unchanged until
/// the reader is closed and all of its iterators are freed.
///
/// Any address will do, unless the file was built with "align=N". Then `data` must be a
/// multiple of N, or the result is FKS_ERROR_ARGUMENT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fks_open_memory(
    data: *const c_void,
    len: usize,
    reader: *mut *mut ReaderHandle,
) -> c_int {
    guard(|| {
        // SAFETY: the caller's promise, which covers every clone of the reader.
        let (out, data): (_, &'static [u8]) =
            unsafe { (Out::new(reader, ptr::null_mut(), "reader")?, bytes(data, len, "data")?) };
        fks::frontend::read_environment();
        let reader = Reader::from_bytes(data)?;
        let align = reader.stats().value_align;
        if !data.as_ptr().addr().is_multiple_of(align) {
            let message = format!(
                "the file's values are aligned to {align} bytes, but `data` is not; \
                 put it at a multiple of {align}, as aligned_alloc does, or use fks_open_copy"
            );
            return Err(Failure::new(FKS_ERROR_ARGUMENT, message));
        }
        Ok(out.give(ReaderHandle::new(reader)))
    })
}

/// Opens a second reader of the same file, which gives values and ids even if the file has
/// fingerprints in the place of its keys. An absent key that passes fks_may_contain() then gets
/// those of another key. Either reader may be closed first.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fks_open_probable(
    reader: Option<&ReaderHandle>,
    probable: *mut *mut ReaderHandle,
) -> c_int {
    guard(|| {
        let reader = reader_of(reader).cloned();
        // SAFETY: the caller's promise.
        let out = unsafe { Out::new(probable, ptr::null_mut(), "probable") }?;
        Ok(out.give(ReaderHandle { refuses_answers: false, ..ReaderHandle::new(reader?) }))
    })
}

/// Gives 1 if the path that the reader was opened from has a file with other contents now, and
/// otherwise 0. It reads 0.2% of both files. To switch, open the path again and fks_verify() it.
/// A missing file is FKS_ERROR_IO, and a reader of memory or of a pipe is FKS_ERROR_KIND.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fks_is_replaced(
    reader: Option<&ReaderHandle>,
    replaced: *mut c_int,
) -> c_int {
    guard(|| {
        // SAFETY: the caller's promise.
        let out = unsafe { Out::new(replaced, 0, "replaced") }?;
        // SAFETY: the promise that fks_open asks for.
        let answer = unsafe { fks::frontend::is_replaced(reader_of(reader)?) };
        let no_path = || Failure::new(FKS_ERROR_KIND, "the reader was not opened from a file");
        out.set(answer.ok_or_else(no_path)??.into());
        Ok(FKS_OK)
    })
}

/// Closes a reader, which no other thread may be using. The pointers that its lookups have
/// returned become invalid; its iterators go on working. NULL is ignored.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fks_close(reader: *mut ReaderHandle) {
    // SAFETY: the caller's promise.
    unsafe { free(reader) }
}

/// Gives the number of distinct keys; in a filter, of those that it was built from.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fks_len(reader: Option<&ReaderHandle>, len: *mut u64) -> c_int {
    guard(|| {
        // SAFETY: the caller's promise.
        let out = unsafe { Out::new(len, 0, "len") }?;
        out.set(reader_of(reader)?.len());
        Ok(FKS_OK)
    })
}

/// Gives the FKS_KIND_ bits that describe the file. Later releases may add bits.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fks_kind(reader: Option<&ReaderHandle>, kind: *mut u32) -> c_int {
    guard(|| {
        // SAFETY: the caller's promise.
        let out = unsafe { Out::new(kind, 0, "kind") }?;
        let reader = reader_of(reader)?;
        let stats = reader.stats();
        let bits = [
            (FKS_KIND_FILTER, !capabilities(reader).exact),
            (FKS_KIND_VALUES, reader.has_values()),
            (FKS_KIND_MANY_VALUES, stats.many_values),
            (FKS_KIND_IDS, reader.has_ids()),
            (FKS_KIND_IGNORE_CASE, stats.ignore_case.is_some()),
            (FKS_KIND_NORMALIZED, stats.normalization.is_some()),
            (FKS_KIND_SIGNED_KEYS, stats.integers == Some(Integers::Signed)),
            (FKS_KIND_UNSIGNED_KEYS, stats.integers == Some(Integers::Unsigned)),
            (FKS_KIND_COMPRESSED, stats.compressed_values),
        ];
        out.set(bits.into_iter().filter_map(|(bit, is_set)| is_set.then_some(bit)).sum());
        Ok(FKS_OK)
    })
}

/// Gives the N of the option "align=N", or 1. Every pointer to a value that fks_get(),
/// fks_get_many() or an iterator over entries or values gives is a multiple of it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fks_value_align(
    reader: Option<&ReaderHandle>,
    align: *mut usize,
) -> c_int {
    guard(|| {
        // SAFETY: the caller's promise.
        let out = unsafe { Out::new(align, 0, "align") }?;
        out.set(reader_of(reader)?.stats().value_align);
        Ok(FKS_OK)
    })
}

/// Gives a number or a flag (0 or 1) of `fks stats --json` by its name, such as "entries" or
/// "id_gaps", in constant time. The result is FKS_ABSENT if this file has no such number.
/// Any other name is FKS_ERROR_ARGUMENT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fks_stat(
    reader: Option<&ReaderHandle>,
    name: *const c_char,
    value: *mut u64,
) -> c_int {
    guard(|| {
        // SAFETY: the caller's promise.
        let (out, wanted) = unsafe { (Out::new(value, 0, "value")?, string(name, "name")?) };
        let all = stats::of_reader(reader_of(reader)?)?;
        match all.into_iter().find(|(name, _)| name.as_bytes() == wanted) {
            Some((_, Statistic::Flag(flag))) => out.set(flag.into()),
            Some((_, Statistic::Number(Some(number)))) => out.set(number),
            Some((_, Statistic::Number(None))) => return Ok(FKS_ABSENT),
            Some((_, Statistic::Text(_))) | None => {
                let message = format!("no number or flag is named {}", Quoted(wanted));
                return Err(Failure::new(FKS_ERROR_ARGUMENT, message));
            }
        }
        Ok(FKS_OK)
    })
}

/// Finds the metadata with that name. The value is valid until the reader is closed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fks_meta(
    reader: Option<&ReaderHandle>,
    name: *const c_char,
    value: *mut *const u8,
    value_len: *mut usize,
) -> c_int {
    guard(|| {
        // SAFETY: the caller's promise.
        let (out, wanted) = unsafe {
            (BytesOut::new(value, value_len, ["value", "value_len"])?, string(name, "name")?)
        };
        for pair in reader_of(reader)?.meta() {
            let (name, value) = pair?;
            if name.as_bytes() == wanted {
                return Ok(out.answer(Some(value.as_bytes())));
            }
        }
        Ok(FKS_ABSENT)
    })
}

/// Checks the whole file: every checksum, and that every key is found where it lies.
#[unsafe(no_mangle)]
pub extern "C" fn fks_verify(reader: Option<&ReaderHandle>) -> c_int {
    guard(|| {
        reader_of(reader)?.verify()?;
        Ok(FKS_OK)
    })
}

//! Checks the pointers that C passes in, and turns them into Rust's types.
//!
//! Each function takes the parameter's name in the header, for its message.

use std::ffi::{CStr, c_char, c_void};
use std::path::PathBuf;
use std::slice;

use crate::failure::{Failure, Result};
use crate::status::FKS_ERROR_ARGUMENT;

/// The handle, unless it is null.
#[inline]
pub(crate) fn required<T>(handle: Option<T>, name: &str) -> Result<T> {
    handle.ok_or_else(|| null_pointer(name))
}

#[cold]
pub(crate) fn null_pointer(name: &str) -> Failure {
    Failure::new(FKS_ERROR_ARGUMENT, format!("`{name}` is a null pointer"))
}

/// Whether `len` elements could lie at `start`. A null pointer can hold none.
#[inline]
pub(crate) fn is_possible<T>(start: *const T, len: usize) -> bool {
    let fits =
        |size: usize| size <= isize::MAX as usize && start.addr().checked_add(size).is_some();
    len == 0 || (!start.is_null() && len.checked_mul(size_of::<T>()).is_some_and(fits))
}

/// Refuses an array that cannot exist.
#[inline]
pub(crate) fn check_array<T>(start: *const T, len: usize, name: &str) -> Result<()> {
    if is_possible(start, len) { Ok(()) } else { Err(impossible(start.is_null(), len, name)) }
}

#[cold]
pub(crate) fn impossible(is_null: bool, len: usize, name: &str) -> Failure {
    let fault = if is_null { "is a null pointer, but has the" } else { "has the impossible" };
    Failure::new(FKS_ERROR_ARGUMENT, format!("`{name}` {fault} length {len}"))
}

/// # Safety
///
/// `start` passes [`is_possible`], and is valid for `len` elements during `'a`.
#[inline]
pub(crate) unsafe fn unchecked_array<'a, T>(start: *const T, len: usize) -> &'a [T] {
    // SAFETY: the caller's promise. Even an empty slice must not start at null.
    if len == 0 { &[] } else { unsafe { slice::from_raw_parts(start, len) } }
}

/// # Safety
///
/// `start` is null, or is valid for `len` elements during `'a`.
#[inline]
pub(crate) unsafe fn array<'a, T>(start: *const T, len: usize, name: &str) -> Result<&'a [T]> {
    check_array(start, len, name)?;
    // SAFETY: the check above and the caller's promise.
    Ok(unsafe { unchecked_array(start, len) })
}

/// # Safety
///
/// As [`array`].
#[inline]
pub(crate) unsafe fn bytes<'a>(start: *const c_void, len: usize, name: &str) -> Result<&'a [u8]> {
    // SAFETY: the caller's promise.
    unsafe { array(start.cast(), len, name) }
}

/// The bytes of a string, without its NUL.
///
/// # Safety
///
/// `text` is null, or is a string that is valid during `'a`.
pub(crate) unsafe fn string<'a>(text: *const c_char, name: &str) -> Result<&'a [u8]> {
    if text.is_null() {
        return Err(null_pointer(name));
    }
    // SAFETY: the caller's promise.
    Ok(unsafe { CStr::from_ptr(text) }.to_bytes())
}

/// The strings of a list that ends with a null pointer. A null list is empty.
///
/// # Safety
///
/// `list` is null, or is such a list and is valid during `'a`.
pub(crate) unsafe fn string_list<'a>(list: *const *const c_char) -> Vec<&'a [u8]> {
    if list.is_null() {
        return Vec::new();
    }
    // SAFETY: the caller's promise. Nothing is read after the first null pointer.
    let pointers = (0..).map(|index| unsafe { list.add(index).read() });
    let strings = pointers.take_while(|text| !text.is_null());
    // SAFETY: the caller's promise.
    strings.map(|text| unsafe { CStr::from_ptr(text) }.to_bytes()).collect()
}

/// On Unix a path is any bytes.
#[cfg(unix)]
pub(crate) fn to_path(bytes: &[u8]) -> Result<PathBuf> {
    use std::os::unix::ffi::OsStrExt;

    Ok(std::ffi::OsStr::from_bytes(bytes).into())
}

/// Elsewhere it is UTF-8.
#[cfg(not(unix))]
pub(crate) fn to_path(bytes: &[u8]) -> Result<PathBuf> {
    str::from_utf8(bytes).map(PathBuf::from).map_err(|_| {
        let path = fks::frontend::Quoted(bytes);
        Failure::new(FKS_ERROR_ARGUMENT, format!("the path {path} is not UTF-8"))
    })
}

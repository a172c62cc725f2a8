//! The pointers through which results go back to C.
//!
//! One that has not been set gets a harmless value when it is dropped, and no sooner, because
//! C may pass one variable as both an input and an output. A function therefore wraps all of
//! its outputs before it returns any error, and sets them after it has read its inputs.

use std::cell::Cell;
use std::ffi::c_int;
use std::ptr;

use crate::arguments::null_pointer;
use crate::failure::Result;
use crate::status::{FKS_ABSENT, FKS_OK};

/// A place for one result. It is a raw pointer, because C may pass one variable for several
/// results that it does not want.
pub(crate) struct Out<T> {
    place: *mut T,
    harmless: Cell<Option<T>>,
}

impl<T> Out<T> {
    /// # Safety
    ///
    /// `place` is null, or is valid for writes while the result lives.
    #[inline]
    pub(crate) unsafe fn new(place: *mut T, harmless: T, name: &str) -> Result<Self> {
        if place.is_null() {
            return Err(null_pointer(name));
        }
        Ok(Self { place, harmless: Cell::new(Some(harmless)) })
    }

    #[inline]
    pub(crate) fn set(&self, value: T) {
        self.harmless.set(None);
        // SAFETY: the promise that `new` was given.
        unsafe { self.place.write(value) }
    }
}

impl<T> Drop for Out<T> {
    #[inline]
    fn drop(&mut self) {
        if let Some(harmless) = self.harmless.take() {
            self.set(harmless);
        }
    }
}

impl<T> Out<*mut T> {
    /// Hands a new handle over to C.
    pub(crate) fn give(&self, handle: T) -> c_int {
        self.set(Box::into_raw(Box::new(handle)));
        FKS_OK
    }
}

/// Places for a pointer and its length.
pub(crate) struct BytesOut(Out<*const u8>, Out<usize>);

impl BytesOut {
    /// # Safety
    ///
    /// As [`Out::new`], for both.
    #[inline]
    pub(crate) unsafe fn new(
        start: *mut *const u8,
        len: *mut usize,
        names: [&str; 2],
    ) -> Result<Self> {
        // SAFETY: the caller's promise.
        let both = unsafe { (Out::new(start, ptr::null(), names[0]), Out::new(len, 0, names[1])) };
        Ok(Self(both.0?, both.1?))
    }

    #[inline]
    pub(crate) fn set(&self, bytes: &[u8]) {
        self.0.set(start_of(bytes));
        self.1.set(bytes.len());
    }

    /// Stores the bytes if there are any, and returns the status that says so.
    #[inline]
    pub(crate) fn answer(&self, bytes: Option<&[u8]>) -> c_int {
        status_of(bytes.map(|bytes| self.set(bytes)).is_some())
    }
}

#[inline]
pub(crate) fn status_of(is_found: bool) -> c_int {
    if is_found { FKS_OK } else { FKS_ABSENT }
}

/// An empty slice may have a made-up address, which C must not even pass to `memcpy`. It
/// gets a real one, which has the greatest alignment that a file can promise for its values.
#[inline]
pub(crate) fn start_of(bytes: &[u8]) -> *const u8 {
    #[repr(align(4096))]
    struct Aligned(u8);
    static EMPTY: Aligned = Aligned(0);

    if bytes.is_empty() { &raw const EMPTY.0 } else { bytes.as_ptr() }
}

/// A larger buffer is freed after use. Decoding a value of that size costs more than allocating.
const MAX_KEPT_LEN: usize = 1 << 20;

thread_local! {
    static BUFFER: Cell<Vec<u8>> = const { Cell::new(Vec::new()) };
}

/// Lends `work` this thread's buffer, in which compressed values are decoded on their way to C.
/// A call then need not allocate one.
#[inline]
pub(crate) fn with_buffer<T>(work: impl FnOnce(&mut Vec<u8>) -> T) -> T {
    // Destructors and `atexit` handlers can run after the thread's variables are gone.
    let mut buffer = BUFFER.try_with(Cell::take).unwrap_or_default();
    let result = work(&mut buffer);
    if buffer.capacity() <= MAX_KEPT_LEN {
        let _ = BUFFER.try_with(|kept| kept.set(buffer));
    }
    result
}

//! How errors and panics become a code and a message.

use std::any::Any;
use std::cell::RefCell;
use std::error::Error as _;
use std::ffi::{CString, c_char, c_int};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::{io, iter};

use fks::Error;
use fks::frontend::ErrorClass;

use crate::spelling::{c_string, in_c_terms};
use crate::status::*;

/// Why a call failed.
#[derive(Debug)]
pub(crate) struct Failure {
    code: c_int,
    message: String,
    /// The system's error number, or 0.
    errno: c_int,
}

pub(crate) type Result<T> = std::result::Result<T, Failure>;

thread_local! {
    static LAST_MESSAGE: RefCell<CString> = RefCell::default();
}

/// The message of this thread's last error, or "" if it has had none. It is UTF-8, and stays
/// valid until the thread's next error or its end.
#[unsafe(no_mangle)]
pub extern "C" fn fks_last_error() -> *const c_char {
    // Destructors and `atexit` handlers can run after the thread's variables are gone.
    let message = LAST_MESSAGE.try_with(|message| message.borrow().as_ptr());
    message.unwrap_or(c"the message was not kept, because the thread is ending".as_ptr())
}

/// Runs the body of an exported function, and turns an error or a panic into a code.
#[inline(always)]
pub(crate) fn guard(body: impl FnOnce() -> Result<c_int>) -> c_int {
    // Nothing is seen half changed after a panic: readers never change, and iterators and
    // builders take their state out of the handle while they work.
    match catch_unwind(AssertUnwindSafe(body)) {
        Ok(Ok(status)) => status,
        Ok(Err(failure)) => failure.report(),
        Err(payload) => Failure::of_panic(&*payload).report(),
    }
}

/// Frees a handle, unless it is null.
///
/// # Safety
///
/// The handle came from `Box::into_raw`, and is not used again.
pub(crate) unsafe fn free<T>(handle: *mut T) {
    guard(|| {
        if !handle.is_null() {
            // SAFETY: the caller's promise.
            drop(unsafe { Box::from_raw(handle) });
        }
        Ok(FKS_OK)
    });
}

impl Failure {
    #[cold]
    pub(crate) fn new(code: c_int, message: impl Into<String>) -> Self {
        Self { code, message: message.into(), errno: 0 }
    }

    fn of_panic(payload: &(dyn Any + Send)) -> Self {
        let formatted = payload.downcast_ref::<String>().map(String::as_str);
        let text = formatted.or(payload.downcast_ref::<&str>().copied()).unwrap_or("a panic");
        Self::new(FKS_ERROR_INTERNAL, format!("a bug in fks: {text}"))
    }

    /// Leaves the message for `fks_last_error`, and returns the code.
    #[cold]
    fn report(self) -> c_int {
        let Self { code, message, errno } = self;
        let _ = LAST_MESSAGE.try_with(move |last| *last.borrow_mut() = c_string(message));
        if code == FKS_ERROR_IO {
            errno::set_errno(errno::Errno(errno));
        }
        code
    }
}

impl From<Error> for Failure {
    #[cold]
    fn from(error: Error) -> Self {
        let mut causes = iter::successors(error.source(), |&cause| cause.source());
        let errno = causes.find_map(|cause| cause.downcast_ref::<io::Error>()?.raw_os_error());
        Self {
            code: code_of(&error),
            message: in_c_terms(&error.message()),
            errno: errno.unwrap_or(0),
        }
    }
}

fn code_of(error: &Error) -> c_int {
    match ErrorClass::of(error) {
        ErrorClass::Io => FKS_ERROR_IO,
        ErrorClass::NotFks => FKS_ERROR_FORMAT,
        ErrorClass::Damaged => FKS_ERROR_DAMAGED,
        ErrorClass::Unsupported => FKS_ERROR_UNSUPPORTED,
        ErrorClass::NeedsCopy => FKS_ERROR_NEEDS_COPY,
        ErrorClass::WrongKind => FKS_ERROR_KIND,
        ErrorClass::WrongView => FKS_ERROR_ARGUMENT,
        ErrorClass::Options => FKS_ERROR_OPTION,
        ErrorClass::Input | ErrorClass::Paths => FKS_ERROR_INPUT,
        ErrorClass::Replaced => FKS_ERROR_REPLACED,
        ErrorClass::Cancelled => FKS_ERROR_CANCELLED,
        ErrorClass::Aborted => FKS_ERROR_STATE,
        ErrorClass::Other => FKS_ERROR_OTHER,
    }
}

#[cfg(test)]
mod tests {
    use std::ffi::CStr;

    use super::*;

    #[test]
    fn a_panic_becomes_a_code_and_a_message() {
        assert_eq!(guard(|| panic!("slot {}\0", u8::MAX.count_ones())), FKS_ERROR_INTERNAL);
        // SAFETY: the message is valid until this thread's next error.
        assert_eq!(unsafe { CStr::from_ptr(fks_last_error()) }, c"a bug in fks: slot 8\\0");
    }
}

//! Integer keys, whose bytes are the same on every machine.

use std::ffi::{c_int, c_void};

use fks::IntKey;

use crate::arguments::bytes;
use crate::failure::{Failure, guard};
use crate::outputs::Out;
use crate::status::{FKS_ERROR_ARGUMENT, FKS_OK};

/// A number as a key. Pass it to any function that takes a key, as `&key, sizeof key`.
#[repr(C)]
pub struct IntegerKey {
    pub bytes: [u8; 8],
}

/// The key of a number, on a machine of either byte order. C converts any integer to
/// `uint64_t` as it should be, so -1 and UINT64_MAX are one key; fks_kind() tells which of them
/// a file can have.
#[unsafe(no_mangle)]
pub extern "C" fn fks_int_to_key(number: u64) -> IntegerKey {
    let mut key = IntegerKey { bytes: [0; 8] };
    key.bytes.copy_from_slice(IntKey::from(number).as_ref());
    key
}

/// The number that a key of a file with integer keys stands for. If they are signed, convert
/// it to `int64_t`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fks_key_to_int(
    key: *const c_void,
    key_len: usize,
    number: *mut u64,
) -> c_int {
    guard(|| {
        // SAFETY: the caller's promise.
        let (out, key) = unsafe { (Out::new(number, 0, "number")?, bytes(key, key_len, "key")?) };
        out.set(IntKey::try_from(key).map_err(|_| not_an_integer(key_len, "key"))?.into());
        Ok(FKS_OK)
    })
}

#[cold]
pub(crate) fn not_an_integer(len: usize, name: &str) -> Failure {
    let advice = "make one with fks_int_to_key";
    let message =
        format!("`{name}` has the length {len}, but an integer key has 8 bytes; {advice}");
    Failure::new(FKS_ERROR_ARGUMENT, message)
}

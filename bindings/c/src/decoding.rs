//! Room to decode compressed values in, on their way to the caller's buffer.

use std::cell::Cell;

/// A larger buffer is freed after use. Decoding a value of that size costs more than allocating.
const MAX_KEPT_LEN: usize = 1 << 20;

thread_local! {
    static BUFFER: Cell<Vec<u8>> = const { Cell::new(Vec::new()) };
}

/// Lends `work` this thread's buffer, so that a call need not allocate one.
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

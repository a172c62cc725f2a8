//! The hook with which the `fks` program cleans up when it is interrupted.

use super::named;
use crate::Builder;

impl Builder {
    /// Removes the temporary files of every build in this process, and calls `exit`
    /// before any build can create another. It is for a program that is about to end
    /// on a signal. Call it from a thread, not from a signal handler.
    #[doc(hidden)]
    pub fn abandon_all<T>(exit: impl FnOnce() -> T) -> T {
        named::remove_all_and(exit)
    }
}

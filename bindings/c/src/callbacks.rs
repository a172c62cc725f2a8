//! The C functions that a build calls back: to report progress, and to ask whether to stop.

use std::ffi::{c_char, c_void};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use fks::{BuildOptions, Stage};

/// Is told that `done` of `total` units of a stage are finished. The stages are "reading",
/// whose total is not known and is given as 0, "sorting", "placing" and "writing".
///
/// A builder's callbacks may run on any thread, but only one runs at a time. They must return
/// normally, and must not use the builder.
pub type ProgressCallback =
    Option<unsafe extern "C" fn(context: *mut c_void, stage: *const c_char, done: u64, total: u64)>;

/// Returns true to stop the build. It is called up to thousands of times a second, so it
/// should do no more than read a flag.
pub type CancelCallback = Option<unsafe extern "C" fn(context: *mut c_void) -> bool>;

/// Each function with its context. Whoever stores one promises that it can be called.
#[derive(Default)]
pub(crate) struct Functions {
    pub(crate) progress: (ProgressCallback, *mut c_void),
    pub(crate) cancel: (CancelCallback, *mut c_void),
}

// SAFETY: the header says that the callbacks may run on any thread.
unsafe impl Send for Functions {}

/// The library wants its callbacks before the build starts, and C sets them later. So the
/// library is given ones that look here.
#[derive(Clone, Default)]
pub(crate) struct Callbacks(Arc<Mutex<Functions>>);

impl Callbacks {
    pub(crate) fn attach(&self, options: BuildOptions) -> BuildOptions {
        let (for_progress, for_cancel) = (self.clone(), self.clone());
        options
            .progress(move |stage, done, total| for_progress.report(stage, done, total))
            .cancel_when(move || for_cancel.should_stop())
    }

    /// Every call holds this lock. So calls never overlap, and a function that has been
    /// replaced is no longer running.
    pub(crate) fn lock(&self) -> MutexGuard<'_, Functions> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn report(&self, stage: Stage, done: u64, total: u64) {
        let name = match stage {
            Stage::Reading => c"reading",
            Stage::Sorting => c"sorting",
            Stage::Placing => c"placing",
            _ => c"writing",
        };
        let functions = self.lock();
        if let (Some(callback), context) = functions.progress {
            // SAFETY: the promise of whoever stored it.
            unsafe { callback(context, name.as_ptr(), done, total) };
        }
    }

    fn should_stop(&self) -> bool {
        let functions = self.lock();
        let (callback, context) = functions.cancel;
        // SAFETY: the promise of whoever stored it.
        callback.is_some_and(|callback| unsafe { callback(context) })
    }
}

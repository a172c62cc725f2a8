//! What a running build shares with its Python object: cancelling, and the progress callback.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use fks::{BuildOptions, Stage};
use pyo3::prelude::*;

use crate::interrupt::{Caller, Job};

pub(super) struct Control {
    pub(super) is_cancelled: AtomicBool,
    callback: Option<Py<PyAny>>,
    /// What the callback raised, until it can be raised again outside the library.
    callback_error: Mutex<Option<PyErr>>,
    /// Who runs the callback while the builder is on another thread.
    caller: Mutex<Option<Caller>>,
}

impl Control {
    pub(super) fn new(callback: Option<Py<PyAny>>) -> Arc<Self> {
        let (is_cancelled, callback_error, caller) = Default::default();
        Arc::new(Self { is_cancelled, callback, callback_error, caller })
    }

    /// Makes a build with these options obey this control.
    pub(super) fn connect(self: &Arc<Self>, options: BuildOptions) -> BuildOptions {
        let control = Arc::clone(self);
        let options = options.cancel_when(move || control.is_cancelled.load(Ordering::Relaxed));
        if self.callback.is_none() {
            return options;
        }
        let control = Arc::clone(self);
        options.progress(move |stage, done, total| control.report(stage, done, total))
    }

    /// Starts `work`, which uses the builder, on another thread.
    pub(super) fn start<T: Send + 'static>(
        self: &Arc<Self>,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> PyResult<Job<T>> {
        let control = Arc::clone(self);
        Job::start(move |caller| {
            *lock(&control.caller) = Some(caller);
            let result = work();
            *lock(&control.caller) = None;
            result
        })
    }

    /// Passes `outcome` on, unless the callback has raised an exception, which then explains it.
    pub(super) fn explain<T>(&self, outcome: PyResult<T>) -> PyResult<T> {
        if !self.is_cancelled.load(Ordering::Relaxed) {
            return outcome;
        }
        let error = lock(&self.callback_error).take();
        error.map_or(outcome, Err)
    }

    fn report(self: &Arc<Self>, stage: Stage, done: u64, total: u64) {
        let control = Arc::clone(self);
        let call = move |py: Python<'_>| control.call_back(py, stage, done, total);
        let caller = lock(&self.caller).clone();
        match caller {
            Some(caller) => caller.run(call),
            // Entries are being added, on the calling thread.
            None => Python::attach(call),
        }
    }

    fn call_back(&self, py: Python<'_>, stage: Stage, done: u64, total: u64) {
        if let Some(callback) = &self.callback
            && !self.is_cancelled.load(Ordering::Relaxed)
            && let Err(error) = callback.call1(py, (stage_name(stage), done, total))
        {
            *lock(&self.callback_error) = Some(error);
            self.is_cancelled.store(true, Ordering::Relaxed);
        }
    }
}

fn stage_name(stage: Stage) -> String {
    match stage {
        Stage::WritingShards => "writing_shards".to_owned(),
        _ => format!("{stage:?}").to_lowercase(),
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

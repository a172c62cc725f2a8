//! Runs long jobs so that Ctrl-C interrupts them.
//!
//! Python handles signals only on its main thread, and only when that thread asks for them.
//! So the job gets a thread of its own, while the caller waits and keeps asking.
//!
//! A job never enters Python itself: an abandoned one could do so while the interpreter shuts
//! down, which aborts the process. It hands such errands to the [`Caller`].

use std::panic::resume_unwind;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use pyo3::prelude::*;

/// How long a signal may go unnoticed.
const POLL_INTERVAL: Duration = Duration::from_millis(20);

/// The usual size of a main thread's stack, on which the library runs elsewhere.
const STACK_SIZE: usize = 8 << 20;

/// What a job tells the thread that waits for it.
enum Event {
    Errand(Box<dyn FnOnce(Python<'_>) + Send>),
    Note(String),
    End,
}

/// The Python thread that waits for a job.
#[derive(Clone)]
pub(crate) struct Caller(Sender<Event>);

impl Caller {
    /// Has the caller run `errand`, and waits for that. Does nothing if the caller has left.
    pub(crate) fn run(&self, errand: impl FnOnce(Python<'_>) + Send + 'static) {
        let (closes_when_dropped, done) = mpsc::channel::<()>();
        let _ = self.0.send(Event::Errand(Box::new(move |py| {
            errand(py);
            drop(closes_when_dropped);
        })));
        let _ = done.recv();
    }

    /// Has the caller warn of this thread's long waits for a lock, which `is_cancelled` ends.
    pub(crate) fn watch_long_waits(self, is_cancelled: Arc<AtomicBool>) {
        fks::frontend::watch_long_waits(move |note| {
            let _ = note.map(|note| self.0.send(Event::Note(note.to_owned())));
            !is_cancelled.load(Ordering::Relaxed)
        });
    }
}

/// Announces the end of a job, whether it returns or panics.
struct EndGuard(Sender<Event>);

impl Drop for EndGuard {
    fn drop(&mut self) {
        let _ = self.0.send(Event::End);
    }
}

/// Work on another thread. If it is dropped, the work goes on and its result is discarded.
pub(crate) struct Job<T> {
    thread: JoinHandle<T>,
    events: Receiver<Event>,
}

impl<T: Send + 'static> Job<T> {
    pub(crate) fn start(work: impl FnOnce(Caller) -> T + Send + 'static) -> PyResult<Self> {
        let (sender, events) = mpsc::channel();
        let thread = thread::Builder::new().stack_size(STACK_SIZE).spawn(move || {
            let guard = EndGuard(sender);
            Caller(guard.0.clone()).watch_long_waits(Arc::default());
            work(Caller(guard.0.clone()))
        })?;
        Ok(Self { thread, events })
    }

    /// Runs work that is short unless it waits for a lock. An interruption ends only that wait.
    pub(crate) fn run(py: Python<'_>, work: impl FnOnce() -> T + Send + 'static) -> PyResult<T> {
        let is_cancelled = Arc::new(AtomicBool::new(false));
        let flag = Arc::clone(&is_cancelled);
        let job = Self::start(|caller| {
            caller.watch_long_waits(flag);
            work()
        });
        job?.finish_or_cancel(py, &is_cancelled)
    }

    /// Waits for the result, without the GIL. An interruption ends the waiting at once,
    /// even if the work is stuck on a pipe.
    pub(crate) fn finish(mut self, py: Python<'_>) -> PyResult<T> {
        self.wait(py)?;
        Ok(self.result(py))
    }

    /// As [`finish`](Self::finish), but an interruption sets `cancel` and waits for the work
    /// to heed it, so that nothing changes after this returns. A second one ends the waiting.
    pub(crate) fn finish_or_cancel(mut self, py: Python<'_>, cancel: &AtomicBool) -> PyResult<T> {
        if let Err(interruption) = self.wait(py) {
            cancel.store(true, Ordering::Relaxed);
            self.finish(py)?;
            return Err(interruption);
        }
        Ok(self.result(py))
    }

    fn wait(&mut self, py: Python<'_>) -> PyResult<()> {
        loop {
            let events = &mut self.events;
            match py.detach(move || events.recv_timeout(POLL_INTERVAL)) {
                Ok(Event::End) | Err(RecvTimeoutError::Disconnected) => return Ok(()),
                Ok(Event::Errand(errand)) => errand(py),
                Ok(Event::Note(note)) => {
                    let category = py.import("fks")?.getattr("BuildWarning")?;
                    py.import("warnings")?.call_method1("warn", (note, category))?;
                }
                Err(RecvTimeoutError::Timeout) => {}
            }
            py.check_signals()?;
        }
    }

    fn result(self, py: Python<'_>) -> T {
        py.detach(|| self.thread.join()).unwrap_or_else(|panic| resume_unwind(panic))
    }
}

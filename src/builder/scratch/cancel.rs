//! Stopping a build at the caller's request.
//!
//! Every stage moves its data through pooled buffers or the output buffer, so the question
//! is asked whenever one of those is filled or read, and before each read from an input.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::{Error, Result};

/// The caller's test for whether to stop, if there is one.
#[derive(Clone, Default)]
pub(crate) struct Cancellation {
    should_stop: Option<Arc<dyn Fn() -> bool + Send + Sync>>,
    /// Remembers a yes, so that all threads stop although the test may say it only once.
    has_stopped: Arc<AtomicBool>,
}

impl Cancellation {
    pub(crate) fn new(should_stop: impl Fn() -> bool + Send + Sync + 'static) -> Self {
        Self { should_stop: Some(Arc::new(should_stop)), has_stopped: Arc::default() }
    }

    /// The same test without its past answers, because options may serve several builds.
    pub(crate) fn for_new_build(&self) -> Self {
        Self { should_stop: self.should_stop.clone(), has_stopped: Arc::default() }
    }

    /// Fails with [`Error::Cancelled`] if the caller wants the build to stop.
    pub(crate) fn check(&self) -> Result<()> {
        if !self.has_stopped.load(Relaxed) && self.should_stop.as_ref().is_some_and(|test| test()) {
            self.has_stopped.store(true, Relaxed);
        }
        if self.has_stopped.load(Relaxed) { Err(Error::Cancelled) } else { Ok(()) }
    }

    /// Replaces an error that is only the consequence of a cancellation, such as a failed read.
    pub(crate) fn explain(&self, error: Error) -> Error {
        if self.has_stopped.load(Relaxed) { Error::Cancelled } else { error }
    }

    /// Makes reads from `source` fail after a cancellation, even if they yield no entries.
    #[cfg(feature = "input")]
    pub(crate) fn watch(&self, source: &mut crate::input::Source) {
        if self.should_stop.is_some() {
            source.wrap_unread(|reader| Box::new(Watched { reader, cancellation: self.clone() }));
        }
    }
}

impl fmt::Debug for Cancellation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if self.should_stop.is_some() { "Some(..)" } else { "None" })
    }
}

/// A stream that checks for a cancellation before each read.
#[cfg(feature = "input")]
struct Watched<R> {
    reader: R,
    cancellation: Cancellation,
}

#[cfg(feature = "input")]
impl<R: std::io::Read> std::io::Read for Watched<R> {
    fn read(&mut self, out: &mut [u8]) -> std::io::Result<usize> {
        self.cancellation.check().map_err(std::io::Error::other)?;
        self.reader.read(out)
    }
}

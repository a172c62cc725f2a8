//! The file that a lookup answers from, which `--reload` lets change between batches.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::time::{Duration, Instant};

use fks::{Reader, Reloader};

use crate::open::{open, report_lost_pages};
use crate::outcome::{Failure, Outcome};
use crate::{inputs, stdio};

const POLL_INTERVAL: Duration = Duration::from_millis(100);

pub(super) struct LiveFile {
    pub(super) reader: Reader,
    watcher: Option<Arc<Watcher>>,
}

struct Watcher {
    reloader: Reloader,
    has_news: AtomicBool,
}

impl LiveFile {
    pub(super) fn open(path: &Path, reloads: bool) -> Outcome<Self> {
        if !reloads || inputs::is_standard(path) {
            return Ok(Self { reader: open(path)?, watcher: None });
        }
        report_lost_pages();
        #[allow(unsafe_code)]
        // SAFETY: fks replaces files by rename, and its manual asks the same of others.
        let reloader = unsafe { Reloader::open(path) }?;
        let reader = reloader.reader();
        let watcher = Arc::new(Watcher { reloader, has_news: false.into() });
        let shared = Arc::clone(&watcher);
        std::thread::Builder::new()
            .spawn(move || shared.watch())
            .map_err(|error| Failure::new(format_args!("cannot start a thread: {error}")))?;
        Ok(Self { reader, watcher: Some(watcher) })
    }

    /// Switches to a version that has been loaded since the last call, if `adopt` accepts it.
    pub(super) fn switch(&mut self, adopt: impl FnOnce(&Reader) -> Outcome<()>) {
        let Some(watcher) = &self.watcher else { return };
        if watcher.has_news.swap(false, SeqCst) {
            let next = watcher.reloader.reader();
            match adopt(&next) {
                Ok(()) => self.reader = next,
                Err(Failure::Text(cause)) => say_kept(&cause),
                Err(Failure::Message(cause)) => say_kept(&cause.to_string()),
                Err(Failure::ClosedPipe) => {}
            }
        }
    }
}

impl Watcher {
    fn watch(&self) {
        let (mut pause, mut last_failure) = (POLL_INTERVAL, None);
        loop {
            std::thread::sleep(pause);
            let start = Instant::now();
            let outcome = self.reloader.refresh();
            // A large file that stays damaged must not keep a processor busy.
            pause = POLL_INTERVAL.max(10 * start.elapsed());
            if matches!(outcome, Ok(true)) {
                self.has_news.store(true, SeqCst);
                pause = POLL_INTERVAL;
            }
            let failure = outcome.err().map(|error| error.to_string());
            if failure != last_failure {
                failure.iter().for_each(|cause| say_kept(cause));
                last_failure = failure;
            }
        }
    }
}

fn say_kept(cause: &str) {
    stdio::say(format_args!("note: keeping the old version: {cause}"));
}

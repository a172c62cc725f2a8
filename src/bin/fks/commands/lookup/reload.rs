//! The file that a lookup answers from, which `--reload` lets change between batches.

use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use fks::Reader;
use fks::frontend::Version;

use crate::open::{name_of, open, report_lost_pages};
use crate::outcome::{Failure, Outcome};
use crate::{inputs, stdio};

const POLL_INTERVAL: Duration = Duration::from_millis(100);

/// The latest version that has been loaded and not yet looked at.
type Inbox = Mutex<Option<Reader>>;

pub(super) struct LiveFile {
    pub(super) reader: Reader,
    inbox: Arc<Inbox>,
}

impl LiveFile {
    pub(super) fn open(path: &Path, reloads: bool) -> Outcome<Self> {
        let inbox = Arc::default();
        if !reloads || inputs::is_standard(path) {
            return Ok(Self { reader: open(path)?, inbox });
        }
        report_lost_pages();
        #[allow(unsafe_code)]
        // SAFETY: fks replaces files by rename, and its manual asks the same of others.
        let version = unsafe { Version::open(path) }?;
        let (reader, shared) = (version.reader.clone(), Arc::clone(&inbox));
        std::thread::Builder::new()
            .spawn(move || watch(version, &shared))
            .map_err(|error| Failure::new(format_args!("cannot start a thread: {error}")))?;
        Ok(Self { reader, inbox })
    }

    /// Switches to a version that has been loaded since the last call, if `adopt` accepts it.
    pub(super) fn switch(&mut self, adopt: impl FnOnce(&Reader) -> Outcome<()>) {
        let next = self.inbox.lock().unwrap_or_else(PoisonError::into_inner).take();
        let Some(next) = next else { return };
        // A key list answers with the key itself, which a client would take for a value.
        if self.reader.has_values() && !next.has_values() && !next.is_empty() {
            return say_kept(&format!("{} has no values any more", name_of(&next)));
        }
        match adopt(&next) {
            Ok(()) => self.reader = next,
            Err(Failure::Text(cause)) => say_kept(&cause),
            Err(Failure::Message(cause)) => say_kept(&cause.to_string()),
            Err(Failure::ClosedPipe) => {}
        }
    }
}

fn watch(mut version: Version, inbox: &Inbox) {
    let (mut pause, mut last_failure) = (POLL_INTERVAL, None);
    loop {
        std::thread::sleep(pause);
        let start = Instant::now();
        let outcome = version.successor().map_err(|error| error.to_string());
        // A large file that stays damaged must not keep a processor busy.
        pause = POLL_INTERVAL.max(10 * start.elapsed());
        if let Ok(Some(next)) = &outcome {
            *inbox.lock().unwrap_or_else(PoisonError::into_inner) = Some(next.reader.clone());
            (version, pause) = (next.clone(), POLL_INTERVAL);
        }
        let failure = outcome.err();
        if failure != last_failure {
            failure.iter().for_each(|cause| say_kept(cause));
            last_failure = failure;
        }
    }
}

fn say_kept(cause: &str) {
    stdio::say(format_args!("note: keeping the old version: {cause}"));
}

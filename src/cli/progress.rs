//! A progress bar for long work, only on a terminal.

use std::io::{IsTerminal, stderr};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

/// Work that ends sooner shows no bar.
const DELAY: Duration = Duration::from_millis(500);

#[derive(Clone, Debug)]
pub(super) struct Progress {
    /// `None` if nothing is ever to be shown.
    due: Option<Instant>,
    bar: Arc<Mutex<Option<ProgressBar>>>,
}

impl Progress {
    pub(super) fn new(wanted: bool) -> Self {
        Self {
            due: (wanted && stderr().is_terminal()).then(|| Instant::now() + DELAY),
            bar: Arc::default(),
        }
    }

    /// A `total` of 0 is one that is not known.
    pub(super) fn show(&self, label: &'static str, done: u64, total: u64) {
        if self.due.is_none_or(|due| Instant::now() < due) {
            return;
        }
        let mut bar = self.bar.lock().unwrap_or_else(PoisonError::into_inner);
        let bar = bar
            .get_or_insert_with(|| ProgressBar::no_length().with_finish(ProgressFinish::AndClear));
        if bar.message() != label {
            let template = if total == 0 {
                "{msg:9} {human_pos} entries"
            } else {
                "{msg:9} {bar:40} {percent:>3}%"
            };
            bar.set_style(ProgressStyle::with_template(template).expect("the template is valid"));
            bar.set_length(total);
            bar.set_position(done);
            bar.set_message(label);
        }
        bar.set_position(done);
    }

    /// Takes the bar off the screen, before anything else is printed.
    pub(super) fn clear(&self) {
        self.bar.lock().unwrap_or_else(PoisonError::into_inner).take();
    }
}

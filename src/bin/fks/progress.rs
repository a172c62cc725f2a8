//! A progress bar for long work, only on a terminal.
//!
//! The usual crate for this links the system's maths library, and loading that
//! would slow the start of every `fks lookup`.

use std::io::{IsTerminal, Write, stderr};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

/// Work that ends sooner shows no bar.
const DELAY: Duration = Duration::from_millis(500);
const INTERVAL: Duration = Duration::from_millis(100);
const WIDTH: usize = 30;
const ERASE_LINE: &str = "\r\x1b[K";

/// `None` if nothing is ever to be shown.
#[derive(Clone, Debug)]
pub(crate) struct ProgressDisplay(Option<Arc<Mutex<Bar>>>);

#[derive(Debug)]
struct Bar {
    due: Instant,
    is_drawn: bool,
}

impl ProgressDisplay {
    pub(crate) fn new(wanted: bool) -> Self {
        let can_erase =
            || stderr().is_terminal() && std::env::var_os("TERM").is_none_or(|term| term != "dumb");
        let bar = || Arc::new(Mutex::new(Bar { due: Instant::now() + DELAY, is_drawn: false }));
        Self((wanted && can_erase()).then(bar))
    }

    /// A `total` of 0 is one that is not known.
    pub(crate) fn show(&self, label: &str, done: u64, total: u64) {
        self.update(|bar| {
            let now = Instant::now();
            (now >= bar.due).then(|| {
                *bar = Bar { due: now + INTERVAL, is_drawn: true };
                line(label, done, total)
            })
        });
    }

    /// Takes the bar off the screen, before anything else is printed.
    pub(crate) fn clear(&self) {
        self.update(|bar| std::mem::take(&mut bar.is_drawn).then(String::new));
    }

    fn update(&self, new_line: impl FnOnce(&mut Bar) -> Option<String>) {
        let Some(bar) = &self.0 else { return };
        let mut bar = bar.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(line) = new_line(&mut bar) {
            let _ = stderr().write_all(format!("{ERASE_LINE}{line}").as_bytes());
        }
    }
}

fn line(label: &str, done: u64, total: u64) -> String {
    let Some(percent) = (100 * done.min(total)).checked_div(total) else {
        return format!("{label:9} {done} entries");
    };
    format!("{label:9} {:░<WIDTH$} {percent:3}%", "█".repeat(WIDTH * percent as usize / 100))
}

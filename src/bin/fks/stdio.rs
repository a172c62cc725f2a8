//! Standard output and standard error.

use std::fmt::Display;
use std::io::{self, BufWriter, IsTerminal, Write};

use serde::Serialize;

use crate::outcome::{Outcome, Status};

/// Writes a line to standard error. A failure is ignored, as there is nowhere to report it.
pub(crate) fn say(message: impl Display) {
    let _ = io::stderr().write_all(format!("{message}\n").as_bytes());
}

/// How control characters are written for a terminal.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Escapes {
    Text,
    /// In JSON they can stand only inside strings, so JSON's own escapes keep it valid.
    Json,
}

impl Escapes {
    pub(crate) fn for_json_if(is_json: bool) -> Self {
        if is_json { Self::Json } else { Self::Text }
    }

    fn write(self, out: &mut Vec<u8>, control: u8) -> io::Result<()> {
        match self {
            Self::Json => write!(out, "\\u{control:04x}"),
            Self::Text if control.is_ascii() => write!(out, "\\x{control:02x}"),
            Self::Text => write!(out, "\\u{{{control:x}}}"),
        }
    }
}

/// Standard output, buffered. The caller flushes.
pub(crate) fn output(escapes: Escapes) -> BufWriter<StandardOutput> {
    BufWriter::with_capacity(
        64 << 10,
        StandardOutput { is_terminal: io::stdout().is_terminal(), escapes, after_c2: false },
    )
}

/// Prints a command's whole result, for people or as JSON.
pub(crate) fn report(result: &(impl Display + Serialize), as_json: bool) -> Outcome {
    let mut out = output(Escapes::for_json_if(as_json));
    if as_json {
        serde_json::to_writer_pretty(&mut out, result)?;
        writeln!(out)?;
    } else {
        write!(out, "{result}")?;
    }
    out.flush()?;
    Ok(Status::Success)
}

/// Standard output. On a terminal it escapes control characters, so that stored keys
/// and values cannot act as escape sequences. Elsewhere it changes nothing.
pub(crate) struct StandardOutput {
    is_terminal: bool,
    escapes: Escapes,
    /// Whether the last byte was 0xC2. In UTF-8 that byte starts the control characters
    /// U+0080 to U+009F, so it is held back until the next byte is known.
    after_c2: bool,
}

impl Write for StandardOutput {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if !self.is_terminal {
            return io::stdout().write(bytes).map_err(recognise_closed_pipe);
        }
        let mut shown = Vec::with_capacity(bytes.len());
        for &byte in bytes {
            let after_c2 = std::mem::replace(&mut self.after_c2, byte == 0xc2);
            if after_c2 && (0x80..0xa0).contains(&byte) {
                self.escapes.write(&mut shown, byte)?;
                continue;
            }
            shown.extend(after_c2.then_some(0xc2));
            match byte {
                0xc2 => {}
                b'\n' | b'\t' => shown.push(byte),
                _ if byte.is_ascii_control() => self.escapes.write(&mut shown, byte)?,
                _ => shown.push(byte),
            }
        }
        io::stdout().write_all(&shown).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stdout().flush().map_err(recognise_closed_pipe)
    }
}

/// Windows has one error for a closed pipe that Rust does not count as `BrokenPipe`.
/// It comes from a named pipe whose server has disconnected, and from Wine.
fn recognise_closed_pipe(error: io::Error) -> io::Error {
    const ERROR_PIPE_NOT_CONNECTED: i32 = 233;
    if cfg!(windows) && error.raw_os_error() == Some(ERROR_PIPE_NOT_CONNECTED) {
        return io::Error::new(io::ErrorKind::BrokenPipe, error);
    }
    error
}

/// Makes a write past `ulimit -f` fail like any other, with a message, where it
/// would otherwise kill the process.
#[allow(unsafe_code)]
pub(crate) fn survive_file_size_limit() {
    #[cfg(unix)]
    // SAFETY: ignoring a signal installs no handler, so no code runs in one.
    unsafe {
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
    }
}

/// Says so at once if this thread has to wait long for a lock, after calling `make_room`.
pub(crate) fn note_long_waits(make_room: impl Fn() + 'static) {
    fks::frontend::watch_long_waits(move |note| {
        if let Some(note) = note {
            make_room();
            say(format_args!("note: {note}"));
        }
        true
    });
}

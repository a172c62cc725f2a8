//! Users' bytes, made safe to show in a message.

use core::fmt::{self, Write};

/// Displays bytes in double quotes, cut to a readable length, with everything
/// escaped that could move a terminal's cursor, reorder text or go unseen. The
/// alternate form (`{:#}`) has no quotes.
#[derive(Clone, Copy, Debug)]
pub struct Quoted<'a>(pub &'a [u8]);

impl fmt::Display for Quoted<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        /// How many characters are shown before the rest is cut.
        const SHOWN: usize = 60;
        // One character more than can be shown is enough to know of a cut.
        let start = &self.0[..self.0.len().min(4 * (SHOWN + 1))];
        let mut units = start.utf8_chunks().flat_map(|chunk| {
            let invalid = chunk.invalid().iter().copied().map(Err);
            chunk.valid().chars().map(Ok).chain(invalid)
        });
        let quote = if f.alternate() { "" } else { "\"" };
        f.write_str(quote)?;
        for unit in units.by_ref().take(SHOWN) {
            match unit {
                Ok(c @ ('"' | '\\')) if !f.alternate() => write!(f, "\\{c}")?,
                Ok(c) => write_visibly(f, c)?,
                Err(byte) => write!(f, "\\x{byte:02x}")?,
            }
        }
        f.write_str(quote)?;
        if units.next().is_some() {
            write!(f, "... ({} bytes)", self.0.len())?;
        }
        Ok(())
    }
}

/// Displays a path or a name in full, escaped likewise.
#[derive(Clone, Copy, Debug)]
pub struct Name<T>(pub T);

impl<T: fmt::Display> fmt::Display for Name<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.to_string().chars().try_for_each(|c| write_visibly(f, c))
    }
}

fn write_visibly(f: &mut fmt::Formatter<'_>, c: char) -> fmt::Result {
    match c {
        '\t' | '\n' | '\r' => write!(f, "{}", c.escape_default()),
        _ if is_hidden(c) => write!(f, "{}", c.escape_unicode()),
        _ => f.write_char(c),
    }
}

fn is_hidden(c: char) -> bool {
    let bidi = matches!(c, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    let zero_width = matches!(c, '\u{ad}' | '\u{200b}' | '\u{2060}' | '\u{feff}');
    c.is_control() || (c.is_whitespace() && c != ' ') || bidi || zero_width
}

#[cfg(test)]
mod tests {
    use super::Quoted;

    #[test]
    fn escapes_what_a_terminal_would_act_on() {
        let shown = Quoted("é\"\n\u{1b}[2J\u{202e}".as_bytes()).to_string();
        assert_eq!(shown, r#""é\"\n\u{1b}[2J\u{202e}""#);
        assert_eq!(Quoted(b"a\xff").to_string(), r#""a\xff""#);
    }

    #[test]
    fn cuts_long_text_between_characters() {
        let shown = Quoted("😀".repeat(100).as_bytes()).to_string();
        assert_eq!(shown, format!("\"{}\"... (400 bytes)", "😀".repeat(60)));
    }
}

//! Writes a set of code points as text, for the specification.

/// One hexadecimal code point or inclusive range per line, below a comment with `title`.
pub fn list(title: &str, contains: impl Fn(char) -> bool) -> String {
    let members: Vec<u32> = ('\0'..=char::MAX).filter(|&c| contains(c)).map(u32::from).collect();
    let mut text = format!(
        "# {title}\n# Written by tools/unicode-tables from the Unicode Character Database. \
         See folding.md.\n"
    );
    for range in members.chunk_by(|&a, &b| a + 1 == b) {
        text += &match range {
            [first, .., last] => format!("{first:04X}..{last:04X}\n"),
            _ => format!("{:04X}\n", range[0]),
        };
    }
    text
}

//! An input's first three bytes choose how the rest is read.

use fks::input::{Format, Options};

#[derive(Debug)]
pub struct Choice<'a> {
    pub format: Format,
    pub options: Options,
    /// The size of small reads.
    pub step: usize,
    pub text: &'a [u8],
}

impl<'a> Choice<'a> {
    pub fn new(data: &'a [u8], formats: &[Format]) -> Option<Self> {
        let (&[how, first, second], text) = data.split_first_chunk()?;
        let format = formats[usize::from(how) % formats.len()];
        let options = [first, second].into_iter().fold(Options::default().format(format), option);
        Some(Self { format, options, step: 1 + usize::from(how) / 2 % 8, text })
    }
}

fn option(options: Options, code: u8) -> Options {
    let pick = usize::from(code / 16);
    let column = || ["1", "2", "3", "key", "value", "a"][pick % 6].parse().unwrap();
    let encodings = ["bytes", "windows-1252", "utf-16le", "utf-16be", "shift_jis", "iso-2022-jp"];
    match code % 16 {
        1 => options.key(column()),
        2 => options.value(column()),
        3 => options.keys_only(true),
        4 => options.header(pick % 2 == 0),
        5 => options.delimiter(b",;\t| a"[pick % 6]),
        6 => options.skip(pick as u64 % 4),
        7 => options.comment(["#", "//", "\"", " ", "é"][pick % 5]),
        8 => options.trim(true),
        9 => options.encoding(encodings[pick % 6].parse().unwrap()),
        _ => options,
    }
}

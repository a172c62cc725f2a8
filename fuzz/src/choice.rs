//! An input's first three bytes choose how the rest is read.

use std::sync::LazyLock;

use fks::input::{Format, Options};

static STRETCH: LazyLock<bool> = LazyLock::new(|| std::env::var_os("STRETCH").is_some());

#[derive(Debug)]
pub struct Choice {
    pub format: Format,
    pub options: Options,
    /// The size of small reads.
    pub step: usize,
    pub text: Vec<u8>,
}

impl Choice {
    pub fn new(data: &[u8], formats: &[Format]) -> Option<Self> {
        let (&[how, first, second], text) = data.split_first_chunk()?;
        let format = formats[usize::from(how) % formats.len()];
        let options = [first, second].into_iter().fold(Options::default().format(format), option);
        let step = 1 + usize::from(how) / 2 % 8;
        Some(if *STRETCH {
            Self {
                format,
                options,
                step: 4093 * step,
                text: stretched(text, 128 << 10 << (how / 64)),
            }
        } else {
            Self { format, options, step, text: text.into() }
        })
    }
}

/// Repeats the bytes between the first two `~` until they end just short of `edge`, so that what
/// follows straddles the end of a parser's sample or window, or the limit of a key.
fn stretched(text: &[u8], edge: usize) -> Vec<u8> {
    match text.splitn(3, |&byte| byte == b'~').collect::<Vec<_>>()[..] {
        [head, middle @ [_, ..], tail] => {
            [head, &middle.repeat(edge.saturating_sub(head.len() + 4) / middle.len()), tail]
                .concat()
        }
        _ => text.into(),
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
        7 => options.add_comment(["#", "//", "\"", " ", "é"][pick % 5]),
        8 => options.trim(true),
        9 => options.encoding(encodings[pick % 6].parse().unwrap()),
        10 => options.inline_comment(["#", "//", "\"", " -", "é"][pick % 5]),
        11 => options.value(["2,3", "3,1,2", "value,a", "a,key"][pick % 4].parse().unwrap()),
        12 => options.pointer(["", "/a", "/0", "/a/1/key", "/~0~1", "/"][pick % 6]),
        13 => fks::frontend::with_positions_as_ids(options),
        _ => options,
    }
}

//! format/folding.md, on top of Unicode crates whose tables may be newer than the format's.

use std::ops::RangeInclusive;
use std::sync::LazyLock;

use caseless::default_case_fold_str;
use unicode_normalization::UnicodeNormalization;

/// The Unicode version of the case folding, as a header holds it.
pub const CASE_VERSION: [u8; 3] = [16, 0, 0];
/// The Unicode version of the normal forms, as a header holds it.
pub const NORMALIZATION_VERSION: [u8; 3] = [18, 0, 0];

static FOLDED: LazyLock<CodePoints> =
    LazyLock::new(|| CodePoints::parse(include_str!("../../../format/unicode-16.0-folded.txt")));
static ASSIGNED: LazyLock<CodePoints> =
    LazyLock::new(|| CodePoints::parse(include_str!("../../../format/unicode-18.0-assigned.txt")));

/// A set of code points, as ascending ranges.
struct CodePoints(Vec<RangeInclusive<u32>>);

impl CodePoints {
    fn parse(list: &str) -> Self {
        let hex = |digits| u32::from_str_radix(digits, 16).unwrap();
        let lines = list.lines().filter(|line| !line.starts_with('#'));
        let ends = lines.map(|line| line.split_once("..").unwrap_or((line, line)));
        Self(ends.map(|(first, last)| hex(first)..=hex(last)).collect())
    }

    fn contains(&self, c: char) -> bool {
        let at = self.0.partition_point(|range| *range.end() < c.into());
        self.0.get(at).is_some_and(|range| range.contains(&c.into()))
    }

    /// Applies `map` to each maximal run of members, and copies the other characters.
    fn map_runs(&self, text: &str, map: fn(&str) -> String) -> String {
        let is_outside = |c| !self.contains(c);
        let map_piece = |piece: &str| {
            let run = piece.strip_suffix(is_outside).unwrap_or(piece);
            map(run) + &piece[run.len()..]
        };
        text.split_inclusive(is_outside).map(map_piece).collect()
    }
}

/// Whether Unicode 18.0 assigns `c`, other than for private use.
pub fn is_assigned(c: char) -> bool {
    ASSIGNED.contains(c)
}

/// Whether the crates' tables are exactly those that files name.
pub fn crates_have_the_frozen_versions() -> bool {
    caseless::UNICODE_VERSION == CASE_VERSION.map(u64::from).into()
        && unicode_normalization::UNICODE_VERSION == NORMALIZATION_VERSION.into()
}

/// The folded form of `key`, by the specification's recipe for a reader with newer tables.
pub fn folded(key: &[u8], case: bool, nfc: bool, nfkc: bool) -> Vec<u8> {
    apply(key, steps(case, nfc, nfkc), |(known, map), text| known.map_runs(text, map))
}

/// The folded form of `key` under the crates' own Unicode versions, whatever they are.
pub fn folded_by_crates(key: &[u8], case: bool, nfc: bool, nfkc: bool) -> Vec<u8> {
    apply(key, steps(case, nfc, nfkc), |(_, map), text| map(text))
}

/// A mapping of text, after the characters that it may touch.
type Step = (&'static CodePoints, fn(&str) -> String);

fn steps(case: bool, with_nfc: bool, with_nfkc: bool) -> Vec<Step> {
    let fold: Step = (&FOLDED, default_case_fold_str);
    let nfd: Step = (&ASSIGNED, |text| text.nfd().collect());
    let nfkd: Step = (&ASSIGNED, |text| text.nfkd().collect());
    let nfc: Step = (&ASSIGNED, |text| text.nfc().collect());
    let nfkc: Step = (&ASSIGNED, |text| text.nfkc().collect());
    match (case, with_nfc, with_nfkc) {
        (_, true, true) => panic!("two normal forms"),
        (false, false, false) => vec![],
        (true, false, false) => vec![fold],
        (false, true, _) => vec![nfc],
        (false, _, true) => vec![nfkc],
        (true, true, _) => vec![nfd, fold, nfc],
        (true, _, true) => vec![nfd, fold, nfkd, fold, nfkc],
    }
}

/// Runs the steps over each stretch of valid UTF-8.
fn apply(key: &[u8], steps: Vec<Step>, run: impl Fn(Step, &str) -> String) -> Vec<u8> {
    let mut out = Vec::new();
    for chunk in key.utf8_chunks() {
        let text = steps.iter().fold(chunk.valid().to_owned(), |text, &step| run(step, &text));
        out.extend(text.bytes());
        out.extend(chunk.invalid());
    }
    out
}

//! Whether a table's first row looks like a header or like the rows below it.
//!
//! Words alone do not tell. A column of numbers, domains or codes does: its first cell
//! either is one of them or is not.

use super::word::{is_dotted_name, is_hash, is_number, is_usual_name};

/// What the first row looks like.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Likeness {
    /// It has words above a column of numbers, or nothing but usual column names.
    Header,
    /// Something in it sets it apart from the rows below.
    MaybeHeader,
    Unclear,
    /// It has numbers, domains or codes just as the rows below do.
    Data,
}

/// The kind of text in a cell.
#[derive(Debug, PartialEq, Eq)]
enum CellType {
    Empty,
    Words,
    Number,
    Url,
    Email,
    Domain,
    Hash,
    /// Any other text with digits, each run of which is replaced by `#`. Dates are `#-#-#`.
    Pattern(Vec<u8>),
}

impl CellType {
    fn of(cell: &[u8]) -> Self {
        let is_domain = |name: &[u8]| {
            let last = name.rsplit(|&byte| byte == b'.').next().unwrap_or_default();
            is_dotted_name(name) && last.len() >= 2 && last[0].is_ascii_alphabetic()
        };
        let has_digit = cell.iter().any(u8::is_ascii_digit);
        let with_point: Vec<_> =
            cell.iter().map(|&byte| if byte == b',' { b'.' } else { byte }).collect();
        if cell.is_empty() {
            Self::Empty
        } else if has_digit && is_hash(cell) {
            Self::Hash
        } else if is_number(&with_point) {
            Self::Number
        } else if cell.windows(3).any(|three| three == b"://") {
            Self::Url
        } else if is_domain(cell) {
            Self::Domain
        } else if cell.splitn(2, |&byte| byte == b'@').nth(1).is_some_and(is_domain) {
            Self::Email
        } else if has_digit {
            let mut pattern: Vec<_> =
                cell.iter().map(|&byte| if byte.is_ascii_digit() { b'#' } else { byte }).collect();
            pattern.dedup_by(|next, previous| (*next, *previous) == (b'#', b'#'));
            Self::Pattern(pattern)
        } else {
            Self::Words
        }
    }

    fn is_telling(&self) -> bool {
        !matches!(self, Self::Empty | Self::Words)
    }
}

/// What one column says about its first cell.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Vote {
    /// Words above numbers.
    Label,
    Differs,
    Alike,
    None,
}

pub(crate) fn likeness(first: &[Vec<u8>], below: &[&[Vec<u8>]]) -> Likeness {
    let votes: Vec<_> = (0..first.len()).map(|column| vote(first, below, column)).collect();
    let is_all_words = first.iter().all(|cell| !CellType::of(cell).is_telling());
    let usual_names = first.iter().filter(|cell| is_usual_name(cell)).count();
    if (is_all_words && votes.contains(&Vote::Label))
        || (first.len() > 1 && usual_names == first.len())
    {
        Likeness::Header
    } else if usual_names > 0
        || is_generated(first)
        || votes.contains(&Vote::Label)
        || votes.contains(&Vote::Differs)
    {
        Likeness::MaybeHeader
    } else if votes.contains(&Vote::Alike) {
        Likeness::Data
    } else {
        Likeness::Unclear
    }
}

fn vote(first: &[Vec<u8>], below: &[&[Vec<u8>]], column: usize) -> Vote {
    let (cell, own) = (&first[column], CellType::of(&first[column]));
    // A repeated header, as in two files that were joined, is no evidence.
    let others = below.iter().filter(|&&row| row != first).filter_map(|row| row.get(column));
    let cells: Vec<_> = others.filter(|cell| !cell.is_empty()).collect();
    let types: Vec<_> = cells.iter().map(|cell| CellType::of(cell)).collect();
    let count = |wanted: &CellType| types.iter().filter(|&other| other == wanted).count();
    let Some(middle) = types.get(types.len() / 2) else {
        let is_alone = below.is_empty() && !matches!(own, CellType::Pattern(_));
        let is_data = is_alone && own.is_telling() && !is_year(cell);
        return if is_data { Vote::Alike } else { Vote::None };
    };
    if is_year(cell) && 2 * cells.iter().filter(|cell| is_year(cell)).count() < cells.len() {
        // Statistics often have a column for each year.
        Vote::Differs
    } else if own.is_telling() && 2 * count(&own) >= types.len() {
        Vote::Alike
    } else if own != CellType::Empty && middle.is_telling() && 10 * count(middle) >= 9 * types.len()
    {
        let is_label = (&own, middle) == (&CellType::Words, &CellType::Number) && types.len() > 1;
        if is_label { Vote::Label } else { Vote::Differs }
    } else if column > 0 && cells.iter().filter(|&&other| other == cell).count() > 1 {
        // A category, such as `yes`.
        Vote::Alike
    } else {
        Vote::None
    }
}

fn is_year(cell: &[u8]) -> bool {
    matches!(cell, [b'1', b'8' | b'9', _, _] | [b'2', b'0', _, _])
        && cell.iter().all(u8::is_ascii_digit)
}

/// Whether the cells are names that a program made up: `0,1,2`, `V1,V2`, or pandas's
/// nameless first column.
fn is_generated(cells: &[Vec<u8>]) -> bool {
    let [first, _, ..] = cells else {
        return false;
    };
    let counts_from_0 =
        cells.iter().enumerate().all(|(index, cell)| *cell == index.to_string().as_bytes());
    let pattern = CellType::of(first);
    let is_series = first.first().is_some_and(u8::is_ascii_alphabetic)
        && matches!(pattern, CellType::Pattern(_))
        && cells.iter().all(|cell| CellType::of(cell) == pattern);
    first.is_empty() || counts_from_0 || is_series
}

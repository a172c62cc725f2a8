//! Word vectors. GloVe writes each word with its numbers on a line. fastText and word2vec put
//! the counts of words and of numbers above that, and word2vec can write the numbers as bytes.

use crate::error::message::message;
use crate::error::quote::Quoted;
use crate::input::entry::EntryWriter;
use crate::input::error::{ReadError, ReadResult};
use crate::input::options::setting;
use crate::input::text::{SAMPLE_LEN, TextReader};
use crate::input::{Format, Note, Options, Sink};
use crate::value::kind::{Flavor, Kind, Number};

const SEPARATORS: [u8; 2] = *b" \t";

/// How the input starts.
struct Shape {
    /// The number of words, if a first line gives it.
    words: Option<u64>,
    dimension: u32,
}

impl Shape {
    /// Reads the counts, or else counts the numbers on the first line.
    fn of(head: &[u8]) -> Self {
        let first = lines(head).next().unwrap_or_default();
        let counts = str::from_utf8(first).ok().and_then(|line| {
            let (words, dimension) = line.trim_ascii().split_once([' ', '\t'])?;
            Some(Self { words: Some(words.parse().ok()?), dimension: dimension.parse().ok()? })
        });
        counts.unwrap_or_else(|| Self { words: None, dimension: count_numbers(first) })
    }

    fn announce<S: Sink>(&self, entries: &mut EntryWriter<S>) -> ReadResult {
        if !(1..=1 << 24).contains(&self.dimension) {
            return Err(ReadError::syntax(message!("expected a word and its numbers")).at(1));
        }
        let rows = Flavor::Fixed(self.dimension);
        entries
            .sink
            .value_type(&Kind::Array { element: Number::F32, rows, inner: Vec::new() }.into());
        Ok(())
    }

    /// Notices a download that was cut short between two words.
    fn check_count(&self, found: u64) -> ReadResult {
        match self.words {
            Some(words) if words != found => Err(ReadError::syntax(message!(
                "the first line announces {words} words, but there are {found}; \
                 if the file was shortened on purpose, correct or remove that line"
            ))),
            _ => Ok(()),
        }
    }
}

fn lines(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split(|byte| b"\r\n".contains(byte)).filter(|line| !line.trim_ascii().is_empty())
}

/// Takes the last field off `line`, with the one separator before it.
fn take_number(line: &mut &[u8]) -> Option<f32> {
    let fields = line.trim_ascii_end();
    let start = memchr::memrchr2(SEPARATORS[0], SEPARATORS[1], fields)?;
    let text = str::from_utf8(&fields[start + 1..]).ok()?;
    let is_in_range = |number: &f32| !number.is_infinite() || text.ends_with(char::is_alphabetic);
    let number = text.parse().ok().filter(is_in_range)?;
    *line = &fields[..start];
    Some(number)
}

fn count_numbers(mut line: &[u8]) -> u32 {
    std::iter::from_fn(|| take_number(&mut line)).count() as u32
}

pub(crate) fn read_text<S: Sink>(
    text: &mut TextReader,
    options: &Options,
    entries: &mut EntryWriter<S>,
) -> ReadResult<bool> {
    let head = text.look_ahead(SAMPLE_LEN)?;
    if lines(head).next().is_none() {
        return Ok(!options.keys_only);
    }
    let shape = Shape::of(head);
    shape.announce(entries)?;
    let (mut vector, mut words) = (vec![[0; 4]; shape.dimension as usize], 0);
    let mut has_counts_ahead = shape.words.is_some();
    while let Some(len) = text.next_block()? {
        text.take_lines(len, |row, line| {
            if row.trim_ascii().is_empty() || std::mem::take(&mut has_counts_ahead) {
                return Ok(());
            }
            let word = split_line(row, &mut vector).map_err(|error| error.at(line))?;
            words += 1;
            entries.send(word, (!options.keys_only).then_some(vector.as_flattened()), line)
        })?;
    }
    shape.check_count(words)?;
    Ok(!options.keys_only)
}

/// Fills `vector` from the end of the line, and returns the word. Words may have spaces in them.
fn split_line<'a>(line: &'a [u8], vector: &mut [[u8; 4]]) -> ReadResult<&'a [u8]> {
    let mut word = line;
    let mut places = vector.iter_mut().rev();
    let is_full =
        places.all(|place| take_number(&mut word).map(|it| *place = it.to_le_bytes()).is_some());
    // A number at the end of a longer word is more likely one number too many.
    if is_full && !word.is_empty() && count_numbers(word) == 0 {
        return Ok(word);
    }
    let (expected, found, line) = (vector.len(), count_numbers(line), Quoted(line));
    Err(ReadError::ragged(message!(
        "expected a word and {expected} numbers, but {line} ends in {found}"
    )))
}

/// Whether the first word is followed by bytes that no text has.
pub(crate) fn is_binary(head: &[u8]) -> bool {
    let Shape { words: Some(_), dimension } = Shape::of(head) else { return false };
    let mut after_counts = head.iter().skip_while(|&&byte| byte != b'\n');
    after_counts.find(|&&byte| byte == b' ');
    let len = (dimension as usize).saturating_mul(4);
    let vector: Vec<u8> = after_counts.take(len).copied().collect();
    let first_line = vector.split(|&byte| byte == b'\n').next().unwrap_or_default();
    vector.iter().any(|byte| byte.is_ascii_control() && !byte.is_ascii_whitespace())
        || str::from_utf8(first_line).is_err_and(|error| error.error_len().is_some())
}

/// Reads word2vec's records: a word, a space, the numbers, and perhaps a line feed.
pub(crate) fn read_binary<S: Sink>(
    text: &mut TextReader,
    options: &Options,
    entries: &mut EntryWriter<S>,
) -> ReadResult<bool> {
    let shape = Shape::of(text.look_ahead(64)?);
    shape.announce(entries)?;
    text.skip_line()?;
    let mut words = 0;
    while text.eat(b'\n').and_then(|_| text.peek())?.is_some() {
        words += 1;
        entries.begin(words + 1);
        while let Some(byte) =
            text.peek()?.inspect(|_| text.consume(1)).filter(|&byte| byte != b' ')
        {
            entries.push_key(&[byte])?;
        }
        // A space in a word shifts the rest, so that bytes of its vector start the next word.
        let is_broken = str::from_utf8(entries.key()).is_err_and(|it| it.error_len().is_some());
        if options.encoding.is_none() && (is_broken || entries.key().iter().any(|&it| it < b'\t')) {
            let problem = message!("word {words} is not text; has the one before it a space?");
            return Err(ReadError::syntax(problem));
        }
        let take =
            |bytes: &[u8]| if options.keys_only { Ok(()) } else { entries.push_value(bytes) };
        if !text.copy_exactly(4 * shape.dimension as usize, take)? {
            return Err(ReadError::syntax(message!("the input ends inside vector {words}")));
        }
        entries.finish(!options.keys_only)?;
    }
    shape.check_count(words)?;
    Ok(!options.keys_only)
}

/// The note for an input that is read in another format, and starts like vectors.
pub(crate) fn note_resemblance(head: &[u8]) -> Option<Note> {
    /// Without counts, a few numbers on each line may be an ordinary table.
    const MIN_DIMENSION: u32 = 16;
    let Shape { words, dimension } = Shape::of(head);
    let second = lines(head).nth(1).filter(|line| !line.contains(&b'\t'))?;
    let is_alike = dimension >= if words.is_some() { 2 } else { MIN_DIMENSION };
    // The second line may be cut off where the head ends.
    let is_cut = head.ends_with(second) && dimension >= MIN_DIMENSION;
    (is_alike && (count_numbers(second) == dimension || is_cut)).then(|| {
        let advice = setting::format(Format::Vectors);
        let message = message!("the input starts like word vectors, which ", advice, " reads");
        Note::Signature { what: "word vectors", message }
    })
}

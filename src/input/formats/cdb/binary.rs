//! Binary cdb files: a header, the records, and then the hash tables.
//!
//! The records come first, so they stream. The format has no checksums, but the tables
//! hold every key's hash and every record's position. Comparing the two at the end finds
//! any damage except to the bytes of a value.

use super::header::{self, HEADER_LEN};
use crate::error::message::message;
use crate::input::entry::EntryWriter;
use crate::input::error::{Limit, ReadError, ReadResult};
use crate::input::text::TextReader;
use crate::input::{Options, Sink};
use crate::{MAX_KEY_LEN, MAX_VALUE_LEN};

/// Returns whether the entries have values.
pub(crate) fn read<S: Sink>(
    text: &mut TextReader,
    options: &Options,
    entries: &mut EntryWriter<S>,
) -> ReadResult<bool> {
    let head = text.look_ahead(HEADER_LEN)?;
    if head.len() < HEADER_LEN {
        return Err(cut_off());
    }
    if !header::is_consistent(head) {
        return Err(damaged("its header does not describe 256 adjacent hash tables"));
    }
    let tables: Vec<_> = header::tables(head).collect();
    text.consume(HEADER_LEN);

    let records = read_records(text, tables[0].0.into(), options, entries)?;
    if read_tables(text, &tables)? != records {
        let problem = "its hash tables do not match its records \
                       (`cdb -c -0` also causes this, by leaving erased records behind)";
        return Err(damaged(problem));
    }
    match text.peek()? {
        Some(_) => Err(damaged("bytes follow its last hash table")),
        None => Ok(!options.keys_only),
    }
}

/// A summary of a set of records that does not depend on their order.
#[derive(Default, PartialEq, Eq)]
struct Digest {
    count: u64,
    sum: u64,
}

impl Digest {
    fn add(&mut self, hash: u32, position: u64) {
        let record = u64::from(hash) << 32 | position;
        self.sum = self.sum.wrapping_add(xxhash_rust::xxh3::xxh3_64(&record.to_le_bytes()));
        self.count += 1;
    }
}

/// Reads the records, which end at the position `end`.
fn read_records<S: Sink>(
    text: &mut TextReader,
    end: u64,
    options: &Options,
    entries: &mut EntryWriter<S>,
) -> ReadResult<Digest> {
    let mut digest = Digest::default();
    let mut position = HEADER_LEN as u64;
    while position < end {
        let record = text.line;
        entries.begin(record);
        let (key_len, value_len) = read_pair(text)?.ok_or_else(|| cut_off().at(record))?;
        let next = position + 8 + u64::from(key_len) + u64::from(value_len);
        let (key_len, value_len) = (key_len as usize, value_len as usize);
        if next > end {
            return Err(damaged("a record runs into the hash tables").at(record));
        } else if key_len > MAX_KEY_LEN {
            return Err(Limit::Key.at(record));
        } else if value_len > MAX_VALUE_LEN {
            return Err(Limit::Value.at(record));
        }
        let is_whole = text.copy_exactly(key_len, |bytes| entries.push_key(bytes))?
            && text.copy_exactly(value_len, |bytes| match options.keys_only {
                true => Ok(()),
                false => entries.push_value(bytes),
            })?;
        if !is_whole {
            return Err(cut_off().at(record));
        }
        digest.add(hash(entries.key()), position);
        entries.finish(!options.keys_only)?;
        text.line += 1;
        position = next;
    }
    Ok(digest)
}

/// Reads the hash tables, and summarises the records that they point to.
fn read_tables(text: &mut TextReader, tables: &[(u32, u32)]) -> ReadResult<Digest> {
    let mut digest = Digest::default();
    for (table, &(_, slots)) in (0..).zip(tables) {
        for _ in 0..slots {
            match read_pair(text)?.ok_or_else(cut_off)? {
                // An empty slot.
                (_, 0) => {}
                (hash, position) if hash % 256 == table => digest.add(hash, position.into()),
                _ => return Err(damaged("a hash is in the wrong table")),
            }
        }
    }
    Ok(digest)
}

/// `None` if the input ends first.
fn read_pair(text: &mut TextReader) -> ReadResult<Option<(u32, u32)>> {
    let pair = text.look_ahead(8)?.first_chunk().map(header::pair);
    Ok(pair.inspect(|_| text.consume(8)))
}

/// The format's hash function.
fn hash(key: &[u8]) -> u32 {
    key.iter().fold(5381, |hash: u32, &byte| hash.wrapping_mul(33) ^ u32::from(byte))
}

fn cut_off() -> ReadError {
    ReadError::syntax(message!("the cdb file is cut off (truncated); copy or make it again"))
}

fn damaged(problem: &str) -> ReadError {
    ReadError::syntax(message!("the cdb file is damaged: {problem}; copy or make it again"))
}

//! The codec of fks against others that decode each value alone.
//!
//! Each peer's compressed values are put into an ordinary fks file, so that all contestants
//! pay for the same lookup, and decode into a buffer that is used again.

use std::cell::RefCell;
use std::mem::MaybeUninit;

use anyhow::{Result, ensure};
use fks::{BuildOptions, Reader};

use crate::data::TextQueries;
use crate::race::{Contestant, Workload, race};
use crate::records::{Records, read_value};
use crate::results::Results;
use crate::storage::{with_buffer, with_get};

/// Enough for any value and the excess that the decoders write.
const BUFFER_LEN: usize = 4096;

/// Decodes a value to the start of the buffer, and returns its length.
trait Decode: Fn(&[u8], &mut [MaybeUninit<u8>]) -> usize {}
impl<F: Fn(&[u8], &mut [MaybeUninit<u8>]) -> usize> Decode for F {}

/// Another codec, trained on one set of records.
struct Peer<D> {
    name: &'static str,
    file: Reader,
    /// What its file would take, with its table.
    file_bytes: u64,
    decode: D,
}

pub fn run(results: &mut Results) -> Result<()> {
    Records::packages()?[..3].iter().try_for_each(|records| compare(results, records))
}

fn compare(results: &mut Results, records: &Records) -> Result<()> {
    let plain = records.file(BuildOptions::new())?;
    let ours = records.file(BuildOptions::new().compress(true))?;
    let (fsst, zstd) = (fsst(records)?, zstd(records)?);
    let (onpair_12, onpair_14) =
        (onpair(records, "OnPair, 12 bits", 12)?, onpair(records, "OnPair, 14 bits", 14)?);
    let sizes = [
        ("fks", ours.stats().file_bytes),
        (onpair_12.name, onpair_12.file_bytes),
        (onpair_14.name, onpair_14.file_bytes),
        (fsst.name, fsst.file_bytes),
        (zstd.name, zstd.file_bytes),
    ];
    for (name, bytes) in sizes {
        results.add(
            "Codecs: times smaller",
            name,
            records.name,
            plain.stats().file_bytes as f64 / bytes as f64,
        );
    }

    let (text, buffer) = (TextQueries::new(&records.key_refs()), RefCell::default());
    let contestants = [
        with_get("none", &plain),
        with_buffer("fks", &ours, &buffer),
        onpair_12.contestant(records)?,
        onpair_14.contestant(records)?,
        fsst.contestant(records)?,
        zstd.contestant(records)?.slow(),
    ];
    let times = race(&contestants, &[Workload::HIT], &text.queries())?;
    times.record_column(results, "Codecs: nanoseconds per hit", records.name);
    Ok(())
}

impl<D: Decode> Peer<D> {
    /// Checks every value first.
    fn contestant(&self, records: &Records) -> Result<Contestant<'_, &str>> {
        for (key, value) in records.keys.iter().zip(&records.values) {
            ensure!(
                self.with_value(key, |found| found == Some(value)),
                "{} has a wrong value",
                self.name
            );
        }
        Ok(Contestant::new(self.name, |key| self.with_value(key, read_value)))
    }

    #[inline(always)]
    fn with_value(&self, key: &str, test: impl Fn(Option<&[u8]>) -> bool) -> bool {
        let mut buffer = [MaybeUninit::uninit(); BUFFER_LEN];
        let Ok(Some(stored)) = self.file.get(key) else { return test(None) };
        let len = (self.decode)(&stored, &mut buffer);
        // SAFETY: the decoder has written that many bytes.
        test(Some(unsafe { std::slice::from_raw_parts(buffer.as_ptr().cast(), len) }))
    }
}

fn fsst(records: &Records) -> Result<Peer<impl Decode>> {
    const TABLE_BYTES: u64 = 255 * 9;
    let compressor = fsst::Compressor::train(&records.values.iter().map(Vec::as_slice).collect());
    let stored: Vec<_> = records.values.iter().map(|value| compressor.compress(value)).collect();
    let file = records.file_with(&stored, BuildOptions::new())?;
    let decode =
        move |stored: &[u8], out: &mut [_]| compressor.decompressor().decompress_into(stored, out);
    Ok(Peer { name: "FSST", file_bytes: file.stats().file_bytes + TABLE_BYTES, file, decode })
}

/// With a dictionary of the size that its manual suggests, and without the optional fields.
fn zstd(records: &Records) -> Result<Peer<impl Decode>> {
    let dictionary = zstd::dict::from_samples(&records.values, 110 << 10)?;
    let mut compressor = zstd::bulk::Compressor::with_dictionary(9, &dictionary)?;
    compressor.include_dictid(false)?;
    compressor.include_contentsize(false)?;
    let stored = records.values.iter().map(|value| compressor.compress(value));
    let file = records.file_with(&stored.collect::<Result<Vec<_>, _>>()?, BuildOptions::new())?;
    let state =
        RefCell::new((zstd::bulk::Decompressor::with_dictionary(&dictionary)?, [0; BUFFER_LEN]));
    let decode = move |stored: &[u8], out: &mut [MaybeUninit<u8>]| {
        let (decompressor, buffer) = &mut *state.borrow_mut();
        let len = decompressor.decompress_to_buffer(stored, &mut buffer[..]).unwrap_or(0);
        out.iter_mut().zip(&buffer[..len]).for_each(|(out, &byte)| *out = MaybeUninit::new(byte));
        len
    };
    Ok(Peer {
        name: "zstd",
        file_bytes: file.stats().file_bytes + dictionary.len() as u64,
        file,
        decode,
    })
}

/// The crate decodes codes of 16 bits. It is timed with those, and its size is counted as if
/// they were packed, so that it gets the better of both.
fn onpair(records: &Records, name: &'static str, bits: u8) -> Result<Peer<impl Decode>> {
    let mut offsets = vec![0_u32];
    records
        .values
        .iter()
        .for_each(|value| offsets.push(offsets[offsets.len() - 1] + value.len() as u32));
    let config =
        onpair::Config { max_dict_bits: onpair::MaxDictBits::new(bits)?, ..Default::default() };
    let column = onpair::compress(&records.values.concat(), &offsets, config)?;
    let rows =
        || column.row_offsets.windows(2).map(|row| &column.codes[row[0] as usize..row[1] as usize]);

    let packed: Vec<_> =
        rows().map(|codes| vec![0; (codes.len() * usize::from(bits)).div_ceil(8)]).collect();
    let table_bytes = column.dict.bytes().len() + 4 * column.dict.offsets().len();
    let file_bytes =
        records.file_with(&packed, BuildOptions::new())?.stats().file_bytes + table_bytes as u64;

    let stored: Vec<_> =
        rows().map(|codes| codes.iter().flat_map(|code| code.to_ne_bytes()).collect()).collect();
    let file = records.file_with(&stored, BuildOptions::new().align(2))?;
    let table = column.dict.to_wide();
    let decode = move |stored: &[u8], out: &mut [_]| {
        // SAFETY: the file aligns its values, the codes are this table's, and `out` has room.
        unsafe {
            onpair::decode_into(stored.align_to().1, onpair::Dictionary::as_view(&table), out)
        }
    };
    Ok(Peer { name, file, file_bytes, decode })
}

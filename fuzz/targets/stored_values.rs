//! Any bytes as a file with a pool, tokens, integer keys or a type, through a `Reader`.

#![no_main]

use fks::{BuildOptions, Builder, Error, Reader, Take};
use fks_testkit::exercise::{Fate, exercise_reader};
use fks_testkit::reader::file::File;
use fks_testkit::samples::{self, crafted};

fn seed() {
    let all = [samples::dictionaries(), samples::values::compressed()].into_iter().flatten();
    let files = all.chain([9, 12].map(crafted::with_code_width)).map(|sample| sample.bytes);
    let has_addition = |file: &Vec<u8>| (8..=10).any(|bit| File::open(file).has(bit));
    fks_fuzz::seed("stored_values", files.filter(has_addition));
    fks_fuzz::seed("stored_values", samples::types::all().into_iter().map(|sample| sample.bytes));
}

/// A build decodes long values piece by piece, which no lookup does.
fn rebuild(reader: &Reader) -> fks::Result<Reader> {
    let options = BuildOptions::new().threads(1).compress(false).share_values(false).align(1);
    let mut builder = Builder::with_options(options)?;
    builder.add_reader(reader, Take::Entries)?;
    Reader::from_bytes(builder.into_bytes()?)
}

libfuzzer_sys::fuzz_target!(init: seed(), |data: &[u8]| {
    let mut file = data.to_vec();
    samples::parts::repair(&mut file);
    let fate = exercise_reader(&file, &[b"k0".to_vec(), vec![0; 8]]);
    let Ok(reader) = Reader::from_bytes(file) else { return };
    match rebuild(&reader) {
        Ok(copy) if fate == Fate::Verified => {
            let [ours, theirs] = [&reader, &copy].map(|reader| {
                // A build may give integers another width.
                let data_type = reader.value_type().unwrap_or(None);
                let pairs = reader.iter().unwrap().map(Result::unwrap);
                let mut pairs: Vec<_> = pairs
                    .map(|(key, value)| match data_type {
                        Some(data_type) => (key, data_type.to_text(&value).unwrap().into_owned()),
                        None => (key, value.into_owned()),
                    })
                    .collect();
                pairs.sort();
                pairs
            });
            assert_eq!(ours, theirs);
        }
        Err(error) => assert!(fate != Fate::Verified || !matches!(error.inner(), Error::Damaged(_)), "{error}"),
        Ok(_) => {}
    }
});

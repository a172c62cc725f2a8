//! Key lists, as lines or ended by NUL, and the same text as queries.

#![no_main]

use fks::input::{Error, Format, Queries};
use fks_fuzz::{Choice, check, seed_texts, steps};

const SEEDS: &[&[u8]] = &[
    include_bytes!("../../fixtures/words.txt"),
    b"\xef\xbb\xbf# a\r\n b\xc2\xa0\r\n\r\nc\td\re",
    b"\xff\xfea\0\n\0=\xd8\0\xde\n\0",
    b"a\n~b~\r\nc\n",
    b"a\0\0b\n\xff\0",
];

fn queries(choice: &Choice, step: usize) -> Result<Vec<Vec<u8>>, Error> {
    let mut queries = Queries::new(steps(&choice.text, step)?, &choice.options)?;
    let mut keys = Vec::new();
    while let Some(batch) = queries.next_batch()? {
        keys.extend(batch.into_iter().map(Vec::from));
    }
    Ok(keys)
}

fn lenient_queries(choice: &Choice) -> Result<Vec<Vec<u8>>, Error> {
    let mut queries =
        fks::frontend::lenient_queries(steps(&choice.text, choice.step)?, &choice.options)?;
    let mut keys = Vec::new();
    while let Some(lines) = fks::frontend::next_lines(&mut queries)? {
        assert!(lines.invalid.is_empty());
        let asked = (0..lines.keys.len()).filter(|index| lines.blank.binary_search(index).is_err());
        keys.extend(asked.map(|index| lines.keys[index].to_vec()));
    }
    Ok(keys)
}

libfuzzer_sys::fuzz_target!(init: seed_texts("lines", SEEDS), |data: &[u8]| {
    let Some(choice) = Choice::new(data, &[Format::Lines, Format::Null]) else { return };
    let asked = queries(&choice, usize::MAX).ok();
    assert_eq!(asked, queries(&choice, choice.step).ok(), "small reads change the queries");
    // Letting invalid UTF-8 through changes nothing for valid text.
    if let Some(asked) = &asked {
        assert_eq!(&lenient_queries(&choice).unwrap(), asked);
    }
    // A binary cdb file would be read as one, but it does not fit in so few bytes.
    if let Some(entries) = check(&choice).filter(|_| data.len() < 2048) {
        let keys = entries.into_iter().map(|(key, _)| key).collect();
        assert_eq!(asked, Some(keys), "a key list is not its own queries");
    }
});

//! The rows of a table as queries.

#![no_main]

use fks::frontend::{QueryRows, RowKind};
use fks::input::{Error, Format};
use fks_fuzz::{Choice, seed_texts, steps};

const SEEDS: &[&[u8]] = &[
    include_bytes!("../../fixtures/colours.map"),
    include_bytes!("../../fixtures/colours.tsv"),
    include_bytes!("../../fixtures/prices.csv"),
    b"sep=;\r\nkey;value;a\r\n\"a\"\"b\";\"c\r\nd\"; e \r\n# f\r\n\r",
    b"A title\n\nkey\tvalue\n1\t\xff\n4",
    b"key,value\na,\"~b\n~\"\r\nc,d\n",
];

/// Each row's kind, line, text with its ending, and key.
type Rows = Vec<(RowKind, u64, Vec<u8>, Vec<u8>)>;

fn rows(choice: &Choice, step: usize) -> Result<Rows, Error> {
    let mut rows = QueryRows::new(steps(&choice.text, step)?, &choice.options)?;
    let mut all = Vec::new();
    while let Some(batch) = rows.next_batch()? {
        all.extend(
            batch
                .rows
                .iter()
                .map(|row| (row.kind, row.line, [row.text, row.ending].concat(), row.key.into())),
        );
    }
    Ok(all)
}

libfuzzer_sys::fuzz_target!(init: seed_texts("query_rows", SEEDS), |data: &[u8]| {
    let Some(choice) = Choice::new(data, &[Format::Tsv, Format::Csv, Format::Fields]) else {
        return;
    };
    let whole = rows(&choice, usize::MAX).ok();
    let Some(rows) = whole else { return };
    // A title or a web page may show only in what arrives together with the first row.
    if let Ok(stepped) = self::rows(&choice, choice.step) {
        assert_eq!(rows, stepped, "small reads change the rows");
    }
    assert!(rows.iter().filter(|row| row.0 == RowKind::Header).count() <= 1);
    // Without options or decoding, the rows are all of the input below its title.
    if data[1..3] == [0, 0] && choice.text.is_ascii() {
        let text: Vec<u8> = rows.into_iter().flat_map(|row| row.2).collect();
        assert!(choice.text.ends_with(&text), "the rows are changed");
    }
});

//! Paths, compressed files and streams.

use std::io::{self, Cursor, Read};

use fks::{BuildOptions, Error, Reader};
use fks_testkit::compress::{gzip, zstd};

use crate::{fruit, key_list};

#[test]
fn a_file_may_be_plain_or_compressed() {
    let folder = tempfile::tempdir().unwrap();
    let bytes = fruit(BuildOptions::new());
    for (name, form) in [("gzip", gzip(&bytes)), ("zstd", zstd(&bytes)), ("plain", bytes)] {
        let path = folder.path().join(name);
        std::fs::write(&path, form).unwrap();
        // SAFETY: the file is private, and is written only once.
        for reader in [Reader::read(&path).unwrap(), unsafe { Reader::open(&path) }.unwrap()] {
            assert_eq!(reader.get_str("lime").unwrap().as_deref(), Some("green"));
            assert_eq!(reader.name(), path.to_str());
        }
    }
}

#[test]
fn an_endless_stream_is_read_only_as_far_as_its_header_says() {
    let keys: Vec<String> = (0..5000).map(|number| number.to_string()).collect();
    let large = key_list(BuildOptions::new(), &keys.iter().map(String::as_str).collect::<Vec<_>>());
    let mut bad_header = large.clone();
    bad_header[20] ^= 1;
    let cases = [
        (fruit(BuildOptions::new()), "bytes follow the end"),
        (large, "bytes follow the end"),
        (bad_header, "does not match its checksum"),
        (Vec::new(), "not an fks file"),
    ];
    for (start, cause) in cases {
        let endless = Cursor::new(start).chain(io::repeat(0));
        let error = fks::frontend::open_stream("pipe", endless, &std::env::temp_dir()).unwrap_err();
        assert!(
            error.to_string().starts_with("pipe: ") && error.to_string().contains(cause),
            "{error}"
        );
    }
}

#[test]
fn padding_in_a_compressed_file_is_not_unpacked() {
    // What follows the first MiB of padding is not zstd, so reading on would be another error.
    let packed =
        [zstd(fruit(BuildOptions::new())), zstd(vec![0; 1 << 20]), vec![0xff; 99]].concat();
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, packed).unwrap();
    // SAFETY: the file is private, and is written only once.
    for outcome in [Reader::read(&file), unsafe { Reader::open(&file) }] {
        assert!(matches!(outcome, Err(Error::Damaged(_))), "{outcome:?}");
    }
}

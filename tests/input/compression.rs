//! gzip, zstd, and sources as streams of bytes.

use std::io::{self, Cursor, Read, Write};

use fks::input::{ErrorKind, Options, Source};

use crate::support::{Collected, Trickle, file, gzip, read_in_steps, zstd};

#[test]
fn members_and_frames_are_joined() {
    let skippable = b"\x5e\x2a\x4d\x18\x01\0\0\0x".to_vec();
    for stream in [[gzip("a\nb"), gzip(""), gzip("c\n")], [skippable, zstd("a\nb"), zstd("c\n")]] {
        file("list", stream.concat()).read().has_keys(&["a", "bc"]);
    }
}

#[test]
fn every_truncation_is_refused() {
    for stream in [gzip("apple\npear\n"), zstd("apple\npear\n")] {
        for len in [0].into_iter().chain(4..stream.len()) {
            let error = read_in_steps("a.gz", &stream[..len], &Options::default(), 5).unwrap_err();
            assert_eq!(error.kind(), ErrorKind::Compression, "{len} bytes: {error}");
            assert!(error.to_string().contains("cut off"), "{len} bytes: {error}");
        }
    }
}

#[test]
fn a_wrong_checksum_is_refused() {
    let mut stream = gzip("apple\n");
    let checksum = stream.len() - 8;
    stream[checksum] ^= 1;
    file("a.gz", stream).fails(ErrorKind::Compression, 2, "damaged");
}

#[test]
fn the_zstd_window_is_capped() {
    let with_window = |log| {
        let mut encoder = zstd::Encoder::new(Vec::new(), 1).unwrap();
        encoder.window_log(log).unwrap();
        encoder.write_all(b"a\n").unwrap();
        file("a.zst", encoder.finish().unwrap())
    };
    with_window(24).read().has_keys(&["a"]);
    with_window(25).fails(ErrorKind::Limit, None, "limit of 16 MiB");
}

#[test]
fn a_dictionary_is_recognised_and_read_from_its_start() {
    let bytes = b"\x89FKS\r\n\x1a\nrest";
    for (stream, compressed) in [(bytes.to_vec(), false), (gzip(bytes), true), (zstd(bytes), true)]
    {
        let mut source = Source::new("a", Trickle::new(&stream, 1)).unwrap();
        assert_eq!((source.is_dictionary(), source.is_compressed()), (true, compressed));
        let mut read = Vec::new();
        source.read_to_end(&mut read).unwrap();
        assert_eq!(read, bytes);
    }
    assert!(!Source::new("a", &bytes[..7]).unwrap().is_dictionary());
}

#[test]
fn a_failing_read_is_not_blamed_on_the_stream() {
    struct Failing;
    impl Read for Failing {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            Err(io::ErrorKind::TimedOut.into())
        }
    }
    let source = Source::new("a", Cursor::new(gzip("a\n")).chain(Failing)).unwrap();
    let error = source.read_into(&Options::default(), &mut Collected::default()).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Io(io::ErrorKind::TimedOut));

    let missing = Source::open("no/such.txt").unwrap_err();
    assert_eq!(
        (missing.name(), missing.kind()),
        ("no/such.txt", ErrorKind::Io(io::ErrorKind::NotFound))
    );
}

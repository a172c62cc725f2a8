//! Threads, memory and temporary files.

use std::sync::{Arc, Mutex};

use fks::{BuildOptions, Builder, Duplicates, Error, Family, Stage};

use crate::support::{key_builder, pair_builder, words};

#[test]
fn threads_and_budget_do_not_change_the_bytes() {
    let kinds = [
        BuildOptions::new().duplicates(Duplicates::All).ids(true).ignore_case(true),
        BuildOptions::new().duplicates(Duplicates::Last).classic(Family::Toeplitz),
    ];
    for options in kinds {
        let build = |threads, memory| {
            let folder = tempfile::tempdir().unwrap();
            let value = |number: usize| {
                "v".repeat(if number.is_multiple_of(5000) { 90_000 } else { number % 90 })
            };
            let pairs = words(100_000)
                .chain(words(9000).map(|word| word.to_uppercase()))
                .zip((0..).map(value));
            let builder = pair_builder(
                options.clone().threads(threads).memory(memory).temp_dir(folder.path()),
                pairs,
            );
            assert_eq!(
                folder.path().read_dir().unwrap().count(),
                0,
                "temporary files have no names"
            );
            let mut bytes = Vec::new();
            let summary = builder.write_to(&mut bytes).unwrap();
            (bytes, summary.spilled_bytes > 0)
        };
        let (reference, spilled) = build(1, 1 << 30);
        assert!(!spilled);
        fks::Dict::from_bytes(&reference).unwrap().verify().unwrap();
        for (threads, memory, spills) in
            [(5, 1 << 30, false), (2, 16 << 20, true), (1, 1 << 20, true)]
        {
            let (bytes, spilled) = build(threads, memory);
            assert!(bytes == reference && spilled == spills, "{threads} threads, {memory} bytes");
        }
    }
}

#[test]
fn a_seed_changes_the_bytes() {
    let bytes =
        |seed| key_builder(BuildOptions::new().seed(seed), words(100)).into_bytes().unwrap();
    assert_eq!(bytes(1), bytes(1));
    assert_ne!(bytes(1)[120..], bytes(2)[120..]);
}

#[test]
fn impossible_resources_are_refused_at_the_start() {
    assert!(matches!(
        Builder::with_options(BuildOptions::new().memory(1000)),
        Err(Error::InvalidOptions(_))
    ));
    let missing =
        Builder::with_options(BuildOptions::new().temp_dir("no/such/folder")).unwrap_err();
    assert!(missing.to_string().contains("no/such/folder"), "{missing}");
}

#[test]
fn a_builder_that_has_lost_entries_refuses_to_write() {
    let folder = tempfile::tempdir().unwrap();
    let mut builder =
        Builder::with_options(BuildOptions::new().memory(1 << 20).temp_dir(folder.path())).unwrap();
    folder.close().unwrap();
    assert!(matches!(
        words(10_000_000).try_for_each(|word| builder.insert_key(word)),
        Err(Error::Io { .. })
    ));
    assert!(matches!(builder.into_bytes(), Err(Error::Aborted)));
}

#[test]
fn a_failing_writer_ends_the_build_with_its_error() {
    for room in [0, 5 << 20] {
        let builder = pair_builder(
            BuildOptions::new().threads(2),
            words(200).map(|word| (word, vec![7; 100_000])),
        );
        let outcome = builder.write_to(&mut vec![0; room][..]);
        assert!(
            matches!(outcome, Err(Error::Io { error, .. }) if error.kind() == std::io::ErrorKind::WriteZero)
        );
    }
}

#[test]
fn a_panic_in_the_writer_reaches_the_caller() {
    struct Panics;

    impl std::io::Write for Panics {
        fn write(&mut self, _: &[u8]) -> std::io::Result<usize> {
            panic!("the writer's own panic")
        }

        fn flush(&mut self) -> std::io::Result<()> {
            Ok(())
        }
    }

    // The file is so large that other threads are waiting to make more of its records.
    let pairs = words(200_000).map(|word| (word, [7; 60]));
    let builder = pair_builder(BuildOptions::new().threads(3), pairs);
    assert!(std::thread::spawn(|| builder.write_to(Panics)).join().is_err());
}

#[test]
fn progress_goes_through_the_stages_to_the_end() {
    let seen = Arc::new(Mutex::new(Vec::new()));
    let log = Arc::clone(&seen);
    let options = BuildOptions::new()
        .progress(move |stage, done, total| log.lock().unwrap().push((stage, done, total)));
    let len = key_builder(options, words(300_000)).into_bytes().unwrap().len() as u64;
    let mut seen = seen.lock().unwrap();
    assert_eq!(seen.last(), Some(&(Stage::Writing, len, len)));
    seen.dedup_by_key(|report| report.0);
    assert!(seen.iter().map(|report| report.0).eq([
        Stage::Reading,
        Stage::Sorting,
        Stage::Placing,
        Stage::Writing
    ]));
}

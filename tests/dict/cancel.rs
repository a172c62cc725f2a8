//! Builds that stop early and keep the old file: `cancel_when` and `min_keys`.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use fks::{BuildOptions, Builder, Error, Stage, Warning};

use crate::support::{finish, key_builder, words};

#[test]
fn a_build_stops_in_every_stage_and_keeps_the_old_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("d.fks");
    std::fs::write(&path, "old").unwrap();
    for stage in [Stage::Reading, Stage::Sorting, Stage::Placing, Stage::Writing] {
        let (is_due, is_past) =
            (Arc::new(AtomicBool::new(false)), Arc::new(AtomicBool::new(false)));
        let (set_due, set_past) = (Arc::clone(&is_due), Arc::clone(&is_past));
        let options = BuildOptions::new()
            .progress(move |now, _, _| {
                set_due.fetch_or(now == stage, Relaxed);
                set_past.fetch_or(now as u8 > stage as u8, Relaxed);
            })
            .cancel_when(move || is_due.load(Relaxed));
        let mut builder = Builder::with_options(options).unwrap();
        let outcome =
            builder.try_extend_keys(words(500_000)).and_then(|()| builder.write_to_path(&path));
        assert!(matches!(outcome, Err(Error::Cancelled)), "{stage:?}: {outcome:?}");
        assert!(!is_past.load(Relaxed), "the build went on after {stage:?}");
        assert_eq!(std::fs::read(&path).unwrap(), b"old");
        assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    }
}

#[test]
fn an_endless_input_without_entries_can_be_cancelled() {
    use fks::input::{Options, Source};

    let calls = AtomicU64::new(0);
    let options = BuildOptions::new().cancel_when(move || calls.fetch_add(1, Relaxed) == 3);
    let mut builder = Builder::with_options(options.clone()).unwrap();
    let blank_lines = Source::new("blank", std::io::repeat(b'\n')).unwrap();
    let outcome = builder.add_source(blank_lines, &Options::default(), fks::Take::Entries);
    assert!(matches!(outcome, Err(Error::Cancelled)), "{outcome:?}");
    assert!(matches!(builder.into_bytes(), Err(Error::Cancelled)));
    assert!(key_builder(options, ["a"]).into_bytes().is_ok(), "the next build starts afresh");
}

#[test]
fn the_minimum_counts_the_distinct_keys_that_are_left() {
    let build = |min_keys| {
        let mut builder = key_builder(BuildOptions::new().min_keys(min_keys), ["a", "a", "b", "c"]);
        builder.exclude("c").unwrap();
        let mut bytes = Vec::new();
        (builder.write_to(&mut bytes), bytes)
    };
    assert_eq!(build(2).0.unwrap().stats.keys, 2);
    let (outcome, bytes) = build(3);
    assert!(matches!(outcome, Err(Error::TooFewKeys { keys: 2, min_keys: 3, .. })));
    assert!(bytes.is_empty());
}

#[test]
fn an_empty_result_gets_a_warning_unless_it_is_allowed() {
    let warnings = |options| finish(key_builder(options, words(0))).1.warnings;
    assert_eq!(warnings(BuildOptions::new()), [Warning::NoKeys]);
    assert_eq!(warnings(BuildOptions::new().min_keys(0)), []);
}

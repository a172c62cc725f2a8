//! `try_each` gives the answers that iterating gives, and stops at the first error.

use std::cell::Cell;
use std::fmt::Debug;

use fks::{BatchIterator, BuildOptions, Builder, Error, Reader};
use tempfile::TempDir;

/// The even numbers below 10,000, each with itself as its value.
fn even_numbers(options: BuildOptions) -> (Reader, TempDir) {
    let (folder, mut builder) = (TempDir::new().unwrap(), Builder::with_options(options).unwrap());
    builder.extend(numbers().take(10_000).step_by(2).map(|number| (number.clone(), number)));
    let path = folder.path().join("even.fks");
    builder.write_to_path(&path).unwrap();
    (Reader::read(path).unwrap(), folder)
}

fn filter(shards: usize) -> (Reader, TempDir) {
    let folder = TempDir::new().unwrap();
    let mut builder =
        Builder::with_options(BuildOptions::new().bloom(0.01).shards(shards)).unwrap();
    builder.extend(numbers().take(1000));
    let path = folder.path().join("filter.fks");
    builder.write_to_path(&path).unwrap();
    (Reader::read(path).unwrap(), folder)
}

fn numbers() -> impl Iterator<Item = String> {
    (0_u64..).map(|number| number.to_string())
}

/// The answers before the first error, and that error.
fn drain<T>(batch: impl BatchIterator<T>) -> (Vec<T>, Option<Error>) {
    let mut answers = Vec::new();
    let outcome = batch.try_each(|answer| {
        answers.push(answer);
        Ok(())
    });
    (answers, outcome.err())
}

fn assert_agrees<T: PartialEq + Debug, B: BatchIterator<T>>(batch: impl Fn() -> B) {
    let mut begun = batch();
    begun.next();
    let (answers, error) = drain(begun);
    let mut iterated = batch().skip(1);
    assert!(answers.iter().all(|answer| *answer == iterated.next().unwrap().unwrap()));
    let iterated_error = iterated.next().map(|answer| answer.unwrap_err().to_string());
    assert_eq!(error.map(|error| error.to_string()), iterated_error);
}

#[test]
fn every_batch_gives_what_iterating_gives() {
    for shards in [1, 3] {
        let keys = || numbers().take(3000);
        for (reader, _folder) in
            [even_numbers(BuildOptions::new().ids(true).shards(shards)), filter(shards)]
        {
            assert_agrees(|| reader.contains_many(keys()));
            assert_agrees(|| reader.may_contain_many(keys()));
            assert_agrees(|| reader.get_many(keys()));
            assert_agrees(|| reader.id_many(keys()));
        }
    }
}

#[test]
fn an_error_of_the_caller_ends_endless_keys() {
    for shards in [1, 3] {
        let (reader, _folder) = even_numbers(BuildOptions::new().shards(shards));
        let (read, mut taken, mut read_at_error) = (Cell::new(0), 0, 0);
        let keys = numbers().inspect(|_| read.set(read.get() + 1));
        let outcome: Result<(), Box<dyn std::error::Error>> =
            reader.find_many(keys).try_each(|_| {
                (taken, read_at_error) = (taken + 1, read.get());
                if taken < 1000 { Ok(()) } else { Err("enough".into()) }
            });
        assert_eq!(outcome.unwrap_err().to_string(), "enough");
        assert_eq!((taken, read.get()), (1000, read_at_error));
    }
}

#[test]
fn an_error_of_a_lookup_ends_endless_keys() {
    let (answers, error) = drain(filter(1).0.contains_many(numbers()));
    assert!(answers.is_empty() && matches!(error.unwrap().inner(), Error::NotADictionary));

    let (sharded, folder) = even_numbers(BuildOptions::new().shards(3));
    let lost = sharded.manifest().unwrap().shard_names().last().unwrap();
    std::fs::remove_file(folder.path().join(lost)).unwrap();
    assert!(matches!(drain(sharded.get_many(numbers())).1, Some(Error::Io { .. })));
    assert_agrees(|| sharded.get_many(numbers()));

    let (whole, _folder) = even_numbers(BuildOptions::new());
    let mut bytes = whole.as_dict().unwrap().as_bytes().to_vec();
    let middle = bytes.len() / 2;
    bytes[middle] ^= 1;
    let damaged = Reader::from_bytes(bytes).unwrap();
    assert!(matches!(drain(damaged.get_many(numbers())).1, Some(Error::Damaged(_))));
    assert_agrees(|| damaged.get_many(numbers()));
}

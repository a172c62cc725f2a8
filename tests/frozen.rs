//! Files of format version 1 keep opening, and the builder keeps writing them.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use fks::input::{Format, Options, Sink, Source};
use fks::{Builder, Dict, Filter, IntKey, Integers, Reader, TypedBuilder, TypedReader};
use fks_testkit::agreement::{assert_probable, assert_values};
use fks_testkit::reader::{file::File, manifest::Manifest, types::Type};
use fks_testkit::samples::numbered;

const FOLDER: &str = "fixtures/frozen";

struct Recipe {
    file: String,
    input: String,
    options: Vec<String>,
}

impl Recipe {
    fn all() -> Vec<Self> {
        let text = std::fs::read_to_string(Path::new(FOLDER).join("recipes.txt")).unwrap();
        let parse = |line: &str| {
            let mut words = line.split(' ').map(String::from);
            Self {
                file: words.next().unwrap(),
                input: words.next().unwrap(),
                options: words.collect(),
            }
        };
        text.lines().filter(|line| !line.starts_with('#')).map(parse).collect()
    }

    fn has(&self, option: &str) -> bool {
        self.options.iter().any(|word| word == option)
    }

    /// The entries that the file must have.
    fn entries(&self) -> Entries {
        let mut entries = Entries::default();
        if !self.has("--remove") {
            let source = Source::open(Path::new(FOLDER).join(&self.input)).unwrap();
            let mut options = Options::default().keys_only(self.has("--keys-only"));
            if self.has("vocab") {
                options = options.format(Format::Vocab);
            } else if self.has("vectors") {
                options = options.format(Format::Vectors);
            }
            source.read_into(&options, &mut entries).unwrap();
        }
        if self.has("--integers") {
            let stored = |text: Vec<u8>| {
                let number: i128 = String::from_utf8(text).unwrap().parse().unwrap();
                (number as u64).to_le_bytes().to_vec()
            };
            entries.0 = entries.0.into_iter().map(|(key, entry)| (stored(key), entry)).collect();
        }
        if self.has("--value-type") {
            // These inputs spell each value as the crate prints it.
            let reader = Reader::from_bytes(frozen(&self.file)).unwrap();
            let data_type = reader.value_type().unwrap().unwrap();
            for (key, (_, values)) in &mut entries.0 {
                let stored = reader.get(key).unwrap().unwrap();
                assert_eq!(*values, [&*data_type.to_text(&stored).unwrap()], "{}", self.file);
                *values = vec![stored.into()];
            }
        }
        entries
    }
}

/// Each key with its id and values.
#[derive(Default)]
struct Entries(EntryMap);

type EntryMap = BTreeMap<Vec<u8>, (u64, Vec<Vec<u8>>)>;

impl Sink for Entries {
    type Error = fks::input::Error;

    fn value_piece(&mut self, _: &[u8]) -> Result<(), Self::Error> {
        unreachable!("the inputs have no long values")
    }

    fn entry(&mut self, key: &[u8], value: Option<&[u8]>, _: u64) -> Result<(), Self::Error> {
        let next_id = self.0.len() as u64;
        self.0
            .entry(key.to_vec())
            .or_insert((next_id, Vec::new()))
            .1
            .extend(value.map(<[u8]>::to_vec));
        Ok(())
    }

    fn entry_with_id(
        &mut self,
        key: &[u8],
        _: Option<&[u8]>,
        id: u64,
        _: u64,
    ) -> Result<(), Self::Error> {
        self.0.insert(key.to_vec(), (id, Vec::new()));
        Ok(())
    }
}

fn frozen(file: &str) -> Vec<u8> {
    std::fs::read(Path::new(FOLDER).join(file)).unwrap()
}

/// The `fks` program, under the emulator that `FKS_TEST_RUNNER` names, if any.
fn program() -> assert_cmd::Command {
    let runner = std::env::var("FKS_TEST_RUNNER").unwrap_or_default();
    let mut words = runner.split_whitespace().chain([env!("CARGO_BIN_EXE_fks")]);
    let mut command = assert_cmd::Command::new(words.next().unwrap());
    command.args(words);
    command
}

#[test]
fn every_frozen_file_opens_whole() {
    for recipe in Recipe::all() {
        let (bytes, Entries(entries)) = (frozen(&recipe.file), recipe.entries());
        let query = |key: &[u8]| {
            if recipe.has("--ignore-case") { key.to_ascii_uppercase() } else { key.to_vec() }
        };
        if recipe.has("--bloom") {
            let filter = Filter::from_bytes(bytes).unwrap();
            filter.verify().unwrap();
            assert!(
                entries.keys().all(|key| filter.may_contain(query(key)))
                    && !filter.may_contain("absent")
            );
            continue;
        }
        let pairs = entries.iter().map(|(key, (_, values))| (key.clone(), values.clone()));
        assert_values(&recipe.file, &bytes, &pairs.collect::<Vec<_>>());
        let file = File::open(&bytes);
        let has_ids = recipe.has("--ids") || recipe.has("--unordered-ids") || recipe.has("vocab");
        let id_of = |key: &[u8], position| match recipe.has("--unordered-ids") {
            true => file.probable_find(key).unwrap().id.unwrap(),
            false => position,
        };
        let ids: Vec<_> = entries.iter().map(|(key, (id, _))| id_of(key, *id)).collect();
        assert_eq!(ids.iter().collect::<BTreeSet<_>>().len(), entries.len(), "{}", recipe.file);
        if recipe.has("--fingerprint") {
            let keys: Vec<_> = entries.into_keys().collect();
            assert_probable(&recipe.file, &bytes, &[keys.clone(), numbered(100)].concat());
            let filter = Filter::from_bytes(&bytes).unwrap();
            assert!(filter.probable_id_many(&keys).eq(ids.iter().map(|&id| has_ids.then_some(id))));
            continue;
        }
        if recipe.has("--compress") {
            continue;
        }
        let dict = Dict::from_bytes(bytes).unwrap();
        dict.verify().unwrap();
        let mut keys: Vec<&[u8]> = dict.keys().collect();
        keys.sort_unstable();
        assert!(keys.into_iter().eq(entries.keys()), "{}", recipe.file);
        for ((key, (_, values)), id) in entries.iter().zip(&ids) {
            assert!(dict.contains(query(key)), "{}", recipe.file);
            assert_eq!(dict.id(key), has_ids.then_some(*id), "{}", recipe.file);
            assert_eq!(dict.key(*id), has_ids.then_some(&key[..]), "{}", recipe.file);
            assert!(values.is_empty() || dict.get_all(key).eq(values), "{}", recipe.file);
        }
        assert_eq!(
            dict.meta().count(),
            recipe.options.iter().filter(|word| *word == "--meta").count()
        );
    }
}

#[test]
fn every_recipe_still_writes_its_file() {
    for recipe in Recipe::all() {
        let built = program()
            .current_dir(FOLDER)
            .args(["build", "-o", "-", &recipe.input])
            .args(&recipe.options)
            .assert()
            .success();
        assert!(built.get_output().stdout == frozen(&recipe.file), "{}", recipe.file);
    }
}

#[test]
fn typed_values_are_frozen_too() {
    let entries =
        [(-1, ("minus one", 1.5_f32, None)), (300, ("three hundred", -0.25, Some(70_000_u64)))];
    let dict = Dict::from_bytes(frozen("typed.fks")).unwrap();
    let mut builder = Builder::new();
    for (key, value) in entries {
        assert_eq!(dict.get_typed(IntKey::from(key)).unwrap(), Some(value));
        builder.insert_typed(IntKey::from(key), &value).unwrap();
    }
    assert!(builder.into_bytes().unwrap() == dict.as_bytes());
}

#[test]
fn the_name_of_a_type_is_frozen_too() {
    type Row = (String, Option<u64>);
    let reader =
        TypedReader::<Row>::new(Reader::from_bytes(frozen("named-type.fks")).unwrap()).unwrap();
    assert_eq!(reader.reader().type_name().unwrap(), Some("(string, option<u64>)"));
    let mut builder = TypedBuilder::<Row>::new();
    for (key, value) in [("fig", ("green".into(), None)), ("plum", ("purple".into(), Some(70_000)))]
    {
        builder.insert(key, &value).unwrap();
        assert_eq!(reader.get(key).unwrap(), Some(value));
    }
    assert!(builder.into_bytes().unwrap() == frozen("named-type.fks"));
}

#[test]
fn the_files_have_what_they_were_frozen_for() {
    let code_width = |name| File::open(&frozen(name)).code_width();
    assert!(code_width("compressed.fks").and(code_width("shared-compressed.fks")).is_some());
    assert!(code_width("crates.fks").is_some());
    assert_eq!(code_width("compressed-in-vain.fks"), None);
    assert_eq!(File::open(&frozen("no-counts.fks")).value_type(), Some("i64>=0"));
    assert_eq!(File::open(&frozen("aligned-uniform.fks")).pool_ends(), [6]);
    for name in ["compact.fks", "function.fks"] {
        assert_eq!(File::open(&frozen(name)).later_levels().len(), 2, "{name}");
    }
    let integers = |name| Dict::from_bytes(frozen(name)).unwrap().stats().integers;
    assert_eq!(
        ["signed.fks", "unsigned.fks"].map(integers),
        [Integers::Signed, Integers::Unsigned].map(Some)
    );
}

/// src/builder/tests.rs writes these. It gives each of the first numbers its digits.
#[test]
fn files_with_the_universal_hash_open_whole() {
    let names = ["fallback.fks", "fallback-compact.fks", "fallback-fingerprints.fks"];
    let codes = names.map(|name| {
        let bytes = frozen(name);
        let file = File::open(&bytes);
        let keys: Vec<_> = (0..file.n as u32 + 100).map(|i| i.to_le_bytes().to_vec()).collect();
        let entry = |i: usize| (keys[i].clone(), vec![i.to_string().into()]);
        assert_values(name, &bytes, &(0..file.n as usize).map(entry).collect::<Vec<_>>());
        assert_eq!(assert_probable(name, &bytes, &keys), file.n as usize, "{name}");
        (file.layout, file.hash_code)
    });
    assert_eq!(codes, [(1, 1), (5, 1), (64 + 16, 1)]);
}

/// A key's value, as the second reader alone decodes it.
fn decoded(file: &File<'_>, key: &str) -> String {
    let stored = &file.find(key.as_bytes()).unwrap().values[0];
    Type::parse(file.value_type().unwrap()).unwrap().decode(stored).unwrap().to_string()
}

#[test]
fn recorded_types_keep_their_meaning() {
    let columns = concat!(
        "[null, 1, -128, -2, 70000, -9223372036854775808, 255, 300, 4294967295, ",
        r#"18446744073709551615, -1.5, 0.25, 0.1, "né", "", "view", xff00, x61, x62, x6364, "#,
        "19782, 1500, 86399000000000, -5, -1, 1000000000000000, -125, 999999999999999999, ",
        r#"12345678901234567890123456780123456789, ["a", null], [[], [7]], [1.0, 2.0], [1, null]]"#,
    );
    let ripe = "ripe and ready to be eaten today";
    for (name, type_start, key, value) in [
        ("counts.fks", "i64>=0", "the", "16777215"),
        ("offsets.fks", "i64", "below", "-32769"),
        ("extremes.fks", "u64", "greatest", "18446744073709551615"),
        ("weights.fks", "f64", "tiny", "5e-324"),
        ("documents.fks", "json", "string", r#""\"text\"""#),
        ("vectors.fks", "f32[3]", "king", "[0.5, -1.0, 2.0]"),
        ("columns.fks", "{n: null, b: bool, ", "full", columns),
        ("crates.fks", "{grams: u16, ", "crate-39", &format!("[150, {ripe:?}, {ripe:?}]")),
    ] {
        let bytes = frozen(name);
        let file = File::open(&bytes);
        assert!(file.value_type().unwrap().starts_with(type_start), "{name}");
        assert_eq!(decoded(&file, key), value, "{name}");
    }
    let vectors = Reader::read(Path::new(FOLDER).join("vectors.fks")).unwrap();
    let expected = [1.0_f32, 2.0, 3.0].map(|number| number.to_bits().to_le()).map(f32::from_bits);
    assert_eq!(vectors.get_slice("new york").unwrap(), Some(&expected[..]));
}

#[test]
fn shards_have_one_type_and_integers_of_their_own_width() {
    let shards = Path::new(FOLDER).join("sharded-types");
    let (reader, bytes) =
        (Reader::read(shards.join("counts.fks")).unwrap(), frozen("sharded-types/counts.fks"));
    let manifest = Manifest::open(&bytes);
    reader.verify().unwrap();
    for (key, number, width) in [("fig", 200, 1), ("plum", 255, 3), ("the", 16_777_215, 3)] {
        assert_eq!(reader.get_integer(key).unwrap(), Some(number));
        let index = manifest.route(key.as_bytes());
        let bytes = std::fs::read(shards.join(manifest.shards[index].name)).unwrap();
        assert_eq!(
            (decoded(&manifest.shard(index, &bytes), key), bytes[99]),
            (number.to_string(), width)
        );
    }

    // The manifest has the checksums of the shards.
    let folder = tempfile::tempdir().unwrap();
    let copy = folder.path().join("counts.fks");
    let arguments = ["build", "counts.fks", "--shards", "3", "-o"];
    program().current_dir(FOLDER).args(arguments).arg(&copy).assert().success();
    assert!(std::fs::read(copy).unwrap() == bytes);
}

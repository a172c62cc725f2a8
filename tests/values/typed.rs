use std::collections::{BTreeMap, HashMap};

use fks::{Builder, Dict, Duplicates, Error, Reader, Take, TypedBuilder, TypedReader, ValueType};
use serde::{Deserialize, Serialize};

use crate::support::{new, record};

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Person {
    number: u64,
    notes: String,
}

impl ValueType for Person {
    fn type_name() -> String {
        "test.Person".into()
    }
}

fn weeks() -> Reader {
    let mut builder = TypedBuilder::<u32>::new();
    builder.insert("weeks", &52).unwrap();
    Reader::from_bytes(builder.into_bytes().unwrap()).unwrap()
}

fn unnamed_weeks() -> Reader {
    let mut builder = Builder::new();
    builder.insert_typed("weeks", &52_u32).unwrap();
    Reader::from_bytes(builder.into_bytes().unwrap()).unwrap()
}

#[test]
fn another_type_is_refused_when_the_file_is_opened() {
    assert_eq!(TypedReader::<u32>::new(weeks()).unwrap().get("weeks").unwrap(), Some(52));
    let error = TypedReader::<i32>::new(weeks()).unwrap_err();
    assert_eq!(
        error.to_string(),
        r#"expected values of type "i32", but found values of type "u32""#
    );
    let error = TypedReader::<u32>::new(unnamed_weeks()).unwrap_err();
    assert!(matches!(error, Error::WrongType { found: None, .. }));
}

#[test]
fn get_typed_reads_a_named_type_too() {
    let reader = weeks();
    assert_eq!(reader.get_typed("weeks").unwrap(), Some(52_u32));
    assert_eq!(Dict::get_typed(reader.as_dict().unwrap(), "weeks").unwrap(), Some(52_u32));
}

#[test]
fn typed_values_can_be_shared_compressed_and_sharded() {
    let person = |number| Person { number, notes: record(number % 300) };
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("people.fks");
    for options in [new().share_values(true), new().compress(true), new().compress(true).shards(3)]
    {
        let mut builder = TypedBuilder::with_options(options.duplicates(Duplicates::All)).unwrap();
        (0..1000).for_each(|number| {
            builder.insert((number % 500).to_string(), &person(number)).unwrap()
        });
        builder.write_to_path(&path).unwrap();

        let people = TypedReader::<Person>::new(Reader::read(&path).unwrap()).unwrap();
        people.reader().verify().unwrap();
        assert_eq!(people.get_all("7").unwrap(), [person(7), person(507)]);
        assert!(people.get_many(["8", "x"]).map(Result::unwrap).eq([Some(person(8)), None]));
        assert_eq!(people.iter().unwrap().map(|pair| pair.unwrap().1.number).sum::<u64>(), 499_500);
        let error = TypedReader::<String>::new(people.reader().clone()).unwrap_err();
        assert!(
            matches!(error.inner(), Error::WrongType { .. })
                && error.to_string().contains("people.fks")
        );
    }
}

#[test]
fn a_file_without_entries_names_its_type() {
    let reader = Reader::from_bytes(TypedBuilder::<str>::new().into_bytes().unwrap()).unwrap();
    assert_eq!(TypedReader::<String>::new(reader).unwrap().get("a").unwrap(), None);
}

#[test]
fn a_rebuild_keeps_the_name_and_takes_no_other_type() {
    let mut builder = Builder::new();
    builder.add_reader(&weeks(), Take::Entries).unwrap();
    assert!(matches!(builder.insert_typed("x", &-1_i32), Err(Error::WrongType { .. })));
    assert!(matches!(builder.insert("x", "bytes"), Err(Error::Mismatch { .. })));
    assert_eq!(
        Reader::from_bytes(builder.into_bytes().unwrap()).unwrap().checksum(),
        weeks().checksum()
    );

    let mut builder = TypedBuilder::<u32>::new();
    builder.add_reader(&weeks()).unwrap();
    builder.insert("days", &365).unwrap();
    assert_eq!(builder.into_inner().write_to(std::io::sink()).unwrap().stats.keys, 2);

    for other in [weeks(), unnamed_weeks()] {
        let error = TypedBuilder::<i32>::new().add_reader(&other).unwrap_err();
        assert!(matches!(error.inner(), Error::WrongType { .. }));
    }
    let mut builder = Builder::new();
    builder.add_reader(&unnamed_weeks(), Take::Entries).unwrap();
    assert!(matches!(
        builder.add_reader(&weeks(), Take::Entries).unwrap_err().inner(),
        Error::WrongType { .. }
    ));
}

#[test]
fn keys_alone_leave_the_name_behind() {
    let mut builder = Builder::new();
    builder.add_reader(&weeks(), Take::Keys).unwrap();
    assert_eq!(
        Reader::from_bytes(builder.into_bytes().unwrap()).unwrap().type_name().unwrap(),
        None
    );
}

#[test]
fn the_names_of_common_types_are_those_of_the_specification() {
    assert_eq!(
        <(usize, [f32; 4], Option<Box<str>>)>::type_name(),
        "(u64, [f32; 4], option<string>)"
    );
    assert_eq!(<HashMap<String, Vec<(i8,)>>>::type_name(), "map<string, list<(i8)>>");
    assert_eq!(<BTreeMap<&str, &[u8]>>::type_name(), "map<string, list<u8>>");
}

#[test]
fn an_empty_name_and_a_filter_are_refused() {
    #[derive(Serialize)]
    struct Nameless;
    impl ValueType for Nameless {
        fn type_name() -> String {
            String::new()
        }
    }
    assert!(matches!(TypedBuilder::<Nameless>::with_options(new()), Err(Error::InvalidOptions(_))));
    assert!(matches!(
        TypedBuilder::<u8>::with_options(new().bloom(0.1)),
        Err(Error::InvalidOptions(_))
    ));
}

#[test]
fn the_builder_inside_takes_no_entry_without_the_name() {
    let mut builder = TypedBuilder::<u32>::new().into_inner();
    assert!(matches!(builder.insert("a", "bytes"), Err(Error::Mismatch { .. })));
    assert!(matches!(builder.insert_key("a"), Err(Error::Mismatch { .. })));
    assert!(matches!(builder.insert_typed("a", &1_i32), Err(Error::WrongType { .. })));
    let reader = Reader::from_bytes(builder.into_bytes().unwrap()).unwrap();
    assert_eq!(reader.type_name().unwrap(), Some("u32"));
}

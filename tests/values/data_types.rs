//! Values with a recorded type.

use fks::{BuildOptions, Builder, DataType, Dict, Duplicates, Error, Reader, Take};

use crate::support::new;

fn typed(name: &str) -> BuildOptions {
    new().value_type(name.parse().unwrap())
}

/// A file whose keys are the positions of `values`, each after `prefix`.
fn builder_of(options: BuildOptions, prefix: &str, values: &[&str]) -> fks::Result<Builder> {
    let mut builder = Builder::with_options(options)?;
    builder.try_extend(
        values.iter().enumerate().map(|(at, value)| (format!("{prefix}{at}"), value)),
    )?;
    Ok(builder)
}

fn finish(builder: Builder) -> Reader {
    let reader = Reader::from_bytes(builder.into_bytes().unwrap()).unwrap();
    reader.verify().unwrap();
    reader
}

fn file(name: &str, prefix: &str, values: &[&str]) -> Reader {
    finish(builder_of(typed(name), prefix, values).unwrap())
}

fn text_of(reader: &Reader, key: &str) -> String {
    let (data_type, stored) =
        (reader.value_type().unwrap().unwrap(), reader.get(key).unwrap().unwrap());
    String::from_utf8(data_type.to_text(&stored).unwrap().into()).unwrap()
}

fn merged(options: BuildOptions, inputs: &[&Reader]) -> fks::Result<Reader> {
    let mut builder = Builder::with_options(options)?;
    inputs.iter().try_for_each(|input| builder.add_reader(input, Take::Entries))?;
    Ok(finish(builder))
}

#[test]
fn integers_take_the_bytes_that_their_range_needs_inside_the_record() {
    let cases: [(&[i128], usize); 9] = [
        (&[0], 1),
        (&[0, 255], 1),
        (&[256], 2),
        (&[-128, 127], 1),
        (&[-1, 128], 2),
        (&[-129], 2),
        (&[1 << 40], 6),
        (&[-(1 << 63), (1 << 63) - 1], 8),
        (&[1, (1 << 64) - 1], 8),
    ];
    for (numbers, width) in cases {
        let texts: Vec<_> = numbers.iter().map(i128::to_string).collect();
        let reader = file("integer", "", &texts.iter().map(String::as_str).collect::<Vec<_>>());
        for (key, &number) in numbers.iter().enumerate() {
            assert_eq!(reader.get_integer(key.to_string()).unwrap(), Some(number));
        }
        let stats = reader.stats();
        assert_eq!(
            (stats.record_bytes as usize, stats.heap_bytes),
            (numbers.len() * (1 + width), 0)
        );
        assert_eq!(reader.value_type().unwrap().unwrap().to_string(), "integer");
    }
}

#[test]
fn text_reads_back_in_its_usual_spelling() {
    let cases = [
        ("integer", " +007 ", "7"),
        ("integer", "3.0", "3"),
        ("float", "1e-7", "1e-7"),
        ("float", "-0", "-0.0"),
        ("float", "nan", "NaN"),
        ("float", "-Infinity", "-inf"),
        ("f32", "0.1", "0.1"),
        ("f16", "65504", "65504.0"),
        ("f16", "0.1", "0.0999755859375"),
        ("f16", "6e-8", "5.960464477539063e-8"),
        ("bool", "true", "true"),
        ("json", " {\"a\":\n1.10} ", "{\"a\": 1.10}"),
        ("decimal(5, 2)", "-0.5", "-0.50"),
        (
            "decimal(38, 0)",
            "-99999999999999999999999999999999999999",
            "-99999999999999999999999999999999999999",
        ),
        ("date", "1969-12-31", "1969-12-31"),
        ("date", "2147483647d", "2147483647d"),
        ("duration(ms)", "90s", "90000ms"),
        ("time(ms)", "09:30:00.5", "09:30:00.500"),
        ("timestamp(s)", "2024-02-29 12:00:00", "2024-02-29T12:00:00"),
        (
            "timestamp(ns, UTC)",
            "1970-01-01T00:59:59.999999999+01:00",
            "1969-12-31T23:59:59.999999999Z",
        ),
        ("list<bytes>", r#"["a", null, {"base64": "/w=="}]"#, r#"["a",null,{"base64":"/w=="}]"#),
        (r#"{"a ""b""": text, n: f64}"#, r#"{"n": "NaN"}"#, r#"{"a \"b\"":null,"n":"NaN"}"#),
    ];
    for (name, given, printed) in cases {
        let reader = file(name, "", &[given]);
        assert_eq!(text_of(&reader, "0"), printed, "{name}");
        assert_eq!(
            file(name, "", &[printed]).get("0").unwrap(),
            reader.get("0").unwrap(),
            "{name}"
        );
    }
}

#[test]
fn a_value_that_does_not_fit_is_refused_alone() {
    let cases = [
        ("integer", "1", ["", "1.5", "1.000", "1e3", "18446744073709551616"]),
        ("integer", "-1", ["9223372036854775808", "0x10", "1 2", "--1", "1,000"]),
        ("u8", "255", ["256", "-1", "x", "null", "٣"]),
        ("float", "1", ["", "1,5", "1e999", "9007199254740993", "one"]),
        ("json", "1", ["", "{", "1 2", "'a'", "NaN"]),
        ("decimal(3, 1)", "1", ["100", "0.15", ".", "1e1", "1.-5"]),
        (
            "timestamp(s)",
            "0s",
            ["2024-01-01", "2024-01-01T00:00:00Z", "2024-01-01T00:00:00.5", "", "20240131"],
        ),
        ("{a: i8}", "{}", [r#"{"b":1}"#, r#"{"a":128}"#, "[1]", "null", r#"{"a":"x"}"#]),
        ("u16[2]", "abcd", ["", "ab", "abc", "abcde", "abcdef"]),
    ];
    for (name, good, all_bad) in cases {
        let mut builder = builder_of(typed(name), "", &[good]).unwrap();
        for bad in all_bad {
            let outcome = builder.insert("bad", bad);
            assert!(matches!(outcome, Err(Error::InvalidValue { .. })), "{name}: {bad:?}");
        }
        assert_eq!(finish(builder).len(), 1);
    }
    assert!(builder_of(typed("text"), "", &[]).unwrap().insert("key", b"\xff").is_err());
    assert!(builder_of(typed("text"), "", &[]).unwrap().insert_key("key").is_err());
}

#[test]
fn names_of_types_read_back_and_others_are_refused() {
    for name in ["text", "f32[384]", "u16[]", "i8[,3]", "large_f32[]", "{\"\": list<bytes(2), 3>}"]
    {
        assert_eq!(name.parse::<DataType>().unwrap().to_string(), name);
    }
    let deep = format!("{}i8{}", "list<".repeat(33), ">".repeat(33));
    for name in
        ["", "int", "text[]", "f32[3,]", "f32[-1]", "{}", "{a: i8, a: i8}", "list<json>", &deep]
    {
        assert!(name.parse::<DataType>().is_err(), "{name}");
    }
}

#[test]
fn every_way_of_storing_gives_the_same_numbers() {
    let folder = tempfile::tempdir().unwrap();
    let number = |key: i128| key % 300 - 20;
    let all = [new().share_values(true), new().compress(true), new().align(8), new().shards(3)];
    for options in all {
        let options = options.value_type("integer".parse().unwrap()).duplicates(Duplicates::All);
        let mut builder = Builder::with_options(options).unwrap();
        builder
            .try_extend((0..2000).map(|key| (key.to_string(), number(key).to_string())))
            .unwrap();
        builder.insert("7", "-70000").unwrap();
        builder.write_to_path(folder.path().join("d.fks")).unwrap();

        let reader = Reader::read(folder.path().join("d.fks")).unwrap();
        reader.verify().unwrap();
        assert!(
            (0..2000).all(|key| reader.get_integer(key.to_string()).unwrap() == Some(number(key)))
        );
        let (data_type, entry) = (reader.value_type().unwrap().unwrap(), reader.find("7").unwrap());
        let values =
            entry.unwrap().values().map(|value| data_type.integer(&value.unwrap()).unwrap());
        assert!(values.eq([-13, -70_000]));
    }
}

#[test]
fn an_update_keeps_the_type_and_equal_values_stay_equal() {
    let (narrow, wide) = (file("integer", "", &["200"]), file("integer", "", &["200", "-70000"]));
    let both = merged(new(), &[&narrow, &wide]).unwrap();
    assert_eq!(both.checksum(), wide.checksum());

    let mut builder = Builder::new();
    builder.add_reader(&narrow, Take::Entries).unwrap();
    builder.insert("huge", u64::MAX.to_string()).unwrap();
    assert!(builder.insert("word", "many").is_err());
    assert_eq!(finish(builder).get_integer("huge").unwrap(), Some(u64::MAX.into()));
}

#[test]
fn other_types_are_converted_only_if_nothing_is_lost() {
    let cases = [
        ("float", "integer", "3", Some("3.0")),
        ("float", "integer", "9007199254740993", None),
        ("integer", "float", "3", Some("3")),
        ("integer", "float", "0.5", None),
        ("float", "f32", "0.1", Some("0.10000000149011612")),
        ("f32", "float", "0.1", None),
        ("i8", "integer", "128", None),
        ("json", "{a: i8}", "{}", Some(r#"{"a":null}"#)),
        ("text", "float", "0.5", Some("0.5")),
        ("{a: i64, b: text}", "{b: text, a: i8}", r#"{"a":1}"#, Some(r#"{"a":1,"b":null}"#)),
        ("{a: i64}", "{a: i64, b: text}", r#"{"b":"x"}"#, None),
        ("timestamp(s)", "timestamp(ms)", "1970-01-01T00:00:01", Some("1970-01-01T00:00:01")),
        ("timestamp(s)", "timestamp(ms)", "1ms", None),
        ("duration(s)", "duration(ms)", "1500", None),
        ("duration(s)", "duration(ms)", "2000", Some("2s")),
        ("date", "integer", "3", None),
    ];
    for (ours, theirs, value, expected) in cases {
        let (empty, input) = (file(ours, "", &[]), file(theirs, "", &[value]));
        for outcome in [merged(new(), &[&empty, &input]), merged(typed(ours), &[&input])] {
            let text = outcome.ok().map(|reader| text_of(&reader, "0"));
            assert_eq!(text.as_deref(), expected, "{theirs} as {ours}");
        }
    }
}

#[test]
fn a_file_without_a_type_can_be_given_one() {
    let counts = finish(builder_of(new(), "", &["12"]).unwrap());
    assert_eq!(merged(typed("integer"), &[&counts]).unwrap().get_integer("0").unwrap(), Some(12));
    assert_eq!(text_of(&merged(typed("u8[]"), &[&counts]).unwrap(), "0"), "[12]");
    let aligned = finish(builder_of(new().align(2), "", &["12"]).unwrap());
    assert_eq!(text_of(&merged(typed("u8[]"), &[&aligned]).unwrap(), "0"), "[49,50]");

    let mut builder = builder_of(new(), "plain", &["text"]).unwrap();
    assert!(builder.add_reader(&file("integer", "", &["1"]), Take::Entries).is_err());
}

#[test]
fn a_value_is_never_read_as_another_type() {
    let is_wrong_type = |error: Error| matches!(error.inner(), Error::WrongType { .. });
    let letter = file("integer", "", &["65"]);
    assert!(is_wrong_type(letter.get_str("0").unwrap_err()));
    assert!(is_wrong_type(letter.as_dict().unwrap().get_str("0").unwrap_err()));
    assert!(is_wrong_type(letter.get_float("0").unwrap_err()));
    assert!(is_wrong_type(
        finish(builder_of(new(), "", &["1"]).unwrap()).get_integer("0").unwrap_err()
    ));
    assert_eq!(letter.type_name().unwrap(), None);

    let mut builder = Builder::with_options(typed("f64[1]").align(8)).unwrap();
    builder.insert("key", 0.5_f64.to_le_bytes()).unwrap();
    let dict = Dict::from_bytes(builder.into_bytes().unwrap()).unwrap();
    assert!(is_wrong_type(dict.get_slice::<f32>("key").unwrap_err()));
    assert!(is_wrong_type(dict.checked().get_slice::<u64>("key").unwrap_err()));
    assert_eq!(dict.get_slice::<u8>("key").unwrap(), Some(&0.5_f64.to_le_bytes()[..]));
    assert_eq!(dict.value_type().unwrap().unwrap().to_string(), "f64[1]");
}

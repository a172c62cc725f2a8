use fks::frontend::{Argument, OptionTable};
use fks::input::{Options, Source};
use fks::{Builder, Dict, Error, Filter, IntKey, Integers, Normalization, Take};

use crate::support::new;

fn add_text(builder: &mut Builder, text: &'static str, take: Take) -> fks::Result<()> {
    builder.add_source(Source::new("in.txt", text.as_bytes())?, &Options::default(), take).map(drop)
}

fn of_kind(kind: Integers) -> Builder {
    Builder::with_options(new().integers(kind)).unwrap()
}

#[test]
fn a_key_converts_back() {
    assert_eq!(i64::from(IntKey::from(-7_i8)), -7);
    assert_eq!(u64::from(IntKey::from(u64::MAX)), u64::MAX);
    assert_eq!(IntKey::try_from(&404_u64.to_le_bytes()[..]).unwrap(), IntKey::from(404));
    assert!(IntKey::try_from(&b"404"[..]).is_err());
}

#[test]
fn each_kind_has_its_own_range() {
    let (least, greatest) = (i128::from(i64::MIN), i128::from(u64::MAX));
    for (kind, first, last) in
        [(Integers::Signed, least, -least - 1), (Integers::Unsigned, 0, greatest)]
    {
        for number in [first, 1, last] {
            assert_eq!(kind.number(kind.key(number).unwrap()), number);
        }
        assert_eq!([kind.key(first - 1), kind.key(last + 1)], [None, None]);
    }
}

#[test]
fn folding_is_refused() {
    for options in [new().ignore_case(true), new().normalize(Normalization::Nfc)] {
        let options = options.integers(Integers::Signed);
        assert!(fks::shards::Router::new(2, &options).is_err());
        let error = Builder::with_options(options).unwrap_err();
        assert!(matches!(error, Error::InvalidOptions(text) if text.contains("integer keys")));
    }
}

#[test]
fn a_key_of_other_bytes_is_refused_alone() {
    let mut builder = of_kind(Integers::Unsigned);
    assert!(matches!(builder.insert("404", "x"), Err(Error::NotAnInteger { .. })));
    assert!(matches!(builder.exclude("404"), Err(Error::NotAnInteger { .. })));
    builder.insert(IntKey::from(u64::MAX), "x").unwrap();
    let stats = Dict::from_bytes(builder.into_bytes().unwrap()).unwrap().stats();
    assert_eq!((stats.keys, stats.integers), (1, Some(Integers::Unsigned)));
}

#[test]
fn text_is_read_as_decimal_within_the_kind() {
    let mut builder = of_kind(Integers::Signed);
    add_text(&mut builder, "7\n007\n+7\n-0\n12345678\n-9223372036854775808\n", Take::Entries)
        .unwrap();
    add_text(&mut builder, "0\n", Take::Exclusions).unwrap();
    let dict = Dict::from_bytes(builder.into_bytes().unwrap()).unwrap();
    let mut keys: Vec<_> =
        dict.keys().map(|key| i64::from(IntKey::try_from(key).unwrap())).collect();
    keys.sort_unstable();
    assert_eq!(keys, [i64::MIN, 7, 12_345_678]);

    let refused = [
        (Integers::Unsigned, "1\n-1\n", "line 2: the key \"-1\" is negative"),
        (Integers::Signed, "9223372036854775808\n", "too large for signed keys"),
        (Integers::Unsigned, "18446744073709551616\n", "does not fit in 64 bits"),
        (Integers::Signed, "-9223372036854775809\n", "does not fit in 64 bits"),
        (Integers::Signed, "340282366920938463463374607431768211457\n", "does not fit in 64 bits"),
    ];
    for (kind, text, cause) in refused {
        let error = add_text(&mut of_kind(kind), text, Take::Entries).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
    for text in ["1.0\n", "1e3\n", "0x10\n", "-\n", "1 2\n", "1_000\n", "١\n", "--1\n"] {
        let error = add_text(&mut of_kind(Integers::Signed), text, Take::Entries).unwrap_err();
        assert!(error.to_string().ends_with("is not a decimal integer"), "{error}");
    }
}

#[test]
fn a_filter_records_integers_too() {
    let mut builder = Builder::with_options(new().bloom(0.01).integers(Integers::Signed)).unwrap();
    builder.extend([IntKey::from(-3)]);
    let filter = Filter::from_bytes(builder.into_bytes().unwrap()).unwrap();
    assert!(filter.may_contain(IntKey::from(-3)));
    assert_eq!(filter.stats().integers, Some(Integers::Signed));
}

#[test]
fn errors_spell_the_key_as_a_number() {
    let mut builder = of_kind(Integers::Signed);
    builder.extend([(IntKey::from(-5), "a"), (IntKey::from(-5), "b")]);
    assert!(matches!(builder.into_bytes(), Err(Error::Conflict { key, .. }) if key == b"-5"));

    let mut builder = of_kind(Integers::Signed);
    (1..=2).for_each(|number| builder.insert_key_with_id(IntKey::from(number), 9).unwrap());
    assert!(
        matches!(builder.into_bytes(), Err(Error::SharedId { keys, .. }) if *keys == [b"1", b"2"])
    );
}

#[test]
fn a_removal_list_that_was_read_as_text_still_removes_from_integers() {
    let mut old = of_kind(Integers::Signed);
    old.extend([IntKey::from(12_345_678), IntKey::from(1)]);
    let old = Dict::from_bytes(old.into_bytes().unwrap()).unwrap();

    let mut builder = Builder::new();
    add_text(&mut builder, "12345678\n", Take::Exclusions).unwrap();
    builder.add_dict("old", &old, Take::Entries).unwrap();
    let warnings = builder.warnings();
    assert!(Dict::from_bytes(builder.into_bytes().unwrap()).unwrap().keys().eq([b"1"]));
    assert!(warnings.to_vec()[0].to_string().contains("integer keys are now decimal text"));
}

#[test]
fn an_early_exclusion_never_removes_a_number_of_the_other_kind() {
    let build = |excluded, keys| {
        let mut builder = Builder::with_options(
            fks::BuildOptions::parse(&[("integers", Argument::Flag(true))]).unwrap(),
        )?;
        add_text(&mut builder, excluded, Take::Exclusions)?;
        add_text(&mut builder, keys, Take::Entries)?;
        Dict::from_bytes(builder.into_bytes()?).map(|dict| (dict.len(), dict.stats().integers))
    };
    let (negative, huge) = ("-1\n", "18446744073709551615\n");
    assert_eq!(build(huge, "1\n").unwrap(), (1, Some(Integers::Signed)));
    assert_eq!(build(huge, huge).unwrap(), (0, Some(Integers::Unsigned)));
    assert_eq!(build(negative, negative).unwrap(), (0, Some(Integers::Signed)));
    for outcome in [build(huge, negative), build(negative, huge)] {
        assert!(matches!(outcome, Err(Error::MixedIntegers { .. })));
    }
}

#[test]
fn a_file_that_does_not_record_its_integers_is_told_how_to() {
    let mut old = Builder::new();
    old.extend([IntKey::from(7)]);
    let old = Dict::from_bytes(old.into_bytes().unwrap()).unwrap();
    let error = of_kind(Integers::Signed).add_dict("old", &old, Take::Entries).unwrap_err();
    assert!(error.to_string().contains("insert the file's entries into a builder"), "{error}");

    let mut builder = of_kind(Integers::Signed);
    builder.extend(old.keys());
    assert!(Dict::from_bytes(builder.into_bytes().unwrap()).unwrap().contains(IntKey::from(7)));
}

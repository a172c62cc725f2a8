//! What Rust programmers expect of a map.

use std::panic::{RefUnwindSafe, UnwindSafe};

use fks::{BuildOptions, Builder, Checked, Dict, Error, Found, Reader};

use crate::fruit;

#[test]
fn values_come_by_index_as_text_and_with_their_ids() {
    let dict = Dict::from_bytes(fruit(BuildOptions::new().ids(true))).unwrap();
    assert_eq!(&dict["lime"], b"green");
    assert_eq!(
        (dict.get_str("lime").unwrap(), dict.get_str("fig").unwrap()),
        (Some("green"), None)
    );
    assert_eq!(dict.key_str(0).unwrap(), Some("Apple"));
    assert_eq!(dict.get_with_id("lime"), Some((&b"green"[..], 1)));
    assert_eq!(dict.get_with_id("fig"), None);
}

#[test]
#[should_panic(expected = "not in the dictionary")]
fn indexing_by_an_absent_key_panics() {
    let _ = &Dict::from_bytes(fruit(BuildOptions::new())).unwrap()["fig"];
}

#[test]
fn bytes_that_are_not_text_are_an_error_and_not_absent() {
    let mut builder = Builder::with_options(BuildOptions::new().ids(true)).unwrap();
    builder.insert("a", b"\xff").unwrap();
    builder.insert(b"\xff", "a").unwrap();
    let reader = Reader::from_bytes(builder.into_bytes().unwrap()).unwrap();
    let dict = reader.as_dict().unwrap();
    assert!(matches!(reader.get_str("a"), Err(Error::NotUtf8(_))));
    assert!(matches!(reader.key_str(1), Err(Error::NotUtf8(_))));
    assert!(matches!(dict.get_str("a"), Err(Error::NotUtf8(_))));
    assert!(matches!(dict.checked().get_str("a"), Err(Error::NotUtf8(_))));
}

#[test]
fn a_reader_decodes_values_that_borrow() {
    let mut builder = fks::TypedBuilder::<(String, u8)>::new();
    builder.insert("lime", &("green".into(), 3)).unwrap();
    let reader = Reader::from_bytes(builder.into_bytes().unwrap()).unwrap();
    let value = reader.get("lime").unwrap().unwrap();
    assert_eq!(reader.decode::<(&str, u8)>(&value).unwrap(), ("green", 3));

    let untyped = Reader::from_bytes(fruit(BuildOptions::new())).unwrap();
    assert!(matches!(untyped.decode::<(&str, u8)>(&value), Err(Error::Codec(_))));
}

#[test]
fn a_checked_value_outlives_the_checked() {
    fn colour<'a>(dict: &'a Dict<Vec<u8>>, key: &str) -> fks::Result<Option<&'a [u8]>> {
        dict.checked().get(key)
    }
    let dict = Dict::from_bytes(fruit(BuildOptions::new())).unwrap();
    assert_eq!(colour(&dict, "Apple").unwrap(), Some(&b"red"[..]));
}

#[test]
fn readers_can_be_stored_and_shared() {
    fn is_shareable<T: Send + Sync + UnwindSafe + RefUnwindSafe + Unpin>() {}
    is_shareable::<(Reader, Dict<Vec<u8>>, Checked<'_>, Found<'_>)>();

    struct Service(Reader);
    let service = Service(Reader::from_bytes(fruit(BuildOptions::new())).unwrap());
    let clone = service.0.clone();
    drop(service);
    assert!(std::thread::spawn(move || clone.contains("lime").unwrap()).join().unwrap());
}

//! Holds the crate and the second reader against each other.

use fks::frontend::values::{self, Value as CrateValue};
use fks::{DataType, Error, Reader};

use crate::reader::file::File;
use crate::reader::types::{Type, Value};
use crate::samples::Entry;

/// Both readers find exactly these entries, and decode typed values alike.
pub fn assert_values(name: &str, bytes: &[u8], entries: &[Entry]) {
    let (file, reader) = (File::open(bytes), Reader::from_bytes(bytes.to_vec()).unwrap());
    reader.verify().unwrap_or_else(|error| panic!("{name}: {error}"));
    assert_eq!([file.n, reader.len()], [entries.len() as u64; 2], "{name}");
    assert_eq!(reader.type_name().unwrap(), file.type_name(), "{name}");
    let (recorded, data_type) = (file.value_type(), reader.value_type().unwrap());
    let second = recorded.map(|text| Type::parse(text).expect(text));
    assert_eq!(second.is_some(), data_type.is_some(), "{name}");
    for (key, values) in entries {
        assert!(file.find(key).unwrap().values == *values, "{name}");
        let found = reader.find(key).unwrap().unwrap().values();
        // The crate gives each key of a key list one empty value.
        let is_same = found.map(Result::unwrap).eq(values.iter().map(Vec::as_slice));
        assert!(is_same || values.is_empty(), "{name}");
        if let Some((second, data_type)) = second.as_ref().zip(data_type) {
            assert!(values.iter().all(|value| decode_alike(second, data_type, value)), "{name}");
        }
    }
}

/// Whether the bytes are a value of the type. It panics unless both readers say the same.
pub fn decode_alike(second: &Type, data_type: &DataType, stored: &[u8]) -> bool {
    match (second.decode(stored), values::decode(data_type, stored)) {
        (None, Err(Error::Damaged(_))) => false,
        // The crate leaves the numbers of an array as they lie.
        (Some(_), Ok(CrateValue::Bytes(bytes))) if matches!(second, Type::Array(..)) => {
            assert_eq!(bytes, stored);
            true
        }
        (Some(value), Ok(other)) => {
            let integer = if let Value::Integer(number) = value { Some(number) } else { None };
            let integer = integer.filter(|_| matches!(second, Type::Narrowed(..)));
            assert_eq!(data_type.integer(stored).ok(), integer, "{data_type}");
            // As text, NaN equals itself and 0 differs from -0.
            assert_eq!(value.to_string(), translated(other).to_string(), "{data_type}");
            true
        }
        both => panic!("{stored:02x?} as {data_type}: {both:?}"),
    }
}

fn translated(value: CrateValue<'_>) -> Value<'_> {
    match value {
        CrateValue::Null => Value::Null,
        CrateValue::Integer(number) => Value::Integer(number),
        CrateValue::Float(number) => Value::Float(number),
        CrateValue::Text(text) => Value::Text(text),
        CrateValue::Bytes(bytes) => Value::Bytes(bytes),
        CrateValue::Parts(parts) => Value::Parts(parts.into_iter().map(translated).collect()),
    }
}

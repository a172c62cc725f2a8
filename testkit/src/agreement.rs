//! Holds the crate and the second reader against each other.

use fks::frontend::values::{self, Value as CrateValue};
use fks::{DataType, Error, Filter, Reader};

use crate::reader::file::File;
use crate::reader::record::Record;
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
        assert!(file.probable_find(key).unwrap().values == *values, "{name}");
        let found = reader.probable_find(key).unwrap().unwrap().values();
        // The crate gives each key of a key list one empty value.
        let is_same = found.map(Result::unwrap).eq(values.iter().map(Vec::as_slice));
        assert!(is_same || values.is_empty(), "{name}");
        if let Some((second, data_type)) = second.as_ref().zip(data_type) {
            assert!(values.iter().all(|value| decode_alike(second, data_type, value)), "{name}");
        }
    }
}

/// The crate gives each key of a key list one empty value.
pub fn values_of(record: &Record<'_>) -> Vec<Vec<u8>> {
    if record.values.is_empty() { vec![Vec::new()] } else { record.values.clone() }
}

/// The crate gives each query the record that the second reader does, be that a false positive.
/// Returns how many pass.
pub fn assert_probable(name: &str, bytes: &[u8], queries: &[Vec<u8>]) -> usize {
    let (file, reader) = (File::open(bytes), Reader::from_bytes(bytes.to_vec()).unwrap());
    let records: Vec<_> = queries.iter().map(|key| file.probable_find(key)).collect();
    assert_reader_finds(name, &reader, queries, &records);
    if file.fingerprint_bits().is_some() && !file.has(10) {
        let filter = Filter::from_bytes(bytes).unwrap();
        let (checked, values) = (filter.checked(), filter.probable_get_many(queries));
        let mut batches =
            filter.may_contain_many(queries).zip(values).zip(filter.probable_id_many(queries));
        for (key, record) in queries.iter().zip(&records) {
            let first = record.as_ref().map(|record| values_of(record).remove(0));
            let id = record.as_ref().and_then(|record| record.id);
            let expected = ((record.is_some(), first.as_deref()), id);
            let single =
                ((filter.may_contain(key), filter.probable_get(key)), filter.probable_id(key));
            assert_eq!([single, batches.next().unwrap()], [expected; 2], "{name}: {key:?}");
            assert_eq!(checked.may_contain(key).unwrap(), record.is_some(), "{name}: {key:?}");
        }
    }
    records.iter().flatten().count()
}

/// Each probable lookup of a query, single or batched, gives the record at its place.
pub fn assert_reader_finds(
    name: &str,
    reader: &Reader,
    queries: &[Vec<u8>],
    records: &[Option<Record<'_>>],
) {
    let (mut passes, mut ids) =
        (reader.may_contain_many(queries), reader.probable_id_many(queries));
    let mut firsts = reader.probable_get_many(queries);
    for (key, record) in queries.iter().zip(records) {
        let values = record.as_ref().map_or(Vec::new(), values_of);
        let entry = reader.probable_find(key).unwrap();
        let found: Vec<_> =
            entry.iter().flat_map(|entry| entry.values()).map(Result::unwrap).collect();
        assert_eq!(found, values, "{name}: {key:?}");
        let passes = [reader.may_contain(key), passes.next().unwrap()].map(Result::unwrap);
        assert_eq!(passes, [record.is_some(); 2], "{name}: {key:?}");
        let ids = [reader.probable_id(key), ids.next().unwrap()].map(Result::unwrap);
        assert_eq!(ids, [record.as_ref().and_then(|record| record.id); 2], "{name}: {key:?}");
        for first in [reader.probable_get(key), firsts.next().unwrap()] {
            assert_eq!(first.unwrap().as_ref(), found.first(), "{name}: {key:?}");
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

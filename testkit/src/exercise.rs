//! Calls every method of the readers on any bytes. The fuzzer does so too.

use std::hint::black_box;

use fks::shards::Manifest;
use fks::{Dict, Error, Filter, Found, Layout, Reader, TypedReader, Unsupported};

/// How far a file got.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fate {
    Refused,
    Opened,
    Verified,
}

pub fn exercise(file: &[u8], queries: &[Vec<u8>]) -> Fate {
    let verified = match (Dict::from_bytes(file), Filter::from_bytes(file)) {
        (Ok(dict), Err(_)) => dictionary(&dict, queries),
        (Err(_), Ok(opened)) => filter(&opened, queries),
        (Err(Error::Unsupported(Unsupported::Compressed)), Err(_))
        | (Err(_), Err(Error::Unsupported(Unsupported::Compressed))) => {
            return exercise_reader(file, queries);
        }
        (Ok(_), Ok(_)) => panic!("both a dictionary and a filter"),
        (Err(error), Err(_)) => {
            assert!(!error.to_string().is_empty());
            if let Ok(parsed) = Manifest::from_bytes(file) {
                manifest(file, &parsed, queries);
            }
            return Fate::Refused;
        }
    };
    if verified { Fate::Verified } else { Fate::Opened }
}

/// As [`exercise`], through a [`Reader`], which takes a copy of the file.
pub fn exercise_reader(file: &[u8], queries: &[Vec<u8>]) -> Fate {
    let Ok(reader) = Reader::from_bytes(file.to_vec()) else { return Fate::Refused };
    black_box((reader.stats(), reader.type_name().is_ok()));
    if reader.is_filter() {
        return probable(file, &reader, queries);
    }
    let (Ok(keys), Ok(pairs)) = (reader.keys(), reader.iter()) else { return Fate::Opened };
    let own: Vec<_> = keys.take(64).flatten().collect();
    let asked: Vec<_> = own.iter().copied().chain(queries.iter().map(Vec::as_slice)).collect();
    let (mut errors, data_type) = (0, reader.value_type().unwrap_or(None));
    let walk = drain(file, pairs.inspect(|pair| errors += usize::from(pair.is_err())));

    let (mut buffer, typed) = (Vec::new(), TypedReader::<(u8, bool)>::new(reader.clone()));
    for (key, batched) in asked.iter().zip(reader.get_many(&asked)) {
        let value = reader.get(key);
        assert_eq!(
            reader.get_with_buffer(key, &mut buffer).ok(),
            value.as_ref().ok().map(Option::as_deref)
        );
        // No code gives more than 32 bytes.
        assert!(value.iter().flatten().all(|value| value.len() <= 32 * file.len()));
        if let (Some(data_type), Ok(Some(value))) = (data_type, &value) {
            errors += usize::from(data_type.to_text(value).is_err());
        }
        errors += usize::from(value.is_err() || batched.ok() != value.ok());
        if let Ok(Some(entry)) = reader.find(key) {
            drain(file, entry.values());
        }
        black_box((reader.get_slice::<u64>(key).is_ok(), reader.get_str(key).is_ok()));
        black_box((reader.get_integer(key).is_ok(), reader.get_float(key).is_ok()));
        black_box(typed.as_ref().is_ok_and(|typed| typed.get(key).is_ok()));
    }
    if reader.verify().is_err() {
        return Fate::Opened;
    }
    assert_eq!(walk as u64, reader.stats().entries);
    // A file that was folded with unknown tables verifies, but refuses lookups.
    let can_look_up = !matches!(reader.get(""), Err(Error::Unsupported(_)));
    assert!(errors == 0 || !can_look_up, "a file that verifies gives every value");
    Fate::Verified
}

/// A `Reader` of a file without keys.
fn probable(file: &[u8], reader: &Reader, queries: &[Vec<u8>]) -> Fate {
    let (mut errors, data_type) = (0, reader.value_type().unwrap_or(None));
    let batches = reader.probable_get_many(queries).zip(reader.probable_id_many(queries));
    for ((key, passes), (value, id)) in
        queries.iter().zip(reader.may_contain_many(queries)).zip(batches)
    {
        let single = (
            reader.may_contain(key).ok(),
            reader.probable_get(key).ok(),
            reader.probable_id(key).ok(),
        );
        if let (Some(data_type), Ok(Some(value))) = (data_type, &value) {
            errors += usize::from(data_type.to_text(value).is_err());
        }
        let is_damage = |error: Option<&Error>| matches!(error, Some(Error::Damaged(_)));
        errors += usize::from(
            [passes.as_ref().err(), value.as_ref().err(), id.as_ref().err()]
                .into_iter()
                .any(is_damage),
        );
        errors += usize::from(single != (passes.ok(), value.ok(), id.ok()));
        if let Ok(Some(entry)) = reader.probable_find(key) {
            drain(file, entry.values());
            assert!(entry.key().is_err() && reader.contains(key).is_err());
        }
    }
    if reader.verify().is_err() {
        return Fate::Opened;
    }
    assert_eq!(errors, 0, "a file that verifies gives every answer");
    Fate::Verified
}

/// Counts items, of which a file cannot have more than bytes.
fn drain(file: &[u8], items: impl Iterator) -> usize {
    assert!(items.size_hint().0 <= file.len(), "`collect` would allocate by this hint");
    let count = items.take(file.len() + 1).count();
    assert!(count <= file.len(), "an iterator outlasts the file");
    count
}

fn dictionary(dict: &Dict<&[u8]>, queries: &[Vec<u8>]) -> bool {
    let (file, checked) = (dict.as_bytes(), dict.checked());
    let stats = black_box((dict.stats(), dict.value_type().is_ok())).0;
    let walks = [drain(file, dict.iter()), drain(file, checked.iter())];
    let keys = drain(file, dict.keys());
    let notes = [drain(file, dict.meta()), drain(file, checked.meta())];
    let buckets = drain(file, checked.bucket_sizes());
    let own_ids = dict.keys().take(64).filter_map(|key| dict.id(key));
    for id in own_ids.chain([0, 1, stats.keys.wrapping_sub(1), stats.keys, u64::MAX]) {
        black_box((dict.key(id), checked.key(id).is_ok()));
    }

    let own: Vec<_> = dict.keys().take(64).collect();
    let asked: Vec<_> = own.iter().copied().chain(queries.iter().map(Vec::as_slice)).collect();
    let singly: Vec<_> =
        asked.iter().map(|key| (dict.contains(key), dict.get(key), dict.id(key))).collect();
    let batches = dict.contains_many(&asked).zip(dict.get_many(&asked)).zip(dict.id_many(&asked));
    let batched: Vec<_> = batches.map(|((found, value), id)| (found, value, id)).collect();
    let read = |found: Found<'_>| {
        drain(file, found.values());
        black_box((found.key().is_ok(), found.value().is_ok(), found.id().is_ok()));
    };
    checked.find_many(&asked).flatten().flatten().for_each(read);
    for key in &asked {
        drain(file, dict.get_all(key));
        black_box((dict.get_slice::<u32>(key).is_ok(), checked.get_slice::<[u8; 3]>(key).is_ok()));
        black_box(dict.get_typed::<(&str, Option<i128>, String)>(key).is_ok());
        black_box(checked.get_typed::<(char, String)>(key).is_ok());
    }
    if dict.verify().is_err() {
        return false;
    }

    // Whatever wrote a file that verifies, all ways of reading it agree.
    assert_eq!(walks, [stats.entries as usize; 2]);
    assert_eq!((keys, notes[0]), (dict.len(), notes[1]));
    assert!(buckets == stats.buckets as usize || stats.layout == Layout::Compact);
    assert_eq!(singly, batched);
    for (key, answer) in asked.iter().zip(singly) {
        let (found, value, id) = (checked.contains(key), checked.get(key), checked.id(key));
        assert_eq!((found.unwrap(), value.unwrap(), id.unwrap()), answer);
    }
    let mut entries = dict.iter();
    let mut next_id = 0;
    for key in own {
        assert!(dict.contains(key));
        assert_eq!(dict.id(key).is_some(), dict.has_ids());
        if let Some(id) = dict.id(key) {
            // Keys come in ascending order of their ids, and the gaps between have no keys.
            assert!(id == next_id || (stats.id_gaps && id > next_id));
            assert!(id == next_id || (dict.key(next_id), dict.key(id - 1)) == (None, None));
            assert_eq!((dict.key(id), checked.key(id).unwrap()), (Some(key), Some(key)));
            next_id = id.wrapping_add(1);
        } else {
            assert_eq!(dict.key(0), None);
        }
        assert!(stats.many_values || dict.get_all(key).count() == 1);
        dict.get_all(key).for_each(|value| assert_eq!(entries.next(), Some((key, value))));
    }
    true
}

fn filter(filter: &Filter<&[u8]>, queries: &[Vec<u8>]) -> bool {
    black_box((filter.stats(), filter.rate(), filter.actual_rate()));
    drain(filter.as_bytes(), filter.meta());
    let (checked, verified) = (filter.checked(), filter.verify().is_ok());
    let batches = filter.probable_get_many(queries).zip(filter.probable_id_many(queries));
    let is_bloom = filter.stats().fingerprint_bits.is_none();
    for ((key, passes), batched) in
        queries.iter().zip(filter.may_contain_many(queries)).zip(batches)
    {
        let (single, checked) = (filter.may_contain(key), checked.may_contain(key));
        let answers = (filter.probable_get(key), filter.probable_id(key));
        if verified || is_bloom {
            assert_eq!((single, answers), (passes, batched));
            assert!(checked.as_ref().map_or(!verified, |&answer| answer == passes), "{checked:?}");
            assert!(is_bloom || answers.0.is_some() == passes);
        }
    }
    verified
}

fn manifest(file: &[u8], manifest: &Manifest, queries: &[Vec<u8>]) {
    let shards = drain(file, manifest.shard_names());
    drain(file, manifest.retired_names());
    for name in manifest.shard_names().chain(manifest.retired_names()) {
        assert_eq!(std::path::Path::new(name).file_name(), Some(name.as_ref()));
    }
    let stats = black_box((manifest.stats(), manifest.checksum())).0;
    assert_eq!((stats.shards, stats.keys), (Some(shards), manifest.keys_per_shard().sum()));
    if let Ok(router) = manifest.router() {
        assert!(router.route_many(queries).all(|shard| shard < shards));
    }
}

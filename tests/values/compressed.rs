use std::borrow::Cow;

use fks::{Builder, Dict, Error, Reader, Take, Unsupported};

use crate::support::{Pair, builder, bytes, checked, new, noise, pairs, record};

fn shrinkage(pairs: &[Pair]) -> f64 {
    bytes(new(), pairs).len() as f64
        / checked(new().compress(true), pairs).stats().file_bytes as f64
}

#[test]
fn json_records_take_less_than_a_third() {
    assert!(shrinkage(&pairs(5000, record)) > 3.0);
}

#[test]
fn a_small_alphabet_compresses_without_any_repeats() {
    let hex =
        |number| noise(number, 64).iter().map(|byte| format!("{byte:02x}")).collect::<String>();
    assert!(shrinkage(&pairs(3000, hex)) > 1.5);
}

#[test]
fn data_that_does_not_compress_does_not_grow() {
    for (count, len) in [(1, 5), (3000, 0), (3000, 4), (3000, 16), (2000, 200), (3, 400_000)] {
        assert_eq!(
            shrinkage(&pairs(count, |number| noise(number, len))),
            1.0,
            "{count} of {len} bytes"
        );
    }
}

#[test]
fn noise_among_records_is_stored_as_it_is() {
    let pairs =
        pairs(
            3000,
            |number| if number % 10 == 0 { noise(number, 100) } else { record(number).into() },
        );
    let reader = checked(new().compress(true), &pairs);
    assert!(matches!(reader.get("key-10").unwrap(), Some(Cow::Borrowed(_))));
    assert!(matches!(reader.get("key-11").unwrap(), Some(Cow::Owned(_))));
}

#[test]
fn a_byte_that_the_sample_lacks_is_still_encoded() {
    let mut pairs = pairs(25_000, record);
    for (index, byte) in (0..=255).enumerate() {
        pairs[index * 90].1.push(byte);
    }
    assert!(shrinkage(&pairs) > 3.0);
}

#[test]
fn values_of_any_length_come_back_and_survive_a_rebuild() {
    let text: Vec<u8> = (0..12_000).flat_map(|number| record(number).into_bytes()).collect();
    let lens = (0..200).chain([8192, 8193, 100_000, 262_144, 262_145, text.len()]);
    let mut pairs: Vec<Pair> = lens.map(|len| (len.to_string(), text[..len].to_vec())).collect();
    pairs.push(("noise".into(), noise(1, 300_000)));
    pairs.push(("run".into(), vec![b'x'; 3 << 20]));
    let plain = bytes(new(), &pairs);
    for options in [new().compress(true), new().compress(true).share_values(true)] {
        let reader = checked(options.memory(1 << 20), &pairs);
        assert!(reader.stats().file_bytes < plain.len() as u64 / 3);
        let mut builder = Builder::with_options(new().compress(false).share_values(false)).unwrap();
        builder.add_reader(&reader, Take::Entries).unwrap();
        assert!(builder.into_bytes().unwrap() == plain);
    }
}

#[test]
fn with_sharing_each_distinct_value_is_compressed_once() {
    let pairs = pairs(20_000, |number| record(number % 2000));
    let size = |share, compress| {
        checked(new().share_values(share).compress(compress), &pairs).stats().file_bytes
    };
    let both = size(true, true);
    assert!(both < size(true, false) * 2 / 3 && both < size(false, true));
}

#[test]
fn the_bytes_depend_on_neither_order_nor_threads_nor_budget() {
    let mut pairs = pairs(20_000, record);
    let expected = bytes(new().compress(true).threads(1).memory(1 << 20), &pairs);
    pairs.reverse();
    assert!(bytes(new().compress(true).threads(3), &pairs) == expected);
}

#[test]
fn a_dict_refuses_the_file_whether_or_not_its_values_shrank() {
    for count in [0, 1, 2000] {
        let mut builder = builder(new().compress(true), &pairs(count, record));
        builder.insert("one more", "").unwrap();
        let file = builder.into_bytes().unwrap();
        let error = Dict::from_bytes(&file).unwrap_err();
        assert!(matches!(error, Error::Unsupported(Unsupported::Compressed)));
        assert!(error.to_string().contains("`fks::Reader`"));

        let reader = Reader::from_bytes(file).unwrap();
        assert!(reader.as_dict().is_none());
        assert!(matches!(
            reader.get_slice::<u8>("one more"),
            Err(Error::Unsupported(Unsupported::Compressed))
        ));
    }
}

#[test]
fn a_buffer_that_is_large_enough_is_used_again() {
    let reader = checked(new().compress(true), &pairs(2000, record));
    let mut buffer = Vec::with_capacity(4096);
    let address = buffer.as_ptr();
    for key in ["key-1", "key-1999"] {
        assert_eq!(reader.get_with_buffer(key, &mut buffer).unwrap().unwrap().as_ptr(), address);
    }
    assert_eq!(reader.get_with_buffer("absent", &mut buffer).unwrap(), None);
}

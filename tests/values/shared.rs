use fks::{Dict, Duplicates, Reader};

use crate::support::{builder, bytes, checked, new, noise, pairs};

#[test]
fn few_values_cost_at_most_three_and_a_half_bytes_per_key() {
    for distinct in [1, 4, 256] {
        let pairs = pairs(50_000, |number| format!("category {}", number % distinct));
        let key_bytes: usize = pairs.iter().map(|pair| pair.0.len()).sum();
        let file_bytes = checked(new().share_values(true), &pairs).stats().file_bytes as usize;
        assert!(file_bytes - key_bytes <= 50_000 * 7 / 2, "{distinct}: {file_bytes}");
    }
}

#[test]
fn equal_values_are_the_same_bytes_of_the_file() {
    let pairs = pairs(100, |number| ["red", "green", ""][number as usize % 3]);
    let dict = Dict::from_bytes(bytes(new().share_values(true), &pairs)).unwrap();
    assert_eq!(dict.get("key-1"), Some(&b"green"[..]));
    assert_eq!(dict["key-1"].as_ptr(), dict["key-97"].as_ptr());
    assert!(dict.as_bytes().as_ptr_range().contains(&dict["key-1"].as_ptr()));
    assert_eq!(dict.checked().get("key-2").unwrap(), Some(&b""[..]));
}

#[test]
fn a_reference_widens_with_the_number_of_values() {
    for (distinct, width) in [(256, 1), (257, 2), (65_536, 2), (65_537, 3)] {
        let pairs = pairs(distinct, |number| number.to_string());
        let key_bytes: u64 = pairs.iter().map(|pair| pair.0.len() as u64).sum();
        let stats = checked(new().share_values(true), &pairs).stats();
        assert_eq!(stats.record_bytes - key_bytes, distinct * width);
    }
}

#[test]
fn more_values_than_memory_holds_are_stored_once_whatever_the_budget() {
    // Lengths on both sides of those at which a build hashes a value, and spills it.
    let value = |number: u64| match number % 60_000 {
        number @ ..40 => noise(number, [1023, 1024, 8192, 8193, 300_000][number as usize % 5]),
        number => noise(number, 8 + number as usize % 30),
    };
    let pairs = pairs(130_000, value);
    let distinct_bytes: usize = (0..60_000).map(|number| value(number).len()).sum();
    let stats = checked(new().share_values(true), &pairs).stats();
    assert_eq!(stats.heap_bytes as usize, distinct_bytes + 4 * 60_001);

    let mut spilled = Vec::new();
    let summary =
        builder(new().share_values(true).memory(1 << 20), &pairs).write_to(&mut spilled).unwrap();
    assert!(summary.spilled_bytes > 0);
    let reversed: Vec<_> = pairs.into_iter().rev().collect();
    assert!(spilled == bytes(new().share_values(true).threads(3), &reversed));
}

#[test]
fn a_key_keeps_several_shared_values_in_order() {
    let pairs = [("a", "x"), ("b", "y"), ("a", "y"), ("a", "x")]
        .map(|(key, value)| (key.into(), value.into()));
    let dict =
        Dict::from_bytes(bytes(new().share_values(true).duplicates(Duplicates::All), &pairs))
            .unwrap();
    assert!(dict.get_all("a").eq([b"x", b"y", b"x"]));
    assert_eq!(dict.iter().count(), 4);
}

#[test]
fn a_value_that_lost_or_was_removed_is_not_stored() {
    let pairs = [("a", "secret one"), ("a", "kept"), ("b", "secret two")]
        .map(|(key, value)| (key.into(), value.into()));
    let mut builder = builder(new().share_values(true).duplicates(Duplicates::Last), &pairs);
    builder.exclude("b").unwrap();
    let file = builder.into_bytes().unwrap();
    assert!(!file.windows(6).any(|window| window == b"secret"));
    assert_eq!(Reader::from_bytes(file).unwrap().get_str("a").unwrap().as_deref(), Some("kept"));
}

//! The functions at their real size, against `format/families.md`.

use super::std::string::ToString;
use super::std::vec;
use super::std::vec::Vec;
use crate::family::*;

const SPECIFICATION: &str = include_str!("../../../format/families.md");

/// The cells of the specification's test vectors for `name`.
fn vectors(name: &str) -> Vec<Vec<&'static str>> {
    let (_, section) = SPECIFICATION.split_once("## Test vectors").unwrap();
    let cells = |line: &'static str| line.split('|').skip(1).map(str::trim).collect();
    let rows = section.lines().map(cells);
    rows.filter(|row: &Vec<_>| row.first() == Some(&name)).collect()
}

fn hex(cell: &str) -> u64 {
    u64::from_str_radix(cell, 16).unwrap()
}

/// The words that the specification calls `name`.
fn words(name: &str) -> impl FnMut() -> u64 {
    let ones = name == "ones";
    let mut word = 0_u64;
    move || {
        word = word.wrapping_add(1).wrapping_mul(0xd134_2543_de82_ef95);
        if ones { u64::MAX } else { word }
    }
}

fn hash_by_type(family: Family, words: &mut impl FnMut() -> u64, x: u64) -> u64 {
    match family {
        Family::CarterWegman => CarterWegman::draw(words).hash(x),
        Family::MultiplyShift => MultiplyShift::draw(words).hash(x),
        Family::Matrix => Matrix::draw(words).hash(x),
        Family::Toeplitz => Toeplitz::draw(words).hash(x),
        Family::Polynomial => Polynomial::<5>::draw(words).hash(x),
        Family::Tabulation => Tabulation::draw(words).hash(x),
    }
}

#[test]
fn drawn_and_stored_functions_give_the_specified_values() {
    for &family in Family::ALL {
        let rows = vectors(family.name());
        assert_eq!(rows.len(), 4);
        for (shift, row) in rows.iter().enumerate() {
            let (x, hash) = (hex(row[2]), hex(row[3]));
            assert_eq!(hash_by_type(family, &mut words(row[1]), x), hash, "{row:?}");
            assert_eq!(scale::<64>(hash, 1000).to_string(), row[4]);

            let mut file = vec![0; shift + family.stored_len()];
            family.draw_stored(&mut words(row[1]), &mut file[shift..]);
            assert_eq!(family.hash_stored(&file[shift..], x), Some(hash), "{row:?}");
            assert_eq!(family.hash_stored(&file[shift + 1..], x), None);
        }
    }
}

#[test]
fn strings_give_the_specified_values() {
    let rows = vectors("string");
    assert_eq!(rows.len(), 7);
    for row in rows {
        let strings = StringHash::from_point(hex(row[1]));
        let text = row[2].trim_matches(['`', '"']);
        assert_eq!(strings.hash(text.as_bytes()), hex(row[3]), "{row:?}");
    }
}

#[test]
fn the_string_hash_agrees_with_plain_remainders_at_every_length() {
    let prime = (1 << 61) - 1;
    let mut random = words("sequence");
    let mixed: Vec<_> = (0..64).map(|_| (random() >> 56) as u8).collect();
    for word in [0, 8, u64::MAX - 8, u64::MAX, random()] {
        let strings = StringHash::draw(&mut || word);
        let point = u128::from(word >> 3) % prime;
        assert_eq!(u128::from(strings.point()), point);
        for bytes in (0..64).flat_map(|len| [&mixed[..len], &[0xff; 64][..len]]) {
            let sum = bytes.chunks(7).fold(0, |sum, chunk| {
                let mut padded = [0; 16];
                padded[..chunk.len()].copy_from_slice(chunk);
                (sum + u128::from_le_bytes(padded)) * point % prime
            });
            let expected = (sum + bytes.len() as u128) % prime;
            assert_eq!(u128::from(strings.hash(bytes)), expected);
        }
    }
}

#[test]
fn names_and_codes_are_the_specified_ones() {
    for &family in Family::ALL {
        assert_eq!(family.to_string().parse(), Ok(family));
        assert_eq!(Family::from_code(family.code()), Some(family));
        assert!(UnknownFamily.to_string().contains(family.name()));
        let (code, len) = (family.code(), family.stored_len());
        let row = super::std::format!("| {code} | `{family}` | {len} |");
        assert!(SPECIFICATION.contains(&row), "{row}");
    }
    assert_eq!(Family::from_code(0), None);
    assert_eq!(Family::from_code(7), None);
}

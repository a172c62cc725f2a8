use fks::{BuildOptions, Builder, Duplicates, Error};
use serde::{Deserialize, Serialize};

use crate::support::{Owned, of_pairs, verified};

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Fruit<'a> {
    colour: &'a str,
    grams: u32,
    months: Vec<u8>,
}

fn holding(value: &impl Serialize) -> Owned {
    let mut builder = Builder::new();
    builder.insert_typed("key", value).unwrap();
    verified(builder)
}

#[test]
fn values_come_back_and_borrow_from_the_file() {
    let fruit = Fruit { colour: "red", grams: 180, months: vec![9, 10] };
    let dict = holding(&fruit);
    let found: Fruit<'_> = dict.get_typed("key").unwrap().unwrap();
    assert!(dict.as_bytes().as_ptr_range().contains(&found.colour.as_ptr()));
    assert_eq!(dict.checked().get_typed("key").unwrap().as_ref(), Some(&fruit));
    assert_eq!(found, fruit);
    assert_eq!(dict.get_typed::<Fruit<'_>>("absent").unwrap(), None);
    assert!(dict.stats().typed_values);
}

#[test]
fn small_numbers_of_wide_types_fit_the_limit() {
    assert_eq!(holding(&vec![1_u128; 5000]).get_typed("key").unwrap(), Some(vec![1_u128; 5000]));
    assert_eq!(holding(&()).get_typed("key").unwrap(), Some(()));
}

#[test]
fn several_values_decode_one_by_one() {
    let mut builder =
        Builder::with_options(BuildOptions::new().duplicates(Duplicates::All)).unwrap();
    [-1, 1 << 40].iter().for_each(|number: &i64| builder.insert_typed("key", number).unwrap());
    let dict = verified(builder);
    assert!(dict.get_all("key").map(|value| dict.decode::<i64>(value).unwrap()).eq([-1, 1 << 40]));
}

#[test]
fn the_wrong_type_is_an_error() {
    // As a string or a vector, the number is a length of exabytes.
    let dict = holding(&(u64::MAX / 4));
    assert!(matches!(dict.get_typed::<String>("key"), Err(Error::Codec(_))));
    assert!(matches!(dict.get_typed::<Vec<u64>>("key"), Err(Error::Codec(_))));
    assert!(matches!(holding(&(1_u8, 2_u8)).get_typed::<u8>("key"), Err(Error::Codec(_))));
}

#[test]
fn plain_and_typed_values_do_not_mix() {
    assert!(matches!(
        of_pairs(BuildOptions::new(), [("key", "7")]).get_typed::<u8>("key"),
        Err(Error::Codec(_))
    ));
    let mut builder = Builder::new();
    builder.insert_typed("a", &1).unwrap();
    assert!(matches!(builder.insert("b", "bytes"), Err(Error::Mismatch { .. })));
}

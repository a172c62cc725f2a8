use fks::{Builder, Dict, Error, Reader, Warning};

use crate::support::{Pair, builder, bytes, checked, new, noise, pairs};

fn vector(number: u64) -> [f32; 4] {
    [0.0, 1.0, 2.0, 3.0].map(|part| number as f32 + part / 4.0)
}

fn vectors(count: u64) -> Vec<Pair> {
    pairs(count, |number| bytemuck::bytes_of(&vector(number)).to_vec())
}

#[test]
fn every_value_starts_at_a_multiple() {
    for align in [2, 16, 64, 4096] {
        for options in [new(), new().share_values(true), new().ids(true).meta("a", "b")] {
            for modulus in [1, 70] {
                let pairs =
                    pairs(300, |number| noise(number % 280, (5 + number as usize) % modulus));
                let reader = checked(options.clone().align(align), &pairs);
                let dict = reader.as_dict().unwrap();
                let start = dict.as_bytes().as_ptr().addr();
                assert!(
                    dict.iter()
                        .all(|(_, value)| (value.as_ptr().addr() - start).is_multiple_of(align))
                );
            }
        }
    }
}

#[test]
fn values_of_one_length_need_no_more_than_their_numbers() {
    let stats = checked(new().align(16), &vectors(1000)).stats();
    assert_eq!(stats.heap_bytes, 16_000 + 4);
}

#[test]
fn a_file_that_is_mapped_or_read_gives_slices() {
    #[derive(Clone, Copy, Debug, PartialEq)]
    #[repr(C, align(256))]
    struct Wide([u8; 256]);
    #[allow(unsafe_code)]
    // SAFETY: it is an array of bytes, without padding.
    unsafe impl bytemuck::Zeroable for Wide {}
    #[allow(unsafe_code)]
    // SAFETY: as above.
    unsafe impl bytemuck::Pod for Wide {}

    let folder = tempfile::tempdir().unwrap();
    let mut pairs = vectors(500);
    pairs.push(("wide".into(), vec![7; 512]));
    for shards in [1, 3] {
        let path = folder.path().join("vectors.fks");
        builder(new().align(256).shards(shards), &pairs).write_to_path(&path).unwrap();
        #[allow(unsafe_code)]
        // SAFETY: the file is only ever replaced by rename.
        let mapped = unsafe { Reader::open(&path) }.unwrap();
        for reader in [mapped, Reader::read(&path).unwrap()] {
            for number in 0..500 {
                assert_eq!(
                    reader.get_slice(format!("key-{number}")).unwrap(),
                    Some(&vector(number)[..])
                );
            }
            assert_eq!(reader.get_slice("wide").unwrap(), Some(&[Wide([7; 256]); 2][..]));
            assert_eq!(reader.get_slice::<f32>("absent").unwrap(), None);
        }
    }
}

#[test]
fn memory_that_is_not_aligned_is_an_error() {
    let file = bytes(new().align(4), &vectors(10));
    let mut words = vec![0_u32; file.len() / 4 + 1];
    for shift in 0..4 {
        let memory = &mut bytemuck::cast_slice_mut(&mut words)[shift..][..file.len()];
        memory.copy_from_slice(&file);
        let dict = Dict::from_bytes(&*memory).unwrap();
        assert_eq!(dict.get("key-3"), Some(bytemuck::bytes_of(&vector(3))));
        for slice in [dict.get_slice::<f32>("key-3"), dict.checked().get_slice("key-3")] {
            match slice {
                Ok(slice) => assert_eq!((shift, slice), (0, Some(&vector(3)[..]))),
                Err(error) => {
                    assert!(shift > 0 && error.to_string().contains("in memory"), "{error}")
                }
            }
        }
    }
}

#[test]
fn a_file_with_too_little_alignment_is_refused_for_every_key() {
    for align in [1, 2] {
        let reader = checked(new().align(align), &vectors(50));
        for number in 0..50 {
            let error = reader.get_slice::<f32>(format!("key-{number}")).unwrap_err();
            assert!(
                matches!(error, Error::Misaligned { needed: 4, in_file, .. } if in_file == align)
            );
            assert!(error.message().to_string().contains("`BuildOptions::align(4)`"));
        }
    }
}

#[test]
fn a_value_must_be_a_whole_number_of_items() {
    let reader = checked(new().align(1), &vectors(1));
    let error = reader.get_slice::<[u8; 3]>("key-0").unwrap_err();
    assert!(matches!(error, Error::PartialItem { value_len: 16, item_len: 3, .. }));
}

#[test]
fn an_alignment_of_one_changes_nothing() {
    assert_eq!(bytes(new().align(1), &vectors(10)), bytes(new(), &vectors(10)));
}

#[test]
fn options_that_do_not_go_together_are_refused_at_once() {
    let filter = || new().bloom(0.01);
    let refused = [
        (new().align(0), "power of two"),
        (new().align(12), "power of two"),
        (new().align(8192), "4096"),
        (new().align(8).compress(true), "both compressed and aligned"),
        (filter().share_values(true), "no values"),
        (filter().compress(true), "no values"),
        (filter().align(2), "no values"),
    ];
    for (options, cause) in refused {
        let error = Builder::with_options(options).unwrap_err();
        assert!(matches!(error, Error::InvalidOptions(text) if text.contains(cause)), "{error}");
    }
}

#[test]
fn a_key_list_stays_an_ordinary_file_and_gets_a_warning() {
    let plain = ["a", "b"].into_iter().collect::<Builder>().into_bytes().unwrap();
    for options in [new().align(8), new().share_values(true), new().compress(true)] {
        let (mut builder, mut file) = (Builder::with_options(options).unwrap(), Vec::new());
        builder.extend(["a", "b"]);
        assert_eq!(builder.write_to(&mut file).unwrap().warnings, [Warning::NoValues]);
        assert_eq!(file, plain);
    }
}

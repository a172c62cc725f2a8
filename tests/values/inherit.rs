use fks::{BuildOptions, Builder, Dict, Loss, Reader, Summary, Take, Warning};

use crate::support::{bytes, checked, new, pairs, record};

fn rebuild(options: BuildOptions, inputs: &[&Reader]) -> (Vec<u8>, Summary) {
    let (mut builder, mut file) = (Builder::with_options(options).unwrap(), Vec::new());
    inputs.iter().for_each(|input| builder.add_reader(input, Take::Entries).unwrap());
    let summary = builder.write_to(&mut file).unwrap();
    (file, summary)
}

#[test]
fn a_rebuild_gives_the_same_file() {
    let pairs = pairs(1000, |number| record(number % 400));
    let shared = || new().share_values(true);
    for options in [
        shared(),
        new().compress(true),
        shared().compress(true),
        new().align(8),
        shared().align(64),
    ] {
        let (file, summary) = rebuild(new(), &[&checked(options.clone(), &pairs)]);
        assert!(file == bytes(options, &pairs));
        assert_eq!(summary.warnings, []);
    }
}

#[test]
fn options_that_are_set_win_without_a_warning() {
    let pairs = pairs(1000, record);
    let old = checked(new().share_values(true).align(8), &pairs);
    let (file, summary) = rebuild(new().share_values(false).align(1), &[&old]);
    assert!(file == bytes(new(), &pairs));
    assert_eq!(summary.warnings, []);
}

#[test]
fn what_does_not_go_with_an_option_is_dropped_with_a_warning() {
    let pairs = pairs(1000, record);
    let [compressed, aligned] = [new().compress(true), new().align(8)];
    for (old, asked, lost) in
        [(&compressed, &aligned, Loss::Compression), (&aligned, &compressed, Loss::Alignment)]
    {
        let (file, summary) = rebuild(asked.clone(), &[&checked(old.clone(), &pairs)]);
        assert!(file == bytes(asked.clone(), &pairs));
        assert!(matches!(
            summary.warnings[..],
            [Warning::NotKept { loss, .. }] if loss == lost
        ));
    }
}

#[test]
fn keys_alone_make_an_ordinary_key_list_or_filter() {
    let old = checked(new().compress(true).share_values(true), &pairs(1000, record));
    for options in [new(), new().bloom(0.01)] {
        let mut builder = Builder::with_options(options).unwrap();
        builder.add_reader(&old, Take::Keys).unwrap();
        let Summary { stats, warnings, .. } = builder.write_to(std::io::sink()).unwrap();
        assert!(!stats.compressed_values && !stats.shared_values && stats.keys == 1000);
        assert!(!warnings.contains(&Warning::NoValues));
    }
}

#[test]
fn like_copies_the_storage_of_values() {
    let pairs = pairs(10, record);
    let old = Dict::from_bytes(bytes(new().share_values(true).align(32), &pairs)).unwrap();
    assert_eq!(bytes(BuildOptions::like(&old).unwrap(), &pairs), old.as_bytes());
}

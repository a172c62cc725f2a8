//! What a build takes over from dictionaries, and the warnings about what it does not.

use fks::{
    BuildOptions, Builder, Dict, Duplicates, Error, Family, Layout, Loss, Normalization, Reader,
    Take, Warning,
};

use crate::support::{Owned, finish, of_keys, of_pairs, verified, words};

fn rich_options() -> BuildOptions {
    let options = BuildOptions::new().classic(Family::Matrix).seed(9).ids(true).meta("by", "me");
    options.ignore_case(true).normalize(Normalization::Nfc).duplicates(Duplicates::All)
}

fn rich() -> Owned {
    of_pairs(rich_options(), [("Pear", "1"), ("Größe", "2"), ("PEAR", "3")])
}

fn losses(warnings: &[Warning]) -> Vec<(&str, Loss)> {
    let losses = warnings.iter().filter_map(|warning| match warning {
        Warning::NotKept { input, loss, .. } => Some((input.as_str(), *loss)),
        _ => None,
    });
    losses.collect()
}

#[test]
fn a_default_builder_rebuilds_the_same_bytes_from_any_storage() {
    let old = rich();
    let mut from_slice = Builder::new();
    from_slice.add_dict("old", &Dict::from_bytes(old.as_bytes()).unwrap(), Take::Entries).unwrap();
    let mut from_reader = Builder::new();
    let reader = Reader::from_bytes(old.as_bytes().to_vec()).unwrap();
    from_reader.add_reader(&reader, Take::Entries).unwrap();
    for builder in [from_slice, from_reader] {
        let (new, summary) = finish(builder);
        assert!(new.as_bytes() == old.as_bytes());
        assert_eq!(summary.warnings, []);
    }
}

#[test]
fn options_that_are_set_win_even_at_their_defaults() {
    let options = BuildOptions::new().packed().seed(0).ids(false).meta("by", "you");
    let options = options.ignore_case(false).normalize(None).duplicates(Duplicates::First);
    let mut builder = Builder::with_options(options.clone()).unwrap();
    builder.add_dict("old", &rich(), Take::Entries).unwrap();
    let (new, summary) = finish(builder);

    assert!(new.as_bytes() == of_pairs(options, [("Pear", "1"), ("Größe", "2")]).as_bytes());
    let expected = [Loss::Ids, Loss::ExtraValues, Loss::Folding, Loss::Layout, Loss::Seed];
    assert_eq!(losses(&summary.warnings), expected.map(|loss| ("old", loss)));
    assert!(summary.warnings.iter().all(|warning| !warning.to_string().contains("--")));
}

#[test]
fn a_dictionary_after_other_entries_passes_nothing_on() {
    let mut builder = Builder::new();
    builder.insert_key("fig").unwrap();
    builder.add_dict("old", &rich(), Take::Keys).unwrap();
    let (new, summary) = finish(builder);

    assert!(new.as_bytes() == of_keys(BuildOptions::new(), ["fig", "Pear", "Größe"]).as_bytes());
    let expected =
        [Loss::Ids, Loss::Values, Loss::Folding, Loss::Layout, Loss::Seed, Loss::Metadata];
    assert_eq!(losses(&summary.warnings), expected.map(|loss| ("old", loss)));
}

#[test]
fn earlier_exclusions_apply_under_the_inherited_options() {
    let old = of_keys(BuildOptions::new().seed(4).ids(true).ignore_case(true), words(90_000));
    let mut builder = Builder::with_options(BuildOptions::new().memory(1 << 20)).unwrap();
    words(89_999).for_each(|word| builder.exclude(word.to_uppercase()).unwrap());
    builder.exclude("x".repeat(5000)).unwrap();
    builder.add_dict("old", &old, Take::Entries).unwrap();
    builder.insert_key("X".repeat(5000)).unwrap();
    let (new, summary) = finish(builder);

    assert_eq!((new.len(), summary.removed), (1, 90_000));
    assert_eq!(new.id(words(90_000).next_back().unwrap()), Some(0));
    assert_eq!(losses(&summary.warnings), [("old", Loss::IdsAfterRemovedKey)]);
}

#[test]
fn a_removal_list_passes_nothing_on() {
    let mut builder = Builder::new();
    builder.add_dict("old", &rich(), Take::Exclusions).unwrap();
    builder.extend(["Pear", "pear"]);
    let (new, summary) = finish(builder);
    assert!(new.as_bytes() == of_keys(BuildOptions::new(), ["pear"]).as_bytes());
    assert!(matches!(summary.warnings[..], [Warning::Removed { count: 1, .. }]));
}

#[test]
fn a_filter_inherits_folding_but_not_ids() {
    let mut builder = Builder::with_options(BuildOptions::new().bloom(1e-6)).unwrap();
    builder.add_dict("old", &rich(), Take::Keys).unwrap();
    let filter = Reader::from_bytes(builder.into_bytes().unwrap()).unwrap();
    assert_eq!((filter.stats().layout, filter.has_ids()), (Layout::Bloom, false));
    assert!(filter.may_contain("GRÖSSE").unwrap());

    let mut builder = Builder::new();
    let error = builder.add_reader(&filter, Take::Entries).unwrap_err();
    assert!(matches!(error.inner(), Error::NotADictionary));
    assert!(verified(builder).is_empty());
}

#[test]
fn damage_is_named_and_ends_the_build() {
    let mut bytes = of_keys(BuildOptions::new(), words(5000)).as_bytes().to_vec();
    let middle = bytes.len() / 2;
    bytes[middle] ^= 1;
    let mut builder = Builder::new();
    let error =
        builder.add_dict("old.fks", &Dict::from_bytes(bytes).unwrap(), Take::Entries).unwrap_err();
    assert!(matches!(error, Error::Damaged(_)) && error.to_string().contains("old.fks"), "{error}");
    assert!(matches!(builder.into_bytes(), Err(Error::Aborted)));
}

#[test]
fn a_file_folded_with_unknown_tables_is_folded_again() {
    const CASE_VERSION_AT: usize = 104;
    let old = of_keys(BuildOptions::new().ignore_case(true), ["Größe"]);
    let mut bytes = old.as_bytes().to_vec();
    bytes[CASE_VERSION_AT] = 99;
    fks_testkit::samples::parts::repair(&mut bytes);
    let reader = Reader::from_bytes(bytes).unwrap();
    assert!(matches!(reader.contains("a").unwrap_err().inner(), Error::Unsupported(_)));

    let mut builder = Builder::new();
    builder.add_reader(&reader, Take::Entries).unwrap();
    let (new, summary) = finish(builder);
    assert!(new.as_bytes() == old.as_bytes());
    assert_eq!(losses(&summary.warnings), [("a dictionary in memory", Loss::UnicodeTables)]);
}

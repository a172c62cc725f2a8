use fks::{BuildOptions, Builder, Dict, Family, Summary};

pub type Owned = Dict<Vec<u8>>;

/// The packed and the compact layout, and the classic one under every family.
pub fn layouts() -> impl Iterator<Item = BuildOptions> {
    let classic = Family::ALL.iter().map(|&family| BuildOptions::new().classic(family));
    [BuildOptions::new(), BuildOptions::new().compact()].into_iter().chain(classic)
}

pub fn key_builder(options: BuildOptions, keys: impl IntoIterator<Item: AsRef<[u8]>>) -> Builder {
    let mut builder = Builder::with_options(options).unwrap();
    keys.into_iter().for_each(|key| builder.insert_key(key).unwrap());
    builder
}

pub fn pair_builder<K: AsRef<[u8]>, V: AsRef<[u8]>>(
    options: BuildOptions,
    pairs: impl IntoIterator<Item = (K, V)>,
) -> Builder {
    let mut builder = Builder::with_options(options).unwrap();
    pairs.into_iter().for_each(|(key, value)| builder.insert(key, value).unwrap());
    builder
}

pub fn verified(builder: Builder) -> Owned {
    finish(builder).0
}

/// The verified dictionary, and the summary of its build.
pub fn finish(builder: Builder) -> (Owned, Summary) {
    let mut bytes = Vec::new();
    let summary = builder.write_to(&mut bytes).unwrap();
    let dict = Dict::from_bytes(bytes).unwrap();
    dict.verify().unwrap();
    (dict, summary)
}

pub fn of_keys(options: BuildOptions, keys: impl IntoIterator<Item: AsRef<[u8]>>) -> Owned {
    verified(key_builder(options, keys))
}

pub fn of_pairs<K: AsRef<[u8]>, V: AsRef<[u8]>>(
    options: BuildOptions,
    pairs: impl IntoIterator<Item = (K, V)>,
) -> Owned {
    verified(pair_builder(options, pairs))
}

/// Distinct keys of varied lengths.
pub fn words(count: u64) -> impl DoubleEndedIterator<Item = String> + Clone {
    (0..count).map(|number| format!("{number}-{}", "w".repeat((number % 13) as usize)))
}

use fks::{BuildOptions, Builder, Reader};

pub type Pair = (String, Vec<u8>);

pub fn new() -> BuildOptions {
    BuildOptions::new()
}

pub fn builder(options: BuildOptions, pairs: &[Pair]) -> Builder {
    let mut builder = Builder::with_options(options).unwrap();
    builder.try_extend(pairs.iter().map(|(key, value)| (key, value))).unwrap();
    builder
}

pub fn bytes(options: BuildOptions, pairs: &[Pair]) -> Vec<u8> {
    builder(options, pairs).into_bytes().unwrap()
}

/// A verified file of distinct keys, each of which has been looked up in every way.
#[track_caller]
pub fn checked(options: BuildOptions, pairs: &[Pair]) -> Reader {
    let reader = Reader::from_bytes(bytes(options, pairs)).unwrap();
    reader.verify().unwrap();
    let mut buffer = Vec::new();
    for ((key, value), batched) in
        pairs.iter().zip(reader.get_many(pairs.iter().map(|pair| &pair.0)))
    {
        assert!(reader.get(key).unwrap().as_deref() == Some(value), "{key}");
        assert!(batched.unwrap().as_deref() == Some(value), "{key}");
        assert!(reader.get_with_buffer(key, &mut buffer).unwrap() == Some(value), "{key}");
    }
    reader
}

/// Keys of several lengths, each with the value that its number gives.
pub fn pairs<V: Into<Vec<u8>>>(count: u64, value: impl Fn(u64) -> V) -> Vec<Pair> {
    (0..count).map(|number| (format!("key-{number}"), value(number).into())).collect()
}

/// Bytes without a pattern, which differ for each seed.
pub fn noise(seed: u64, len: usize) -> Vec<u8> {
    let words =
        (0..).map(|index: u64| xxhash_rust::xxh3::xxh3_64_with_seed(&index.to_le_bytes(), seed));
    words.flat_map(u64::to_le_bytes).take(len).collect()
}

/// A JSON record of about 150 bytes.
pub fn record(number: u64) -> String {
    const CITIES: [&str; 5] = ["Lisbon", "Reykjavík", "Ulaanbaatar", "Quito", "Wellington"];
    let [a, b, c] = noise(number, 3)[..] else { unreachable!() };
    format!(
        r#"{{"id":{number},"city":"{}","status":"{}","score":{c},"homepage":"https://example.test/people/{number}","newsletter":{}}}"#,
        CITIES[usize::from(a) % 5],
        ["waiting for confirmation", "active"][usize::from(b) % 2],
        b > 100
    )
}

//! Samples whose values have a recorded type.

use fks::BuildOptions;

use super::values::sentence;
use super::{Sample, crafted};
use crate::reader::file::File;

/// One file for each way of reading a typed value.
pub fn all() -> Vec<Sample> {
    let plain = BuildOptions::new;
    let row = "{a: text, b: list<{c: f16, d: bytes(1)}>, e: decimal(20, 2), f: timestamp(ms, UTC)}";
    let rows = [r#"{"a":"né","b":[{"c":0.5,"d":"x"},null,{}],"e":-1.25,"f":"86400000ms"}"#, "{}"];
    let sentences: Vec<_> = (0..24).map(sentence).collect();
    vec![
        typed(plain(), "integer", &["0", "300", "-70000"]),
        typed(plain().share_values(true), "i16", &["200", "7", "200"]),
        typed(plain(), "f32", &["0.1", "-inf"]),
        typed(plain().align(4), "u32[,2]", &[&[][..], &[7; 8], &[1; 16]]),
        typed(plain(), row, &rows),
        typed(plain().compress(true), "text", &sentences),
    ]
}

/// A file of values as `insert` takes them. Its entries have the bytes that were stored.
pub fn typed(options: BuildOptions, data_type: &str, values: &[impl AsRef<[u8]>]) -> Sample {
    let options = options.value_type(data_type.parse().unwrap());
    let mut sample = Sample::build(data_type, options, crafted::with_numbered_keys(values));
    let file = File::open(&sample.bytes);
    for (key, values) in &mut sample.entries {
        *values = file.find(key).unwrap().values;
    }
    sample
}

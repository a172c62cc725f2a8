//! A table compiled into the program: `cargo run -- png html`.

use std::sync::LazyLock;

use fks::Dict;

static TYPES: LazyLock<Dict<&[u8]>> = LazyLock::new(|| {
    let bytes: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/types.fks"));
    Dict::from_bytes(bytes).expect("the build script wrote it")
});

fn media_type(extension: &str) -> Option<&'static str> {
    str::from_utf8(TYPES.get(extension)?).ok()
}

fn main() {
    for extension in std::env::args().skip(1) {
        println!("{}", media_type(&extension).unwrap_or("application/octet-stream"));
    }
}

#[test]
fn knows_its_table_and_nothing_else() {
    assert_eq!([media_type("png"), media_type("pn")], [Some("image/png"), None]);
}

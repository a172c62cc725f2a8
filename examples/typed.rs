//! Values of a serde type under integer keys: `cargo run --example typed`.

use fks::{BuildOptions, IntKey, Integers, Reader, TypedBuilder, TypedReader, ValueType};
use serde::{Deserialize, Serialize};

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Service {
    name: String,
    encrypted: bool,
}

/// The file records this name, so no program can read its values as another type.
impl ValueType for Service {
    fn type_name() -> String {
        "example.Service.v1".into()
    }
}

fn services() -> fks::Result<TypedReader<Service>> {
    let mut builder = TypedBuilder::with_options(BuildOptions::new().integers(Integers::Unsigned))?;
    for (port, name, encrypted) in
        [(22_u16, "ssh", true), (80, "http", false), (443, "https", true)]
    {
        builder.insert(IntKey::from(port), &Service { name: name.into(), encrypted })?;
    }
    TypedReader::new(Reader::from_bytes(builder.into_bytes()?)?)
}

fn main() -> fks::Result<()> {
    let services = services()?;
    for port in [443_u16, 8080] {
        println!("{port}: {:?}", services.get(IntKey::from(port))?);
    }
    Ok(())
}

#[test]
fn reads_a_service_back() -> fks::Result<()> {
    let http = Service { name: "http".into(), encrypted: false };
    assert_eq!(services()?.get(IntKey::from(80))?, Some(http));
    Ok(())
}

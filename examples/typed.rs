//! Values of a serde type under integer keys: `cargo run --example typed`.

use fks::{Builder, Dict, IntKey};
use serde::{Deserialize, Serialize};

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Service<'a> {
    /// Borrowed from the dictionary's bytes when read.
    name: &'a str,
    encrypted: bool,
}

fn services() -> fks::Result<Dict<Vec<u8>>> {
    let mut builder = Builder::new();
    for (port, name, encrypted) in
        [(22_u16, "ssh", true), (80, "http", false), (443, "https", true)]
    {
        builder.insert_typed(IntKey::from(port), &Service { name, encrypted })?;
    }
    Dict::from_bytes(builder.into_bytes()?)
}

fn main() -> fks::Result<()> {
    let services = services()?;
    for port in [443_u16, 8080] {
        println!("{port}: {:?}", services.get_typed::<Service<'_>>(IntKey::from(port))?);
    }
    Ok(())
}

#[test]
fn reads_a_service_back() -> fks::Result<()> {
    assert_eq!(
        services()?.get_typed(IntKey::from(80))?,
        Some(Service { name: "http", encrypted: false })
    );
    Ok(())
}

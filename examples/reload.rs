//! A long-running program that picks up a rebuilt block list without a pause.
//! It answers each line of its input; rebuild the file while it runs.
//!
//! ```text
//! cargo run --example reload -- blocked.fks
//! ```

#![allow(unsafe_code)]

use std::error::Error;
use std::sync::Arc;
use std::time::Duration;

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args_os().nth(1).ok_or("usage: reload FILE")?;
    // SAFETY: the file is only ever replaced by rename, as `fks build` and `fks copy` do.
    let live = Arc::new(unsafe { fks::Reloader::open(path) }?);
    let watched = Arc::clone(&live);
    std::thread::spawn(move || {
        loop {
            std::thread::sleep(Duration::from_secs(1));
            match watched.refresh() {
                Ok(true) => eprintln!("reloaded: {} keys", watched.reader().len()),
                Ok(false) => {}
                Err(error) => eprintln!("keeping the old list: {error}"),
            }
        }
    });
    for line in std::io::stdin().lines() {
        let name = line?;
        println!("{}", if live.reader().contains(name)? { "blocked" } else { "allowed" });
    }
    Ok(())
}

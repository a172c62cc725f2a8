//! A long-running program that picks up a rebuilt block list without a pause.
//! It answers each line of its input; rebuild the file while it runs.
//!
//! ```text
//! cargo run --example reload -- blocked.fks
//! ```

#![allow(unsafe_code)]

use std::error::Error;
use std::path::PathBuf;
use std::sync::{Arc, PoisonError, RwLock};
use std::time::Duration;

use fks::{Dict, Mapped};

struct Live {
    path: PathBuf,
    /// Locked only to copy or swap the pointer, never for a lookup or a load.
    current: RwLock<Arc<Dict<Mapped>>>,
}

impl Live {
    fn new(path: PathBuf) -> fks::Result<Self> {
        // SAFETY: the file is only ever replaced by rename, as `fks build` does.
        let dict = unsafe { Dict::open(&path)? };
        dict.verify()?;
        Ok(Self { path, current: RwLock::new(dict.into()) })
    }

    /// The old file stays mapped until its last snapshot is dropped.
    fn snapshot(&self) -> Arc<Dict<Mapped>> {
        Arc::clone(&self.current.read().unwrap_or_else(PoisonError::into_inner))
    }

    /// Switches if the file has changed and is sound. Returns whether it did.
    fn refresh(&self) -> fks::Result<bool> {
        // SAFETY: as in `new`.
        let dict = unsafe { Dict::open(&self.path)? };
        // Unlike a time stamp, the checksums cannot miss a change.
        if checksums(&dict) == checksums(&self.snapshot()) {
            return Ok(false);
        }
        // This also loads every page, so that no lookup has to.
        dict.verify()?;
        let old = std::mem::replace(
            &mut *self.current.write().unwrap_or_else(PoisonError::into_inner),
            dict.into(),
        );
        // Unmapping takes time, so it waits until the lock is free.
        drop(old);
        Ok(true)
    }
}

/// They end the file.
fn checksums(dict: &Dict<Mapped>) -> &[u8] {
    &dict.as_bytes()[dict.as_bytes().len() - dict.stats().checksum_bytes as usize..]
}

fn main() -> Result<(), Box<dyn Error>> {
    let live = Arc::new(Live::new(std::env::args_os().nth(1).ok_or("usage: reload FILE")?.into())?);
    let watched = Arc::clone(&live);
    std::thread::spawn(move || {
        loop {
            std::thread::sleep(Duration::from_secs(1));
            match watched.refresh() {
                Ok(true) => eprintln!("reloaded: {} keys", watched.snapshot().len()),
                Ok(false) => {}
                Err(error) => eprintln!("keeping the old list: {error}"),
            }
        }
    });
    for line in std::io::stdin().lines() {
        println!("{}", if live.snapshot().contains(line?) { "blocked" } else { "allowed" });
    }
    Ok(())
}

#[test]
fn switches_to_a_sound_file_and_only_to_that() -> Result<(), Box<dyn Error>> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("blocked.fks");
    let publish = |key: &str| {
        let mut builder = fks::Builder::new();
        builder.insert_key(key)?;
        builder.write_to_path(&path)
    };
    publish("old.example")?;
    let live = Live::new(path.clone())?;
    let before = live.snapshot();
    assert!(!live.refresh()?);

    publish("new.example")?;
    assert!(live.refresh()?);
    assert!(before.contains("old.example") && !live.snapshot().contains("old.example"));

    std::fs::remove_file(&path)?;
    std::fs::write(&path, "half a download")?;
    assert!(live.refresh().is_err() && live.snapshot().contains("new.example"));
    Ok(())
}

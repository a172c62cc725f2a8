//! Damage: bytes that are not as they were written.

use core::fmt;

/// What is wrong with a damaged file, and where.
#[derive(Clone, Copy, Debug)]
pub struct Damage {
    offset: u64,
    cause: &'static str,
    #[cfg(feature = "std")]
    file: Option<&'static String>,
}

impl Damage {
    pub(crate) const fn at(offset: u64, cause: &'static str) -> Self {
        Self {
            offset,
            cause,
            #[cfg(feature = "std")]
            file: None,
        }
    }

    /// Where the damaged field, or the block that fails its checksum, starts.
    #[must_use]
    pub const fn offset(&self) -> u64 {
        self.offset
    }
}

#[cfg(feature = "std")]
impl Damage {
    /// The file's name, if it is known.
    #[must_use]
    pub fn file(&self) -> Option<&str> {
        self.file.map(String::as_str)
    }

    pub(super) fn naming(self, name: &str) -> Self {
        Self { file: self.file.or_else(|| intern(name)), ..self }
    }
}

/// `Damage` is `Copy`, so it cannot own a name. Each damaged file's name is instead kept
/// once, for the life of the process. The limit keeps a service that meets damaged files
/// without end from growing; past it, damage in further files goes unnamed.
#[cfg(feature = "std")]
fn intern(name: &str) -> Option<&'static String> {
    use std::collections::BTreeMap;
    use std::sync::Mutex;

    use crate::process::{PerProcess, lock};

    const MAX_NAMES: usize = 1 << 16;
    static NAMES: PerProcess<Mutex<BTreeMap<&str, &String>>> = PerProcess::new();

    let mut names = lock(NAMES.get());
    if !names.contains_key(name) && names.len() < MAX_NAMES {
        let kept: &'static String = Box::leak(Box::new(name.to_owned()));
        names.insert(kept, kept);
    }
    names.get(name).copied()
}

/// The same damage is equal under any name.
impl PartialEq for Damage {
    fn eq(&self, other: &Self) -> bool {
        (self.offset, self.cause) == (other.offset, other.cause)
    }
}

impl Eq for Damage {}

impl fmt::Display for Damage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        #[cfg(feature = "std")]
        if let Some(file) = self.file {
            write!(f, "{}: ", super::quote::Name(file))?;
        }
        write!(f, "damaged at byte {}: {}", self.offset, self.cause)
    }
}

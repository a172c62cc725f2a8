//! All that the threads of a process share. A host may fork, or change its environment, on one
//! thread while fks works on another, and neither may hang or crash it.

#![allow(unsafe_code)]

use std::env;
use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::atomic::AtomicPtr;
use std::sync::atomic::Ordering::{AcqRel, Acquire};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// Locks `mutex`, even if a thread has panicked while holding it.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A static that can be replaced without a lock, which a fork could leave locked for ever.
/// Values are never freed, because another thread may still be using one.
struct Latest<T>(AtomicPtr<T>);

impl<T: Sync> Latest<T> {
    const fn new() -> Self {
        Self(AtomicPtr::new(std::ptr::null_mut()))
    }

    fn get(&self) -> Option<&'static T> {
        // SAFETY: the pointer is null or that of a leaked box.
        unsafe { self.0.load(Acquire).as_ref() }
    }

    /// The value if `is_current` accepts it, and otherwise a new one.
    fn refresh(&self, is_current: impl Fn(&T) -> bool, new: impl Fn() -> T) -> &'static T {
        loop {
            let old = match self.get() {
                Some(value) if is_current(value) => return value,
                old => old.map_or(std::ptr::null(), std::ptr::from_ref).cast_mut(),
            };
            let _ = self.0.compare_exchange(old, Box::into_raw(Box::new(new())), AcqRel, Acquire);
        }
    }
}

/// A static that starts afresh in a forked child. The child lacks its parent's other threads,
/// so it would wait for ever for a lock that one of them held.
pub(crate) struct PerProcess<T>(Latest<(u32, T)>);

impl<T: Default + Sync> PerProcess<T> {
    pub(crate) const fn new() -> Self {
        Self(Latest::new())
    }

    pub(crate) fn get(&self) -> &'static T {
        // Only Unix forks, and WebAssembly has no process ids.
        let id = if cfg!(unix) { std::process::id() } else { 0 };
        &self.0.refresh(|(owner, _)| *owner == id, || (id, T::default())).1
    }
}

/// `FKS_CPU` and the temporary folder, as [`read_environment`] last found them.
static ENVIRONMENT: Latest<(Option<OsString>, PathBuf)> = Latest::new();

/// Reads the environment now, and keeps the library from reading it at any other time. Reading
/// it while C or Python changes it can crash, so a binding calls this where that cannot happen.
pub fn read_environment() {
    let now = (env::var_os("FKS_CPU"), env::temp_dir());
    ENVIRONMENT.refresh(|known| *known == now, || now.clone());
}

/// The name of the instruction set that the user asks for.
pub(crate) fn wanted_cpu() -> Option<OsString> {
    ENVIRONMENT.get().map_or_else(|| env::var_os("FKS_CPU"), |(cpu, _)| cpu.clone())
}

/// The system's folder for temporary files.
#[cfg(any(feature = "build", all(feature = "input", feature = "mmap")))]
pub(crate) fn temp_dir() -> PathBuf {
    ENVIRONMENT.get().map_or_else(env::temp_dir, |(_, folder)| folder.clone())
}

//! Bytes of any owner, behind one type.

#![allow(unsafe_code)]

use std::any::Any;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

#[cfg(any(feature = "build", feature = "mmap"))]
use super::pages::Pages;

/// A slice together with whatever keeps it alive. The owner is asked for its bytes only
/// once, so a lookup pays for no dynamic call and cannot be shown other bytes later.
#[derive(Clone)]
pub(crate) struct OwnedBytes {
    /// Really borrowed from `owner`, and never handed out for longer than `self` lives.
    bytes: *const [u8],
    #[cfg_attr(not(feature = "mmap"), allow(dead_code))]
    owner: Arc<dyn Any + Send + Sync>,
}

// SAFETY: the pointer stands for a shared slice, and the owner is `Send + Sync`.
unsafe impl Send for OwnedBytes {}
// SAFETY: as above.
unsafe impl Sync for OwnedBytes {}

// The bytes never change, so no panic can leave them half changed.
impl UnwindSafe for OwnedBytes {}
impl RefUnwindSafe for OwnedBytes {}

impl OwnedBytes {
    pub(crate) fn new<B: AsRef<[u8]> + Send + Sync + 'static>(owner: B) -> Self {
        let owner = Arc::new(owner);
        Self { bytes: B::as_ref(&owner), owner }
    }

    #[cfg(any(feature = "build", feature = "mmap"))]
    pub(crate) fn pages(&self) -> Pages<'_> {
        #[cfg(feature = "mmap")]
        if let Some(map) = self.owner.downcast_ref::<super::mapped::Mapped>() {
            return map.into();
        }
        Pages::default()
    }
}

impl AsRef<[u8]> for OwnedBytes {
    #[inline(always)]
    fn as_ref(&self) -> &[u8] {
        // SAFETY: the owner lives as long as `self`, never moves out of its `Arc` and is
        // never borrowed mutably, so what it lent stays valid.
        unsafe { &*self.bytes }
    }
}

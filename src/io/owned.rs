//! Bytes of any owner, behind one type.

#![allow(unsafe_code)]

use std::any::Any;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

#[cfg(feature = "mmap")]
use super::mapped::Mapped;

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
        if let Some(map) = self.owner.downcast_ref::<crate::io::mapped::Mapped>() {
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

/// The map that holds some bytes, if a map does, for advice about its pages.
#[cfg(any(feature = "build", feature = "mmap"))]
#[derive(Clone, Copy, Default)]
pub(crate) struct Pages<'a> {
    #[cfg(feature = "mmap")]
    pub(crate) map: Option<&'a Mapped>,
    lifetime: core::marker::PhantomData<&'a ()>,
}

#[cfg(feature = "mmap")]
impl<'a> From<&'a Mapped> for Pages<'a> {
    fn from(map: &'a Mapped) -> Self {
        Self { map: Some(map), ..Self::default() }
    }
}

#[cfg(feature = "build")]
impl<'a> Pages<'a> {
    /// Finds out whether `holder` is a map. `Any` would not do, because the holder may
    /// borrow, as a slice does.
    #[cfg_attr(not(feature = "mmap"), allow(unused_variables))]
    pub(crate) fn of<B>(holder: &'a B) -> Self {
        #[cfg(feature = "mmap")]
        if typeid::of::<B>() == typeid::of::<Mapped>() {
            // SAFETY: the comparison ignores only lifetimes, and `Mapped` has none.
            return unsafe { &*core::ptr::from_ref(holder).cast::<Mapped>() }.into();
        }
        Self::default()
    }

    pub(crate) fn release(self) {
        #[cfg(feature = "mmap")]
        if let Some(map) = self.map {
            map.release();
        }
    }
}

//! Advice about memory pages, for bytes that may or may not be a mapped file.

#![allow(unsafe_code)]

#[cfg(feature = "mmap")]
use super::mapped::Mapped;

/// The map that holds some bytes, if a map does.
#[derive(Clone, Copy, Default)]
pub(crate) struct Pages<'a> {
    #[cfg(feature = "mmap")]
    pub(crate) map: Option<&'a Mapped>,
    lifetime: core::marker::PhantomData<&'a ()>,
}

#[cfg(feature = "mmap")]
impl<'a> Pages<'a> {
    /// Finds out whether `holder` is a [`Mapped`]. `Any` would not do, because the holder
    /// may borrow, as a slice does.
    pub(crate) fn of<B>(holder: &'a B) -> Self {
        let is_map = typeid::of::<B>() == typeid::of::<Mapped>();
        // SAFETY: the comparison ignores only lifetimes, and `Mapped` has none.
        let map = is_map.then(|| unsafe { &*core::ptr::from_ref(holder).cast::<Mapped>() });
        Self { map, ..Self::default() }
    }
}

#[cfg(not(feature = "mmap"))]
impl<'a> Pages<'a> {
    pub(crate) fn of<B>(_: &'a B) -> Self {
        Self::default()
    }
}

#[cfg(feature = "build")]
impl Pages<'_> {
    pub(crate) fn release(self) {
        #[cfg(feature = "mmap")]
        if let Some(map) = self.map {
            map.release();
        }
    }
}

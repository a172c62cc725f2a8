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

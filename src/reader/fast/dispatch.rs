//! Choosing the compiled lookups that suit the processor and the file.
//!
//! Users do not compile for their own processor, so its features are found at run time, and
//! a function that uses them cannot be inlined into the caller. Each lookup is therefore one
//! call through a pointer that is chosen when the file is opened.

use core::ptr::NonNull;

use super::file::{FastFile, Outcome, Trust, Want};
use super::path::{FastPath, Variant};
use super::pipeline::{self, BATCH};
use super::single::{self, Lookup};

/// An instruction set that this processor is known to have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Cpu(InstructionSet);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum InstructionSet {
    Portable,
    #[cfg(all(target_arch = "x86_64", target_feature = "sse2", not(miri)))]
    Sse4,
    #[cfg(all(target_arch = "x86_64", target_feature = "sse2", not(miri)))]
    Avx2,
    #[cfg(all(
        target_arch = "aarch64",
        target_feature = "neon",
        target_endian = "little",
        not(miri)
    ))]
    Neon,
}

impl Cpu {
    /// Each instruction set that the processor has, with its name, the fastest last.
    pub(crate) fn all() -> impl Iterator<Item = (&'static str, Self)> {
        #[cfg(all(target_arch = "x86_64", target_feature = "sse2", not(miri)))]
        cpufeatures::new!(has_sse4, "sse4.1", "popcnt");
        #[cfg(all(target_arch = "x86_64", target_feature = "sse2", not(miri)))]
        cpufeatures::new!(has_avx2, "avx2", "bmi1", "bmi2", "popcnt");
        let known = [
            ("portable", InstructionSet::Portable, true),
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2", not(miri)))]
            ("sse4", InstructionSet::Sse4, has_sse4::get()),
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2", not(miri)))]
            ("avx2", InstructionSet::Avx2, has_avx2::get()),
            #[cfg(all(
                target_arch = "aarch64",
                target_feature = "neon",
                target_endian = "little",
                not(miri)
            ))]
            ("neon", InstructionSet::Neon, true),
        ];
        known
            .into_iter()
            .filter_map(|(name, set, is_present)| is_present.then_some((name, Self(set))))
    }

    /// The fastest, or the one that the environment variable `FKS_CPU` names.
    pub(crate) fn detect() -> Self {
        #[cfg(feature = "std")]
        if let Some(wanted) = std::env::var_os("FKS_CPU")
            && let Some((_, cpu)) = Self::all().find(|&(name, _)| wanted == name)
        {
            return cpu;
        }
        Self::all().last().map_or(Self(InstructionSet::Portable), |(_, cpu)| cpu)
    }
}

/// A [`FastFile`] is passed as its three fields, which keeps them in registers.
type FindOne<T> = unsafe fn(&FastPath, NonNull<u8>, T, &[u8], Want) -> Outcome;
type FindMany<T> = unsafe fn(FastFile<'_, T>, &[&[u8]], Want, &mut [Outcome; BATCH]) -> bool;

/// The compiled lookups for one file, under one kind of [`Trust`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct Kernels<T> {
    /// For a key as the user gave it.
    find: FindOne<T>,
    find_many: FindMany<T>,
    /// For a key that has been folded already.
    find_folded: FindOne<T>,
    find_many_folded: FindMany<T>,
}

/// Compiles the lookups for one instruction set, and picks those for a file's variant.
macro_rules! kernels {
    ($variant:expr, $vector:expr $(, $features:literal)?) => {{
        $(#[target_feature(enable = $features)])?
        fn one<L: Lookup, T: Trust>(path: &FastPath, start: NonNull<u8>, trust: T, key: &[u8], want: Want) -> Outcome {
            L::find($vector, FastFile { path, start, trust }, key, want)
        }

        $(#[target_feature(enable = $features)])?
        fn many<T: Trust, const FOLD: bool>(
            file: FastFile<'_, T>,
            keys: &[&[u8]],
            want: Want,
            outcomes: &mut [Outcome; BATCH],
        ) -> bool {
            pipeline::find_many::<_, T, FOLD>($vector, file, keys, want, outcomes)
        }

        let plain = Kernels::<T> {
            find: one::<single::Plain, T>,
            find_many: many::<T, false>,
            find_folded: one::<single::Plain, T>,
            find_many_folded: many::<T, false>,
        };
        match $variant {
            Variant::Tiny => Kernels { find: one::<single::Tiny, T>, ..plain },
            Variant::Words => Kernels { find: one::<single::Words, T>, ..plain },
            // Without the tables no such file is searched, so its code can be left out.
            Variant::Folding if cfg!(feature = "unicode") => {
                Kernels { find: one::<single::Folding, T>, find_many: many::<T, true>, ..plain }
            }
            Variant::Plain | Variant::Folding => plain,
        }
    }};
}

/// Whether the keys of a lookup still have to be folded, in a file that folds its keys.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum KeyForm {
    AsGiven,
    Folded,
}

impl<T: Trust> Kernels<T> {
    pub(crate) fn new(cpu: Cpu, path: &FastPath) -> Self {
        match cpu.0 {
            InstructionSet::Portable => kernels!(path.variant, super::portable::Portable),
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2", not(miri)))]
            InstructionSet::Sse4 => {
                kernels!(path.variant, super::sse4::Sse4::new(), "sse4.1,popcnt")
            }
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2", not(miri)))]
            InstructionSet::Avx2 => {
                kernels!(path.variant, super::avx2::Avx2::new(), "avx2,bmi1,bmi2,popcnt")
            }
            #[cfg(all(
                target_arch = "aarch64",
                target_feature = "neon",
                target_endian = "little",
                not(miri)
            ))]
            InstructionSet::Neon => kernels!(path.variant, super::neon::Neon),
        }
    }

    /// `file` must be the one that these kernels were chosen for, or answers may be wrong.
    #[inline(always)]
    pub(crate) fn find(
        &self,
        file: FastFile<'_, T>,
        key: &[u8],
        form: KeyForm,
        want: Want,
    ) -> Outcome {
        let find = if form == KeyForm::AsGiven { self.find } else { self.find_folded };
        // SAFETY: a `Cpu` exists only for an instruction set that the processor has.
        unsafe { find(file.path, file.start, file.trust, key, want) }
    }

    /// As [`pipeline::find_many`].
    pub(crate) fn find_many(
        &self,
        file: FastFile<'_, T>,
        keys: &[&[u8]],
        form: KeyForm,
        want: Want,
        outcomes: &mut [Outcome; BATCH],
    ) -> bool {
        let find = if form == KeyForm::AsGiven { self.find_many } else { self.find_many_folded };
        // SAFETY: as in `find`.
        unsafe { find(file, keys, want, outcomes) }
    }
}

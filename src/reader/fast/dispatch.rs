//! Choosing the compiled lookups that suit the processor and the file.
//!
//! Users do not compile for their own processor, so its features are found at run time, and
//! a function that uses them cannot be inlined into the caller. Each lookup is therefore one
//! call through a pointer that is chosen when the file is opened.

use core::ptr::NonNull;

use super::file::{FastAnswer, FastFile, Trust, Want};
use super::path::{FastPath, Variant};
use super::pipeline::{self, BATCH};
use super::single::{EightBytes, LookupVariant, Medium, Short, Tiny, find_long};
use crate::key::hash::{MEDIUM_MAX, SHORT_MAX};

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
        if let Some(wanted) = crate::process::wanted_cpu()
            && let Some((_, cpu)) = Self::all().find(|&(name, _)| wanted == name)
        {
            return cpu;
        }
        Self::all().last().map_or(Self(InstructionSet::Portable), |(_, cpu)| cpu)
    }
}

/// A [`FastFile`] is passed as its three fields, which keeps them in registers.
type FindOne<T> = unsafe fn(&FastPath, NonNull<u8>, T, &[u8], Want) -> FastAnswer;
type FindMany<T> = unsafe fn(FastFile<'_, T>, &[&[u8]], Want, &mut [FastAnswer; BATCH]) -> bool;

/// The compiled lookups for one file, under one kind of [`Trust`], for each [`KeyForm`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct Kernels<T>([ForKeyForm<T>; 2]);

#[derive(Clone, Copy, Debug)]
struct ForKeyForm<T> {
    /// For short keys, and for all others.
    one: [FindOne<T>; 2],
    many: FindMany<T>,
}

impl<T> ForKeyForm<T> {
    #[inline(always)]
    fn find(&self, file: FastFile<'_, T>, key: &[u8], want: Want) -> FastAnswer {
        let find = self.one[usize::from(key.len() > SHORT_MAX)];
        // SAFETY: a `Cpu` exists only for an instruction set that the processor has.
        unsafe { find(file.path, file.start, file.trust, key, want) }
    }
}

/// Compiles the lookups for one instruction set, and picks those that suit a file.
macro_rules! kernels {
    ($path:expr, $vector:expr $(, $features:literal)?) => {{
        $(#[target_feature(enable = $features)])?
        fn one<L: LookupVariant, T: Trust>(path: &FastPath, start: NonNull<u8>, trust: T, key: &[u8], want: Want) -> FastAnswer {
            L::find($vector, FastFile { path, start, trust }, key, want)
        }

        $(#[target_feature(enable = $features)])?
        fn one_by_one<L: LookupVariant, T: Trust>(
            file: FastFile<'_, T>,
            keys: &[&[u8]],
            want: Want,
            outcomes: &mut [FastAnswer; BATCH],
        ) -> bool {
            let mut needs_slow_path = false;
            for (key, outcome) in keys.iter().zip(outcomes) {
                *outcome = L::find($vector, file, key, want);
                needs_slow_path |= outcome.needs_slow_path();
            }
            needs_slow_path
        }

        $(#[target_feature(enable = $features)])?
        fn many<T: Trust, const FOLD: bool, const LONG: bool>(
            file: FastFile<'_, T>,
            keys: &[&[u8]],
            want: Want,
            outcomes: &mut [FastAnswer; BATCH],
        ) -> bool {
            pipeline::find_many::<_, T, FOLD, LONG>($vector, file, keys, want, outcomes)
        }

        let plain = ForKeyForm::<T> {
            one: [one::<Short<false>, T>, one::<Medium<false>, T>],
            many: if $path.has_long_keys() { many::<T, false, true> } else { many::<T, false, false> },
        };
        let mut as_given = plain;
        match $path.variant {
            // Without the tables no such file is searched, so its code can be left out.
            Variant::Folding if cfg!(feature = "unicode") => {
                as_given.one = [one::<Short<true>, T>, one::<Medium<true>, T>];
                as_given.many = many::<T, true, false>;
            }
            // A file that stays in the cache has no waits for a pipeline to hide.
            Variant::Tiny => (as_given.one[0], as_given.many) = (one::<Tiny, T>, one_by_one::<Tiny, T>),
            Variant::Words => {
                as_given.one[0] = one::<EightBytes, T>;
                if !$path.is_large {
                    as_given.many = one_by_one::<EightBytes, T>;
                }
            }
            Variant::Plain | Variant::Folding => {}
        }
        Kernels([as_given, plain])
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
            InstructionSet::Portable => kernels!(path, super::portable::Portable),
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2", not(miri)))]
            InstructionSet::Sse4 => {
                kernels!(path, super::sse4::Sse4::new(), "sse4.1,popcnt")
            }
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2", not(miri)))]
            InstructionSet::Avx2 => {
                kernels!(path, super::avx2::Avx2::new(), "avx2,bmi1,bmi2,popcnt")
            }
            #[cfg(all(
                target_arch = "aarch64",
                target_feature = "neon",
                target_endian = "little",
                not(miri)
            ))]
            InstructionSet::Neon => kernels!(path, super::neon::Neon),
        }
    }

    /// Looks up a key as the user gave it.
    #[inline(always)]
    pub(crate) fn find(&self, file: FastFile<'_, T>, key: &[u8], want: Want) -> FastAnswer {
        self.0[KeyForm::AsGiven as usize].find(file, key, want)
    }

    /// Looks up a key that is already folded, whatever its length.
    pub(crate) fn find_folded(&self, file: FastFile<'_, T>, key: &[u8], want: Want) -> FastAnswer {
        match key.len() {
            ..=MEDIUM_MAX => self.0[KeyForm::Folded as usize].find(file, key, want),
            _ => find_long(file, key, want),
        }
    }

    /// As [`pipeline::find_many`].
    pub(crate) fn find_many(
        &self,
        file: FastFile<'_, T>,
        keys: &[&[u8]],
        form: KeyForm,
        want: Want,
        outcomes: &mut [FastAnswer; BATCH],
    ) -> bool {
        let find = self.0[form as usize].many;
        // SAFETY: a `Cpu` exists only for an instruction set that the processor has.
        unsafe { find(file, keys, want, outcomes) }
    }
}

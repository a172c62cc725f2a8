//! Choosing the compiled lookups that suit the processor and the file.
//!
//! Users do not compile for their own processor, so its features are found at run time, and
//! a function that uses them cannot be inlined into the caller. Each lookup is therefore one
//! call through a pointer that is chosen when the file is opened.

use core::ptr::NonNull;

use super::answers::{Answers, Keys, Positions};
use super::compact::{self, Compact};
use super::file::{AnyTrust, FastAnswer, FastFile, Trust, Unchecked, Want};
use super::layout::{Layout, Packed};
#[cfg(feature = "std")]
use super::many::FileOfEach;
use super::many::{self, Files};
use super::path::{FastPath, Variant};
use super::portable::Portable;
use super::query::{KeyKind, Long, Medium, Short, Word};
use super::single;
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

/// The compiled single lookups for one file, under one kind of [`Trust`], for each [`KeyForm`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct Kernels<T>([ForKeyForm<T>; 2]);

/// For short keys, and for all others.
#[derive(Clone, Copy, Debug)]
struct ForKeyForm<T>([FindOne<T>; 2]);

impl<T> ForKeyForm<T> {
    #[inline(always)]
    fn find(&self, file: FastFile<'_, T>, key: &[u8], want: Want) -> FastAnswer {
        let find = self.0[usize::from(key.len() > SHORT_MAX)];
        // SAFETY: a `Cpu` exists only for an instruction set that the processor has, and `Index`
        // uses its kernels only with the path that they were chosen for.
        unsafe { find(file.path, file.start, file.trust, key, want) }
    }
}

/// Expands `$compile` with the vector and the target features of the instruction set of `$cpu`.
macro_rules! for_cpu {
    ($cpu:expr, $compile:ident!($($arguments:tt)*)) => {
        match $cpu.0 {
            InstructionSet::Portable => $compile!($($arguments)*; Portable),
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2", not(miri)))]
            InstructionSet::Sse4 => $compile!($($arguments)*; super::sse4::Sse4::new(), "sse4.1,popcnt"),
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2", not(miri)))]
            InstructionSet::Avx2 => {
                $compile!($($arguments)*; super::avx2::Avx2::new(), "avx2,bmi1,bmi2,popcnt")
            }
            #[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little", not(miri)))]
            InstructionSet::Neon => $compile!($($arguments)*; super::neon::Neon),
        }
    };
}

/// Compiles the single lookups for one instruction set, and picks those that suit a file.
macro_rules! kernels {
    ($path:expr; $vector:expr $(, $features:literal)?) => {{
        $(#[target_feature(enable = $features)])?
        fn packed<Q: KeyKind, T: Trust>(path: &FastPath, start: NonNull<u8>, trust: T, key: &[u8], want: Want) -> FastAnswer {
            single::find::<_, Q>($vector, FastFile { path, start, trust }, key, want)
        }

        $(#[target_feature(enable = $features)])?
        fn tiny<T: Trust>(path: &FastPath, start: NonNull<u8>, trust: T, key: &[u8], _: Want) -> FastAnswer {
            single::find_in_tiny($vector, FastFile { path, start, trust }, key)
        }

        $(#[target_feature(enable = $features)])?
        unsafe fn compact<Q: KeyKind, T: Trust, const HAS_KEYS: bool>(path: &FastPath, start: NonNull<u8>, trust: T, key: &[u8], _: Want) -> FastAnswer {
            // SAFETY: `of_kind` has chosen this variant for the path.
            unsafe { core::hint::assert_unchecked(path.fingerprints.is_none() == HAS_KEYS) };
            compact::find::<_, Q>($vector, FastFile { path, start, trust }, key)
        }

        fn of_kind<Q: KeyKind, T: Trust>(path: &FastPath) -> FindOne<T> {
            match (path.is_compact, &path.fingerprints) {
                (false, _) => packed::<Q, T>,
                (true, None) => compact::<Q, T, true>,
                (true, Some(_)) => compact::<Q, T, false>,
            }
        }

        let plain = ForKeyForm([of_kind::<Short<false>, T>($path), of_kind::<Medium<false>, T>($path)]);
        let mut as_given = plain;
        match $path.variant {
            // Without the tables no such file is searched, so its code can be left out.
            Variant::Folding if cfg!(feature = "unicode") => {
                as_given.0 = [of_kind::<Short<true>, T>($path), of_kind::<Medium<true>, T>($path)];
            }
            Variant::Tiny => as_given.0[0] = tiny::<T>,
            Variant::Words => as_given.0[0] = of_kind::<Word, T>($path),
            Variant::Plain | Variant::Folding => {}
        }
        Kernels([as_given, plain])
    }};
}

/// Compiles the batch for one instruction set, and runs it.
macro_rules! batch {
    ($($argument:ident),*; $vector:expr $(, $features:literal)?) => {{
        $(#[target_feature(enable = $features)])?
        #[inline(never)]
        unsafe fn run<'a, Q: KeyKind, L: Layout>(files: impl Files<'a>, keys: &[impl AsRef<[u8]>], want: Want, answers: &mut Answers) {
            many::find_many::<_, Q, L>($vector, files, keys, want, answers);
        }
        // SAFETY: a `Cpu` exists only for an instruction set that the processor has.
        unsafe { run::<Q, L>($($argument),*) }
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
        for_cpu!(cpu, kernels!(path))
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
            _ if file.path.is_compact => compact::find::<_, Long>(Portable, file, key),
            _ => single::find::<_, Long>(Portable, file, key, want),
        }
    }
}

/// Looks an integer up in code that is inlined into the caller, and so has no special instructions.
#[inline(always)]
pub(crate) fn find_word(file: FastFile<'_, Unchecked>, key: u64, want: Want) -> FastAnswer {
    single::find::<_, Word>(Portable, file, &key.to_le_bytes(), want)
}

/// Batches. They answer what they can of the undecided keys.
impl Cpu {
    #[inline(never)]
    pub(crate) fn find_in(
        self,
        file: FastFile<'_, AnyTrust>,
        keys: Keys<'_>,
        form: KeyForm,
        want: Want,
        answers: &mut Answers,
    ) {
        self.find_in_layout(file, file.path, keys, form, want, answers);
    }

    /// The keys must be folded already. Those without a file stay undecided.
    #[cfg(feature = "std")]
    #[inline(never)]
    pub(crate) fn find_in_each(
        self,
        files: &FileOfEach<'_>,
        keys: Keys<'_>,
        want: Want,
        answers: &mut Answers,
    ) {
        let Some(first) = files.iter().flatten().next().map(|file| file.path) else { return };
        let is_left_out =
            |at: usize| files[at].is_none_or(|file| file.path.is_compact != first.is_compact);
        let left_out = answers.undecided.filter(is_left_out);
        answers.undecided = answers.undecided - left_out;
        self.find_in_layout(files, first, keys, KeyForm::Folded, want, answers);
        answers.undecided |= left_out;
    }

    /// All of the files must have the layout of the one that `path` is for.
    #[inline(always)]
    fn find_in_layout<'a>(
        self,
        files: impl Files<'a>,
        path: &FastPath,
        keys: Keys<'_>,
        form: KeyForm,
        want: Want,
        answers: &mut Answers,
    ) {
        if path.is_compact {
            self.find_every_kind::<Compact>(files, path.variant, keys, form, want, answers);
        } else {
            self.find_every_kind::<Packed>(files, path.variant, keys, form, want, answers);
        }
    }

    #[inline(always)]
    fn find_every_kind<'a, L: Layout>(
        self,
        files: impl Files<'a>,
        variant: Variant,
        keys: Keys<'_>,
        form: KeyForm,
        want: Want,
        answers: &mut Answers,
    ) {
        let must_fold = variant == Variant::Folding && form == KeyForm::AsGiven;
        match keys {
            Keys::Bytes(keys) if must_fold && cfg!(feature = "unicode") => {
                self.find_both::<Short<true>, Medium<true>, L>(files, keys, want, answers);
            }
            _ if must_fold => {}
            Keys::Words(keys) => self.find_kind::<Word, L>(files, keys, want, answers),
            Keys::Bytes(keys) => {
                if variant == Variant::Words {
                    self.find_kind::<Word, L>(files, keys, want, answers);
                }
                self.find_both::<Short<false>, Medium<false>, L>(files, keys, want, answers);
                if answers.undecided != Positions::EMPTY {
                    many::find_many::<_, Long, L>(Portable, files, keys, want, answers);
                }
            }
        }
    }

    /// Looks the short keys up as `S`, and the others as `M`.
    #[inline(always)]
    fn find_both<'a, S: KeyKind, M: KeyKind, L: Layout>(
        self,
        files: impl Files<'a>,
        keys: &[&[u8]],
        want: Want,
        answers: &mut Answers,
    ) {
        // Meeting a key of the other kind is a mispredicted branch. Setting such keys aside first
        // is cheaper, unless a sample shows that there are hardly any.
        let mut longer = Positions::EMPTY;
        if keys.iter().step_by(16).any(|key| key.len() > SHORT_MAX) {
            longer = answers.undecided - Positions::of(keys, |key| key.len() <= SHORT_MAX);
        }
        answers.undecided = answers.undecided - longer;
        self.find_kind::<S, L>(files, keys, want, answers);
        answers.undecided |= longer;
        self.find_kind::<M, L>(files, keys, want, answers);
    }

    #[inline(always)]
    fn find_kind<'a, Q: KeyKind, L: Layout>(
        self,
        files: impl Files<'a>,
        keys: &[impl AsRef<[u8]>],
        want: Want,
        answers: &mut Answers,
    ) {
        if answers.undecided != Positions::EMPTY {
            for_cpu!(self, batch!(files, keys, want, answers));
        }
    }
}

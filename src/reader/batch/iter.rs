//! Turns batches into an iterator of answers.

use core::convert::Infallible;
use core::iter::Fuse;

use crate::reader::either::Either;
use crate::reader::fast::answers::{Answers, BATCH, Keys};
use crate::reader::fast::prefetch::prefetch_now;
use crate::reader::view::Record;

/// Answers batches of keys in some kind of file.
pub(crate) trait Finder {
    type Error;

    /// Answers every undecided key. Returns whether any has met an error.
    fn find(&mut self, keys: Keys<'_>, answers: &mut Answers) -> bool;

    /// The error of a key, if it has one. The keys are asked for in order.
    fn take_error(&mut self, position: usize) -> Option<Self::Error>;
}

/// Where the keys of the batches come from.
pub(crate) trait KeySource {
    /// Gives the next keys and their number to `take`, unless there are no more.
    fn next_batch(&mut self, take: impl FnOnce(Keys<'_>, usize));

    /// Passes each key to `answer` when the iterator gets there.
    fn one_by_one<T>(self, answer: impl Fn(&[u8]) -> T) -> impl Iterator<Item = T>;

    fn size_hint(&self) -> (usize, Option<usize>);
}

/// Any strings of bytes.
pub(crate) struct Strings<I>(Fuse<I>);

pub(crate) fn strings<I: IntoIterator<Item: AsRef<[u8]>>>(keys: I) -> Strings<I::IntoIter> {
    Strings(keys.into_iter().fuse())
}

impl<I: Iterator<Item: AsRef<[u8]>>> KeySource for Strings<I> {
    #[inline(always)]
    fn next_batch(&mut self, take: impl FnOnce(Keys<'_>, usize)) {
        // A key may own its bytes, so it has to be kept while they are in use.
        let mut owners = [const { None }; BATCH];
        let mut slices: [&[u8]; BATCH] = [&[]; BATCH];
        let mut len = 0;
        for ((owner, slice), key) in owners.iter_mut().zip(&mut slices).zip(&mut self.0) {
            *slice = I::Item::as_ref(owner.insert(key));
            prefetch_now(slice.as_ptr());
            len += 1;
        }
        take(Keys::Bytes(&slices[..len]), len);
    }

    #[inline(always)]
    fn one_by_one<T>(self, answer: impl Fn(&[u8]) -> T) -> impl Iterator<Item = T> {
        self.0.map(
            #[inline(always)]
            move |key| answer(key.as_ref()),
        )
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.0.size_hint()
    }
}

impl KeySource for Keys<'_> {
    #[inline(always)]
    fn next_batch(&mut self, take: impl FnOnce(Keys<'_>, usize)) {
        let len = self.size_hint().0.min(BATCH);
        match self {
            Self::Bytes(keys) => take(Keys::Bytes(keys.split_off(..len).unwrap_or_default()), len),
            Self::Words(keys) => take(Keys::Words(keys.split_off(..len).unwrap_or_default()), len),
        }
    }

    #[inline(always)]
    fn one_by_one<T>(self, answer: impl Fn(&[u8]) -> T) -> impl Iterator<Item = T> {
        (0..self.size_hint().0).map(
            #[inline(always)]
            move |position| answer(self.get(position)),
        )
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        let len = match self {
            Self::Bytes(keys) => keys.len(),
            Self::Words(keys) => keys.len(),
        };
        (len, Some(len))
    }
}

impl KeySource for &[u64] {
    #[inline(always)]
    fn next_batch(&mut self, take: impl FnOnce(Keys<'_>, usize)) {
        let batch = self.split_off(..self.len().min(BATCH)).unwrap_or_default();
        #[cfg(target_endian = "big")]
        let swapped: [u64; BATCH] =
            core::array::from_fn(|at| batch.get(at).map_or(0, |it| it.to_le()));
        #[cfg(target_endian = "big")]
        let batch = &swapped[..batch.len()];
        take(Keys::Words(bytemuck::cast_slice(batch)), batch.len());
    }

    #[inline(always)]
    fn one_by_one<T>(self, answer: impl Fn(&[u8]) -> T) -> impl Iterator<Item = T> {
        strings(self.iter().map(|key| key.to_le_bytes())).one_by_one(answer)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.len(), Some(self.len()))
    }
}

/// An iterator with a tight loop that can stop early. That would be its `try_fold`, but stable
/// Rust does not let us write one.
pub(crate) trait TightLoop: Iterator + Sized {
    fn fold_until_error<A, E>(
        self,
        total: A,
        add: impl FnMut(A, Self::Item) -> Result<A, E>,
    ) -> Result<A, E>;
}

impl<L: Iterator, R: TightLoop<Item = L::Item>> TightLoop for Either<L, R> {
    #[inline]
    fn fold_until_error<A, E>(
        self,
        total: A,
        add: impl FnMut(A, L::Item) -> Result<A, E>,
    ) -> Result<A, E> {
        match self {
            Self::Left(mut answers) => answers.try_fold(total, add),
            Self::Right(answers) => answers.fold_until_error(total, add),
        }
    }
}

/// Answers the keys of `S` in order. `R` makes an item of the finder, a position and its answer.
pub(crate) struct Batched<S, F, R> {
    keys: S,
    finder: F,
    read: R,
    answers: Answers,
    has_errors: bool,
    next: usize,
    len: usize,
}

impl<S: KeySource, F: Finder, R, T> Batched<S, F, R>
where
    R: Fn(&F, usize, Result<Option<Record>, F::Error>) -> T,
{
    #[inline]
    pub(crate) fn new(keys: S, finder: F, read: R) -> Self {
        Self { keys, finder, read, answers: Answers::new(), has_errors: false, next: 0, len: 0 }
    }

    /// False if there are no more keys.
    #[inline(never)]
    fn refill(&mut self) -> bool {
        (self.next, self.len) = (0, 0);
        self.keys.next_batch(|keys, len| {
            self.answers.reset(len);
            (self.has_errors, self.len) =
                (len > 0 && self.finder.find(keys, &mut self.answers), len);
        });
        self.len > 0
    }

    #[inline(always)]
    fn item(&mut self, position: usize, has_errors: bool) -> T {
        let answer = match has_errors.then(|| self.finder.take_error(position)) {
            Some(Some(error)) => Err(error),
            _ => Ok(self.answers.get(position)),
        };
        (self.read)(&self.finder, position, answer)
    }
}

impl<S: KeySource, F: Finder, R, T> Iterator for Batched<S, F, R>
where
    R: Fn(&F, usize, Result<Option<Record>, F::Error>) -> T,
{
    type Item = T;

    #[inline(always)]
    fn next(&mut self) -> Option<T> {
        if self.next == self.len && !self.refill() {
            return None;
        }
        self.next += 1;
        Some(self.item(self.next - 1, self.has_errors))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        let ((least, most), ready) = (self.keys.size_hint(), self.len - self.next);
        (least.saturating_add(ready), most.and_then(|most| most.checked_add(ready)))
    }

    #[inline]
    fn fold<A, G: FnMut(A, T) -> A>(self, total: A, mut add: G) -> A {
        let Ok(total) = self.fold_until_error(
            total,
            #[inline(always)]
            move |total, item| Ok::<_, Infallible>(add(total, item)),
        );
        total
    }
}

impl<S: KeySource, F: Finder, R, T> TightLoop for Batched<S, F, R>
where
    R: Fn(&F, usize, Result<Option<Record>, F::Error>) -> T,
{
    #[inline]
    fn fold_until_error<A, E>(
        mut self,
        mut total: A,
        mut add: impl FnMut(A, T) -> Result<A, E>,
    ) -> Result<A, E> {
        loop {
            // `add` is called in one place only, so it is inlined however large it is. Where it
            // is small, the compiler makes a loop of its own for a batch without errors.
            let has_errors = self.has_errors;
            for position in self.next..self.len.min(BATCH) {
                total = add(total, self.item(position, has_errors))?;
            }
            if !self.refill() {
                return Ok(total);
            }
        }
    }
}

//! Turns a function on a batch of keys into an iterator of answers.

use core::convert::Infallible;

use crate::error::Damage;
use crate::reader::fast::pipeline::BATCH;

/// The answers to one batch. Damage is rare, so it is kept apart and the rest stay small.
pub(crate) struct BatchAnswers<T> {
    pub(super) each: [T; BATCH],
    /// The first damage that any key of the batch has met.
    damage: Option<Damage>,
    /// A bit for each key that has met damage.
    is_damaged: [u64; BATCH / 64],
}

impl<T: Copy + Default> BatchAnswers<T> {
    pub(super) fn new() -> Self {
        Self { each: [T::default(); BATCH], damage: None, is_damaged: [0; BATCH / 64] }
    }

    /// Prepares for the next batch.
    pub(super) fn forget_damage(&mut self) {
        (self.damage, self.is_damaged) = (None, [0; BATCH / 64]);
    }

    #[inline(always)]
    pub(super) fn get(&self, index: usize) -> Result<T, Damage> {
        let index = index % BATCH;
        match self.damage {
            Some(damage) if self.is_damaged[index / 64] >> (index % 64) & 1 != 0 => Err(damage),
            _ => Ok(self.each[index]),
        }
    }

    pub(super) fn set(&mut self, index: usize, answer: Result<T, Damage>) {
        match answer {
            Ok(answer) => self.each[index] = answer,
            Err(damage) => {
                self.damage.get_or_insert(damage);
                self.is_damaged[index / 64] |= 1 << (index % 64);
            }
        }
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

    /// The same loop as a `fold`, which `count`, `for_each` and the like are built on.
    #[inline(always)]
    fn fold_all<A>(self, total: A, mut add: impl FnMut(A, Self::Item) -> A) -> A {
        let Ok(total) = self.fold_until_error(
            total,
            #[inline(always)]
            move |total, item| Ok::<_, Infallible>(add(total, item)),
        );
        total
    }
}

/// Answers the keys of `I` in order. `F` answers a batch, and `R` makes an item of each answer.
pub(crate) struct Batched<I, F, T, R> {
    /// `None` once it has ended.
    keys: Option<I>,
    answer: F,
    read: R,
    answers: BatchAnswers<T>,
    next: usize,
    len: usize,
}

impl<I, F, T, R> Batched<I, F, T, R>
where
    I: Iterator<Item: AsRef<[u8]>>,
    F: FnMut(&[&[u8]], &mut BatchAnswers<T>),
    T: Copy + Default,
{
    pub(crate) fn new(keys: I, answer: F, read: R) -> Self {
        Self { keys: Some(keys), answer, read, answers: BatchAnswers::new(), next: 0, len: 0 }
    }

    #[inline(never)]
    fn refill(&mut self) {
        (self.next, self.len) = (0, 0);
        let Some(keys) = &mut self.keys else { return };
        // A key may own its bytes, so it has to be kept while they are in use.
        let mut owners = [const { None }; BATCH];
        let mut slices: [&[u8]; BATCH] = [&[]; BATCH];
        let mut len = 0;
        for ((owner, slice), key) in owners.iter_mut().zip(&mut slices).zip(keys) {
            *slice = I::Item::as_ref(owner.insert(key));
            len += 1;
        }
        if len < BATCH {
            self.keys = None;
        }
        self.answers.forget_damage();
        (self.answer)(&slices[..len], &mut self.answers);
        self.len = len;
    }
}

impl<I, F, T, R, U> Iterator for Batched<I, F, T, R>
where
    I: Iterator<Item: AsRef<[u8]>>,
    F: FnMut(&[&[u8]], &mut BatchAnswers<T>),
    T: Copy + Default,
    R: Fn(Result<T, Damage>) -> U,
{
    type Item = U;

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        if self.next == self.len {
            self.refill();
            if self.len == 0 {
                return None;
            }
        }
        self.next += 1;
        Some((self.read)(self.answers.get(self.next - 1)))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        let ready = self.len - self.next;
        let (least, most) = self.keys.as_ref().map_or((0, Some(0)), Iterator::size_hint);
        (least.saturating_add(ready), most.and_then(|most| most.checked_add(ready)))
    }

    #[inline]
    fn fold<A, G: FnMut(A, U) -> A>(self, total: A, add: G) -> A {
        self.fold_all(total, add)
    }
}

impl<I, F, T, R, U> TightLoop for Batched<I, F, T, R>
where
    I: Iterator<Item: AsRef<[u8]>>,
    F: FnMut(&[&[u8]], &mut BatchAnswers<T>),
    T: Copy + Default,
    R: Fn(Result<T, Damage>) -> U,
{
    #[inline]
    fn fold_until_error<A, E>(
        mut self,
        mut total: A,
        mut add: impl FnMut(A, U) -> Result<A, E>,
    ) -> Result<A, E> {
        loop {
            // `add` is called in one place only, so it is inlined however large it is. Where it
            // is small, the compiler makes a loop of its own for a batch without damage.
            let is_sound = self.answers.damage.is_none();
            for (&answer, index) in self.answers.each[self.next..self.len].iter().zip(self.next..) {
                let answer = if is_sound { Ok(answer) } else { self.answers.get(index) };
                total = add(total, (self.read)(answer))?;
            }
            self.refill();
            if self.len == 0 {
                return Ok(total);
            }
        }
    }
}

/// One of two iterators, chosen at run time.
#[cfg(feature = "std")]
pub(crate) enum Either<A, B> {
    Left(A),
    Right(B),
}

#[cfg(feature = "std")]
impl<A: Iterator, B: Iterator<Item = A::Item>> Iterator for Either<A, B> {
    type Item = A::Item;

    #[inline(always)]
    fn next(&mut self) -> Option<A::Item> {
        match self {
            Self::Left(answers) => answers.next(),
            Self::Right(answers) => answers.next(),
        }
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        match self {
            Self::Left(answers) => answers.size_hint(),
            Self::Right(answers) => answers.size_hint(),
        }
    }

    #[inline]
    fn fold<T, G: FnMut(T, A::Item) -> T>(self, total: T, add: G) -> T {
        match self {
            Self::Left(answers) => answers.fold(total, add),
            Self::Right(answers) => answers.fold(total, add),
        }
    }
}

#[cfg(feature = "std")]
impl<L: TightLoop, R: TightLoop<Item = L::Item>> TightLoop for Either<L, R> {
    #[inline]
    fn fold_until_error<A, E>(
        self,
        total: A,
        add: impl FnMut(A, L::Item) -> Result<A, E>,
    ) -> Result<A, E> {
        match self {
            Self::Left(answers) => answers.fold_until_error(total, add),
            Self::Right(answers) => answers.fold_until_error(total, add),
        }
    }
}

//! Turns a function on a batch of keys into an iterator of answers.

use super::fast::pipeline::BATCH;

/// A file up to this size stays in the processor's own cache, where batching
/// costs more than it saves.
pub(crate) const CACHED_LEN: u64 = 2 << 20;

/// One of two iterators, chosen at run time.
pub(crate) enum Either<A, B> {
    Singly(A),
    Batched(B),
}

impl<A: Iterator, B: Iterator<Item = A::Item>> Iterator for Either<A, B> {
    type Item = A::Item;

    #[inline(always)]
    fn next(&mut self) -> Option<A::Item> {
        match self {
            Self::Singly(answers) => answers.next(),
            Self::Batched(answers) => answers.next(),
        }
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        match self {
            Self::Singly(answers) => answers.size_hint(),
            Self::Batched(answers) => answers.size_hint(),
        }
    }

    #[inline]
    fn fold<T, G: FnMut(T, A::Item) -> T>(self, total: T, add: G) -> T {
        match self {
            Self::Singly(answers) => answers.fold(total, add),
            Self::Batched(answers) => answers.fold(total, add),
        }
    }
}

/// Answers the keys of `I` in order, a batch at a time.
pub(crate) struct Batched<I, F, T> {
    /// `None` once it has ended.
    keys: Option<I>,
    answer: F,
    answers: [T; BATCH],
    next: usize,
    len: usize,
}

impl<I, F, T> Batched<I, F, T>
where
    I: Iterator<Item: AsRef<[u8]>>,
    F: FnMut(&[&[u8]], &mut [T; BATCH]),
    T: Copy + Default,
{
    pub(crate) fn new(keys: I, answer: F) -> Self {
        Self { keys: Some(keys), answer, answers: [T::default(); BATCH], next: 0, len: 0 }
    }

    #[inline(never)]
    fn refill(&mut self) {
        (self.next, self.len) = (0, 0);
        let Some(keys) = &mut self.keys else { return };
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
        (self.answer)(&slices[..len], &mut self.answers);
        self.len = len;
    }
}

impl<I, F, T> Iterator for Batched<I, F, T>
where
    I: Iterator<Item: AsRef<[u8]>>,
    F: FnMut(&[&[u8]], &mut [T; BATCH]),
    T: Copy + Default,
{
    type Item = T;

    #[inline]
    fn next(&mut self) -> Option<T> {
        if self.next == self.len {
            self.refill();
            if self.len == 0 {
                return None;
            }
        }
        self.next += 1;
        Some(self.answers[(self.next - 1) % BATCH])
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        let ready = self.len - self.next;
        let (least, most) = self.keys.as_ref().map_or((0, Some(0)), Iterator::size_hint);
        (least.saturating_add(ready), most.and_then(|most| most.checked_add(ready)))
    }

    #[inline]
    fn fold<A, G: FnMut(A, T) -> A>(mut self, mut total: A, mut add: G) -> A {
        loop {
            total = self.answers[self.next..self.len].iter().copied().fold(total, &mut add);
            self.refill();
            if self.len == 0 {
                return total;
            }
        }
    }
}

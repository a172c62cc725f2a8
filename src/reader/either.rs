//! One of two iterators, chosen at run time.

pub(crate) enum Either<A, B> {
    Left(A),
    Right(B),
}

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

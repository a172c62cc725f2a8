//! What a sound file answers, to hold other copies of it against.

use fks::{Checked, Dict, Error, Found, Result};

use fks_testkit::samples::Sample;
use fks_testkit::samples::parts::Parts;

/// The same contents in a file so large that `Dict` pipelines its batches.
pub fn padded(file: &[u8]) -> Vec<u8> {
    let mut parts = Parts::of(file);
    parts.sections.push((1000, vec![0; 2 << 20]));
    parts.assemble(0)
}

pub struct Answers<'a> {
    sound: Dict<&'a [u8]>,
    queries: Vec<Vec<u8>>,
    /// Every id, and some numbers that are none.
    ids: Vec<u64>,
}

/// Counts errors, and panics at a wrong answer.
#[derive(Default)]
pub struct Tally {
    pub right: usize,
    pub errors: usize,
}

impl Tally {
    #[track_caller]
    pub fn one<T: PartialEq + std::fmt::Debug>(&mut self, answer: Result<T>, right: T) {
        match answer {
            Ok(answer) => {
                assert_eq!(answer, right);
                self.right += 1;
            }
            Err(Error::Damaged(_)) => self.errors += 1,
            Err(error) => panic!("{error}"),
        }
    }

    /// All the right items, or some of them and then one error.
    #[track_caller]
    pub fn all<T: PartialEq + std::fmt::Debug>(
        &mut self,
        mut answers: impl Iterator<Item = Result<T>>,
        mut right: impl Iterator<Item = T>,
    ) {
        let errors = self.errors;
        while self.errors == errors {
            match (answers.next(), right.next()) {
                (None, None) => return,
                (answer, right) => self.one(answer.transpose(), right),
            }
        }
        assert!(answers.next().is_none(), "an item follows the damage");
    }
}

impl<'a> Answers<'a> {
    pub fn of(sample: &'a Sample) -> Self {
        let sound = Dict::from_bytes(&sample.bytes[..]).unwrap();
        let ids = (0..=sound.len() as u64).chain(sample.given_ids.iter().copied()).collect();
        Self { sound, queries: sample.queries(), ids }
    }

    /// Every method gives the right answer, checked and unchecked.
    #[track_caller]
    pub fn assert_same(&self, dict: &Dict<impl AsRef<[u8]>>) {
        assert_eq!(self.hold(&dict.checked()).errors, 0);
        let (sound, keys) = (&self.sound, &self.queries);
        assert!(keys.iter().all(|key| dict.get_all(key).eq(sound.get_all(key))));
        assert!(keys.iter().all(|key| dict.id(key) == sound.id(key)));
        assert!(dict.contains_many(keys).eq(keys.iter().map(|key| sound.contains(key))));
        assert!(dict.get_many(keys).eq(keys.iter().map(|key| sound.get(key))));
        assert!(dict.id_many(keys).eq(keys.iter().map(|key| sound.id(key))));
        assert!(self.ids.iter().all(|&id| dict.key(id) == sound.key(id)));
        assert!(dict.iter().eq(sound) && dict.meta().eq(sound.meta()));
    }

    /// Every method gives the right answer or reports damage.
    pub fn hold(&self, checked: &Checked<'_>) -> Tally {
        let (sound, mut tally) = (&self.sound, Tally::default());
        for (key, batched) in self.queries.iter().zip(checked.find_many(&self.queries)) {
            tally.one(checked.contains(key), sound.contains(key));
            tally.one(checked.get(key), sound.get(key));
            tally.one(checked.id(key), sound.id(key));
            if let Ok(Some(found)) = batched {
                self.hold_found(&mut tally, found, key);
            }
            tally.one(batched.map(|found| found.is_some()), sound.contains(key));
        }
        for &id in &self.ids {
            tally.one(checked.key(id), sound.key(id));
            if let Ok(Some(found)) = checked.find_id(id) {
                self.hold_found(&mut tally, found, sound.key(id).unwrap());
            }
        }
        tally.all(checked.iter(), sound.iter());
        tally.all(checked.meta(), sound.meta());
        tally.all(checked.bucket_sizes(), sound.checked().bucket_sizes().map(Result::unwrap));
        tally
    }

    fn hold_found(&self, tally: &mut Tally, found: Found<'_>, key: &[u8]) {
        let sound = &self.sound;
        tally.one(found.key(), sound.checked().find(key).unwrap().unwrap().key().unwrap());
        tally.one(found.value().map(Some), sound.get(key));
        tally.one(found.id(), sound.id(key));
        tally.all(found.values(), sound.get_all(key));
    }
}

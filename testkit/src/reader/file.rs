//! The header, the sections and the checksums.

use xxhash_rust::xxh3::xxh3_64_with_seed as xxh3;

use super::bytes::{is_zero, number, slice, string, word};

pub const HASH: usize = 1;
pub const NOTES: usize = 2;
pub const TABLES: usize = 3;
pub const GROUPS: usize = 4;
pub const BUCKETS: usize = 5;
pub const SLOTS: usize = 6;
pub const RECORDS: usize = 7;
pub const HEAP: usize = 8;
pub const IDS: usize = 9;
pub const ID_RECORDS: usize = 10;
pub const CHECKSUMS: usize = 11;
pub const ID_INDEX: usize = 12;
pub const POOL: usize = 13;
pub const POOL_ENDS: usize = 14;
pub const TOKENS: usize = 15;
pub const TYPE_NAME: usize = 16;
pub const FINGERPRINTS: usize = 17;

pub struct File<'a> {
    pub bytes: &'a [u8],
    /// By kind.
    pub sections: [&'a [u8]; 18],
    pub layout: u8,
    pub hash_code: u8,
    pub n: u64,
}

impl<'a> File<'a> {
    pub fn open(bytes: &'a [u8]) -> Self {
        assert_eq!(bytes[..10], *b"\x89FKS\r\n\x1a\n\x01\0");
        let (layout, hash_code) = (bytes[10], bytes[11]);
        assert!(matches!((layout, hash_code), (1 | 5 | 64..=128, 0..=6) | (2, 1..=6) | (3 | 4, 0)));
        assert!(number(bytes, 12, 4) < 1 << 12);
        assert_eq!(word(bytes, 2), bytes.len() as u64);

        let count = u64::from(bytes[96]);
        let mut end = 112 + 24 * count;
        assert_eq!(number(bytes, end, 8), xxh3(&bytes[..end as usize], 0));
        end += 8;
        let mut sections = [&bytes[..0]; 18];
        for i in 0..count {
            let [kind, start, len] = [0, 1, 2].map(|field| word(bytes, 14 + 3 * i + field));
            assert!(is_zero(&bytes[end as usize..start as usize]));
            assert!(len > 0 && sections[kind as usize].is_empty());
            sections[kind as usize] = slice(bytes, start, len);
            end = start + len;
        }

        let covered = bytes.strip_suffix(sections[CHECKSUMS]).expect("checksums end the file");
        let sums =
            covered.chunks(4096).zip(0..).flat_map(|(block, i)| xxh3(block, i).to_le_bytes());
        assert_eq!(sums.collect::<Vec<_>>(), sections[CHECKSUMS]);

        let file = Self { bytes, sections, layout, hash_code, n: word(bytes, 3) };
        assert!(if file.has(7) {
            file.has(3) && (1..=8).contains(&bytes[101])
        } else {
            bytes[101] == 0
        });
        assert_eq!(file.has(7) && layout < 64, !sections[ID_INDEX].is_empty());
        if file.has(11) {
            assert!(file.has(3) && !file.has(7));
            assert!(sections[IDS].is_empty() && sections[ID_RECORDS].is_empty());
        }
        let (case, normal) = (super::fold::CASE_VERSION, super::fold::NORMALIZATION_VERSION);
        assert_eq!(bytes[104..107], if file.has(4) { case } else { [0; 3] });
        assert_eq!(bytes[107..110], if file.has(5) || file.has(6) { normal } else { [0; 3] });
        file.check_variants();
        // A manifest has the feature bits of its shards, but not their sections.
        if layout != 4 {
            file.check_value_sections();
            file.check_compact_sections();
        }
        file
    }

    fn check_variants(&self) {
        let [integers, pool, align, compression] = [102, 103, 110, 111].map(|at| self.bytes[at]);
        assert!(matches!((self.has(8), integers), (false, 0) | (true, 1 | 2)));
        assert!(matches!((self.has(9), pool, align), (false, 0, 0) | (true, 1 | 2, 0..=12)));
        assert!(matches!((self.has(10), compression), (false, 0) | (true, 1 | 8..=14)));
        assert!(!self.has(8) || !(4..=6).any(|bit| self.has(bit)));
        assert!(self.has(0) || !(self.has(9) || self.has(10)));
        assert!(!self.has(10) || align == 0);
    }

    /// The number that a key is, if the keys are integers.
    pub fn integer(&self, key: &[u8]) -> Option<i128> {
        self.has(8).then(|| match (self.bytes[102], key.try_into().unwrap()) {
            (1, key) => i64::from_le_bytes(key).into(),
            (_, key) => u64::from_le_bytes(key).into(),
        })
    }

    pub fn has(&self, feature: u32) -> bool {
        number(self.bytes, 12, 4) >> feature & 1 == 1
    }

    /// The header's `u64` at `offset`.
    pub fn field(&self, offset: u64) -> u64 {
        number(self.bytes, offset, 8)
    }

    pub fn folded(&self, key: &[u8]) -> Vec<u8> {
        super::fold::folded(key, self.has(4), self.has(5), self.has(6))
    }

    pub fn notes(&self) -> Vec<(&'a str, &'a str)> {
        let mut rest = self.sections[NOTES];
        let mut notes = Vec::new();
        while !rest.is_empty() {
            let mut text = || str::from_utf8(string(&mut rest).0).unwrap();
            notes.push((text(), text()));
        }
        assert!(notes.is_sorted());
        notes
    }
}

//! The manifest of a sharded dictionary, from format/shards.md.

use xxhash_rust::xxh3::xxh3_64_with_seed as xxh3;

use super::bytes::{high, number, string, word};
use super::file::{CHECKSUMS, File, TYPE_NAME};

pub const ROUTING: usize = 1;
pub const TOTALS: usize = 3;
pub const SHARDS: usize = 7;
pub const RETIRED: usize = 8;

pub struct Manifest<'a> {
    pub file: File<'a>,
    pub routing_seed: u64,
    pub shards: Vec<Shard<'a>>,
    pub retired: Vec<&'a str>,
}

pub struct Shard<'a> {
    pub name: &'a str,
    pub keys: u64,
    pub checksum: u64,
    pub least_id: u64,
    pub greatest_id: u64,
}

impl<'a> Manifest<'a> {
    pub fn open(bytes: &'a [u8]) -> Self {
        let file = File::open(bytes);
        assert_eq!((file.layout, file.hash_code), (4, 0));
        assert_eq!(bytes[111], u8::from(file.has(10)));
        assert_eq!((file.sections[ROUTING].len(), file.sections[TOTALS].len()), (24, 56));

        let (mut shards, mut rest) = (Vec::new(), file.sections[SHARDS]);
        while !rest.is_empty() {
            let [keys, checksum, least_id, greatest_id] = [0, 1, 2, 3].map(|i| word(rest, i));
            rest = &rest[32..];
            shards.push(Shard { name: name(&mut rest), keys, checksum, least_id, greatest_id });
        }
        assert_eq!(shards.iter().map(|shard| shard.keys).sum::<u64>(), file.n);
        let (mut retired, mut rest) = (Vec::new(), file.sections[RETIRED]);
        while !rest.is_empty() {
            retired.push(name(&mut rest));
        }
        Self { routing_seed: word(file.sections[ROUTING], 0), file, shards, retired }
    }

    pub fn routing_hash(&self, key: &[u8]) -> u64 {
        xxh3(&self.file.folded(key), self.routing_seed)
    }

    pub fn route(&self, key: &[u8]) -> usize {
        high(self.routing_hash(key), self.shards.len() as u64) as usize
    }

    /// Opens the bytes of shard `index`, and checks them against the manifest.
    pub fn shard<'b>(&self, index: usize, bytes: &'b [u8]) -> File<'b> {
        let (file, listed) = (File::open(bytes), &self.shards[index]);
        assert_eq!((file.n, xxh3(file.sections[CHECKSUMS], 0)), (listed.keys, listed.checksum));
        assert_eq!(u64::from(file.layout), number(self.file.sections[ROUTING], 8, 1));
        assert_eq!((file.field(40), file.notes()), (self.file.field(40), self.file.notes()));
        let features: &[u32] =
            if file.n == 0 { &[4, 5, 6, 8, 11] } else { &[0, 2, 3, 4, 5, 6, 8, 9, 10, 11] };
        assert!(features.iter().all(|&bit| file.has(bit) == self.file.has(bit)));
        // These are the variants of bits 8 and 9, and the codec.
        let bytes: &[usize] = if file.n == 0 { &[102] } else { &[102, 103, 110, 100] };
        assert!(bytes.iter().all(|&at| file.bytes[at] == self.file.bytes[at]));
        assert!(file.n == 0 || file.sections[TYPE_NAME] == self.file.sections[TYPE_NAME]);

        let ids = (0..file.n).filter_map(|r| Some(self.id_base(index) + file.record(r).id?));
        let range = [ids.clone().min(), ids.max()].map(Option::unwrap_or_default);
        assert_eq!(range, [listed.least_id, listed.greatest_id]);
        let rate = file.fingerprint_bits().map(|f| 1.0 / (1_u128 << f) as f64);
        assert!(rate.is_none_or(|rate| rate.to_bits() == word(self.file.sections[ROUTING], 2)));
        file
    }

    /// What is added to the ids that shard `index` gives.
    pub fn id_base(&self, index: usize) -> u64 {
        let before = self.shards[..index].iter().map(|shard| shard.keys);
        if self.file.has(11) { before.sum() } else { 0 }
    }

    pub fn checksum(&self) -> u64 {
        let all: Vec<u8> =
            self.shards.iter().flat_map(|shard| shard.checksum.to_le_bytes()).collect();
        xxh3(&all, self.routing_seed)
    }
}

fn name<'a>(bytes: &mut &'a [u8]) -> &'a str {
    let name = str::from_utf8(string(bytes).0).unwrap();
    assert!(!name.contains(['/', '\\', ':', '\0']) && name.contains(|c| c != '.' && c != ' '));
    name
}

//! [`Dict`]: lookups that trust the bytes.

use core::{fmt, ops};

use bytemuck::AnyBitPattern;

use super::batch::dict::find_many;
use super::batch::iter::{KeySource, strings};
use super::checked::Checked;
use super::fast::file::Want;
use super::index::Index;
use super::iterate::{GetAll, Iter, PairIter, RecordIter, ValueIter};
use super::record::as_text;
use super::slices::{cast, require_text};
use super::verify;
use super::view::{Record, View};
use crate::error::{Error, Result, Unsupported};
use crate::format::header::Header;
use crate::format::stats::Stats;
use crate::key::domain::domain_and_parents;

/// An exact, read-only dictionary over the bytes `B` of an fks file.
///
/// A lookup takes constant time and compares at most one key. It neither copies
/// nor allocates, takes no lock, and no bytes make it panic. It does not check
/// checksums, so in a damaged file it may answer wrongly: call
/// [`verify`](Self::verify) once, or look up through [`checked`](Self::checked).
/// Most programs are better served by a [`Reader`](crate::Reader), which always checks.
///
/// A file that ignores case or normalises folds each query on the stack. That
/// allocates only past 256 bytes, or for more than 32 combining marks in a row.
///
/// ```
/// let mut builder = fks::Builder::new();
/// builder.insert("apple", "red")?;
/// let dict = fks::Dict::from_bytes(builder.into_bytes()?)?;
///
/// assert_eq!(dict.get("apple"), Some(&b"red"[..]));
/// assert!(!dict.contains("pear"));
/// # Ok::<(), fks::Error>(())
/// ```
#[derive(Clone)]
pub struct Dict<B> {
    bytes: B,
    pub(super) index: Index,
}

impl<B: AsRef<[u8]>> Dict<B> {
    /// Opens the dictionary in `bytes`, at any alignment, in constant time.
    ///
    /// # Errors
    ///
    /// If the bytes are no fks file, are cut short, have a damaged header, are
    /// a [`Filter`](crate::Filter), or need something that this reader lacks. Compressed values are
    /// [`Unsupported::Compressed`]: open such a file with a [`Reader`](crate::Reader).
    pub fn from_bytes(bytes: B) -> Result<Self> {
        // `as_ref` may give other bytes each time, so it is called only once.
        let file = bytes.as_ref();
        let header = Header::parse(file)?;
        if header.extensions.compression.is_some() {
            return Err(Unsupported::Compressed.into());
        }
        header.require_unicode_tables()?;
        if !header.scheme.capabilities().exact {
            return Err(Error::NotADictionary);
        }
        Ok(Self { index: Index::new(header, file)?, bytes })
    }

    /// Without the right Unicode tables, the result is good for everything but lookups. It gives
    /// compressed values as they are stored, and takes a file of fingerprints too.
    #[cfg(feature = "std")]
    pub(super) fn with_header(bytes: B, header: Header) -> Result<Self> {
        Ok(Self { index: Index::new(header, bytes.as_ref())?, bytes })
    }

    /// Whether `key` is in the dictionary.
    #[inline(always)]
    #[must_use]
    pub fn contains(&self, key: impl AsRef<[u8]>) -> bool {
        self.find(key.as_ref(), Want::Presence).is_some()
    }

    /// The value of `key`: the first if it has several, and empty in a key list.
    #[inline(always)]
    #[must_use]
    pub fn get(&self, key: impl AsRef<[u8]>) -> Option<&[u8]> {
        self.value_of(self.find(key.as_ref(), Want::Value)?)
    }

    /// [`get`](Self::get), as text.
    ///
    /// # Errors
    ///
    /// [`Error::NotUtf8`], if the value is other bytes.
    #[inline]
    pub fn get_str(&self, key: impl AsRef<[u8]>) -> Result<Option<&str>> {
        require_text(self.as_bytes(), self.header())?;
        self.get(key).map(as_text).transpose()
    }

    /// The value of `key` as a slice of `T`, borrowed from the file. The file must have been
    /// built with [`align`](crate::BuildOptions::align), and be mapped or otherwise aligned
    /// in memory.
    ///
    /// The bytes are not converted. For a file that goes between machines of different byte
    /// orders, store little-endian numbers and convert them where they are used.
    ///
    /// ```
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let path = folder.path().join("vectors.fks");
    /// let mut builder = fks::Builder::with_options(fks::BuildOptions::new().align(16))?;
    /// builder.insert("king", bytemuck::cast_slice(&[0.5_f32, -1.0, 2.0, 0.25]))?;
    /// builder.write_to_path(&path)?;
    ///
    /// // SAFETY: nobody changes the file in place.
    /// let dict = unsafe { fks::Dict::open(&path)? };
    /// assert_eq!(dict.get_slice::<f32>("king")?, Some(&[0.5, -1.0, 2.0, 0.25][..]));
    /// # Ok::<(), fks::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Misaligned`],
    /// or [`Error::PartialItem`] if the value's length does not fit.
    /// With `std`, `Error::WrongType` if the file records another type of numbers.
    #[inline]
    pub fn get_slice<T: AnyBitPattern>(&self, key: impl AsRef<[u8]>) -> Result<Option<&[T]>> {
        self.get(key).map(|value| cast(self.as_bytes(), self.header(), value)).transpose()
    }

    /// The type that the file records for its values. Keep it: each call reads it again.
    ///
    /// # Errors
    ///
    /// As [`Reader::value_type`](crate::Reader::value_type).
    #[cfg(feature = "std")]
    pub fn value_type(&self) -> Result<Option<crate::DataType>> {
        let name = crate::format::type_name::read(self.as_bytes(), self.header());
        Ok(crate::DataType::of_file(self.header(), name)?)
    }

    /// The [value](Self::get) and the [id](Self::id) of `key`, from one lookup. Always `None`
    /// unless the dictionary [has ids](Self::has_ids).
    #[inline]
    #[must_use]
    pub fn get_with_id(&self, key: impl AsRef<[u8]>) -> Option<(&[u8], u64)> {
        let record = self.find(key.as_ref(), Want::Id)?;
        self.value_of(record).zip(self.id_of(record))
    }

    /// The longest of a domain name and its parents that is a key: `a.b.test` tries itself,
    /// `b.test` and `test`. A dot at the end of the name is optional. Parents of more than
    /// 1,024 bytes are not tried, because no domain name is that long.
    ///
    /// ```
    /// let blocked: fks::Dict<Vec<u8>> = [("ads.test", "tracker")].into_iter().collect();
    ///
    /// assert_eq!(blocked.match_domain("img.ads.test"), Some(&b"ads.test"[..]));
    /// assert_eq!(blocked.match_domain("badads.test"), None);
    /// ```
    pub fn match_domain<'q>(&self, name: &'q (impl AsRef<[u8]> + ?Sized)) -> Option<&'q [u8]> {
        domain_and_parents(name.as_ref()).find(|domain| self.contains(domain))
    }

    /// Every value of `key`, in the order in which they were inserted.
    ///
    /// ```
    /// let options = fks::BuildOptions::new().duplicates(fks::Duplicates::All);
    /// let mut builder = fks::Builder::with_options(options)?;
    /// builder.extend([("apple", "red"), ("apple", "green")]);
    /// let dict = fks::Dict::from_bytes(builder.into_bytes()?)?;
    ///
    /// assert!(dict.get_all("apple").eq([&b"red"[..], b"green"]));
    /// # Ok::<(), fks::Error>(())
    /// ```
    pub fn get_all(&self, key: impl AsRef<[u8]>) -> GetAll<'_> {
        GetAll(ValueIter::new(self.view(), self.find(key.as_ref(), Want::Value)))
    }

    /// The id of `key`: the one that it was given, or else its position among the
    /// distinct keys of the input.
    /// Always `None` unless the dictionary [has ids](Self::has_ids).
    ///
    /// ```
    /// let mut builder = fks::Builder::with_options(fks::BuildOptions::new().ids(true))?;
    /// builder.extend(["the", "cat", "the", "sat"]);
    /// let dict = fks::Dict::from_bytes(builder.into_bytes()?)?;
    ///
    /// assert_eq!(dict.id("sat"), Some(2));
    /// assert_eq!(dict.key(1), Some(&b"cat"[..]));
    /// # Ok::<(), fks::Error>(())
    /// ```
    #[inline(always)]
    #[must_use]
    pub fn id(&self, key: impl AsRef<[u8]>) -> Option<u64> {
        self.id_of(self.find(key.as_ref(), Want::Id)?)
    }

    /// The key with that id, as it was first spelled.
    #[must_use]
    pub fn key(&self, id: u64) -> Option<&[u8]> {
        let view = self.view();
        view.key(view.number_of_id(id).ok()??).ok()
    }

    /// [`key`](Self::key), as text.
    ///
    /// # Errors
    ///
    /// [`Error::NotUtf8`], if the key is other bytes.
    pub fn key_str(&self, id: u64) -> Result<Option<&str>> {
        self.key(id).map(as_text).transpose()
    }

    /// [`contains`](Self::contains) for each key, in order. It takes keys a
    /// batch ahead and prefetches, which is faster wherever the file is larger
    /// than the processor's cache.
    ///
    /// ```
    /// # let dict = fks::Dict::from_iter([("apple", "red")]);
    /// assert!(dict.contains_many(["apple", "pear"]).eq([true, false]));
    /// ```
    pub fn contains_many(
        &self,
        keys: impl IntoIterator<Item: AsRef<[u8]>>,
    ) -> impl Iterator<Item = bool> {
        self.find_many(strings(keys), Want::Presence).map(|record| record.is_some())
    }

    /// [`get`](Self::get) for each key, in order, prefetching.
    pub fn get_many(
        &self,
        keys: impl IntoIterator<Item: AsRef<[u8]>>,
    ) -> impl Iterator<Item = Option<&[u8]>> {
        self.find_many(strings(keys), Want::Value).map(
            #[inline(always)]
            |record| self.value_of(record?),
        )
    }

    /// [`id`](Self::id) for each key, in order, prefetching.
    pub fn id_many(
        &self,
        keys: impl IntoIterator<Item: AsRef<[u8]>>,
    ) -> impl Iterator<Item = Option<u64>> {
        self.find_many(strings(keys), Want::Id).map(|record| self.id_of(record?))
    }

    /// Every pair of a key and a value; in a key list the values are empty.
    /// The order is that of the ids where there are ids, and otherwise
    /// arbitrary, though a key's values stay together. Damage ends it early.
    ///
    /// ```
    /// # let dict = fks::Dict::from_iter([("apple", "red")]);
    /// assert!(dict.iter().eq([(&b"apple"[..], &b"red"[..])]));
    /// ```
    pub fn iter(&self) -> Iter<'_> {
        Iter(PairIter::new(self.view()))
    }

    /// Every key once, in the order of [`iter`](Self::iter).
    pub fn keys(&self) -> impl Iterator<Item = &[u8]> {
        RecordIter::new(self.view()).map_while(|record| Some(record.ok()?.1))
    }

    /// The number of distinct keys.
    #[must_use]
    pub fn len(&self) -> usize {
        // Each key but one has a byte in the file, so the number fits.
        self.header().keys as usize
    }

    /// Whether there are no keys.
    #[must_use]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Whether the keys have values; if not, this is a key list.
    #[must_use]
    pub fn has_values(&self) -> bool {
        self.header().has_values()
    }

    /// Whether the dictionary was built with ids.
    #[must_use]
    pub fn has_ids(&self) -> bool {
        self.header().ids
    }

    /// The metadata that the file was built with, as names and values, sorted by name.
    pub fn meta(&self) -> impl Iterator<Item = (&str, &str)> {
        crate::format::meta::read(self.as_bytes(), self.header()).map_while(Result::ok)
    }

    /// The figures in the header, in constant time.
    #[must_use]
    pub fn stats(&self) -> Stats {
        Stats::of(self.header())
    }

    /// Checks the whole file: every checksum, the structure, the space bound,
    /// and that every key is in the slot that it hashes to.
    ///
    /// # Errors
    ///
    /// [`Error::Damaged`], for the first damage found.
    pub fn verify(&self) -> Result<()> {
        Ok(verify::verify(self.view())?)
    }

    /// A reader that checks the checksum of each block before it uses it.
    #[must_use]
    pub fn checked(&self) -> Checked<'_> {
        Checked::new(&self.index, self.as_bytes())
    }

    /// The whole file.
    #[inline]
    #[must_use]
    pub fn as_bytes(&self) -> &[u8] {
        self.bytes.as_ref()
    }

    /// What holds the file's bytes.
    #[must_use]
    pub fn get_ref(&self) -> &B {
        &self.bytes
    }

    /// Gives the bytes back.
    #[must_use]
    pub fn into_inner(self) -> B {
        self.bytes
    }

    pub(crate) fn header(&self) -> &Header {
        &self.index.parsed.header
    }

    #[inline(always)]
    fn view(&self) -> View<'_, &[u8]> {
        self.index.view(self.as_bytes())
    }

    /// Damage makes a key absent.
    #[inline(always)]
    fn find(&self, key: &[u8], want: Want) -> Option<Record> {
        self.index.find(self.as_bytes(), key, want).ok()?
    }

    #[inline]
    fn find_many(&self, keys: impl KeySource, want: Want) -> impl Iterator<Item = Option<Record>> {
        find_many(&self.index, self.as_bytes(), keys, want, |record| record.ok()?)
    }

    #[inline(always)]
    fn value_of(&self, record: Record) -> Option<&[u8]> {
        self.view().first_value(record).ok().map(|value| value.bytes)
    }

    #[inline(always)]
    fn id_of(&self, record: Record) -> Option<u64> {
        self.view().id(record).ok()?
    }
}

/// `dict["apple"]` is the [value](Dict::get) of a key that must be there.
impl<B: AsRef<[u8]>, K: AsRef<[u8]> + ?Sized> ops::Index<&K> for Dict<B> {
    type Output = [u8];

    /// # Panics
    ///
    /// If the key is absent.
    #[inline]
    #[track_caller]
    fn index(&self, key: &K) -> &[u8] {
        self.get(key).expect("the key is not in the dictionary")
    }
}

impl<'a, B: AsRef<[u8]>> IntoIterator for &'a Dict<B> {
    type Item = (&'a [u8], &'a [u8]);
    type IntoIter = Iter<'a>;

    fn into_iter(self) -> Iter<'a> {
        self.iter()
    }
}

impl<B> fmt::Debug for Dict<B> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.index.parsed.header.describe("Dict", f)
    }
}

//! Single lookups of values and ids, and iteration.

use std::iter::once;
use std::rc::Rc;

use fks::frontend::values::{self, Flavor, Kind};
use fks::{Entry, IntKey};
use pyo3::exceptions::{
    PyKeyError, PyOverflowError, PyRuntimeWarning, PyTypeError, PyUnicodeDecodeError,
};
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyBytes, PyList, PyMemoryView, PyString};

use crate::arrow::{array::ArrowArray, stream::ArrowStream};
use crate::batch::{answers::Question, arrow, matrix};
use crate::error::{DamagedError, OrRaise, not_utf8};
use crate::file::File;
use crate::keys::query;
use crate::reader::{OpenFile, Reader, stored_default};
use crate::values::to_object::ObjectMaker;
use crate::view::{self, Format};

type Object<'py> = Bound<'py, PyAny>;

/// Adds what needs the keys, for `fks.Dict`.
#[pyclass(frozen, subclass, mapping, generic, extends = ValueReader, module = "fks._fks")]
pub(crate) struct DictReader;

/// Adds values and ids to a reader. They are exact in an `fks.Dict`, which refuses a filter.
#[pyclass(frozen, subclass, mapping, extends = Reader, module = "fks._fks")]
pub(crate) struct ValueReader {
    /// Whether keys and values come back as `bytes` instead of `str`.
    #[pyo3(get)]
    binary: bool,
    /// A Bloom filter has no place for values or ids.
    #[pyo3(get, name = "_is_bloom")]
    is_bloom: bool,
    /// `None` if the values are given as strings, or their type cannot be read.
    maker: Option<ObjectMaker>,
}

/// An open dictionary, for the length of one call.
struct Access<'a, 'py> {
    py: Python<'py>,
    reader: Rc<File>,
    binary: bool,
    maker: Option<&'a ObjectMaker>,
}

impl<'a, 'py> Access<'a, 'py> {
    #[inline(always)]
    fn to(dict: &'a Bound<'py, ValueReader>) -> PyResult<Self> {
        let py = dict.py();
        let ValueReader { binary, maker, .. } = dict.get();
        Ok(Self {
            py,
            reader: dict.as_super().get().open(py)?,
            binary: *binary,
            maker: maker.as_ref(),
        })
    }

    #[inline(always)]
    fn find(&self, key: &Object<'_>) -> PyResult<Option<Entry<'_>>> {
        match query(key, self.reader.integers, &mut None)? {
            Some(key) => self.reader.probable_find(&*key).or_raise(),
            None => Ok(None),
        }
    }

    /// Stored bytes as `str` or `bytes`.
    #[inline(always)]
    fn object(&self, bytes: &[u8]) -> PyResult<Object<'py>> {
        if self.binary {
            return Ok(PyBytes::new_with(self.py, bytes.len(), |copy| {
                copy.copy_from_slice(bytes);
                Ok(())
            })?
            .into_any());
        }
        match PyString::from_bytes(self.py, bytes) {
            Ok(text) => Ok(text.into_any()),
            Err(error) if error.is_instance_of::<PyUnicodeDecodeError>(self.py) => {
                Err(not_utf8(&self.reader))
            }
            Err(error) => Err(error),
        }
    }

    /// A stored value as an object of the file's type.
    #[inline(always)]
    fn value_object(&self, stored: &[u8]) -> PyResult<Object<'py>> {
        let data_type = if self.binary { None } else { self.reader.value_type().or_raise()? };
        match data_type.zip(self.maker) {
            Some((data_type, maker)) => {
                maker.make(self.py, &values::decode(data_type, stored).or_raise()?)
            }
            None => self.object(stored),
        }
    }

    /// A stored key as `str`, `bytes` or `int`.
    fn key_object(&self, key: &[u8]) -> PyResult<Object<'py>> {
        let Some(kind) = self.reader.integers else { return self.object(key) };
        let key = IntKey::try_from(key).map_err(|_| {
            let name = fks::frontend::Name(self.reader.name().unwrap_or_default());
            DamagedError::new_err(format!("{name}: damaged: an integer key does not have 8 bytes"))
        })?;
        // The stable interface has no fast way from an `i128` to an `int`.
        let number = match i64::try_from(kind.number(key)) {
            Ok(number) => number.into_pyobject(self.py),
            Err(_) => u64::from(key).into_pyobject(self.py),
        };
        Ok(number?.into_any())
    }

    fn key_with_id(&self, id: &Object<'_>) -> PyResult<Option<Object<'py>>> {
        let key = match id.extract() {
            Ok(id) => self.reader.key(id).or_raise()?,
            Err(error) if error.is_instance_of::<PyOverflowError>(self.py) => None,
            Err(error) => return Err(error),
        };
        key.map(|key| self.key_object(key)).transpose()
    }

    fn key(&self, entry: Entry<'_>) -> PyResult<Object<'py>> {
        self.key_object(entry.key().or_raise()?)
    }

    #[inline(always)]
    fn value(&self, entry: Entry<'_>) -> PyResult<Object<'py>> {
        self.value_object(&entry.value().or_raise()?)
    }

    /// As `value`, for one of many: a compressed value is decoded in `buffer`.
    fn value_with_buffer(&self, entry: Entry<'_>, buffer: &mut Vec<u8>) -> PyResult<Object<'py>> {
        self.value_object(entry.value_with_buffer(buffer).or_raise()?)
    }

    fn item(&self, entry: Entry<'_>, buffer: &mut Vec<u8>) -> PyResult<Object<'py>> {
        let item = (self.key(entry)?, self.value_with_buffer(entry, buffer)?);
        Ok(item.into_pyobject(self.py)?.into_any())
    }
}

#[pymethods]
impl ValueReader {
    #[new]
    fn new(py: Python<'_>, file: &OpenFile, binary: bool) -> PyResult<PyClassInitializer<Self>> {
        let reader = Reader::new(file);
        let file = reader.open(py)?;
        let data_type = file.value_type().ok().flatten().filter(|_| !binary);
        let maker = data_type.map(|it| ObjectMaker::new(py, values::kind(it))).transpose()?;
        let is_bloom = !fks::frontend::capabilities(&file).values;
        Ok(PyClassInitializer::from(reader).add_subclass(Self { binary, is_bloom, maker }))
    }

    /// Return the value of `key`, or `default` if it is absent.
    #[pyo3(signature = (key, /, default = None))]
    fn get<'py>(
        dict: &Bound<'py, Self>,
        key: &Object<'py>,
        default: Option<Object<'py>>,
    ) -> PyResult<Option<Object<'py>>> {
        let dict = Access::to(dict)?;
        dict.find(key)?.map_or(Ok(default), |entry| dict.value(entry).map(Some))
    }

    /// Return all values of `key` in the order in which they were added; none if it is absent.
    #[pyo3(signature = (key, /))]
    fn get_all<'py>(dict: &Bound<'py, Self>, key: &Object<'py>) -> PyResult<Vec<Object<'py>>> {
        let dict = Access::to(dict)?;
        let values = dict.find(key)?.into_iter().flat_map(|entry| entry.values());
        values.map(|value| dict.value_object(&value.or_raise()?)).collect()
    }

    /// Return the id of `key`, or None if it is absent.
    #[pyo3(signature = (key, /))]
    fn id(dict: &Bound<'_, Self>, key: &Object<'_>) -> PyResult<Option<u64>> {
        Self::_warn_if_no_ids(dict, 1)?;
        let dict = Access::to(dict)?;
        query(key, dict.reader.integers, &mut None)?
            .map_or(Ok(None), |key| dict.reader.probable_id(&*key).or_raise())
    }

    /// Whether the keys have values. In a key list, every value is empty.
    #[getter]
    fn has_values(dict: &Bound<'_, Self>) -> PyResult<bool> {
        Ok(Access::to(dict)?.reader.has_values())
    }

    /// The type that the file records for its values, such as "integer" or "f32[384]", or None.
    #[getter]
    fn value_type(dict: &Bound<'_, Self>) -> PyResult<Option<String>> {
        Ok(Access::to(dict)?.reader.value_type().or_raise()?.map(ToString::to_string))
    }

    /// If the values are booleans, numbers or arrays, the name of the type of each item and the
    /// shape of a value. -1 stands for a length that varies.
    #[getter]
    fn _numbers(dict: &Bound<'_, Self>) -> PyResult<Option<(&'static str, Vec<i64>)>> {
        Ok(match Access::to(dict)?.reader.value_type().or_raise()?.map(values::kind) {
            Some(Kind::Bool) => Some(("b8", Vec::new())),
            Some(Kind::Number(number)) => Some((number.name(), Vec::new())),
            Some(Kind::Array { element, rows, inner }) => {
                let first = if let &Flavor::Fixed(len) = rows { len.into() } else { -1 };
                Some((
                    element.name(),
                    once(first).chain(inner.iter().map(|&len| len.into())).collect(),
                ))
            }
            _ => None,
        })
    }

    /// Whether the keys have ids.
    #[getter]
    fn has_ids(dict: &Bound<'_, Self>) -> PyResult<bool> {
        Ok(Access::to(dict)?.reader.has_ids())
    }

    /// Without this warning, a file that has no ids would seem to lack every key.
    fn _warn_if_no_ids(dict: &Bound<'_, Self>, stack_level: i32) -> PyResult<()> {
        if Self::has_ids(dict)? {
            return Ok(());
        }
        let text = c"this dictionary has no ids, so the answer is None; build it with ids=True";
        PyErr::warn(dict.py(), &dict.py().get_type::<PyRuntimeWarning>(), text, stack_level)
    }
}

#[pymethods]
impl DictReader {
    #[new]
    fn new(py: Python<'_>, file: &OpenFile, binary: bool) -> PyResult<PyClassInitializer<Self>> {
        Ok(ValueReader::new(py, file, binary)?.add_subclass(Self))
    }

    fn __getitem__<'py>(dict: &Bound<'py, Self>, key: &Object<'py>) -> PyResult<Object<'py>> {
        let dict = Access::to(dict.as_super())?;
        match dict.find(key)? {
            Some(entry) => dict.value(entry),
            None => Err(PyKeyError::new_err(key.clone().unbind())),
        }
    }

    /// Return the value of `key` in place, as a read-only `memoryview`, or raise `KeyError`.
    ///
    /// `format` is the type of its items, as a letter of the module `struct`, such as "f" for
    /// 32-bit floats. The file must have been built with an `align` of at least their size.
    /// If the file records the type of its numbers, no other is accepted, except "B" for bytes.
    /// The view, and whatever is made from it, stays valid after the file has been closed.
    #[pyo3(signature = (key, /, format = "B"))]
    fn view<'py>(
        dict: &Bound<'py, Self>,
        key: &Object<'py>,
        format: &str,
    ) -> PyResult<Bound<'py, PyMemoryView>> {
        let dict = Access::to(dict.as_super())?;
        let (format, mut room) = (Format::parse(dict.py, format)?, None);
        let bytes = query(key, dict.reader.integers, &mut room)?;
        let view = view::of_value(dict.py, &dict.reader, bytes.as_deref(), format)?;
        view.ok_or_else(|| PyKeyError::new_err(key.clone().unbind()))
    }

    /// Return the key that has this id, or None if there is none.
    #[pyo3(signature = (id, /))]
    fn key<'py>(dict: &Bound<'py, Self>, id: &Object<'py>) -> PyResult<Option<Object<'py>>> {
        ValueReader::_warn_if_no_ids(dict.as_super(), 1)?;
        Access::to(dict.as_super())?.key_with_id(id)
    }

    fn _keys_iterable<'py>(
        dict: &Bound<'py, Self>,
        ids: &Object<'py>,
    ) -> PyResult<Vec<Option<Object<'py>>>> {
        let dict = Access::to(dict.as_super())?;
        let key = |id: Object<'py>| if id.is_none() { Ok(None) } else { dict.key_with_id(&id) };
        ids.try_iter()?.map(|id| key(id?)).collect()
    }

    fn _keys_arrow(dict: &Bound<'_, Self>, ids: &mut ArrowStream) -> PyResult<ArrowArray> {
        let dict = Access::to(dict.as_super())?;
        arrow::keys(dict.py, &dict.reader, ids, dict.binary).map(ArrowArray)
    }

    /// The stored bytes of the keys' arrays, one after the other.
    fn _gather<'py>(
        dict: &Bound<'py, Self>,
        keys: &Bound<'py, PyList>,
        default: &Object<'py>,
    ) -> PyResult<Bound<'py, PyByteArray>> {
        let file = Access::to(dict.as_super())?.reader;
        let data_type =
            file.value_type().or_raise()?.ok_or_else(|| PyTypeError::new_err("no type"))?;
        let default = stored_default(&file, Question::Value, default)?;
        matrix::gather(&file, data_type, keys, default.as_deref())
    }

    fn __iter__(dict: Bound<'_, Self>) -> PyResult<DictIterator> {
        DictIterator::new(dict, Part::Key)
    }

    fn _iter_values(dict: Bound<'_, Self>) -> PyResult<DictIterator> {
        DictIterator::new(dict, Part::Value)
    }

    fn _iter_items(dict: Bound<'_, Self>) -> PyResult<DictIterator> {
        DictIterator::new(dict, Part::Item)
    }

    /// The key as it is spelled in the file, and its value.
    fn _item<'py>(dict: &Bound<'py, Self>, key: &Object<'py>) -> PyResult<Option<Object<'py>>> {
        let dict = Access::to(dict.as_super())?;
        dict.find(key)?.map(|entry| dict.item(entry, &mut Vec::new())).transpose()
    }
}

/// What an iterator gives of each entry.
#[derive(Clone, Copy)]
enum Part {
    Key,
    Value,
    Item,
}

/// Goes through a dictionary. It holds only a position, so closing the file cannot harm it.
#[pyclass(module = "fks._fks")]
struct DictIterator {
    dict: Py<DictReader>,
    part: Part,
    position: u64,
    /// Where compressed values are decoded.
    buffer: Vec<u8>,
}

impl DictIterator {
    fn new(dict: Bound<'_, DictReader>, part: Part) -> PyResult<Self> {
        Access::to(dict.as_super())?;
        Ok(Self { dict: dict.unbind(), part, position: 0, buffer: Vec::new() })
    }
}

#[pymethods]
impl DictIterator {
    fn __iter__(iterator: Bound<'_, Self>) -> Bound<'_, Self> {
        iterator
    }

    fn __next__<'py>(&mut self, py: Python<'py>) -> PyResult<Option<Object<'py>>> {
        let dict = Access::to(self.dict.bind(py).as_super())?;
        let Some(entry) = dict.reader.entry_at(self.position).or_raise()? else { return Ok(None) };
        self.position += 1;
        Ok(Some(match self.part {
            Part::Key => dict.key(entry)?,
            Part::Value => dict.value_with_buffer(entry, &mut self.buffer)?,
            Part::Item => dict.item(entry, &mut self.buffer)?,
        }))
    }
}

//! The object behind a view, which lends a value's memory through the buffer protocol.
//!
//! That protocol joined Python's stable interface in 3.11, so PyO3 does not offer it to a
//! module that also runs on 3.10. But 3.10 has the same slot and the same structure, and no
//! newer function is needed. So the type is defined here with the C interface.

#![allow(unsafe_code)]

use std::ffi::{CStr, c_char, c_int, c_uint, c_void};
use std::ptr;

use pyo3::ffi::{self, Py_ssize_t, PyObject};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::PyMemoryView;

/// The number of the slot `Py_bf_getbuffer`.
const GET_BUFFER_SLOT: c_int = 1;

// What a consumer can ask for: `PyBUF_WRITABLE` and so on.
const WRITABLE: c_int = 0x01;
const FORMAT: c_int = 0x04;
const SHAPE: c_int = 0x08;
const STRIDES: c_int = 0x10;

/// Python's `Py_buffer`.
#[repr(C)]
struct Buffer {
    buf: *const c_void,
    obj: *mut PyObject,
    len: Py_ssize_t,
    itemsize: Py_ssize_t,
    readonly: c_int,
    ndim: c_int,
    format: *const c_char,
    shape: *const Py_ssize_t,
    strides: *const Py_ssize_t,
    suboffsets: *const Py_ssize_t,
    internal: *const c_void,
}

/// An array in a file.
pub(super) struct Items {
    /// Keeps the file's bytes in place, also after the `fks.Dict` has been closed.
    pub(super) _reader: fks::Reader,
    pub(super) start: *const c_void,
    pub(super) count: Py_ssize_t,
    pub(super) item_len: Py_ssize_t,
    pub(super) format: &'static CStr,
}

/// An instance. Python keeps it for as long as anything uses its memory.
#[repr(C)]
struct Exporter {
    header: PyObject,
    items: Items,
}

/// A read-only `memoryview` of `items`.
///
/// # Safety
///
/// The items must be in the file of their reader.
pub(super) unsafe fn memoryview(py: Python<'_>, items: Items) -> PyResult<Bound<'_, PyMemoryView>> {
    static TYPE: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
    let exporter_type = TYPE.get_or_try_init(py, || create_type(py))?;
    // SAFETY: the type's instances have room for an `Exporter`, whose items are written before
    // anything else can see or drop it.
    let exporter = unsafe {
        let object = ffi::PyType_GenericAlloc(exporter_type.as_ptr().cast(), 0);
        let exporter = Bound::from_owned_ptr_or_err(py, object)?;
        (&raw mut (*object.cast::<Exporter>()).items).write(items);
        exporter
    };
    PyMemoryView::from(&exporter)
}

fn create_type(py: Python<'_>) -> PyResult<Py<PyAny>> {
    let mut slots = [
        ffi::PyType_Slot { slot: GET_BUFFER_SLOT, pfunc: get_buffer as *mut c_void },
        ffi::PyType_Slot { slot: ffi::Py_tp_dealloc, pfunc: deallocate as *mut c_void },
        ffi::PyType_Slot { slot: 0, pfunc: ptr::null_mut() },
    ];
    // Python code can neither create an instance without items, nor change an object's class.
    let flags = ffi::Py_TPFLAGS_DISALLOW_INSTANTIATION | ffi::Py_TPFLAGS_IMMUTABLETYPE;
    let mut spec = ffi::PyType_Spec {
        name: c"fks._fks.Exporter".as_ptr(),
        basicsize: size_of::<Exporter>() as c_int,
        itemsize: 0,
        flags: (ffi::Py_TPFLAGS_DEFAULT | flags) as c_uint,
        slots: slots.as_mut_ptr(),
    };
    // SAFETY: the slots end with a zero, and each function has the signature of its slot.
    unsafe { Bound::from_owned_ptr_or_err(py, ffi::PyType_FromSpec(&mut spec)) }.map(Bound::unbind)
}

unsafe extern "C" fn get_buffer(object: *mut PyObject, buffer: *mut Buffer, flags: c_int) -> c_int {
    /// The pointer, if the consumer has asked for it.
    fn if_asked<T>(flags: c_int, request: c_int, pointer: *const T) -> *const T {
        if flags & request != 0 { pointer } else { ptr::null() }
    }

    // SAFETY: Python holds the GIL, and passes an `Exporter` and a structure to fill. The
    // pointers lead into the exporter and its file, which the new reference keeps alive.
    unsafe {
        if flags & WRITABLE != 0 {
            (*buffer).obj = ptr::null_mut();
            ffi::PyErr_SetString(ffi::PyExc_BufferError, c"the value is read-only".as_ptr());
            return -1;
        }
        let items = &(*object.cast::<Exporter>()).items;
        ffi::Py_IncRef(object);
        buffer.write(Buffer {
            buf: items.start,
            obj: object,
            len: items.count * items.item_len,
            itemsize: items.item_len,
            readonly: 1,
            ndim: 1,
            format: if_asked(flags, FORMAT, items.format.as_ptr()),
            shape: if_asked(flags, SHAPE, &items.count),
            strides: if_asked(flags, STRIDES, &items.item_len),
            suboffsets: ptr::null(),
            internal: ptr::null(),
        });
    }
    0
}

unsafe extern "C" fn deallocate(object: *mut PyObject) {
    // SAFETY: Python passes an `Exporter` that nothing refers to. The garbage collector does not
    // track the type, so `PyObject_Free` frees it. Each instance holds a reference to its type.
    unsafe {
        let exporter_type = ffi::Py_TYPE(object);
        (&raw mut (*object.cast::<Exporter>()).items).drop_in_place();
        ffi::PyObject_Free(object.cast());
        ffi::Py_DecRef(exporter_type.cast());
    }
}

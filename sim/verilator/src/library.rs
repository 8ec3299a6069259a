//! The functions that shim.cpp exports.

use std::collections::BTreeMap;
use std::ffi::{c_char, c_void};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use crate::Error;

pub(crate) type Instance = *mut c_void;

#[repr(C)]
pub(crate) struct RawPort {
    pub(crate) name: *const c_char,
    pub(crate) value: *mut u8,
    pub(crate) width: u32,
    pub(crate) input: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct Library {
    pub(crate) open: unsafe extern "C" fn(
        trace_file: *const c_char,
        scope: *const c_char,
        from_picoseconds: u64,
        until_picoseconds: u64,
    ) -> Instance,
    pub(crate) port: unsafe extern "C" fn(Instance, index: usize) -> *const RawPort,
    pub(crate) eval: unsafe extern "C" fn(Instance),
    pub(crate) run: unsafe extern "C" fn(Instance, clock: *mut u8, cycles: u64, period: u64),
    pub(crate) close: unsafe extern "C" fn(Instance, coverage_file: *const c_char),
}

impl Library {
    /// Libraries stay loaded, as Verilator's runtime leaves destructors with the threads it ran on.
    pub(crate) fn load(path: &Path) -> Result<Self, Error> {
        static LOADED: Mutex<BTreeMap<PathBuf, (Library, libloading::Library)>> =
            Mutex::new(BTreeMap::new());
        let mut loaded = LOADED.lock().unwrap_or_else(PoisonError::into_inner);
        if !loaded.contains_key(path) {
            let library =
                Self::link(path).map_err(|cause| Error::Load { path: path.to_owned(), cause })?;
            loaded.insert(path.to_owned(), library);
        }
        Ok(loaded[path].0)
    }

    fn link(path: &Path) -> Result<(Self, libloading::Library), libloading::Error> {
        // SAFETY: the cache key covers shim.cpp, so the library has these very signatures.
        unsafe {
            let library = libloading::Library::new(path)?;
            let functions = Self {
                open: *library.get(b"ferrotone_open")?,
                port: *library.get(b"ferrotone_port")?,
                eval: *library.get(b"ferrotone_eval")?,
                run: *library.get(b"ferrotone_run")?,
                close: *library.get(b"ferrotone_close")?,
            };
            Ok((functions, library))
        }
    }
}

//! The part of libasound that is used, loaded at run time.

use std::ffi::{CStr, c_char, c_int, c_long, c_uint, c_ulong, c_void};
use std::sync::LazyLock;

use crate::Error;

/// One of the library's opaque objects.
pub type Object = *mut c_void;
type Text = *const c_char;
/// Its last argument is a `va_list`, which is never read.
type Complaint = extern "C" fn(Text, c_int, Text, c_int, Text, *mut c_void);

pub const NONBLOCK: c_int = 1;

macro_rules! functions {
    ($($name:ident($($argument:ty),*) $(-> $result:ty)?;)*) => {
        pub struct Alsa {
            $(pub $name: unsafe extern "C" fn($($argument),*) $(-> $result)?,)*
            _library: libloading::Library,
        }

        fn load() -> Result<Alsa, libloading::Error> {
            // SAFETY: the name fixes the ABI that the signatures are from, and the library lives
            // as long as the pointers into it.
            unsafe {
                let library = libloading::Library::new("libasound.so.2")?;
                Ok(Alsa {
                    $($name: *library.get(stringify!($name).as_bytes())?,)*
                    _library: library,
                })
            }
        }
    };
}

functions! {
    free(*mut c_void);
    snd_strerror(c_int) -> Text;
    snd_lib_error_set_local(Option<Complaint>) -> Option<Complaint>;
    snd_device_name_hint(c_int, Text, *mut *mut Object) -> c_int;
    snd_device_name_get_hint(Object, Text) -> *mut c_char;
    snd_device_name_free_hint(*mut Object) -> c_int;

    snd_pcm_open(*mut Object, Text, c_int, c_int) -> c_int;
    snd_pcm_close(Object) -> c_int;
    snd_pcm_nonblock(Object, c_int) -> c_int;
    snd_pcm_hw_params_sizeof() -> usize;
    snd_pcm_hw_params_any(Object, Object) -> c_int;
    snd_pcm_hw_params_set_access(Object, Object, c_int) -> c_int;
    snd_pcm_hw_params_set_format(Object, Object, c_int) -> c_int;
    snd_pcm_hw_params_set_rate_resample(Object, Object, c_uint) -> c_int;
    snd_pcm_hw_params_set_channels_near(Object, Object, *mut c_uint) -> c_int;
    snd_pcm_hw_params_set_rate_near(Object, Object, *mut c_uint, *mut c_int) -> c_int;
    snd_pcm_hw_params_set_period_size_near(Object, Object, *mut c_ulong, *mut c_int) -> c_int;
    snd_pcm_hw_params_set_buffer_size_near(Object, Object, *mut c_ulong) -> c_int;
    snd_pcm_hw_params(Object, Object) -> c_int;
    snd_pcm_writei(Object, *const c_void, c_ulong) -> c_long;
    snd_pcm_readi(Object, *mut c_void, c_ulong) -> c_long;
    snd_pcm_delay(Object, *mut c_long) -> c_int;
    snd_pcm_recover(Object, c_int, c_int) -> c_int;

    snd_seq_open(*mut Object, Text, c_int, c_int) -> c_int;
    snd_seq_close(Object) -> c_int;
    snd_seq_set_client_name(Object, Text) -> c_int;
    snd_seq_create_simple_port(Object, Text, c_uint, c_uint) -> c_int;
    snd_seq_connect_from(Object, c_int, c_int, c_int) -> c_int;
    snd_seq_event_input(Object, *mut Object) -> c_int;
    snd_seq_client_info_sizeof() -> usize;
    snd_seq_client_info_set_client(Object, c_int);
    snd_seq_client_info_get_client(Object) -> c_int;
    snd_seq_client_info_get_name(Object) -> Text;
    snd_seq_query_next_client(Object, Object) -> c_int;
    snd_seq_port_info_sizeof() -> usize;
    snd_seq_port_info_set_client(Object, c_int);
    snd_seq_port_info_set_port(Object, c_int);
    snd_seq_port_info_get_port(Object) -> c_int;
    snd_seq_port_info_get_name(Object) -> Text;
    snd_seq_port_info_get_capability(Object) -> c_uint;
    snd_seq_query_next_port(Object, Object) -> c_int;
    snd_midi_event_new(usize, *mut Object) -> c_int;
    snd_midi_event_free(Object);
    snd_midi_event_no_status(Object, c_int);
    snd_midi_event_decode(Object, *mut u8, c_long, Object) -> c_long;
}

impl Alsa {
    /// The library, for a device of this `kind`.
    pub fn get(kind: &'static str) -> Result<&'static Self, Error> {
        static LOADED: LazyLock<Option<Alsa>> = LazyLock::new(|| load().ok());
        LOADED.as_ref().inspect(|alsa| alsa.hush()).ok_or(Error::NoLibrary { kind })
    }

    /// Keeps this thread's failures off standard error, where they would tear the editor's screen.
    pub fn hush(&self) {
        extern "C" fn ignore(_: Text, _: c_int, _: Text, _: c_int, _: Text, _: *mut c_void) {}
        // SAFETY: the handler reads nothing.
        unsafe { (self.snd_lib_error_set_local)(Some(ignore)) };
    }

    /// A call's result, or its account of a failure.
    pub fn check(&self, code: c_int) -> Result<c_int, String> {
        // SAFETY: it returns a static string for any code.
        if code < 0 { Err(unsafe { text((self.snd_strerror)(code)) }) } else { Ok(code) }
    }
}

/// Zeroed room for one of the library's plain structures, which C would put on the stack.
pub struct Structure(Vec<u64>);

impl Structure {
    pub fn new(bytes: usize) -> Self {
        Self(vec![0; bytes.div_ceil(size_of::<u64>())])
    }

    pub fn object(&mut self) -> Object {
        self.0.as_mut_ptr().cast()
    }
}

/// # Safety
///
/// `pointer` must be null, or a C string.
pub unsafe fn text(pointer: Text) -> String {
    match pointer.is_null() {
        true => String::new(),
        // SAFETY: the caller's promise.
        false => unsafe { CStr::from_ptr(pointer) }.to_string_lossy().into_owned(),
    }
}

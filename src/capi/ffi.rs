//! What every part of the C interface needs: pointers, strings, and printing through C's stdio so that it interleaves
//! with the program's own.

use std::alloc::{Layout, alloc};
use std::ffi::{CStr, c_char};

use libc::FILE;

/// The object behind a pointer from C. Returns the second argument from the function if the pointer is NULL.
macro_rules! handle {
    ($pointer:ident $(, $otherwise:expr)?) => {
        // SAFETY: the header asks for a pointer that is NULL or to a live object.
        match unsafe { $pointer.as_ref() } {
            Some(object) => object,
            None => return $($otherwise)?,
        }
    };
}
pub(super) use handle;

/// `Box::into_raw(Box::new(value))`, but NULL without memory.
pub(super) fn boxed<T>(value: T) -> *mut T {
    const { assert!(size_of::<T>() > 0) };
    // SAFETY: the layout is `T`'s and is not empty, and the block is written only if there is one.
    unsafe {
        let place = alloc(Layout::new::<T>()).cast::<T>();
        if !place.is_null() {
            place.write(value);
        }
        place
    }
}

/// # Safety
/// `text` must be NULL or a C string that lasts for `'a`.
pub(super) unsafe fn bytes<'a>(text: *const c_char) -> Option<&'a [u8]> {
    // SAFETY: by the caller's promise.
    (!text.is_null()).then(|| unsafe { CStr::from_ptr(text) }.to_bytes())
}

pub(super) fn stderr() -> *mut FILE {
    unsafe extern "C" {
        #[cfg_attr(any(target_vendor = "apple", target_os = "freebsd"), link_name = "__stderrp")]
        static mut stderr: *mut FILE;
    }
    // SAFETY: the C library defines the variable, and it is only read.
    unsafe { stderr }
}

/// # Safety
/// `file` must be an open stream.
pub(super) unsafe fn print(file: *mut FILE, bytes: &[u8]) {
    // SAFETY: by the caller's promise. A failed write shows in the stream's own error flag.
    unsafe { libc::fwrite(bytes.as_ptr().cast(), 1, bytes.len(), file) };
}

//! The functions of `gecko_ext.h`: what goes beyond the classic interface.

mod actions;
mod check;
mod forest;
mod lookup;
mod operators;
mod options;
mod parser;
mod reports;
mod text;
mod values;

/// Writes an optional result.
///
/// # Safety
/// `place` must be NULL or writable.
unsafe fn put_out<T>(place: *mut T, value: T) {
    if !place.is_null() {
        // SAFETY: by the caller's promise.
        unsafe { place.write(value) };
    }
}

/// Writes as many of `codes` as there is room for, and returns how many there are in all.
///
/// # Safety
/// `array` must be NULL or have `room` items.
unsafe fn put_codes(codes: impl ExactSizeIterator<Item = i32>, array: *mut std::ffi::c_int, room: usize) -> usize {
    let count = codes.len();
    for (at, code) in codes.take(if array.is_null() { 0 } else { room }).enumerate() {
        // SAFETY: by the caller's promise.
        unsafe { array.add(at).write(code) };
    }
    count
}

/// # Safety
/// Each pointer must be NULL or writable.
unsafe fn put_range(range: Option<crate::tree::Bytes>, from: *mut usize, to: *mut usize) -> bool {
    let Some([start, end]) = range else { return false };
    // SAFETY: by the caller's promise.
    unsafe {
        put_out(from, start as usize);
        put_out(to, end as usize);
    }
    true
}

//! The check behind each fuzz target. Each takes any bytes, and panics on a fault.
//!
//! `fuzz/` runs them on new inputs, and `tests/fuzzed.rs` on those in `tests/fuzz-inputs/`. A change to how a check
//! decodes its bytes changes what the kept inputs test.

pub mod actions;
pub mod calls;
pub mod description;
pub mod engine;
pub mod lexing;
pub mod patterns;
mod ranges;
pub mod repair;
pub mod rules;

/// What comes before the first NUL, and what comes after it as text.
fn split_at_nul(bytes: &[u8]) -> (&[u8], String) {
    let end = bytes.iter().position(|&byte| byte == 0).unwrap_or(bytes.len());
    (&bytes[..end], String::from_utf8_lossy(bytes.get(end + 1..).unwrap_or_default()).into_owned())
}

/// The longest start of `text` that has whole characters and at most this many bytes.
fn start_of(text: &str, most: usize) -> &str {
    (0..=most).rev().find_map(|end| text.get(..end)).unwrap_or_default()
}

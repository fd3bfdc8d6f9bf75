//! The labels of a node's children are kept behind its name, so that a node needs no room for them.
//!
//! In a pool of names, a name and its NUL are followed by one C string for each child, which is [`MARK`] and the label,
//! if there is one. No name begins so, and the pool ends with an empty name. So the byte after any name can be read.

use std::ffi::CStr;

use super::memory::NoMemory;
use super::names::Names;
use super::text::Text;

pub(crate) const MARK: u8 = 1;

/// Adds the next child's label, which may be empty, to a name.
pub(crate) fn add(name: &mut Text, label: &[u8]) {
    name.add(&[0, MARK][..]).add(label);
}

/// The labels in a name that has its last NUL.
pub(crate) fn behind(name: &[u8]) -> impl Iterator<Item = &CStr> {
    name.split_inclusive(|&byte| byte == 0).skip(1).filter_map(|label| CStr::from_bytes_with_nul(&label[1..]).ok())
}

/// Ends a pool of names.
pub(crate) fn end(names: &mut Names) -> Result<(), NoMemory> {
    names.add_hidden(&[]).map(drop)
}

pub(crate) fn are_in(pool: &[u8]) -> bool {
    pool.windows(2).any(|pair| pair == [0, MARK])
}

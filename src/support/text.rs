//! Messages as bytes. Names from C need not be UTF-8, and must come back in messages as they were given.

use std::fmt;

use super::escape::Plain;
use super::memory::NoMemory;

/// Text that grows without aborting. After a failed allocation it takes no more, and `finish` says so.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Text {
    bytes: Vec<u8>,
    failed: bool,
}

impl Text {
    pub(crate) fn add(&mut self, piece: &(impl Piece + ?Sized)) -> &mut Self {
        piece.add_to(self);
        self
    }

    pub(crate) fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub(crate) fn clear(&mut self) {
        self.bytes.clear();
        self.failed = false;
    }

    pub(crate) fn check(&self) -> Result<(), NoMemory> {
        if self.failed { Err(NoMemory) } else { Ok(()) }
    }

    pub(crate) fn finish(self) -> Result<Vec<u8>, NoMemory> {
        self.check().map(|()| self.bytes)
    }
}

/// Shows a message to people. It may quote names, so it is escaped as [`Plain`] is.
impl fmt::Display for Text {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        Plain(&self.bytes).fmt(out)
    }
}

impl fmt::Write for Text {
    fn write_str(&mut self, piece: &str) -> fmt::Result {
        self.add(piece);
        Ok(())
    }
}

/// Something that can be added to a [`Text`].
pub(crate) trait Piece {
    fn add_to(&self, text: &mut Text);
}

impl Piece for [u8] {
    fn add_to(&self, text: &mut Text) {
        text.failed = text.failed || text.bytes.try_reserve(self.len()).is_err();
        if !text.failed {
            text.bytes.extend_from_slice(self);
        }
    }
}

impl Piece for str {
    fn add_to(&self, text: &mut Text) {
        self.as_bytes().add_to(text);
    }
}

impl Piece for Text {
    fn add_to(&self, text: &mut Text) {
        text.failed |= self.failed;
        self.bytes.add_to(text);
    }
}

impl Piece for fmt::Arguments<'_> {
    fn add_to(&self, text: &mut Text) {
        text.failed |= fmt::write(text, *self).is_err();
    }
}

impl Piece for i32 {
    fn add_to(&self, text: &mut Text) {
        format_args!("{self}").add_to(text);
    }
}

impl Piece for usize {
    fn add_to(&self, text: &mut Text) {
        format_args!("{self}").add_to(text);
    }
}

impl<T: Piece + ?Sized> Piece for &T {
    fn add_to(&self, text: &mut Text) {
        (**self).add_to(text);
    }
}

/// Joins strings, bytes and numbers into a [`Text`].
macro_rules! text {
    ($($piece:expr),* $(,)?) => {{
        let mut text = $crate::support::text::Text::default();
        $(text.add(&$piece);)*
        text
    }};
}
pub(crate) use text;

impl Piece for Plain<'_> {
    fn add_to(&self, text: &mut Text) {
        format_args!("{self}").add_to(text);
    }
}

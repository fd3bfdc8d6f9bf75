//! Turns the bytes of a file into text: UTF-8 without a byte-order mark, with LF at the end of each line.

use std::char::REPLACEMENT_CHARACTER;
use std::ops::Range;

/// What to take as it stands, because the grammar gives it a meaning.
#[derive(Clone, Copy, Default)]
pub struct Verbatim {
    /// CR is not a line end to convert.
    pub line_ends: bool,
    /// NUL is not a sign of UTF-16.
    pub nuls: bool,
}

/// Bytes that are not text.
pub struct Undecodable {
    /// The file as far as it can be shown, and the character in it that stands for the first bad bytes.
    pub text: String,
    pub range: Range<usize>,
    pub what: String,
    pub cause: &'static str,
}

/// UTF-16 or UTF-32.
#[derive(Clone, Copy)]
struct Wide {
    unit_bytes: usize,
    big_endian: bool,
}

/// The mark of UTF-32LE begins with that of UTF-16LE, so it comes first.
const MARKS: [&[u8]; 4] = [b"\xff\xfe\0\0", b"\0\0\xfe\xff", b"\xff\xfe", b"\xfe\xff"];

pub fn decode(bytes: Vec<u8>, verbatim: Verbatim) -> Result<String, Undecodable> {
    let marked = MARKS.iter().find(|mark| bytes.starts_with(mark));
    let marked = marked.map(|mark| Wide { unit_bytes: mark.len(), big_endian: mark[0] != 0xff });
    let decoded = match marked.or_else(|| if verbatim.nuls { None } else { unmarked_utf16(&bytes) }) {
        Some(wide) => from_wide(&bytes, wide),
        None => String::from_utf8(bytes).map_err(|error| not_utf8(error.as_bytes(), error.utf8_error())),
    };
    decoded.map(|text| tidy(text, verbatim)).map_err(|bad| {
        let before = tidy(bad.text[..bad.range.start].to_owned(), verbatim).len();
        Undecodable { range: before..before + bad.range.len(), text: tidy(bad.text, verbatim), ..bad }
    })
}

fn tidy(mut text: String, verbatim: Verbatim) -> String {
    text.drain(..text.len() - text.trim_start_matches('\u{feff}').len());
    if verbatim.line_ends || memchr::memchr(b'\r', text.as_bytes()).is_none() {
        text
    } else {
        text.replace("\r\n", "\n").replace('\r', "\n")
    }
}

/// In UTF-16, each ASCII character has a NUL, always on the same side.
fn unmarked_utf16(bytes: &[u8]) -> Option<Wide> {
    let sample = Some(&bytes[..bytes.len().min(4096)]).filter(|sample| sample.contains(&0))?;
    let nuls = |side| sample.iter().skip(side).step_by(2).filter(|&&byte| byte == 0).count();
    let (even, odd) = (nuls(0), nuls(1));
    let (many, few) = (even.max(odd), even.min(odd));
    (many >= 2 && many * 8 > sample.len() && few * 8 <= many).then_some(Wide { unit_bytes: 2, big_endian: even > odd })
}

fn from_wide(bytes: &[u8], Wide { unit_bytes, big_endian }: Wide) -> Result<String, Undecodable> {
    let join = |unit: u32, byte: &u8| unit << 8 | u32::from(*byte);
    let units = bytes.chunks_exact(unit_bytes);
    let cut_short = (!units.remainder().is_empty()).then_some(None);
    let units = units.map(|unit| if big_endian { unit.iter().fold(0, join) } else { unit.iter().rfold(0, join) });
    let characters: Box<dyn Iterator<Item = Option<char>>> = match unit_bytes {
        2 => Box::new(char::decode_utf16(units.map(|unit| unit as u16)).map(Result::ok)),
        _ => Box::new(units.map(char::from_u32)),
    };
    let (mut text, mut first_bad) = (String::new(), None);
    for character in characters.chain(cut_short) {
        first_bad = first_bad.or(character.is_none().then_some(text.len()));
        text.push(character.unwrap_or(REPLACEMENT_CHARACTER));
    }
    let Some(at) = first_bad else { return Ok(text) };
    let what = format!("the file begins as UTF-{}, but this is not a whole character", unit_bytes * 8);
    Err(undecodable(text, at, what, "it may have been cut short, or joined to a file in another encoding"))
}

fn not_utf8(bytes: &[u8], error: std::str::Utf8Error) -> Undecodable {
    let at = error.valid_up_to();
    let cause = if bytes.contains(&0) {
        "it has NUL bytes, so it is probably binary, or UTF-16 without a byte-order mark: save text as UTF-8"
    } else if !bytes[..at].is_ascii() && error.error_len().is_none() {
        "the file ends inside a character, so it was probably cut short"
    } else if !bytes[..at].is_ascii() {
        "the text before it is UTF-8, so this part was probably pasted from a file in another encoding"
    } else {
        "the file is probably in Latin-1, Windows-1252 or another legacy encoding: save it as UTF-8"
    };
    let what = format!("byte 0x{:02X} at offset {at} is not UTF-8", bytes[at]);
    undecodable(String::from_utf8_lossy(bytes).into_owned(), at, what, cause)
}

fn undecodable(text: String, at: usize, what: String, cause: &'static str) -> Undecodable {
    Undecodable { text, range: at..at + REPLACEMENT_CHARACTER.len_utf8(), what, cause }
}

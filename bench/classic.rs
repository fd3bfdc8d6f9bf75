//! What the benchmarks in Rust share: the classic C interface, and real C as input.

#![allow(unsafe_code, reason = "calls the library as a C program does")]

use std::cell::Cell;
use std::ffi::{CStr, CString, c_char, c_int, c_void};
use std::process::Command;
use std::ptr;

use gecko as _;

pub const C11: &str = include_str!("c11.gecko");
const IDENT: c_int = 256;
const TYPE_NAME: c_int = 257;
pub const END: c_int = -1;

unsafe extern "C-unwind" {
    safe fn gp_create_grammar() -> *mut c_void;
    fn gp_parse_grammar(grammar: *mut c_void, strict: bool, description: *const c_char) -> c_int;
    fn gp_parse(
        grammar: *mut c_void,
        read_token: unsafe extern "C-unwind" fn(*mut *mut c_void) -> c_int,
        root: *mut *mut c_void,
        ambiguity: *mut c_int,
        argument: *mut c_void,
    ) -> c_int;
    fn gp_fin(grammar: *mut c_void);
}

thread_local! {
    static CURSOR: Cell<*const c_int> = const { Cell::new(ptr::null()) };
}

/// Gives the token at `CURSOR`, with its address as the attribute.
unsafe extern "C-unwind" fn read_token(attribute: *mut *mut c_void) -> c_int {
    let token = CURSOR.get();
    // SAFETY: `parse` points the cursor at tokens that end with `END`, after which the parser reads no more.
    unsafe {
        CURSOR.set(token.add(1));
        *attribute = token.cast_mut().cast();
        *token
    }
}

/// A handle with a loaded grammar.
pub struct Grammar(*mut c_void);

impl Grammar {
    pub fn load(description: &CStr) -> Self {
        let grammar = Self(gp_create_grammar());
        // SAFETY: the handle is fresh, and the description is a C string.
        assert_eq!(unsafe { gp_parse_grammar(grammar.0, true, description.as_ptr()) }, 0);
        grammar
    }

    /// Parses the tokens, and frees the tree with the handle.
    pub fn parse(self, tokens: &[c_int]) {
        assert_eq!(tokens.last(), Some(&END));
        CURSOR.set(tokens.as_ptr());
        let (mut root, mut ambiguity) = (ptr::null_mut(), 0);
        // SAFETY: the handle is live, and the tokens and both results outlive the call.
        assert_eq!(unsafe { gp_parse(self.0, read_token, &mut root, &mut ambiguity, ptr::null_mut()) }, 0);
    }
}

impl Drop for Grammar {
    fn drop(&mut self) {
        // SAFETY: the handle is live, and is not used again.
        unsafe { gp_fin(self.0) }
    }
}

pub fn c_string(description: &str) -> CString {
    CString::new(description).expect("a description holds no NUL")
}

/// `C11` with a token of their own for typedef names.
pub fn c11_resolved() -> String {
    C11.replace("typedef_name : IDENT", "typedef_name : TYPE_NAME")
}

/// The tokens for `c11_resolved`, and those for the ambiguous grammars. Both end with `END`.
pub fn sqlite_tokens() -> (Vec<c_int>, Vec<c_int>) {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/sqlite.tokens.xz");
    let unpacked = Command::new("xz").args(["-dc", path]).output().expect("xz is installed");
    assert!(unpacked.status.success(), "xz cannot unpack {path}");
    let text = String::from_utf8_lossy(&unpacked.stdout);
    let codes = text.split_whitespace().map(|code| code.parse().expect("a token is a number"));
    let resolved: Vec<_> = codes.chain([END]).collect();
    let plain = resolved.iter().map(|&code| if code == TYPE_NAME { IDENT } else { code }).collect();
    (resolved, plain)
}

//! The grammars that the calls load, and their inputs. All have the same terminals, so any input suits any of them.

use std::ffi::{CStr, c_int};
use std::ptr;

use super::callbacks::next_read;
use super::ffi::Name;
use crate::support::grammar::{Dice, damage};

/// Between them: ambiguity in one place and in several, lists under forks, dropped nodes, nil, guards and precedence.
pub const DESCRIPTIONS: [&CStr; 5] = [
    c"E : E 'b' E # add (0 2) | 'c' E 'd' # 1 | 'a' # 0 | E 'z' # end (- 1) ;",
    c"%skip / / ; S : I* # 0 ; I : 'a'+ # 0 | 'b' # one | 'b' # other | 'c' S 'd' # group (1 -) | 'z' ;",
    c"S : A A 'z' # s (0 1) | S 'b' S # 2 | A # 0 ; A : 'a' # 0 | 'a' 'a' # two (0 1) | 'c' ? 0 | 'd' # d ? 1 ;",
    c"LEFT 'b' ; S : E+['z'] 'z'? # s (0 1) ; E : E 'b' E # add (0 2) | 'c' E* 'd' # 1 | 'a' # 0 ;",
    c"S : N S 'b' # hidden (0 1) | 'a'* 'z'? # 0 | 'c' S 'd' # 1 ; N : # empty | ;",
];

/// These fail in the reader, in the checks and in the lexer.
pub const BAD_DESCRIPTIONS: [&CStr; 3] = [c"S : (", c"S : S | 'a' ;", c"TERM A /a*/ ; S : A ;"];

/// A few tokens, which are a text too.
pub fn input(dice: &mut Dice) -> Vec<u8> {
    let samples = ["ababa", "a", "", "aaaz", "aaabb", "cababadz", "azabazcad", "aaazbaaaz", "aaaaaa", "abb"];
    let mut tokens = dice.pick(&samples).as_bytes().to_vec();
    match dice.below(8) {
        5 | 6 => damage(dice, &mut tokens),
        7 => tokens.insert(dice.below(tokens.len() + 1), dice.pick(b" ?\0\xff")),
        _ => {}
    }
    tokens
}

const TERMINALS: [&CStr; 5] = [c"'a'", c"'b'", c"'c'", c"'d'", c"'z'"];

pub extern "C-unwind" fn read_terminal(code: &mut c_int, _: &mut c_int, _: &mut c_int) -> Name {
    let Some(name) = TERMINALS.get(next_read()) else { return ptr::null() };
    *code = name.to_bytes()[1].into();
    name.as_ptr()
}

/// Gives `E : E 'b' E # add (0 2) | 'a' # 0`.
pub extern "C-unwind" fn read_rule(
    rhs: &mut *const Name,
    anode: &mut Name,
    picks: &mut *const c_int,
    _: &mut c_int,
) -> Name {
    const SUM: &[Name] = &[c"E".as_ptr(), c"'b'".as_ptr(), c"E".as_ptr(), ptr::null()];
    const TERM: &[Name] = &[c"'a'".as_ptr(), ptr::null()];
    let (symbols, name, translation): (_, _, &'static [c_int]) = match next_read() - (TERMINALS.len() + 1) {
        0 => (SUM, c"add".as_ptr(), &[0, 2, -1]),
        1 => (TERM, ptr::null(), &[0, -1]),
        _ => return ptr::null(),
    };
    *rhs = symbols.as_ptr();
    *anode = name;
    *picks = translation.as_ptr();
    c"E".as_ptr()
}

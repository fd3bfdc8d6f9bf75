//! The engine against brute force. The bytes choose a grammar, settings and tokens.

use crate::support::case::Case;
use crate::support::checks::check_case;

pub fn check(bytes: &[u8]) {
    check_case(&Case::decode(bytes));
}

//! Getting past a syntax error.

mod nearest;
mod skip;

pub(super) use skip::Skip;

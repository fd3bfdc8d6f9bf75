//! The codes that a program has given to node names.

use crate::grammar::Grammar;
use crate::support::memory::{Grow, NoMemory};
use crate::support::names::Names;

/// The codes given by `gp_set_anode_code`.
#[derive(Default)]
pub(super) struct NodeCodes {
    names: Names,
    codes: Vec<i32>,
    /// Whether anything has changed since `resolve` was last called for `gp_parse`.
    pub(super) changed: bool,
}

impl NodeCodes {
    pub(super) fn set(&mut self, name: &[u8], code: i32) -> Result<(), NoMemory> {
        self.codes.try_resize(self.names.len() + 1, -1)?;
        self.codes[self.names.intern(name)? as usize] = code;
        self.changed = true;
        Ok(())
    }

    /// Sets `codes` to the code of each node name of `grammar`.
    pub(super) fn resolve(&self, grammar: &Grammar, codes: &mut Vec<i32>) -> Result<(), NoMemory> {
        codes.clear();
        codes.try_extend(grammar.anode_codes.iter().enumerate().map(|(anode, described)| {
            let set =
                self.names.find(grammar.anode_names.c_str(anode).to_bytes()).map(|number| self.codes[number as usize]);
            set.or(*described).unwrap_or(-1)
        }))
    }

    /// Codes set before the first load stay, unless its description gives others. Those of an old grammar go.
    pub(super) fn load(&mut self, grammar: &Grammar, is_first: bool) {
        if !is_first {
            *self = NodeCodes::default();
        }
        self.changed = true;
        for (anode, described) in grammar.anode_codes.iter().enumerate() {
            if let (Some(code), Some(number)) =
                (described, self.names.find(grammar.anode_names.c_str(anode).to_bytes()))
            {
                self.codes[number as usize] = *code;
            }
        }
    }
}

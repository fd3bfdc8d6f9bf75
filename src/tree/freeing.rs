//! What `gp_free_tree` frees. It can meet three kinds of node.
//!
//! | Node | Is freed | And under it |
//! |---|---|---|
//! | The root of a tree that the store holds | With all of that tree | Lone choices, and the roots that those join |
//! | Any other node in the library's memory | No | Nothing |
//! | A loose one, or one that the program made | With its array | Everything |

use super::addresses::Addresses;
use super::blocks::{Block, Holding};
use super::directory::Directory;
use super::node::Node;
use super::store::Store;
use crate::support::memory::{Grow, NoMemory};

/// How a node was come to.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Way {
    /// As the argument, or under a loose node.
    Loose,
    /// As a side of a lone choice. It may have been freed already, so it is only read if it is a root.
    Side,
    /// Inside a tree that is freed as a whole.
    Inside,
}

/// Scratch space.
#[derive(Default)]
pub(super) struct Freeing {
    todo: Vec<(Node, Way)>,
    seen: Addresses,
    seen_inside: Addresses,
    roots: Vec<Node>,
}

impl Store {
    /// Frees what the table above says. It finds all of that first, so without memory it frees nothing.
    pub(crate) fn free_from(&self, root: Node) -> Result<(), NoMemory> {
        let may_be_loose = self.may_meet_loose()?;
        if !self.has_choices() && (!may_be_loose || self.root_is_choice(root).is_some()) {
            self.free(root);
            return Ok(());
        }
        // No user code may run while `blocks` is on the call stack.
        self.finish_releasing();
        let mut blocks = Holding::new(self.allocator.get());
        self.gather(root, if may_be_loose { Way::Loose } else { Way::Side }, &mut blocks)?;
        self.release_blocks(blocks);
        loop {
            let Some(root) = self.freeing.borrow_mut().roots.pop() else { return Ok(()) };
            self.free(root);
        }
    }

    /// Finds the loose `blocks` and the roots to free. No user code runs meanwhile.
    fn gather(&self, root: Node, way: Way, blocks: &mut Holding) -> Result<(), NoMemory> {
        let Freeing { todo, seen, seen_inside, roots } = &mut *self.freeing.borrow_mut();
        let loose = &mut *self.loose.borrow_mut();
        let open = loose.addresses()?;
        let has_trees = self.has_trees();
        seen.clear();
        seen_inside.clear();
        roots.clear();
        todo.clear();
        todo.try_push((root, way))?;
        let mut walk = |is_ours: &dyn Fn(usize) -> bool| -> Result<(), NoMemory> {
            while let Some((node, way)) = todo.pop() {
                let address = node.to_bits();
                let below = match (way, if has_trees { self.root_is_choice(node) } else { None }) {
                    (_, Some(true)) | (Way::Loose | Way::Side, Some(false)) if seen.insert(address)? => {
                        roots.try_push(node)?;
                        if self.root_is_choice(node) == Some(true) {
                            Way::Side
                        } else if self.has_choices() {
                            Way::Inside
                        } else {
                            continue;
                        }
                    }
                    (Way::Inside, None | Some(false)) if seen_inside.insert(address)? => Way::Inside,
                    (Way::Loose, None) if !is_ours(address) && !open.contains(address) && seen.insert(address)? => {
                        blocks.reserve()?;
                        blocks.hold(Block::of_node(node, 0));
                        // The copy of a node has that node's array, which may be in the library's memory.
                        let array = node.array().filter(|array| !is_ours(array.addr().get()));
                        if let Some(array) = array
                            && seen.insert(array.addr().get())?
                        {
                            blocks.reserve()?;
                            blocks.hold(Block::at(array.cast(), 0));
                        }
                        Way::Loose
                    }
                    _ => continue,
                };
                todo.try_extend(node.children().map(|child| (child, below)))?;
            }
            Ok(())
        };
        match way {
            Way::Loose => Directory::with(|directory| walk(&|address| directory.has(address)))?,
            _ => walk(&|_| true)?,
        }
        self.merges.borrow_mut().forget(|choice| seen.contains(choice.to_bits()));
        Ok(())
    }
}

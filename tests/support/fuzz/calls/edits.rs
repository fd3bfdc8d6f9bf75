//! What a program may do to trees after the parse: change their nodes, graft them, and join them by a choice.

use super::Program;
use super::callbacks::Script;
use super::ffi::*;
use super::heap;
use super::nodes::{Node, Type, blocks};
use super::trees::{Owner, Tree};
use crate::support::grammar::Dice;

impl Tree {
    /// Makes all that points to `old` point to `new`.
    ///
    /// # Safety
    /// The nodes of the snapshot must be live, and `new` must not reach one of them that points to `old`.
    unsafe fn replace(&mut self, old: Node, new: Node) {
        for node in self.snapshot.keys() {
            // SAFETY: by the caller's promise. No other reference to the slots exists.
            unsafe { &mut *node.slots() }.iter_mut().filter(|slot| **slot == old).for_each(|slot| *slot = new);
        }
        if self.root == old {
            self.root = new;
        }
    }

    /// Takes a new snapshot after an edit. In a tree of its own, the program frees what the edit cut off.
    ///
    /// # Safety
    /// The root must be live with the nodes under it, and so must the blocks of the old snapshot.
    unsafe fn note_edit(&mut self) {
        let before = blocks(&self.snapshot);
        // SAFETY: by the caller's promise.
        self.snapshot = unsafe { self.root.snapshot() };
        self.is_untouched = false;
        if self.owner.is_program() {
            // SAFETY: neither this tree nor any other reaches these blocks.
            before.difference(&blocks(&self.snapshot)).for_each(|&block| _ = unsafe { heap::free(block) });
        }
    }

    /// Adds the nodes of `other` to the snapshot, once this tree reaches them.
    fn absorb(&mut self, mut other: Tree) {
        self.snapshot.append(&mut other.snapshot);
        self.has_names &= other.has_names;
    }
}

impl Program {
    pub(super) fn edit(&mut self, dice: &mut Dice) {
        let Some(index) = self.pick_tree(dice) else { return };
        let mut tree = self.trees.remove(index);
        let (node, origin) = (tree.pick_node(dice), tree.owner.origin());
        let (kind, mut children) = (tree.snapshot[&node].kind, tree.snapshot[&node].children.clone());
        // The library finds a tree of its own by the root.
        let can_move = node != tree.root || tree.owner.is_program();
        // SAFETY: the trees are live. Each edit points a node only to what was under it, is new, or is of another tree,
        // so it makes no cycle.
        unsafe {
            match dice.below(7) {
                0 if can_move => tree.replace(node, node.copy(origin)),
                1 if can_move => tree.replace(node, Node::branch(&[node], origin)),
                2 if can_move => tree.replace(node, Node::choice([node, Node::leaf(origin)], origin)),
                3 if !children.is_empty() => node.assign(dice.pick(&children)),
                4 | 5 if kind == Type::Anode => {
                    let graft = self.take_partner(&tree, dice);
                    children.push(graft.as_ref().map_or_else(|| Node::leaf(origin), |graft| graft.root));
                    node.set_children(&children, origin);
                    graft.into_iter().for_each(|graft| tree.absorb(graft));
                }
                6 if node != tree.root && tree.owner == Owner::Program => self.prune(&mut tree, node),
                _ => {}
            }
            tree.note_edit();
        }
        self.trees.push(tree);
    }

    /// Puts a leaf in the place of a subtree, and gives that to `gp_free_tree` if it shares nothing with the rest.
    ///
    /// # Safety
    /// The tree must be live and the program's, and `node` one of its inner nodes.
    unsafe fn prune(&mut self, tree: &mut Tree, node: Node) {
        // SAFETY: by the caller's promise. What is freed is first taken out of the tree, and of its snapshot.
        unsafe {
            tree.replace(node, Node::leaf(tree.owner.origin()));
            let (cut, rest) = (blocks(&node.snapshot()), tree.root.snapshot());
            if cut.is_disjoint(&blocks(&rest)) {
                tree.snapshot = rest;
                self.handle.set_arena(false);
                self.free_blocks_under(node, &cut);
            }
        }
    }

    /// Takes out another tree with the same lifetime as this one.
    fn take_partner(&mut self, tree: &Tree, dice: &mut Dice) -> Option<Tree> {
        let index = self.pick_tree(dice)?;
        (self.trees[index].owner == tree.owner).then(|| self.trees.remove(index))
    }

    /// Makes a choice between two trees, which then are one.
    pub(super) fn join(&mut self, dice: &mut Dice) {
        let Some(index) = self.pick_tree(dice) else { return };
        match self.trees[index].owner {
            Owner::Handle => {}
            Owner::Program if self.handle.gave_tree && !self.handle.arena => {}
            _ => return,
        }
        let mut tree = self.trees.remove(index);
        let partner = self.take_partner(&tree, dice);
        let (g, first, second) = (self.handle.g, tree.root, partner.as_ref().unwrap_or(&tree).root);
        let context = dice.below(3);
        // SAFETY: the handle and both trees are live.
        let (choice, script) = Script::new(dice).run(|| unsafe {
            if context == 0 { gp_get_alt_node(g, first, second) } else { gp_get_opt_node(g, first, second, context) }
        });
        assert_eq!(choice == Some(Node::NULL), script.lacked_memory, "whether a choice was refused");
        match choice.filter(|&choice| choice != Node::NULL) {
            Some(choice) => {
                tree.root = choice;
                partner.into_iter().for_each(|partner| tree.absorb(partner));
                // SAFETY: the choice is new, and both trees are live.
                unsafe { tree.note_edit() };
            }
            None => self.trees.extend(partner),
        }
        self.trees.push(tree);
    }
}

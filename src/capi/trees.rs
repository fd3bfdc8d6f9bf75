//! Making choice nodes, and traversing, printing and freeing trees.

use std::ffi::c_void;
use std::ptr;

use libc::FILE;

use super::ffi::{handle, print};
use super::handle::Handle;
use super::listing::write_line;
use super::walks::Scratch;
use crate::error::Fault;
use crate::support::memory::NoMemory;
use crate::tree::layout::TreeNode;
use crate::tree::{self, Node};

/// Called for a node before its children. Returns whether to visit them.
pub type PreorderFunc =
    Option<unsafe extern "C-unwind" fn(node: *mut TreeNode, parent: *mut TreeNode, arg: *mut c_void) -> bool>;

/// Called for a node after its children.
pub type PostorderFunc =
    Option<unsafe extern "C-unwind" fn(node: *mut TreeNode, parent: *mut TreeNode, arg: *mut c_void)>;

impl Handle {
    /// Runs `work` on a walk from `root`, and notes a lack of memory as the handle's error.
    fn walk(&self, root: Node, work: impl FnOnce(&mut Scratch) -> Result<(), NoMemory>) {
        if self
            .walks
            .with(|scratch| {
                scratch.walk.start_among(root, self.registry.trees.may_be_loose()).and_then(|()| work(scratch))
            })
            .is_err()
        {
            self.error.fault(Fault::NoMemory);
        }
    }

    /// # Safety
    /// `file` must be an open stream.
    pub(super) unsafe fn print_tree(&self, file: *mut FILE, root: Node) {
        let name_of = |code| {
            let named = self.tables().and_then(|tables| Some(tables.grammar.name(tables.terminal(code)?)));
            named.unwrap_or(b"?")
        };
        self.walk(root, |Scratch { walk, line, .. }| {
            while let Some(node) = walk.next_node()? {
                line.clear();
                write_line(node, name_of, line);
                line.check()?;
                // SAFETY: by the caller's promise.
                unsafe { print(file, line.bytes()) };
            }
            // SAFETY: by the caller's promise.
            unsafe { print(file, b"\n") };
            Ok(())
        });
    }

    /// # Safety
    /// Each side must be NULL or a live node.
    unsafe fn choice(&self, sides: [*mut TreeNode; 2], context: Option<usize>) -> *mut TreeNode {
        // SAFETY: by the caller's promise.
        let sides = sides.map(|side| unsafe { Node::from_ptr(side) });
        let [Some(first), Some(second)] = sides else {
            // A merge function that nests these calls passes on a NULL that came from a lack of memory.
            if self.lack.get().is_none() {
                self.error.null(if sides[0].is_none() { "first node" } else { "second node" });
            }
            return ptr::null_mut();
        };
        let made = self.registry.choice([first, second], context).inspect_err(|&fault| {
            self.lack.set(Some(fault));
            self.error.fault(fault);
        });
        made.map_or(ptr::null_mut(), Node::as_ptr)
    }
}

/// Returns a new `GP_ALT` node with the next number, or NULL with an error. Made in a merge function, it belongs to
/// the tree being built. Made after a parse, it is freed with a tree that holds it, or as a root; and it belongs to the
/// program if one of its sides does.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_get_alt_node(
    g: *mut Handle,
    first: *mut TreeNode,
    second: *mut TreeNode,
) -> *mut TreeNode {
    let g = handle!(g, ptr::null_mut());
    // SAFETY: the header asks for live nodes.
    unsafe { g.choice([first, second], None) }
}

/// Returns a new `GP_OPT` node, as `gp_get_alt_node` does.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_get_opt_node(
    g: *mut Handle,
    first: *mut TreeNode,
    second: *mut TreeNode,
    context: usize,
) -> *mut TreeNode {
    let g = handle!(g, ptr::null_mut());
    // SAFETY: the header asks for live nodes.
    unsafe { g.choice([first, second], Some(context)) }
}

/// Visits each node under `root` once, however often it is shared, without recursion. A node's children are read after
/// its `preorder` call, which may edit them. `postorder` is called also when `preorder` returned false. Either may be
/// NULL, and may traverse or print. The root's parent is NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_traverse_tree(
    g: *mut Handle,
    root: *mut TreeNode,
    preorder: PreorderFunc,
    postorder: PostorderFunc,
    arg: *mut c_void,
) {
    let g = handle!(g);
    // SAFETY: the header asks for a live node.
    let Some(root) = (unsafe { Node::from_ptr(root) }) else {
        g.error.null("root");
        return;
    };
    g.walk(root, |Scratch { walk, .. }| {
        while let Some(tree::Visit { node, parent, leaving }) = walk.next(postorder.is_some()) {
            let parent = parent.map_or(ptr::null_mut(), Node::as_ptr);
            if leaving {
                // SAFETY: the function is the program's, and gets live nodes and the program's argument.
                postorder.inspect(|postorder| unsafe { postorder(node.as_ptr(), parent, arg) });
                continue;
            }
            // SAFETY: as above.
            if preorder.is_none_or(|preorder| unsafe { preorder(node.as_ptr(), parent, arg) }) {
                walk.descend(node)?;
            }
        }
        Ok(())
    });
}

/// Prints a line for each node, in the order of `gp_traverse_tree`, and then an empty line. For NULL it prints just
/// that.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_print_translation(g: *mut Handle, file: *mut FILE, root: *mut TreeNode) {
    let g = handle!(g);
    // SAFETY: the header asks for a live node and an open stream.
    unsafe {
        match Node::from_ptr(root) {
            _ if file.is_null() => _ = g.error.null("file"),
            Some(root) => g.print_tree(file, root),
            None => print(file, b"\n"),
        }
    }
}

/// Frees a tree. Does nothing for NULL.
///
/// For a tree that `gp_parse` made with the arena off, it frees the nodes and child arrays that `root` reaches, and
/// nothing else. `root` may be any node, and those that the program has added must have come from `parse_alloc`.
///
/// For any other tree, it frees all the nodes of the parse that returned `root`. For a choice node made after a parse,
/// it frees that node and the trees whose roots it joins. It ignores the other nodes of such trees.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_free_tree(g: *mut Handle, root: *mut TreeNode) {
    let g = handle!(g);
    // SAFETY: the header asks for a live node.
    let Some(root) = (unsafe { Node::from_ptr(root) }) else { return };
    // SAFETY: the header asks the program to use none of these nodes again.
    if unsafe { g.registry.free_from(root) }.is_err() {
        g.error.fault(Fault::NoMemory);
    }
}

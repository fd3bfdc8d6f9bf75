//! Each function is a right use of the crate. With `--cfg misuse` it gains a statement that makes it a wrong one, and
//! must get the error that a `//~` comment names, on that line. `tests/lifetimes.rs` compiles it both ways.

use std::cell::Cell;
use std::rc::Rc;
use std::sync::Mutex;
use std::thread;

use gecko::{Choice, Grammar, Node, Parser, Tree};

fn read<T>(_: T) {}

// What comes from a tree ends with it.

pub fn a_root_ends_with_its_tree(tree: Tree<u8>) {
    let root = tree.root();
    #[cfg(misuse)]
    drop(tree); //~ E0505
    read(root);
}

pub fn a_child_ends_with_its_tree(tree: Tree<u8>) {
    let child = tree.root().child(0);
    #[cfg(misuse)]
    drop(tree); //~ E0505
    read(child);
}

pub fn children_end_with_their_tree(tree: Tree<u8>) {
    let children: Vec<_> = tree.root().children().collect();
    #[cfg(misuse)]
    drop(tree); //~ E0505
    read(children);
}

pub fn a_walk_ends_with_its_tree(tree: Tree<u8>) {
    let walk = tree.root().descendants();
    #[cfg(misuse)]
    drop(tree); //~ E0505
    read(walk);
}

pub fn a_name_ends_with_its_tree(tree: Tree<u8>) {
    let name = tree.root().name();
    #[cfg(misuse)]
    drop(tree); //~ E0505
    read(name);
}

pub fn a_text_ends_with_its_tree(tree: Tree<()>) {
    let text = tree.root().text();
    #[cfg(misuse)]
    drop(tree); //~ E0505
    read(text);
}

pub fn an_attribute_ends_with_its_tree(tree: Tree<u8>) {
    let attr = tree.root().attr();
    #[cfg(misuse)]
    drop(tree); //~ E0505
    read(attr);
}

pub fn an_attribute_by_position_ends_with_its_tree(tree: Tree<u8>) {
    let attr = tree.attr(0);
    #[cfg(misuse)]
    drop(tree); //~ E0505
    read(attr);
}

pub fn errors_end_with_their_tree(tree: Tree<u8>) {
    let errors = tree.errors();
    #[cfg(misuse)]
    drop(tree); //~ E0505
    read(errors);
}

pub fn readings_end_with_their_forest(forest: Tree<u8>) {
    let readings = forest.readings();
    #[cfg(misuse)]
    drop(forest); //~ E0505
    read(readings);
}

pub fn a_node_of_a_reading_ends_with_the_reading_and_not_the_forest(forest: Tree<u8>) {
    let reading = forest.readings().get(0).unwrap();
    let root = reading.root();
    drop(forest);
    #[cfg(misuse)]
    drop(reading); //~ E0505
    read(root);
}

pub fn a_tree_cannot_be_replaced_under_a_node(mut parser: Parser<u8>, tree: &mut Tree<u8>) {
    let (root, next) = (tree.root(), parser.finish().unwrap());
    #[cfg(misuse)]
    let _old = std::mem::replace(tree, parser.finish().unwrap()); //~ E0502
    read(root);
    *tree = next;
}

// What a callback is given ends with the call.

pub fn the_first_node_cannot_leave_choose(grammar: &Grammar) {
    let kept = Mutex::new(Vec::<Node<u8>>::new());
    read(Parser::<u8>::new(grammar).choose(|first, _| {
        read((&kept, first));
        #[cfg(misuse)]
        kept.lock().unwrap().push(first); //~ E0521
        Choice::First
    }));
}

pub fn the_second_node_cannot_leave_choose(grammar: &Grammar) {
    let kept = Mutex::new(Vec::<Node<u8>>::new());
    read(Parser::<u8>::new(grammar).choose(|_, second| {
        read((&kept, second));
        #[cfg(misuse)]
        kept.lock().unwrap().push(second); //~ E0521
        Choice::First
    }));
}

pub fn an_attribute_cannot_leave_choose(grammar: &Grammar) {
    let (mut copied, mut borrowed) = (None, None::<&u8>);
    read(Parser::<u8>::new(grammar).choose(|first, _| {
        copied = first.attr().copied();
        #[cfg(misuse)]
        borrowed.replace(first.attr().unwrap()); //~ E0521
        Choice::First
    }));
    read((copied, borrowed.take()));
}

pub fn the_text_cannot_leave_a_guard(grammar: &Grammar) {
    let (mut copied, mut borrowed) = (Vec::new(), Vec::<&str>::new());
    read(Parser::<()>::new(grammar).text_guard(|_, before, _| {
        copied.push(before.to_owned());
        #[cfg(misuse)]
        borrowed.push(before); //~ E0521
        true
    }));
    read((copied, borrowed.pop()));
}

pub fn an_error_cannot_leave_on_error(grammar: &Grammar) {
    let (mut copied, mut borrowed) = (Vec::new(), Vec::<&gecko::SyntaxError>::new());
    read(Parser::<u8>::new(grammar).on_error(|error| {
        copied.push(error.clone());
        #[cfg(misuse)]
        borrowed.push(error); //~ E0521
    }));
    read((copied, borrowed.pop()));
}

// A parser ends with what its callbacks borrow, and a tree with what its attributes borrow.

pub fn a_parser_ends_with_what_its_guard_borrows(grammar: &Grammar, allowed: Vec<i32>) {
    let parser = Parser::<u8>::new(grammar).guard(|number| allowed.contains(&number));
    #[cfg(misuse)]
    drop(allowed); //~ E0505
    read(parser);
}

pub fn a_parser_ends_with_what_its_text_guard_borrows(grammar: &Grammar, ending: String) {
    let parser = Parser::<()>::new(grammar).text_guard(|_, before, _| before.ends_with(&ending));
    #[cfg(misuse)]
    drop(ending); //~ E0505
    read(parser);
}

pub fn a_parser_ends_with_what_choose_borrows(grammar: &Grammar, choices: Vec<Choice>) {
    let parser = Parser::<u8>::new(grammar).choose(|first, _| choices[first.id()]);
    #[cfg(misuse)]
    drop(choices); //~ E0505
    read(parser);
}

pub fn a_parser_ends_with_what_on_error_borrows(grammar: &Grammar, mut positions: Vec<usize>) {
    let parser = Parser::<u8>::new(grammar).on_error(|error| positions.push(error.position()));
    #[cfg(misuse)]
    drop(positions); //~ E0505
    read(parser);
}

pub fn a_tree_ends_with_what_its_attributes_borrow_and_not_with_its_parser(grammar: Grammar, word: String) {
    let mut parser = Parser::new(&grammar);
    let tree = parser.parse([(0, word.as_str())]).unwrap();
    drop((parser, grammar));
    #[cfg(misuse)]
    drop(word); //~ E0505
    read(tree);
}

// Attributes and callbacks cross threads only if their own types may.

pub fn a_tree_of_counted_attributes_stays_on_its_thread(plain: Tree<u8>, _counted: Tree<Rc<u8>>) {
    thread::spawn(move || read(plain));
    #[cfg(misuse)]
    thread::spawn(move || read(_counted)); //~ E0277 `Rc<u8>` cannot be
}

/// A forest shares its attributes with its readings, so sending one shares them.
pub fn a_tree_of_cells_stays_on_its_thread(locks: Tree<Mutex<u16>>, _cells: Tree<Cell<u16>>) {
    thread::spawn(move || read(locks));
    #[cfg(misuse)]
    thread::spawn(move || read(_cells)); //~ E0277 `Cell<u16>` cannot be shared
}

pub fn a_node_with_cells_stays_on_its_thread(locks: Node<Mutex<u32>>, _cells: Node<Cell<u32>>) {
    thread::scope(|scope| {
        scope.spawn(move || read(locks));
        #[cfg(misuse)]
        scope.spawn(move || read(_cells)); //~ E0277 `Cell<u32>` cannot be shared
    });
}

pub fn a_node_cannot_go_to_a_thread_that_may_outlive_its_tree(tree: Tree<u8>) {
    let root = tree.root(); //~ E0597
    thread::scope(|scope| read(scope.spawn(move || read(root))));
    #[cfg(misuse)]
    thread::spawn(move || read(root));
}

pub fn a_parser_of_counted_attributes_stays_on_its_thread(
    plain: Parser<'static, u8>,
    _counted: Parser<'static, Rc<u64>>,
) {
    thread::spawn(move || read(plain));
    #[cfg(misuse)]
    thread::spawn(move || read(_counted)); //~ E0277 `Rc<u64>` cannot be sent
}

pub fn a_parser_serves_one_thread_at_a_time(grammar: &Grammar, _parser: &Parser<u8>) {
    thread::scope(|scope| {
        scope.spawn(move || read(grammar));
        #[cfg(misuse)]
        scope.spawn(move || read(_parser)); //~ E0277 cannot be shared
    });
}

pub fn a_callback_must_be_able_to_follow_its_parser(parser: Parser<u8>, plain: bool, _counted: Rc<bool>) {
    let parser = parser.guard(move |_| plain);
    #[cfg(misuse)]
    let parser = parser.guard(move |_| *_counted); //~ E0277 `Rc<bool>` cannot be sent
    read(parser);
}

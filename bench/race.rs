//! Times the Rust API against `gp_parse`, and two threads on one grammar against one. Each figure is the best of several
//! rounds, in which the contestants take turns. Then measures the memory of a small tree.

mod classic;

use std::thread;
use std::time::Instant;

use gecko::{Grammar, Parser, Tree};

use classic::{C11, c_string, c11_resolved, sqlite_tokens};

const ROUNDS: usize = 15;
const PARSES_PER_THREAD: usize = 4;

/// Does its work once, and returns the milliseconds that count.
type Job<'a> = &'a dyn Fn() -> f64;

fn time(work: impl FnOnce()) -> f64 {
    let start = Instant::now();
    work();
    start.elapsed().as_secs_f64() * 1e3
}

fn best_of<const N: usize>(jobs: [Job; N]) -> [f64; N] {
    (0..ROUNDS).fold([f64::INFINITY; N], |best, _| std::array::from_fn(|at| best[at].min(jobs[at]())))
}

fn check(tree: Tree<&i32>) {
    assert!(tree.errors().is_empty(), "{:?}", tree.errors());
}

fn parse<'t>(parser: &mut Parser<&'t i32>, tokens: &'t [i32]) {
    check(parser.parse(tokens.iter().map(|token| (*token, token))).expect("the input parses"));
}

fn push<'t>(parser: &mut Parser<&'t i32>, tokens: &'t [i32]) {
    for token in tokens {
        parser.push(*token, token).expect("the token is a terminal");
    }
    check(parser.finish().expect("the input parses"));
}

fn in_threads(threads: usize, grammar: &Grammar, tokens: &[i32]) {
    thread::scope(|scope| {
        for _ in 0..threads {
            scope.spawn(|| {
                let mut parser = Parser::new(grammar);
                (0..PARSES_PER_THREAD).for_each(|_| parse(&mut parser, tokens));
            });
        }
    });
}

/// Keeps freed pages in the process, so that the kernel's page faults do not drown the parsers.
#[allow(unsafe_code, reason = "tunes the C library")]
fn keep_pages() {
    // SAFETY: these are plain settings of the allocator, and no other thread runs yet.
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    unsafe {
        libc::mallopt(libc::M_MMAP_MAX, 0);
        libc::mallopt(libc::M_TRIM_THRESHOLD, 1 << 30);
        libc::mallopt(libc::M_TOP_PAD, 1 << 26);
    }
}

/// Prints the bytes that a tree of three nodes holds, in its struct and on the heap.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn print_tree_sizes() {
    const TREES: usize = 10_000;

    /// Nodes come straight from `malloc`, so a counting global allocator would miss them.
    #[allow(unsafe_code, reason = "asks the C library")]
    fn heap_bytes() -> usize {
        // SAFETY: this only reads the allocator's counters.
        let heap = unsafe { libc::mallinfo2() };
        heap.uordblks + heap.hblkhd
    }

    let grammar = Grammar::new("E : 'a' '+' 'a' # plus (0 2) ;").expect("the grammar loads");
    let tokens = b"a+a".map(|code| (i32::from(code), ()));
    println!("\n{:20} {:>10}", "tree of three nodes", "bytes");
    for (row, trees_per_parser) in [("one-parser", TREES), ("parser-each", 1)] {
        let before = heap_bytes();
        // The vector is on the heap too, which counts the structs.
        let mut trees = Vec::with_capacity(TREES);
        while trees.len() < TREES {
            let mut parser = Parser::new(&grammar);
            trees.extend((0..trees_per_parser).map(|_| parser.parse(tokens).expect("the input parses")));
        }
        println!("{row:20} {:10}", (heap_bytes() - before) / trees.len());
    }
}

fn main() {
    keep_pages();
    let (resolved, plain) = sqlite_tokens();
    println!("{:20} {:>10} {:>13} {:>8}  ratio of", "row", "gecko ms", "yardstick ms", "ratio");
    for (name, description, ended) in [("resolved", &*c11_resolved(), &resolved), ("ambiguous", C11, &plain)] {
        let (grammar, tokens) = (Grammar::new(description).expect("the grammar loads"), &ended[..ended.len() - 1]);
        let [pulled, parsed, pushed, one, two] = best_of([
            &|| {
                let handle = classic::Grammar::load(&c_string(description));
                time(|| handle.parse(ended))
            },
            &|| time(|| parse(&mut Parser::new(&grammar), tokens)),
            &|| time(|| push(&mut Parser::new(&grammar), tokens)),
            &|| time(|| in_threads(1, &grammar, tokens)),
            &|| time(|| in_threads(2, &grammar, tokens)),
        ]);
        for (row, ms, yardstick, ratio, meaning) in [
            ("parse", parsed, pulled, parsed / pulled, "time, over gp_parse"),
            ("push", pushed, pulled, pushed / pulled, "time, over gp_parse"),
            ("threads", two, one, 2.0 * one / two, "throughput, two threads over one"),
        ] {
            println!("{:20} {ms:10.2} {yardstick:13.2} {ratio:8.3}  {meaning}", format!("{row}-{name}"));
        }
    }
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    print_tree_sizes();
}

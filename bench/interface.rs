//! Criterion benchmarks through the C interface: loading a grammar, parsing real C, and the ambiguous sum.

mod classic;

use std::ffi::c_int;

use criterion::{BatchSize, Criterion, Throughput};

use classic::{C11, END, Grammar, c_string, c11_resolved, sqlite_tokens};

const C11_LOOSE: &str = include_str!("c11-loose.gecko");

fn main() {
    let mut criterion = Criterion::default().sample_size(20).configure_from_args();

    let c11 = c_string(C11);
    criterion.bench_function("load", |bencher| bencher.iter(|| Grammar::load(&c11)));

    let (resolved, plain) = sqlite_tokens();
    let sum: Vec<_> = b"a+".repeat(200).into_iter().chain(*b"a").map(c_int::from).chain([END]).collect();
    let mut group = criterion.benchmark_group("parse");
    for (name, description, tokens) in [
        ("resolved-tree", &*c11_resolved(), &resolved),
        ("ambiguous-tree", C11, &plain),
        ("loose-tree", C11_LOOSE, &plain),
        ("sum-200", "E : E '+' E # plus (0 2) | 'a' # 0 ;", &sum),
    ] {
        let description = c_string(description);
        group.throughput(Throughput::Elements(tokens.len() as u64 - 1)).bench_function(name, |bencher| {
            bencher.iter_batched(|| Grammar::load(&description), |g| g.parse(tokens), BatchSize::PerIteration);
        });
    }
    group.finish();
    criterion.final_summary();
}

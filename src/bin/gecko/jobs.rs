//! Shares the files of a run among threads. Files are taken in order, and each is taken once.

use std::num::NonZeroUsize;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;
use std::{iter, process, thread};

/// How long the main thread works alone. Each thread's parser has to learn anew, which a short run does not repay.
const ALONE: Duration = Duration::from_millis(50);

/// More threads than this would only take memory.
const MOST_PER_CORE: usize = 4;

/// The exit code of any Rust program that panics.
const PANICKED: i32 = 101;

/// Calls `work` once on each of up to `jobs` threads, with the numbers of the files that the thread is to do.
/// The calling thread is one of them, so all the work is done even if no other can be started.
pub fn run(files: usize, jobs: Option<NonZeroUsize>, work: impl Fn(&mut dyn Iterator<Item = usize>) + Sync) {
    if files == 1 || jobs == Some(NonZeroUsize::MIN) {
        return work(&mut (0..files));
    }
    let next = AtomicUsize::new(0);
    let take_files = || {
        let mut taken = iter::repeat_with(|| next.fetch_add(1, Relaxed)).take_while(|&file| file < files);
        // After a panic, the other threads would wait for ever for this one's file.
        if catch_unwind(AssertUnwindSafe(|| work(&mut taken))).is_err() {
            process::exit(PANICKED);
        }
    };
    let files_left = || files.saturating_sub(next.load(Relaxed));
    thread::scope(|scope| {
        let (working, finished) = mpsc::channel::<()>();
        // The first helper keeps the time and starts the others, since the main thread may be deep in a long file.
        _ = thread::Builder::new().spawn_scoped(scope, move || {
            if finished.recv_timeout(ALONE) != Err(RecvTimeoutError::Timeout) {
                return;
            }
            let helpers = (threads(jobs) - 1).min(files_left());
            for _ in 1..helpers {
                if thread::Builder::new().spawn_scoped(scope, take_files).is_err() {
                    break;
                }
            }
            if helpers > 0 {
                take_files();
            }
        });
        take_files();
        drop(working);
    });
}

fn threads(jobs: Option<NonZeroUsize>) -> usize {
    let cores = thread::available_parallelism().map_or(1, NonZeroUsize::get);
    jobs.map_or(cores, |jobs| jobs.get().min(cores * MOST_PER_CORE))
}

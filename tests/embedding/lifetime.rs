//! What runtimes take from the process, and that they give it all back.
//!
//! This is a program of its own with one test, since it counts every allocation and thread.

#![cfg(target_os = "linux")]
#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::fs;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, mpsc};
use std::time::Duration;

use tercet::{Builder, Capability, Runtime, Source};

static ALLOCATED: AtomicUsize = AtomicUsize::new(0);

struct Counting;

// SAFETY: the system's allocator does the work.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATED.fetch_add(layout.size(), SeqCst);
        // SAFETY: the caller's promise.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        ALLOCATED.fetch_sub(layout.size(), SeqCst);
        // SAFETY: the caller's promise.
        unsafe { System.dealloc(block, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

const MACROS: &str = "
    (define-record-type point (make-point x) point? (x point-x))
    (begin (define-syntax m (syntax-rules () ((_) (define hidden 1)))) (m))
    (letrec-syntax ((m (syntax-rules () ((_) 1)))) (m))
    (define (f) (define-syntax m (lambda (form) #'1)) (m))
    (macroexpand '(let () (define-syntax m (syntax-rules () ((_) 1))) (m)))
    (false-if-exception (primitive-eval '(let-syntax ((m (syntax-rules ()))) (m))))";
const MODULES: &str = "(use-modules (ice-9 match) (oop goops)) (match '(1) ((x) x))";
const HOT: &str = "(let loop ((i 0)) (when (< i 2000000) (make-vector 2) (loop (+ i 1))))";
const THREADS: &str = "
    (use-modules (ice-9 threads))
    (begin-thread (let loop () (make-vector 10) (loop)))
    (begin-thread (sleep 1000))
    (begin-thread (read-char (car (pipe))))
    (begin-thread (let loop () (join-thread (begin-thread 1)) (loop)))
    (sigaction SIGWINCH (lambda (signal) #t))";

/// A number from `/proc/self/status`.
fn status(name: &str) -> usize {
    let text = fs::read_to_string("/proc/self/status").unwrap();
    let line = text.lines().find_map(|line| line.strip_prefix(name)).unwrap();
    line.split_whitespace().next().unwrap().parse().unwrap()
}

fn count_of(place: &str) -> usize {
    fs::read_dir(place).unwrap().count()
}

fn mappings() -> usize {
    fs::read_to_string("/proc/self/maps").unwrap().lines().count()
}

fn having_run(builder: &Builder, script: &str) -> Runtime {
    let mut runtime = builder.clone().build().unwrap();
    runtime.exec(script).unwrap();
    runtime
}

/// `slack` is for the tables that the process keeps of its threads and signals.
#[track_caller]
fn leaks_nothing(builder: &Builder, script: &str, rounds: usize, slack: usize) {
    drop(having_run(builder, script));
    let (maps, files) = (mappings(), count_of("/proc/self/fd"));
    let bytes = ALLOCATED.load(SeqCst);
    (0..rounds).for_each(|_| drop(having_run(builder, script)));
    let leaked = ALLOCATED.load(SeqCst).saturating_sub(bytes);
    assert!(leaked <= slack, "{leaked} bytes: {script}");
    assert_eq!(count_of("/proc/self/fd"), files, "{script}");
    // The C library keeps some stacks and arenas for later threads.
    assert!(mappings() <= maps + 16, "{script}");
}

fn many_can_live() {
    let (resident, maps) = (status("VmRSS:"), mappings());
    let all: Vec<_> = (0..1000).map(|_| having_run(&Runtime::builder(), "(+ 1 2)")).collect();
    let kilobytes = status("VmRSS:").saturating_sub(resident) / all.len();
    let maps = (mappings() - maps) / all.len();
    println!("each runtime has {kilobytes} KiB in {maps} mappings");
    assert!(kilobytes < 900 && maps <= 10);
}

fn an_old_runtime_does_not_grow() {
    // The JIT remembers what it has sampled, up to a bound that is far above this test's.
    let mut runtime = Runtime::builder().jit(false).build().unwrap();
    let mut size_after = |numbers: std::ops::Range<usize>| {
        for n in numbers {
            let text =
                format!("(define (f x{n}) (let-syntax ((m (syntax-rules ()))) 'y{n})) (f 1)");
            runtime.exec(Source::named("formula", &text)).unwrap();
        }
        (0..2).for_each(|_| runtime.collect_garbage().unwrap());
        ALLOCATED.load(SeqCst)
    };
    let (before, after) = (size_after(0..20_000), size_after(20_000..60_000));
    // Tables keep the room that they once needed.
    assert!(after < before + (1 << 20), "{before} bytes became {after}");
}

fn threads_go_on_without_the_host_but_not_without_the_runtime() {
    let mut runtime = Runtime::builder().allow(Capability::Threads).build().unwrap();
    let (sender, reports) = mpsc::channel();
    let witness = Arc::new(sender);
    let sender = witness.clone();
    runtime.register("report", move || _ = sender.send(())).unwrap();
    let script =
        "((@ (ice-9 threads) begin-thread) (let loop () (usleep 99) (gc) (report) (loop)))";
    runtime.exec(script).unwrap();
    reports.try_iter().for_each(drop);
    (0..3).for_each(|_| reports.recv_timeout(Duration::from_secs(60)).unwrap());
    drop(runtime);
    assert_eq!(Arc::strong_count(&witness), 1);
}

#[test]
fn runtimes_give_back_what_they_take() {
    let (plain, threads) = (Runtime::builder(), status("Threads:"));
    many_can_live();
    leaks_nothing(&plain, "(+ 1 2)", 1000, 0);
    for script in [MACROS, MODULES, HOT] {
        leaks_nothing(&plain, script, 3, 0);
    }
    let trusted = plain.allow(Capability::Threads).allow(Capability::Processes);
    leaks_nothing(&trusted, THREADS, 5, 16 << 10);
    an_old_runtime_does_not_grow();
    threads_go_on_without_the_host_but_not_without_the_runtime();
    // The kernel counts a thread for a moment after it has been joined.
    let has_settled = |_| {
        std::thread::sleep(Duration::from_millis(10));
        status("Threads:") == threads
    };
    assert!((0..1000).any(has_settled));
}

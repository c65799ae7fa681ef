//! Runs Cranelift, on another thread where that helps, and keeps the code that it makes.

use std::fs::File;
use std::io::Write;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::JoinHandle;

use cranelift_codegen::Context;
use cranelift_codegen::binemit::Reloc;
use cranelift_codegen::ir::Function;
use cranelift_codegen::isa::{CallConv, OwnedTargetIsa, TargetIsa};
use cranelift_codegen::settings::{self, Configurable};
use tercet_vm::Region;

use crate::versions::Effort;

/// The room for code. When it fills, all code is dropped, and what is still hot is compiled again.
const CODE_BYTES: usize = 16 << 20;
const ALIGNMENT: usize = 32;

type Job = (u64, Effort, Function);

/// A job's number, and its machine code unless Cranelift refused it.
pub type Finished = (u64, Option<Vec<u8>>);

pub struct Backend {
    /// One for each effort.
    isas: [OwnedTargetIsa; 2],
    context: Context,
    worker: Option<Sender<Job>>,
    finished: (Sender<Finished>, Receiver<Finished>),
    memory: Region,
    /// The end of the code, and of the part that is never dropped.
    top: usize,
    kept: usize,
    perf_map: Option<File>,
    /// This comes last, since the worker ends only once the channels have closed.
    _thread: Joined,
}

/// Waits for a thread when it is dropped.
struct Joined(Option<JoinHandle<()>>);

impl Drop for Joined {
    fn drop(&mut self) {
        _ = self.0.take().map(JoinHandle::join);
    }
}

impl Backend {
    /// Returns `None` if Cranelift has no back end for this machine, or executable memory is
    /// refused.
    pub fn new(in_background: bool, perf_map: bool) -> Option<Backend> {
        let isas = [target(Effort::Quick)?, target(Effort::Full)?];
        let memory = Region::reserve(CODE_BYTES).ok()?;
        memory.protect(memory.start()..memory.start() + 1, true).ok()?;

        let finished = channel();
        let has_spare_core =
            std::thread::available_parallelism().is_ok_and(|count| count.get() > 1);
        let (worker, thread) = (in_background && has_spare_core)
            .then(|| spawn_worker(isas.clone(), finished.0.clone()))
            .flatten()
            .unzip();
        let perf_map = perf_map
            .then(|| File::create(format!("/tmp/perf-{}.map", std::process::id())).ok())
            .flatten();
        Some(Backend {
            isas,
            context: Context::new(),
            worker,
            finished,
            top: memory.start(),
            kept: memory.start(),
            memory,
            perf_map,
            _thread: Joined(thread),
        })
    }

    pub fn keep_all(&mut self) {
        self.kept = self.top;
    }

    pub fn drop_unkept(&mut self) {
        self.top = self.kept;
    }

    pub fn host_convention(&self) -> CallConv {
        self.isas[0].default_call_conv()
    }

    /// Starts a job. Jobs finish in order.
    pub fn submit(&mut self, number: u64, effort: Effort, function: Function) {
        let function = match &self.worker {
            Some(worker) => worker.send((number, effort, function)).err().map(|unsent| unsent.0.2),
            None => Some(function),
        };
        if let Some(function) = function {
            let code = tercet_vm::with_stack(|| {
                compile(&mut self.context, &*self.isas[effort as usize], function)
            });
            _ = self.finished.0.send((number, code));
        }
    }

    pub fn next_finished(&mut self) -> Option<Finished> {
        self.finished.1.try_recv().ok()
    }

    /// Makes code executable and returns its address, if there is room. It needs `own_pages` if
    /// other threads may be running the code before it.
    pub fn place(
        &mut self,
        code: &[u8],
        own_pages: bool,
        name: impl FnOnce() -> String,
    ) -> Option<usize> {
        if own_pages {
            self.top = self.top.next_multiple_of(Region::page_size());
        }
        let range =
            Some(self.top..self.top + code.len()).filter(|range| range.end <= self.memory.end())?;
        self.memory.protect(range.clone(), false).ok()?;
        // SAFETY: the range is in the mapping, unused, and writable for the moment.
        unsafe { std::ptr::copy_nonoverlapping(code.as_ptr(), range.start as *mut u8, code.len()) };
        // Other code shares the first page, so there is no way on without this.
        self.memory.protect(range.clone(), true).expect("memory that was executable can be again");
        flush_instruction_cache(&range);
        if let Some(map) = &mut self.perf_map {
            _ = writeln!(map, "{:x} {:x} {}", range.start, code.len(), name().escape_debug());
        }
        self.top = range.end.next_multiple_of(ALIGNMENT);
        Some(range.start)
    }
}

fn target(effort: Effort) -> Option<OwnedTargetIsa> {
    let is_quick = effort == Effort::Quick;
    let choices = [
        ("opt_level", if is_quick { "none" } else { "speed" }),
        ("enable_pinned_reg", "true"),
        ("preserve_frame_pointers", "true"),
        ("unwind_info", "false"),
        ("enable_verifier", if cfg!(debug_assertions) { "true" } else { "false" }),
    ];
    let mut flags = settings::builder();
    choices.into_iter().try_for_each(|(name, value)| flags.set(name, value)).ok()?;
    let is_supported = cfg!(any(target_arch = "x86_64", target_arch = "aarch64"));
    cranelift_native::builder()
        .ok()
        .filter(|_| is_supported)?
        .finish(settings::Flags::new(flags))
        .ok()
}

fn spawn_worker(
    isas: [OwnedTargetIsa; 2],
    finished: Sender<Finished>,
) -> Option<(Sender<Job>, JoinHandle<()>)> {
    let (sender, jobs) = channel::<Job>();
    let work = move || {
        let mut context = Context::new();
        _ = jobs.into_iter().try_for_each(|(number, effort, function)| {
            finished.send((number, compile(&mut context, &*isas[effort as usize], function)))
        });
    };
    std::thread::Builder::new()
        .name("tercet-jit".into())
        .stack_size(8 << 20)
        .spawn(work)
        .ok()
        .map(|thread| (sender, thread))
}

fn compile(context: &mut Context, isa: &dyn TargetIsa, function: Function) -> Option<Vec<u8>> {
    context.clear();
    context.func = function;
    let outcome = context.compile(isa, &mut Default::default());
    debug_assert!(outcome.is_ok(), "{:?}", outcome.as_ref().err());
    let compiled = outcome.ok()?;
    let mut code = compiled.code_buffer().to_vec();
    // The only symbol that the translator names is the function itself. Any other is a call into
    // the C library, which Cranelift makes on processors that lack some instruction.
    for reloc in compiled.buffer.relocs() {
        let (at, distance) =
            (reloc.offset as usize, (reloc.addend - i64::from(reloc.offset)) as u32);
        let field = code[at..].first_chunk_mut::<4>()?;
        *field = match reloc.kind {
            Reloc::X86CallPCRel4 => distance,
            Reloc::Arm64Call => u32::from_le_bytes(*field) | distance >> 2 & 0x03FF_FFFF,
            _ => return None,
        }
        .to_le_bytes();
    }
    Some(code)
}

#[cfg(target_arch = "aarch64")]
fn flush_instruction_cache(range: &std::ops::Range<usize>) {
    unsafe extern "C" {
        fn __clear_cache(start: usize, end: usize);
    }
    // SAFETY: the range is mapped.
    unsafe { __clear_cache(range.start, range.end) };
}

/// An x86-64 processor keeps its instruction cache coherent by itself.
#[cfg(not(target_arch = "aarch64"))]
fn flush_instruction_cache(_: &std::ops::Range<usize>) {}

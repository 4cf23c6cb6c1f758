//! Running a job off the GIL: its threads, its memory, and what may stop it.
//!
//! A job that is worth threads gets a pool of its own, which ends with it. So calls share nothing, and a `fork` finds no pool
//! whose threads are gone.

use std::cell::Cell;
use std::num::NonZero;
use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::OnceLock;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use eigenhone::Error;
use pyo3::exceptions::PyMemoryError;
use pyo3::prelude::*;

use crate::errors::{OrRaise, exception};

/// How often signals are looked for. Each look takes the GIL.
const PERIOD: Duration = Duration::from_millis(50);
/// The multiply-adds that pay for starting a thread.
const WORK_OF_A_THREAD: f64 = 4e6;
/// So few bytes are not worth asking the system about.
const MODEST_BYTES: usize = 1 << 26;

/// What a job may use, and must ask now and then.
pub struct Context<'a> {
    pub threads: usize,
    raised: &'a OnceLock<PyErr>,
    /// When signals were last looked for, if the job is on the thread that gets them.
    looked: Option<Cell<Instant>>,
}

impl Context<'_> {
    /// Whether the job may go on.
    pub fn poll(&self) -> ControlFlow<()> {
        if let Some(looked) = self.looked.as_ref().filter(|looked| looked.get().elapsed() > PERIOD)
        {
            look_for_signals(self.raised);
            looked.set(Instant::now());
        }
        if self.raised.get().is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    /// Stops the job, which then ends in this `error`.
    pub fn raise(&self, error: PyErr) {
        let _ = self.raised.set(error);
    }
}

fn look_for_signals(raised: &OnceLock<PyErr>) {
    if let (None, Some(Err(error))) = (raised.get(), Python::try_attach(|py| py.check_signals())) {
        let _ = raised.set(error);
    }
}

/// Runs a `job` of about so much `work`, on as many `threads` as that is worth.
pub fn run<R: Send>(
    py: Python<'_>,
    (threads, work): (Option<NonZero<usize>>, f64),
    job: impl FnOnce(&Context<'_>) -> Result<R, Error> + Send,
) -> PyResult<R> {
    let (raised, worth) = (OnceLock::new(), (work / WORK_OF_A_THREAD) as usize);
    let threads =
        if worth < 2 { 1 } else { threads.map_or_else(usual_threads, NonZero::get).min(worth) };
    let (mut job, mut outcome) = (Some(job), None);
    let mut go = |threads: usize, looked: Option<Instant>| {
        let context = Context { threads, raised: &raised, looked: looked.map(Cell::new) };
        if let Some(job) = job.take() {
            outcome = catch_unwind(AssertUnwindSafe(|| job(&context))).ok();
        }
    };
    py.detach(|| {
        if threads == 1 || in_a_pool(threads, &raised, &mut || go(threads, None)).is_err() {
            go(1, Some(Instant::now()));
        }
    });
    match raised.into_inner() {
        Some(error) => Err(error),
        None => outcome.ok_or_else(|| exception(Error::InternalFault))?.or_raise(),
    }
}

/// This thread looks for signals meanwhile.
fn in_a_pool(
    threads: usize,
    raised: &OnceLock<PyErr>,
    job: &mut (dyn FnMut() + Send),
) -> Result<(), rayon::ThreadPoolBuildError> {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build_scoped(
        rayon::ThreadBuilder::run,
        |pool| {
            let (running, ended) = channel::<()>();
            pool.in_place_scope(|scope| {
                scope.spawn(|_| {
                    job();
                    drop(running);
                });
                while ended.recv_timeout(PERIOD) == Err(RecvTimeoutError::Timeout) {
                    look_for_signals(raised);
                }
            });
        },
    )
}

/// Programs that start many processes limit their BLAS by this variable, and mean the same for us.
fn usual_threads() -> usize {
    let limit = std::env::var("OMP_NUM_THREADS").ok().and_then(|text| text.trim().parse().ok());
    limit.or_else(|| std::thread::available_parallelism().ok()).map_or(1, NonZero::get)
}

/// The bytes that no job can exceed. Only Linux grants more than it has, and then kills the process.
pub fn memory_limit() -> usize {
    let mut system = sysinfo::System::new();
    system.refresh_memory();
    if system.total_memory() == 0 || !cfg!(target_os = "linux") {
        return usize::MAX;
    }
    let own = system.cgroup_limits().map_or(system.total_memory(), |group| group.total_memory);
    own.saturating_add(system.total_swap()).try_into().unwrap_or(usize::MAX)
}

/// Refuses a job that is sure to touch more than that: so many n×n `squares` of `E`.
pub fn admit<E>(n: usize, squares: usize) -> PyResult<()> {
    let bytes = n.saturating_mul(n).saturating_mul(squares).saturating_mul(size_of::<E>());
    if bytes <= MODEST_BYTES || bytes <= memory_limit() {
        return Ok(());
    }
    let gibibytes = bytes as f64 / f64::from(1 << 30);
    Err(PyMemoryError::new_err(format!(
        "this needs {gibibytes:.1} GiB of memory or more; eigsh finds a few pairs in far less"
    )))
}

//! Where the arithmetic runs: which kernel, on how many threads.

use core::ops::Range;

use super::view_mut::MatMut;
use crate::base::entry::Entry;
use crate::simd::Kernel;
#[cfg(feature = "rayon")]
use crate::{arith::self_test::self_test, base::error::Error};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Engine {
    pub kernel: Kernel,
    pub threads: usize,
}

/// What a caller has said of the engine. It can be made at compile time, when no kernel is known.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Choice {
    pub kernel: Option<Kernel>,
    pub threads: usize,
}

impl Choice {
    /// The fastest kernel, on one thread.
    pub const USUAL: Self = Self { kernel: None, threads: 1 };

    #[inline(always)]
    pub fn engine(self) -> Engine {
        Engine { kernel: self.kernel.unwrap_or_default(), threads: self.threads }
    }
}

/// What a job on columns asks of each thread that shares it.
#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "rayon"), allow(dead_code))]
pub(crate) struct Share {
    /// The least scratch.
    pub scratch: usize,
    /// The multiply-adds, or their like, for each column.
    pub work: usize,
}

impl Engine {
    /// Runs `work` on a thread of the pool, if it has threads. From there a short job is shared at
    /// once, where a thread outside must sleep and be woken for each.
    #[inline]
    pub fn enter(self, work: &mut (dyn FnMut() + Send)) {
        #[cfg(feature = "rayon")]
        if self.threads > 1 {
            let modes = self_test::<f32>();
            if rayon::scope(|_| (self_test::<f32>() == modes).then(&mut *work)).is_some() {
                return;
            }
        }
        work();
    }

    /// Runs `job` on ranges of the columns of `outputs`, each with its own scratch, and adds up
    /// what it returns. The job must treat a column the same in whatever range it comes: that is
    /// what makes results independent of the thread count.
    #[inline(always)]
    pub fn share_columns<E: Entry, const N: usize>(
        self,
        outputs: [MatMut<'_, E>; N],
        scratch: &mut [E],
        share: Share,
        job: impl Fn(Range<usize>, [MatMut<'_, E>; N], &mut [E]) -> u64 + Sync,
    ) -> u64 {
        let columns = outputs.first().map_or(0, MatMut::columns);
        #[cfg(feature = "rayon")]
        if self.threads > 1 {
            // Waking a thread costs about as much as this many multiply-adds.
            const LEAST_WORK: usize = 1 << 19;
            let threads = (self.threads.min(columns / 8))
                .min(scratch.len().checked_div(share.scratch).unwrap_or(usize::MAX))
                .min(share.work.saturating_mul(columns) / LEAST_WORK);
            return fork((threads, 4), 0..columns, outputs, scratch, &job);
        }
        let _ = (share, self.threads);
        job(0..columns, outputs, scratch)
    }

    /// [`share_columns`](Self::share_columns) for a few columns, each of which is worth a thread.
    #[inline(always)]
    pub fn share_each<E: Entry>(
        self,
        output: MatMut<'_, E>,
        job: impl Fn(Range<usize>, [MatMut<'_, E>; 1], &mut [E]) -> u64 + Sync,
    ) -> u64 {
        let columns = output.columns();
        #[cfg(feature = "rayon")]
        if self.threads > 1 {
            return fork((self.threads.min(columns), 1), 0..columns, [output], &mut [], &job);
        }
        job(0..columns, [output], &mut [])
    }
}

/// Runs two jobs, perhaps at once, under the floating-point modes of this thread. Each thread has its own, and
/// those of a pool may round otherwise or flush subnormal numbers. Such a thread leaves its job to this one.
#[cfg(feature = "rayon")]
pub(crate) fn join<R: Send>(
    first: impl FnOnce() -> R + Send,
    second: impl FnOnce() -> R + Send,
) -> (R, R) {
    fn offer<R, F: FnOnce() -> R>(job: F, modes: Result<(), Error>) -> Result<R, F> {
        if self_test::<f32>() == modes { Ok(job()) } else { Err(job) }
    }
    let modes = self_test::<f32>();
    let (first, second) = rayon::join(|| offer(first, modes), || offer(second, modes));
    (first.unwrap_or_else(|job| job()), second.unwrap_or_else(|job| job()))
}

#[cfg(feature = "rayon")]
type OnColumns<'a, E, const N: usize> =
    dyn Fn(Range<usize>, [MatMut<'_, E>; N], &mut [E]) -> u64 + Sync + 'a;

/// Cuts the columns at multiples of `grain`.
#[cfg(feature = "rayon")]
fn fork<E: Entry, const N: usize>(
    (threads, grain): (usize, usize),
    columns: Range<usize>,
    outputs: [MatMut<'_, E>; N],
    scratch: &mut [E],
    job: &OnColumns<'_, E, N>,
) -> u64 {
    if threads <= 1 {
        return job(columns, outputs, scratch);
    }
    let first = threads / 2;
    let cut = (columns.len() * first / threads).next_multiple_of(grain).min(columns.len());
    let mut back_outputs = [(); N].map(|()| MatMut::packed(&mut [], 0, 0));
    let mut slots = back_outputs.iter_mut();
    let front_outputs = outputs.map(|output| {
        let (front, back) = output.split_columns(cut);
        if let Some(slot) = slots.next() {
            *slot = back;
        }
        front
    });
    let (front_scratch, back_scratch) = scratch.split_at_mut(scratch.len() / threads * first);
    let middle = columns.start + cut;
    let (front, back) = join(
        || fork((first, grain), columns.start..middle, front_outputs, front_scratch, job),
        || fork((threads - first, grain), middle..columns.end, back_outputs, back_scratch, job),
    );
    front + back
}

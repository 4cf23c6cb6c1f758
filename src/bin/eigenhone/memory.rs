//! Refusing, at once, what would not fit.

use anyhow::{Result, ensure};
use sysinfo::System;

/// What is allowed of the size of a problem.
pub struct Limits {
    max_n: usize,
    /// The bytes of memory to be had.
    available: u64,
}

impl Limits {
    pub fn new(max_n: usize) -> Self {
        let mut system = System::new();
        system.refresh_memory();
        let machine = system.available_memory().saturating_add(system.free_swap());
        // A control group's free memory leaves out caches that it would give up.
        let group =
            system.cgroup_limits().map(|group| group.total_memory.saturating_sub(group.rss));
        let known = [Some(machine), group].into_iter().flatten().filter(|&bytes| bytes > 0);
        Self { max_n, available: known.min().unwrap_or(u64::MAX) }
    }

    pub fn has_room(&self, bytes: usize) -> bool {
        bytes as u64 <= self.available
    }

    /// Checks a declared order, for which the whole run needs `bytes`.
    pub fn admit(&self, n: usize, bytes: usize) -> Result<()> {
        let limit = self.max_n;
        ensure!(n <= limit, "{n} rows are more than the limit of {limit}; --max-n raises it");
        let gibibytes = |bytes: u64| bytes as f64 / f64::from(1 << 30);
        let needed = gibibytes(bytes as u64);
        ensure!(
            self.has_room(bytes),
            "{n} rows need {needed:.1} GiB of memory, and {:.1} GiB are available",
            gibibytes(self.available)
        );
        // Asking for the addresses, which costs no memory, also meets any limit on the process.
        let granted = Vec::<u8>::new().try_reserve_exact(bytes).is_ok();
        ensure!(granted, "{n} rows need {needed:.1} GiB of memory, which the system refuses");
        Ok(())
    }
}

/// The bytes of `squares` n×n matrices of `T` and of `more` elements.
pub fn bytes<T>(n: usize, squares: usize, more: usize) -> usize {
    n.saturating_mul(n).saturating_mul(squares).saturating_add(more).saturating_mul(size_of::<T>())
}

//! Refusing, at once, what cannot fit, and nothing that can.

use anyhow::{Result, ensure};
use eigenhone::ScratchLen;
use eigenhone::files::{Dense, Number};
use sysinfo::System;

pub struct Memory {
    /// The bytes that no job can exceed, and about those that are to be had now.
    total: u64,
    available: u64,
}

impl Memory {
    /// Only Linux promises memory that it does not have, and has a fixed swap. Elsewhere an allocation
    /// that cannot be had fails, and the figures say little: macOS grows its swap and counts compressed
    /// pages as taken, and Windows and FreeBSD report as available only what is free.
    pub fn new() -> Self {
        let mut system = System::new();
        system.refresh_memory();
        // Without /proc nothing is known, and to ask for the limits of a control group would panic.
        if system.total_memory() == 0 || !cfg!(target_os = "linux") {
            return Self { total: u64::MAX, available: u64::MAX };
        }
        // That is the outermost group in sight. One nested in it can only have less, and what its
        // neighbours use says nothing of what this job may.
        let ram = system.cgroup_limits().map_or(system.total_memory(), |group| group.total_memory);
        Self {
            total: ram.saturating_add(system.total_swap()),
            available: ram.min(system.available_memory()),
        }
    }

    /// The bytes that a job should keep to.
    pub fn limit(&self) -> usize {
        usize::try_from(self.total).unwrap_or(usize::MAX)
    }

    /// Checks a declared order, for which the whole run needs at least `bytes`.
    pub fn admit(&self, n: usize, bytes: usize) -> Result<()> {
        let needed = in_units(bytes as u64);
        ensure!(
            bytes as u64 <= self.total,
            "{n} rows need {needed} of memory, and there are {}",
            in_units(self.total)
        );
        // Asking for the addresses, which costs no memory, also meets any limit on the process.
        let granted = Vec::<u8>::new().try_reserve_exact(bytes).is_ok();
        ensure!(granted, "{n} rows need {needed} of memory, which the system refuses");
        Ok(())
    }

    /// The first of some lengths of scratch that there is room for beside `taken` bytes, or else the
    /// `least`. Only the part that is used takes memory.
    pub fn scratch<E: Number>(
        &self,
        taken: usize,
        wished: &[usize],
        least: ScratchLen,
    ) -> Result<Dense<E>> {
        let fits = |len: &&usize| {
            len.saturating_mul(size_of::<E>()).saturating_add(taken) as u64 <= self.available
        };
        let granted = wished.iter().filter(fits).find_map(|&len| Dense::list(len).ok());
        Ok(granted.map_or_else(|| Dense::list(least.least()), Ok)?)
    }
}

/// The bytes of `squares` n×n matrices and of `more` entries, of `T` or `complex` of it.
pub fn bytes<T>(complex: bool, (n, squares): (usize, usize), more: usize) -> usize {
    let entries = n.saturating_mul(n).saturating_mul(squares).saturating_add(more);
    entries.saturating_mul(size_of::<T>() << usize::from(complex))
}

fn in_units(bytes: u64) -> String {
    let power = (bytes.max(1).ilog2() / 10).clamp(1, 4);
    format!(
        "{:.1} {}",
        bytes as f64 / (1_u64 << (10 * power)) as f64,
        ["KiB", "MiB", "GiB", "TiB"][power as usize - 1]
    )
}

//! Keeping signals off while the outputs are put in place.

use std::ffi::c_int;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use anyhow::Result;
use signal_hook::consts::TERM_SIGNALS;
use signal_hook::flag;

#[cfg(unix)]
const HANGUP: &[c_int] = &[signal_hook::consts::SIGHUP];
#[cfg(not(unix))]
const HANGUP: &[c_int] = &[];

/// Runs `work`, and only then lets a signal end the program.
pub(super) fn uninterrupted(work: impl FnOnce() -> Result<()>) -> Result<()> {
    let (caught, is_over, ignored) =
        (Arc::new(AtomicUsize::new(0)), Arc::new(AtomicBool::new(false)), ignored().unwrap_or(0));
    for &signal in
        TERM_SIGNALS.iter().chain(HANGUP).filter(|&&signal| ignored >> (signal - 1) & 1 == 0)
    {
        flag::register_conditional_default(signal, is_over.clone())?;
        flag::register_usize(signal, caught.clone(), signal as usize)?;
    }
    let outcome = work();
    is_over.store(true, Ordering::SeqCst);
    match caught.load(Ordering::SeqCst) {
        0 => {}
        signal => signal_hook::low_level::emulate_default_handler(signal as c_int)?,
    }
    outcome
}

/// A bit for each signal that the caller has us ignore, as `nohup` does. Only Linux tells that to safe code.
fn ignored() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    u64::from_str_radix(status.lines().find_map(|line| line.strip_prefix("SigIgn:"))?.trim(), 16)
        .ok()
}

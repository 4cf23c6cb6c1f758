//! What every other layer stands on: errors, number formats, and the use of the caller's memory.

pub(crate) mod columns;
#[cfg(cortex_m_fpu)]
#[allow(unsafe_code)]
pub(crate) mod cortex_m;
pub(crate) mod entry;
pub(crate) mod error;
#[cfg(not(hardware_fma))]
mod fused;
pub(crate) mod guarded;
pub(crate) mod lists;
pub(crate) mod probes;
pub(crate) mod reason;
pub(crate) mod scalar;
pub(crate) mod scratch;
#[cfg(test)]
pub(crate) mod testing;
pub(crate) mod watch;

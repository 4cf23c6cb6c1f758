//! eigenhone for C. `docs/c.md` is the manual, and `include/eigenhone.h` is made from this crate.
//!
//! [`functions`] has the exported names. They go to [`solve`], [`stack`], [`few`], [`samples`] and [`certify`], which take their pointers
//! through [`buffers`], where all that is unsafe happens.

#![no_std]
#![allow(non_camel_case_types)]

mod buffers;
#[cfg(feature = "whole")]
mod certify;
#[cfg(feature = "whole")]
mod few;
mod functions;
#[cfg(feature = "whole")]
mod samples;
mod solve;
mod stack;
mod status;

// A shared library takes `memcpy` and `abort` from the C library.
#[cfg_attr(unix, link(name = "c"))]
unsafe extern "C" {
    /// With `no-panic` it is defined nowhere, and the tests link all the same.
    #[cfg_attr(feature = "no-panic", link_name = "a_panic_can_be_reached")]
    safe fn abort() -> !;
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    abort()
}

//! What the test programs share: a console, an exit status, static storage and test matrices.

#![no_std]

pub mod jacobi;
pub mod matrices;

#[cfg_attr(target_arch = "x86_64", path = "platform/x86.rs")]
#[cfg_attr(target_arch = "wasm32", path = "platform/wasm.rs")]
#[cfg_attr(
    not(any(target_arch = "x86_64", target_arch = "wasm32")),
    path = "platform/semihosted.rs"
)]
mod platform;

use core::fmt::{self, Write};

unsafe extern "Rust" {
    /// The program. It returns whether all went well.
    safe fn firmware() -> bool;
}

extern "C" fn boot() -> ! {
    platform::exit(firmware())
}

/// The host's standard output.
pub struct Console;

impl Write for Console {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        platform::write(text);
        Ok(())
    }
}

/// Prints a line.
#[macro_export]
macro_rules! say {
    ($($argument:tt)*) => {{
        let _ = core::fmt::Write::write_fmt(&mut $crate::Console, format_args!("{}\n", format_args!($($argument)*)));
    }};
}

/// A `&'static mut` to a `static` of its own. Each use must be evaluated once at most.
#[macro_export]
macro_rules! once {
    ($type:ty = $value:expr) => {{
        static mut STORAGE: $type = $value;
        // SAFETY: there is one thread, and this is the only reference ever made.
        #[allow(static_mut_refs)]
        unsafe {
            &mut STORAGE
        }
    }};
}

#[cfg(not(feature = "no-panic"))]
#[panic_handler]
fn panic(info: &core::panic::PanicInfo<'_>) -> ! {
    say!("{info}");
    platform::exit(false)
}

#[cfg(feature = "no-panic")]
#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    unsafe extern "C" {
        /// Defined nowhere.
        safe fn a_panic_can_be_reached() -> !;
    }
    a_panic_can_be_reached()
}

//! Asking Linux for huge pages for large arrays, as NumPy does. Faults on small ones take about a tenth of a large solve.

use std::alloc::{GlobalAlloc, Layout, System};

const HUGE_PAGE: usize = 2 << 20;

struct Advising;

#[global_allocator]
static ALLOCATOR: Advising = Advising;

// SAFETY: all memory comes from the system's allocator, and goes back to it.
unsafe impl GlobalAlloc for Advising {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: passed on to the caller.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, start: *mut u8, layout: Layout) {
        // SAFETY: passed on to the caller.
        unsafe { System.dealloc(start, layout) }
    }

    unsafe fn realloc(&self, start: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: passed on to the caller.
        unsafe { System.realloc(start, layout, size) }
    }

    /// Every large array begins as zeros.
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: passed on to the caller.
        let start = unsafe { System.alloc_zeroed(layout) };
        let skipped = start.align_offset(HUGE_PAGE);
        let len = layout.size().saturating_sub(skipped) / HUGE_PAGE * HUGE_PAGE;
        if !start.is_null() && len > 0 {
            // SAFETY: those pages lie within the allocation, and the advice changes none of their contents.
            unsafe { libc::madvise(start.add(skipped).cast(), len, libc::MADV_HUGEPAGE) };
        }
        start
    }
}

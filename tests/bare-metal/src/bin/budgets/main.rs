//! Instructions, stack and scratch on a Cortex-M4F, for an `f32` solve to δ = 1e-6.

#![no_std]
#![no_main]

use core::hint::black_box;

use eigenhone::{
    Eigenpairs, Fixed, MatMut, MatRef, Solver, Symmetric, Triangle, solve_scratch_len,
};
use eigenhone_firmware::matrices::geometric;
use eigenhone_firmware::{once, say};
use nalgebra::SMatrix;

mod against_jacobi;
mod worst_case;

const DELTA: f32 = 1e-6;
const MOST_STACK: usize = 768;
const MOST_SCRATCH: usize = 6144;
/// The matrices that each count is the worst of.
const SEEDS: u64 = 8;

/// SysTick's control, reload and current value.
const SYSTICK: *mut u32 = 0xE000_E010 as *mut u32;
const TICKS: u32 = 1 << 24;
/// With `-icount shift=0` an instruction takes a nanosecond, and the clock runs at 25 MHz.
const INSTRUCTIONS_PER_TICK: u32 = 40;

/// The instructions and the bytes of stack that `work` takes, which must return true.
#[inline(never)]
fn measure(work: &mut dyn FnMut() -> bool) -> (u32, usize) {
    const PAINT: u32 = 0xDEAD_F00D;
    const WORDS: usize = 16 * 1024;
    // SAFETY: the registers are SysTick's. The words under the stack pointer are free RAM, as no
    // interrupt is enabled.
    unsafe {
        let top: *mut u32;
        core::arch::asm!("mov {}, sp", out(reg) top);
        for word in 1..=WORDS {
            top.sub(word).write_volatile(PAINT);
        }
        SYSTICK.add(1).write_volatile(TICKS - 1);
        SYSTICK.add(2).write_volatile(0);
        SYSTICK.write_volatile(0b101);
        let began = SYSTICK.add(2).read_volatile();
        let succeeded = black_box(work)();
        let ticks = began.wrapping_sub(SYSTICK.add(2).read_volatile()) % TICKS;
        let mut used = WORDS;
        while top.sub(used).read_volatile() == PAINT {
            used -= 1;
        }
        assert!(succeeded, "a solve did not meet its tolerance");
        (ticks * INSTRUCTIONS_PER_TICK, 4 * used)
    }
}

/// Against nalgebra in `f64`, for eigenvalues that fall by `$ratio` from 1 to 1e-4. The budget is in
/// `$percent` of its instructions.
macro_rules! small {
    ($n:literal, $ratio:literal, $percent:literal) => {{
        let (a, storage) = (once!([[f32; $n]; $n] = [[0.0; $n]; $n]), once!(Fixed<f32, $n> = Fixed::new()));
        let (mut worst, mut stack) = ((0, 1), 0);
        for seed in 0..SEEDS {
            geometric(a.as_flattened_mut(), $n, $ratio, seed);
            let ours = measure(&mut || storage.solve(a, DELTA).is_ok_and(|eigen| eigen.report.is_met()));
            let wide = SMatrix::<f64, $n, $n>::from_fn(|i, j| a[i.max(j)][i.min(j)].into());
            let theirs = measure(&mut || black_box(wide.symmetric_eigen()).eigenvalues[0] > 0.0).0;
            if u64::from(ours.0) * u64::from(worst.1) > u64::from(worst.0) * u64::from(theirs) {
                worst = (ours.0, theirs);
            }
            stack = stack.max(ours.1);
        }
        let (ours, theirs) = worst;
        let share = 100.0 * ours as f32 / theirs as f32;
        say!("| instructions, n = {} | {ours}, or {share:.1}% of nalgebra's {theirs} | {}% |", $n, $percent);
        (100 * ours <= $percent * theirs, stack)
    }};
}

/// The most stack of the general solver, on both start solvers and with clusters.
fn general_stack() -> usize {
    const N: usize = 70;
    const LEN: usize = solve_scratch_len(N, N).fastest();
    let [a, x] = once!([[f32; N * N]; 2] = [[0.0; N * N]; 2]);
    let (values, scratch) = (once!([f32; N] = [0.0; N]), once!([f32; LEN] = [0.0; LEN]));
    let stacks = [(16, 0.3), (40, 0.6), (N, 0.75)].map(|(n, ratio)| {
        geometric(a, n, ratio, 1);
        let mut solve = || {
            let a = Symmetric::dense(MatRef::row_major(a, n, n)?, Triangle::Lower)?;
            let pairs = Eigenpairs::new(&mut values[..n], MatMut::row_major(x, n, n)?);
            Solver::new(DELTA).solve(a, pairs, scratch).map(|report| report.is_met())
        };
        measure(&mut || solve() == Ok(true)).1
    });
    stacks.into_iter().fold(0, usize::max)
}

/// The stack of the fixed-size solver at a larger n, with clusters, and from a warm start.
fn clustered_stack() -> usize {
    const N: usize = 48;
    let (a, storage) = (once!([[f32; N]; N] = [[0.0; N]; N]), once!(Fixed<f32, N> = Fixed::new()));
    geometric(a.as_flattened_mut(), N, 0.6, 1);
    let cold = measure(&mut || storage.solve(a, DELTA).is_ok_and(|eigen| eigen.report.is_met()));
    a[3][2] += 0.01;
    cold.1.max(measure(&mut || storage.track(a, DELTA).is_ok_and(|eigen| eigen.report.is_met())).1)
}

#[unsafe(no_mangle)]
fn firmware() -> bool {
    // A program of its own, as for flash: what else is linked changes what is inlined.
    if cfg!(feature = "general") {
        say!("| stack, `Solver`, n = 16, 40 and 70 | {} bytes | |", general_stack());
        say!("| stack, `Fixed` in the same program | {} bytes | |", clustered_stack());
        return true;
    }
    let (eight, sixteen) = (small!(8, 0.268_27, 12), small!(16, 0.541_17, 13));
    let stack = eight.1.max(sixteen.1).max(clustered_stack());
    say!("| stack, `Fixed`, n = 8, 16 and 48 | {stack} bytes | {MOST_STACK} |");
    let (scratch, storage) = (4 * solve_scratch_len(16, 16).least(), size_of::<Fixed<f32, 16>>());
    say!(
        "| scratch, n = 16 | {scratch} bytes, or {storage} for a whole `Fixed` | {MOST_SCRATCH} |"
    );
    let fits_jacobi = against_jacobi::table();
    worst_case::table();
    // Lengths saturate on a 32-bit target too.
    assert_eq!(solve_scratch_len(black_box(70_000), 70_000).least(), usize::MAX);
    eight.0 && sixteen.0 && fits_jacobi && stack <= MOST_STACK && storage <= MOST_SCRATCH
}

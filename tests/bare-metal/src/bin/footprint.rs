//! One `f32` solve and nothing else, to be weighed and searched.

#![no_std]
#![no_main]

use core::hint::black_box;

use eigenhone_firmware::once;

const N: usize = 16;

#[cfg(not(any(feature = "general", feature = "pencil")))]
#[unsafe(no_mangle)]
fn firmware() -> bool {
    let a = black_box(once!([[f32; N]; N] = [[0.0; N]; N]));
    let storage = once!(eigenhone::Fixed<f32, N> = eigenhone::Fixed::new());
    let solve =
        if cfg!(feature = "track") { eigenhone::Fixed::track } else { eigenhone::Fixed::solve };
    let is_met =
        black_box(solve(storage, a, black_box(1e-6))).is_ok_and(|eigen| eigen.report.is_met());
    if !cfg!(feature = "certify") {
        return is_met;
    }
    const LEN: usize = eigenhone::certify::scratch_len(N).least();
    is_met && black_box(storage.certify(a, black_box(1e-6), once!([f32; LEN] = [0.0; LEN]))).is_ok()
}

#[cfg(feature = "pencil")]
#[unsafe(no_mangle)]
fn firmware() -> bool {
    let [a, b] = once!([[[f32; N]; N]; 2] = [[[0.0; N]; N]; 2]);
    (0..N).for_each(|k| b[k][k] = 1.0);
    let storage = once!(eigenhone::FixedGeneralized<f32, N> = eigenhone::FixedGeneralized::new());
    black_box(storage.solve(black_box(a), black_box(b), black_box(1e-6)))
        .is_ok_and(|eigen| eigen.report.is_met())
}

/// Of any order, dense or sparse.
#[cfg(feature = "general")]
#[unsafe(no_mangle)]
fn firmware() -> bool {
    const LEN: usize = eigenhone::solve_scratch_len(N, N).least();
    let a = black_box((&*once!([[f32; N]; N] = [[0.0; N]; N])).into());
    let pairs = eigenhone::Eigenpairs::new(
        once!([f32; N] = [0.0; N]),
        once!([[f32; N]; N] = [[0.0; N]; N]).into(),
    );
    let scratch: &mut [f32] = once!([f32; LEN] = [0.0; LEN]);
    eigenhone::Solver::new(black_box(1e-6))
        .solve(a, black_box(pairs), black_box(scratch))
        .is_ok_and(|report| report.is_met())
}

//! Calls every entry point of the core with arguments that the compiler cannot see. It is linked
//! with the `no-panic` feature, and never run.

#![no_std]
#![no_main]

use core::hint::black_box;

use eigenhone::certify::Certifier;
use eigenhone::gemm::Gemm;
use eigenhone::ozaki::{self, Accuracy, Operand, Product};
use eigenhone::start::Ordinary;
use eigenhone::{
    Accumulator, Complex, Csr, Eigenpairs, Entry, Fixed, FixedGeneralized, MatMut, MatRef, Method,
    Pair, Patches, Report, Scalar, Solver, Stack, Symmetric, compensated, eft,
};
use eigenhone_firmware as _;

/// Any value at all, as far as the compiler knows.
fn any<V>() -> V {
    black_box(None).unwrap_or_else(|| {
        loop {
            black_box(())
        }
    })
}

macro_rules! call {
    ($($call:expr;)*) => {$(
        let _ = black_box($call);
    )*};
}

#[unsafe(no_mangle)]
fn firmware() -> bool {
    arithmetic::<f32>();
    arithmetic::<f64>();
    matrices::<f32, f32>();
    matrices::<f64, f64>();
    matrices::<f32, Complex<f32>>();
    matrices::<f64, Complex<f64>>();
    call! {
        Ordinary::new().solve_in_f32::<f64>(any(), any(), any(), any());
        Ordinary::new().solve_in_f32::<Complex<f64>>(any(), any(), any(), any());
        eigenhone::solve_scratch_len(any(), any());
        eigenhone::few_scratch_len(any(), any(), any());
    }
    true
}

fn arithmetic<T: Scalar>() {
    let (x, pair) = (any::<T>, any::<Pair<T>>);
    call! {
        eigenhone::self_test::<T>();
        (eft::two_sum(x(), x()), eft::fast_two_sum(x(), x()), eft::two_product(x(), x()), eft::split(x()));
        (pair() + pair() - x(), pair() * pair() / pair(), pair().sqrt() / x(), pair() % pair());
        (compensated::sum::<T>(any()), compensated::dot::<T>(any(), any()), compensated::norm::<T>(any()));
        (ozaki::split_rows::<T>(any(), any(), any()), ozaki::split_columns::<T>(any(), any(), any()));
    }
}

fn matrices<T: Scalar, E: Entry<Real = T>>() {
    let (x, a, pairs) = (any::<T>, any::<Operand<'_, E>>, any::<Eigenpairs<'_, T, E>>);
    call! {
        MatRef::<E>::strided(any(), any(), any()).and_then(|view| view.block(any(), any())).map(|view| view.get(any(), any()));
        MatMut::<E>::strided(any(), any(), any()).and_then(|view| view.block(any(), any())?.copy_from(any()));
        (Csr::<E>::new(any(), any(), any()), Symmetric::<E>::dense(any(), any()).map(|a| a.get(any(), any())));
        any::<Gemm>().multiply::<E>(any(), any(), any(), any(), any(), any());
        Product::new(any::<Accuracy>()).multiply(a(), any(), any(), any());
        any::<Product>().multiply_pair(a(), any(), any(), any());
        any::<Product>().residual(a(), any(), any(), any(), any());
        any::<Ordinary>().solve::<E>(any(), any(), any(), any());
        any::<Certifier<T>>().certify::<E>(any(), any(), any()).map(|proof| (proof.groups().count(), proof.group_width(any()), proof.verdict()));
        any::<Certifier<T>>().certify_generalized::<E>(any(), any(), any(), any()).is_ok();
        Solver::new(x()).columns(any::<core::ops::Range<usize>>()).solve(any(), pairs(), any()).map(read);
        Solver::new(x()).method(any::<Method>()).certify().refine(any(), pairs(), any()).map(read);
        Solver::new(x()).refine_some(any(), any(), any(), pairs(), any()).map(read);
        Solver::new(x()).certify().refine_generalized(any(), any(), pairs(), any()).map(read);
        Solver::new(x()).refine_some_generalized(any(), any(), any(), any(), pairs(), any()).map(read);
        Solver::new(x()).solve_few(any(), any(), pairs(), any()).map(read);
        Solver::new(x()).solve_samples(any(), pairs(), any()).map(read);
        Solver::new(x()).refine_sum(any(), pairs(), any()).map(read);
        Patches::<E>::strided(any(), any(), any()).map(|patches| patches.get(any()));
        Solver::new(x()).solve_patches::<E>(any(), any(), any(), any::<&mut [bool]>(), any());
        (any::<&mut Accumulator<T, 5, E>>().add(any()), any::<&Accumulator<T, 5, E>>().mean());
        any::<&mut Fixed<T, 5, E>>().track_samples(any(), x()).is_ok();
        any::<&mut Fixed<T, 5, E>>().solve(any(), x()).is_ok();
        any::<&mut Fixed<T, 5, E>>().track(any(), x()).is_ok();
        any::<&Fixed<T, 5, E>>().certify(any(), x(), any()).is_ok();
        any::<&Fixed<T, 5, E>>().last().map(|eigen| read(eigen.report));
        Solver::new(x()).refine_small(any(), pairs(), any()).map(read);
        Solver::new(x()).solve_small(any(), pairs(), any()).map(read);
        Solver::new(x()).track_small(any(), pairs(), any()).map(read);
        Solver::new(x()).refine_small_generalized(any(), any(), pairs(), any()).map(read);
        Symmetric::checked(any::<Symmetric<'_, E>>()).and_then(|a| any::<&mut Fixed<T, 5, E>>().eigen_from_last(a, x())?.require_met()).is_ok();
        Stack::<E>::strided(any(), any(), any(), any()).map(|stack| stack.get(any()));
        Solver::new(x()).solve_stack::<E>(any(), any(), any(), any::<&mut [bool]>(), any());
        any::<&mut FixedGeneralized<T, 5, E>>().track(any(), any(), x()).is_ok();
    }
}

fn read<T: Scalar>(report: Report<'_, T>) -> (usize, &[T], &[T]) {
    (report.clusters().count(), report.column_estimates(), report.value_errors())
}

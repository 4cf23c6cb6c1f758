//! The exported functions. `cbindgen.toml` has what the header says of them all.

use core::ffi::{c_char, c_int};

#[cfg(feature = "whole")]
use core_crate::{Complex, certify as proofs, generalized_scratch_len, solve_scratch_len};
use core_crate::{ScratchLen, self_test, small_scratch_len};

use crate::buffers::{Arguments, eigenhone_options, work_len};
#[cfg(feature = "whole")]
use crate::certify::{self, certify, eigenhone_proof};
#[cfg(feature = "whole")]
use crate::few::{self, eigenhone_csr, eigenhone_few_report, solve_few};
#[cfg(feature = "whole")]
use crate::samples::{self, solve_samples};
use crate::solve::{self, eigenhone_report, solve};
use crate::stack::{eigenhone_outcome, solve_stack};
use crate::status::*;

#[cfg(feature = "whole")]
pub type eigenhone_complex_float = Complex<f32>;
#[cfg(feature = "whole")]
pub type eigenhone_complex_double = Complex<f64>;

/// A function that solves or refines, with B if `$b` is named.
macro_rules! solver {
    ($(#[$doc:meta])* $name:ident($T:ty, $E:ty $(, $b:ident, $ldb:ident)?) = $method:ident, $len:expr) => {
        $(#[$doc])*
        #[unsafe(no_mangle)]
        #[allow(clippy::too_many_arguments, clippy::missing_safety_doc)]
        pub unsafe extern "C" fn $name(
            uplo: c_char, n: c_int, a: *const $E, lda: c_int, $($b: *const $E, $ldb: c_int,)? delta: $T,
            w: *mut $T, x: *mut $E, ldx: c_int, work: *mut $E, lwork: isize,
            options: *const eigenhone_options, report: *mut eigenhone_report<$T>,
        ) -> c_int {
            let (a, b, x, work) = ((a, lda), None$(.or(Some(($b, $ldb))))?, (x.cast_const(), ldx), (work, lwork));
            let arguments = Arguments { uplo, n, a, b, delta, x, work, options };
            // SAFETY: the header asks this of the caller.
            let outcome = unsafe {
                solve(arguments, (w, report), $len, #[inline(always)] |solver, (a, _b), pairs, scratch| {
                    $(let $b = _b.unwrap_or(a);)?
                    solver.$method(a, $($b,)? pairs, scratch)
                })
            };
            outcome.unwrap_or_else(|refusal| refusal.0)
        }
    };
}

/// The same for one that proves.
#[cfg(feature = "whole")]
macro_rules! certifier {
    ($(#[$doc:meta])* $name:ident($T:ty, $E:ty $(, $b:ident, $ldb:ident)?) = $method:ident, $len:expr) => {
        $(#[$doc])*
        #[unsafe(no_mangle)]
        #[allow(clippy::too_many_arguments, clippy::missing_safety_doc)]
        pub unsafe extern "C" fn $name(
            uplo: c_char, n: c_int, a: *const $E, lda: c_int, $($b: *const $E, $ldb: c_int,)? delta: $T,
            x: *const $E, ldx: c_int, work: *mut $E, lwork: isize,
            options: *const eigenhone_options, proof: *mut eigenhone_proof<$T>,
        ) -> c_int {
            let (a, b, x, work) = ((a, lda), None$(.or(Some(($b, $ldb))))?, (x, ldx), (work, lwork));
            let arguments = Arguments { uplo, n, a, b, delta, x, work, options };
            // SAFETY: the header asks this of the caller.
            let outcome = unsafe {
                certify(arguments, proof, $len, |certifier, (a, _b), x, scratch| {
                    $(let $b = _b.unwrap_or(a);)?
                    certifier.$method(a, $($b,)? x, scratch)
                })
            };
            outcome.unwrap_or_else(|refusal| refusal.0)
        }
    };
}

macro_rules! small {
    ($T:ty, $E:ty: $solve:ident, $refine:ident, $track:ident, $stack:ident) => {
        solver! {
            /// Solves A x = lambda x in the least code, for n up to a few dozen.
            $solve($T, $E) = solve_small, small_scratch_len
        }
        solver! {
            /// The same, from the vectors in `x`.
            $refine($T, $E) = refine_small, small_scratch_len
        }
        solver! {
            /// The same for a matrix that changes slowly. It starts from the last result in `x`, and keeps
            /// its signs. Fill `x` with zeros before the first call.
            $track($T, $E) = track_small, small_scratch_len
        }

        /// Solves `count` small matrices, of which the k-th starts at `a[k * stride]`. Its eigenvalues go to
        /// `w[k * n]` on, its vectors to `x[k * n * n]` on with no gaps, and its status to `outcomes[k]`.
        #[unsafe(no_mangle)]
        #[allow(clippy::too_many_arguments, clippy::missing_safety_doc)]
        pub unsafe extern "C" fn $stack(
            uplo: c_char,
            n: c_int,
            count: isize,
            a: *const $E,
            lda: c_int,
            stride: isize,
            delta: $T,
            w: *mut $T,
            x: *mut $E,
            work: *mut $E,
            lwork: isize,
            options: *const eigenhone_options,
            outcomes: *mut eigenhone_outcome<$T>,
        ) -> c_int {
            let (a, x, work) = ((a, lda), (x.cast_const(), n), (work, lwork));
            let arguments = Arguments { uplo, n, a, b: None, delta, x, work, options };
            // SAFETY: the header asks this of the caller.
            let outcome = unsafe { solve_stack(arguments, (count, stride), (w, outcomes)) };
            outcome.unwrap_or_else(|refusal| refusal.0)
        }
    };
}

#[cfg(feature = "whole")]
macro_rules! whole {
    ($T:ty, $E:ty: $solve:ident, $refine:ident, $certify:ident, $solve_b:ident, $refine_b:ident, $certify_b:ident) => {
        solver! {
            /// Solves A x = lambda x.
            $solve($T, $E) = solve, |n| solve_scratch_len(n, n)
        }
        solver! {
            /// The same, from the vectors in `x`.
            $refine($T, $E) = refine, |n| solve_scratch_len(n, n)
        }
        certifier! {
            /// Proves a bound on the error of the vectors in `x`.
            $certify($T, $E) = certify, proofs::scratch_len
        }
        solver! {
            /// Solves A x = lambda B x.
            $solve_b($T, $E, b, ldb) = solve_generalized, |n| generalized_scratch_len(n, n)
        }
        solver! {
            /// The same, from the vectors in `x`.
            $refine_b($T, $E, b, ldb) = refine_generalized, |n| generalized_scratch_len(n, n)
        }
        certifier! {
            /// Proves a bound on the error of the vectors in `x`, in the norm of B.
            $certify_b($T, $E, b, ldb) = certify_generalized, proofs::generalized_scratch_len
        }
    };
}

small! {
    f32, f32:
    eigenhone_ssolve_small, eigenhone_srefine_small, eigenhone_strack, eigenhone_ssolve_stack
}
#[cfg(feature = "whole")]
whole! {
    f32, f32:
    eigenhone_ssolve, eigenhone_srefine, eigenhone_scertify,
    eigenhone_ssolve_generalized, eigenhone_srefine_generalized, eigenhone_scertify_generalized
}
#[cfg(feature = "whole")]
small! {
    f64, f64:
    eigenhone_dsolve_small, eigenhone_drefine_small, eigenhone_dtrack, eigenhone_dsolve_stack
}
#[cfg(feature = "whole")]
whole! {
    f64, f64:
    eigenhone_dsolve, eigenhone_drefine, eigenhone_dcertify,
    eigenhone_dsolve_generalized, eigenhone_drefine_generalized, eigenhone_dcertify_generalized
}
#[cfg(feature = "whole")]
small! {
    f32, eigenhone_complex_float:
    eigenhone_csolve_small, eigenhone_crefine_small, eigenhone_ctrack, eigenhone_csolve_stack
}
#[cfg(feature = "whole")]
whole! {
    f32, eigenhone_complex_float:
    eigenhone_csolve, eigenhone_crefine, eigenhone_ccertify,
    eigenhone_csolve_generalized, eigenhone_crefine_generalized, eigenhone_ccertify_generalized
}
#[cfg(feature = "whole")]
small! {
    f64, eigenhone_complex_double:
    eigenhone_zsolve_small, eigenhone_zrefine_small, eigenhone_ztrack, eigenhone_zsolve_stack
}
#[cfg(feature = "whole")]
whole! {
    f64, eigenhone_complex_double:
    eigenhone_zsolve, eigenhone_zrefine, eigenhone_zcertify,
    eigenhone_zsolve_generalized, eigenhone_zrefine_generalized, eigenhone_zcertify_generalized
}

#[cfg(feature = "whole")]
macro_rules! few {
    ($($name:ident($T:ty, $E:ty);)*) => {$(
        /// Finds `k` pairs of a sparse A, or of A x = lambda B x if `b` is not null. B may be semidefinite. `which` is
        /// 'L' for the lowest, 'H' for the highest, or 'N' for those nearest the `shift`. `w` and `x` have k columns.
        /// The `nstart` columns of `start` are a hint, and have the leading dimension of `x`.
        #[unsafe(no_mangle)]
        #[allow(clippy::too_many_arguments, clippy::missing_safety_doc)]
        pub unsafe extern "C" fn $name(
            uplo: c_char, n: c_int, a: *const eigenhone_csr, b: *const eigenhone_csr, which: c_char, k: c_int, shift: $T,
            start: *const $E, nstart: c_int, delta: $T, w: *mut $T, x: *mut $E, ldx: c_int, work: *mut $E, lwork: isize,
            options: *const eigenhone_options, report: *mut eigenhone_few_report<$T>,
        ) -> c_int {
            let (wanted, start, outputs) = ((which, k, shift), (start, nstart), (w, (x.cast_const(), ldx)));
            let arguments = few::Arguments { uplo, n, matrices: [a, b], wanted, start, delta, outputs, work: (work, lwork), options };
            // SAFETY: the header asks this of the caller.
            unsafe { solve_few(arguments, report) }.unwrap_or_else(|refusal| refusal.0)
        }
    )*};
}

#[cfg(feature = "whole")]
few! {
    eigenhone_ssolve_few(f32, f32);
    eigenhone_dsolve_few(f64, f64);
    eigenhone_csolve_few(f32, eigenhone_complex_float);
    eigenhone_zsolve_few(f64, eigenhone_complex_double);
}

#[cfg(feature = "whole")]
macro_rules! samples {
    ($($name:ident($T:ty, $E:ty);)*) => {$(
        /// Solves for the exact covariance of `m` samples of `n` variables if `kind` is 'C', or for their Gram matrix
        /// if it is 'G'. Variable j of sample i is `d[i * sample_stride + j * variable_stride]`.
        #[unsafe(no_mangle)]
        #[allow(clippy::too_many_arguments, clippy::missing_safety_doc)]
        pub unsafe extern "C" fn $name(
            kind: c_char, m: isize, n: c_int, d: *const $E, sample_stride: isize, variable_stride: isize, delta: $T,
            w: *mut $T, x: *mut $E, ldx: c_int, work: *mut $E, lwork: isize,
            options: *const eigenhone_options, report: *mut eigenhone_report<$T>,
        ) -> c_int {
            let (table, outputs) = ((d, [sample_stride, variable_stride]), (w, (x.cast_const(), ldx)));
            let arguments = samples::Arguments { kind, shape: (m, n), table, delta, outputs, work: (work, lwork), options };
            // SAFETY: the header asks this of the caller.
            unsafe { solve_samples(arguments, report) }.unwrap_or_else(|refusal| refusal.0)
        }
    )*};
}

#[cfg(feature = "whole")]
samples! {
    eigenhone_ssolve_samples(f32, f32);
    eigenhone_dsolve_samples(f64, f64);
    eigenhone_csolve_samples(f32, eigenhone_complex_float);
    eigenhone_zsolve_samples(f64, eigenhone_complex_double);
}

macro_rules! least_work {
    ($($(#[$attribute:meta])* $name:ident = $lists:expr, $len:expr;)*) => {$(
        /// The least `lwork`, or -1 if n is negative or that is too large.
        $(#[$attribute])*
        #[unsafe(no_mangle)]
        pub extern "C" fn $name(n: c_int) -> isize {
            least_work(n, $lists, $len)
        }
    )*};
}

least_work! {
    eigenhone_small_lwork = solve::LISTS, small_scratch_len;
    #[cfg(feature = "whole")]
    eigenhone_solve_lwork = solve::LISTS, |n| solve_scratch_len(n, n);
    #[cfg(feature = "whole")]
    eigenhone_solve_generalized_lwork = solve::LISTS, |n| generalized_scratch_len(n, n);
    #[cfg(feature = "whole")]
    eigenhone_certify_lwork = certify::LISTS, proofs::scratch_len;
    #[cfg(feature = "whole")]
    eigenhone_certify_generalized_lwork = certify::LISTS, proofs::generalized_scratch_len;
}

fn least_work(n: c_int, lists: usize, len: fn(usize) -> ScratchLen) -> isize {
    usize::try_from(n).and_then(|n| work_len(n, lists, len(n).least()).try_into()).unwrap_or(-1)
}

/// `EIGENHONE_OK` if `float` arithmetic, in the calling thread or interrupt, rounds to nearest and keeps
/// subnormal numbers. Otherwise `EIGENHONE_ENVIRONMENT`.
#[unsafe(no_mangle)]
pub extern "C" fn eigenhone_self_test() -> c_int {
    if self_test::<f32>().is_ok() { EIGENHONE_OK } else { EIGENHONE_ENVIRONMENT }
}

//! Every layer against known answers, in both precisions, with static buffers alone.

#![no_std]
#![no_main]

use core::array::from_fn;

use eigenhone::gemm::Gemm;
use eigenhone::ozaki::{Accuracy, Product};
use eigenhone::{
    Complex, Eigenpairs, Error, Fixed, FixedGeneralized, Kernel, MatMut, MatRef, Scalar, Solver,
    Stack, Symmetric, Triangle, eft,
};
use eigenhone_firmware::matrices::{Integers, real, reflected};
use eigenhone_firmware::{once, say};

#[cfg(any(target_arch = "aarch64", target_abi = "eabihf"))]
mod modes;

const N: usize = 64;
const SCRATCH: usize = Solver::new(1.0).certify().scratch_len(N, N).fastest();

struct Buffers<T> {
    matrices: [[T; N * N]; 3],
    values: [T; N],
    scratch: [T; SCRATCH],
    fixed: Fixed<T, 8>,
    hermitian: Fixed<T, 8, Complex<T>>,
    pencil: FixedGeneralized<T, 8>,
}

#[derive(Default)]
struct Tally {
    passed: u32,
    failed: u32,
}

impl Tally {
    fn record<T>(&mut self, name: &str, outcome: Result<bool, Error>) {
        if outcome == Ok(true) {
            self.passed += 1;
        } else {
            self.failed += 1;
            say!("FAILED: {name} in {}: {outcome:?}", core::any::type_name::<T>());
        }
    }
}

#[unsafe(no_mangle)]
fn firmware() -> bool {
    macro_rules! buffers {
        ($float:ty) => {
            once!(Buffers<$float> = Buffers { matrices: [[0.0; N * N]; 3], values: [0.0; N], scratch: [0.0; SCRATCH], fixed: Fixed::new(), hermitian: Fixed::new(), pencil: FixedGeneralized::new() })
        };
    }
    let mut tally = Tally::default();
    check_all(&mut tally, buffers!(f32));
    check_all(&mut tally, buffers!(f64));
    say!("kernel {}, fused multiply-add: {}", Kernel::detect(), f32::HAS_FMA);
    say!("{} passed, {} failed", tally.passed, tally.failed);
    tally.failed == 0
}

fn check_all<T: Scalar>(tally: &mut Tally, buffers: &mut Buffers<T>) {
    tally.record::<T>("self-test", eigenhone::self_test::<T>().map(|()| true));
    #[cfg(any(target_arch = "aarch64", target_abi = "eabihf"))]
    if size_of::<T>() == 4 {
        tally.record::<T>("self-test in other modes", Ok(modes::are_detected()));
        tally.record::<T>("flush to zero", modes::flushing_is_harmless_or_refused(buffers));
    }
    tally.record::<T>("error-free transformations", Ok(transformations::<T>()));
    tally.record::<T>("square roots", Ok(square_roots::<T>()));
    for kernel in Kernel::available() {
        tally.record::<T>("products", products(kernel, buffers));
    }
    // Up to a condition of 1e5 in f32, and 1e13 in f64.
    let step = (T::PRECISION as usize - 7) / 7;
    tally.record::<T>(
        "small and ill-conditioned",
        small_solve(buffers, |i| 1 << (step * i + i / 4)),
    );
    tally.record::<T>(
        "small with a cluster",
        small_solve(buffers, |i| [-5, 1, 1, 1, 2, 900, 901, 901][i]),
    );
    tally.record::<T>("tracked and proved", tracked_solve(buffers));
    tally.record::<T>("a stack", stack_solve(buffers));
    tally.record::<T>("large, with a certificate", large_solve(buffers));
    tally.record::<T>("Hermitian", hermitian_solve(buffers));
    tally.record::<T>("generalized", generalized_solve(buffers));
    let mut bad = [[T::one(); 8]; 8];
    bad[5][2] = T::nan();
    let refused = buffers.fixed.solve(&bad, T::one()).err();
    tally.record::<T>(
        "bad input",
        Ok(matches!(refused, Some(Error::NonFinite { row: 5, column: 2, .. }))),
    );
}

fn whole<T: Scalar>(words: [T; 2]) -> Option<i128> {
    Some(words[0].to_i128()? + words[1].to_i128()? + i128::from(cfg!(feature = "sabotage")))
}

/// Against `libm`'s, from the subnormal numbers to infinity.
fn square_roots<T: Scalar>() -> bool {
    let mut random = Integers(2);
    (T::MIN_EXPONENT - T::PRECISION..T::MAX_EXPONENT + 2).all(|exponent| {
        let x = random.fraction::<T>().abs() * T::power_of_two(exponent);
        x.square_root() == x.sqrt()
    }) && (-T::one()).square_root().is_nan()
}

fn transformations<T: Scalar>() -> bool {
    let mut random = Integers(1);
    (0..500).all(|turn| {
        let (a, b, shift) = (random.draw::<T>(), random.draw::<T>(), turn % 70);
        let (x, y) = (real::<T>(a), real::<T>(b));
        let (sum, product) =
            (i128::from(a) + (i128::from(b) << shift), i128::from(a) * i128::from(b));
        whole(eft::two_sum(x, y * T::power_of_two(shift)).into()) == Some(sum)
            && whole(eft::two_product(x, y).into()) == Some(product)
            && whole(eft::two_product_dekker(x, y).into()) == Some(product)
    })
}

/// GEMM within its bound, and both kinds of accurate product, against sums of integers.
fn products<T: Scalar>(kernel: Kernel, buffers: &mut Buffers<T>) -> Result<bool, Error> {
    let (m, n, k, mut random) = (13, 7, 300, Integers(2));
    let ([a, b, results], scratch) = (&mut buffers.matrices, &mut buffers.scratch);
    a.iter_mut().chain(b.iter_mut()).for_each(|entry| *entry = real(random.draw::<T>()));
    let (a_view, b_view) = (MatRef::row_major(a, m, k)?, MatRef::column_major(b, k, n)?);
    let ([plain, exact, sliced, ..], _) = results.as_chunks_mut::<128>() else { return Ok(false) };
    Gemm::new().kernel(kernel).multiply(
        T::one(),
        a_view,
        b_view,
        T::zero(),
        MatMut::row_major(plain, m, n)?,
        scratch,
    )?;
    for (accuracy, c) in
        [(Accuracy::Exact, &mut *exact), (Accuracy::Bits(T::PRECISION as u32 + 16), sliced)]
    {
        Product::new(accuracy).kernel(kernel).multiply(
            a_view,
            b_view,
            MatMut::row_major(c, m, n)?,
            scratch,
        )?;
    }
    Ok((0..m * n).all(|at| {
        let terms = a[at / n * k..][..k]
            .iter()
            .zip(&b[at % n * k..])
            .filter_map(|(a, b)| Some(a.to_i128()? * b.to_i128()?));
        let (sum, size) = terms.fold((0, 0), |(sum, size), term| (sum + term, size + term.abs()));
        let within =
            |x: T, bound: i128| whole([x, T::zero()]).is_some_and(|x| (x - sum).abs() <= bound);
        T::from(sum) == Some(exact[at])
            && within(plain[at], (size >> T::PRECISION) * (k as i128 + 3))
            && within(sliced[at], (size >> (T::PRECISION + 15)) + (sum.abs() >> (T::PRECISION - 1)))
    }))
}

fn tolerance<T: Scalar>() -> T {
    T::UNIT_ROUNDOFF * real(16)
}

/// Whether each vector has unit length and lies in the right eigenspace of a [`reflected`] matrix,
/// and each value is right.
fn is_right<T: Scalar>(values: &[T], vectors: &[T], value: impl Fn(usize) -> i64) -> bool {
    let n = values.len();
    vectors.chunks(n).zip(values).enumerate().all(|(j, (x, &found))| {
        let mean = eigenhone::compensated::sum(x) * (real::<T>(2) / real(n as i64));
        let outside = (0..n)
            .filter(|&i| value(i) != value(j))
            .fold(T::zero(), |sum, i| sum + (mean - x[i]).high().powi(2));
        let length = (eigenhone::compensated::norm(x) - T::one()).high().abs();
        outside.sqrt() + length <= tolerance()
            && (found - real(value(j))).abs() <= tolerance::<T>() * real(value(n - 1))
    })
}

fn small_solve<T: Scalar>(
    buffers: &mut Buffers<T>,
    value: impl Fn(usize) -> i64,
) -> Result<bool, Error> {
    let mut a = [[T::zero(); 8]; 8];
    reflected(a.as_flattened_mut(), 8, &value);
    let eigen = buffers.fixed.solve(&a, tolerance())?;
    let repeats = (1..8).filter(|&i| value(i) == value(i - 1)).count();
    let reported = (1..8).filter(|&i| {
        value(i) == value(i - 1) && eigen.report.clusters().any(|c| c.contains(&i) && c.start < i)
    });
    Ok(eigen.report.is_met()
        && reported.count() == repeats
        && is_right(eigen.values, eigen.vectors.as_flattened(), value))
}

/// From the last result, which has other eigenvalues.
fn tracked_solve<T: Scalar>(buffers: &mut Buffers<T>) -> Result<bool, Error> {
    let mut a = [[T::zero(); 8]; 8];
    reflected(a.as_flattened_mut(), 8, spaced);
    let eigen = buffers.fixed.track(&a, tolerance())?;
    let is_right =
        eigen.report.is_met() && is_right(eigen.values, eigen.vectors.as_flattened(), spaced);
    let proof = buffers.fixed.certify(&a, tolerance(), &mut buffers.scratch)?;
    Ok(is_right && proof.bound().is_some_and(|bound| bound <= tolerance()))
}

/// The third matrix is not finite.
fn stack_solve<T: Scalar>(buffers: &mut Buffers<T>) -> Result<bool, Error> {
    const COUNT: usize = 7;
    let ([a, x, _], mut is_met) = (&mut buffers.matrices, [false; COUNT]);
    let value = |k: usize| move |i: usize| spaced(i) + k as i64;
    (0..COUNT).for_each(|k| reflected(&mut a[64 * k..], 8, value(k)));
    a[2 * 64] = T::nan();
    let stack = Stack::strided(a, (COUNT, 8), (64, 8, 1), Triangle::Lower)?;
    let (values, x) = (&mut buffers.values[..8 * COUNT], &mut x[..64 * COUNT]);
    Solver::new(tolerance()).solve_stack(stack, values, x, &mut is_met, &mut buffers.scratch)?;
    let is_solved =
        |k: usize| is_met[k] && is_right(&values[8 * k..][..8], &x[64 * k..][..64], value(k));
    Ok(!is_met[2] && (0..COUNT).all(|k| k == 2 || is_solved(k)))
}

fn spaced(i: usize) -> i64 {
    [1, 2, 3, 50, 51, 900, 901, 4000][i]
}

/// Row k of a [`reflected`] matrix is turned by iᵏ, and column k back. So is each vector.
fn hermitian_solve<T: Scalar>(buffers: &mut Buffers<T>) -> Result<bool, Error> {
    let (mut a, turn) = ([[T::zero(); 8]; 8], |k: usize| Complex::<T>::i().powu(k as u32));
    reflected(a.as_flattened_mut(), 8, spaced);
    let a = from_fn(|i| from_fn(|j| turn(i) * turn(j).conj() * a[i][j]));
    let eigen = buffers.hermitian.solve(&a, tolerance())?;
    // Component j is the largest of vector j, and so is real.
    let x: [[T; 8]; 8] =
        from_fn(|j| from_fn(|i| (eigen.vectors[j][i] * turn(i).conj() * turn(j)).re));
    Ok(eigen.report.is_met() && is_right(eigen.values, x.as_flattened(), spaced))
}

/// WᵀCW and WᵀW, for a [`reflected`] C and the W that adds to each component half of the next.
fn generalized_solve<T: Scalar>(buffers: &mut Buffers<T>) -> Result<bool, Error> {
    let mut c = [[T::zero(); 8]; 8];
    reflected(c.as_flattened_mut(), 8, spaced);
    let w = |i: usize, j: usize| real::<T>(2 * i64::from(i == j) + i64::from(i + 1 == j)) / real(2);
    let sum = |term: &dyn Fn(usize) -> T| (0..8).fold(T::zero(), |sum, k| sum + term(k));
    let a = from_fn(|i| from_fn(|j| sum(&|k| w(k, i) * sum(&|l| c[k][l] * w(l, j)))));
    let b = from_fn(|i| from_fn(|j| sum(&|k| w(k, i) * w(k, j))));
    let eigen = buffers.pencil.solve(&a, &b, tolerance())?;
    let x: [[T; 8]; 8] = from_fn(|j| from_fn(|i| sum(&|k| w(i, k) * eigen.vectors[j][k])));
    Ok(eigen.report.is_met() && is_right(eigen.values, x.as_flattened(), spaced))
}

/// Large enough for divide and conquer, slices and probes.
fn large_solve<T: Scalar>(buffers: &mut Buffers<T>) -> Result<bool, Error> {
    let ([a, x, _], value) = (&mut buffers.matrices, |i: usize| (i.max(2) * i.max(2) / 2) as i64);
    reflected(a, N, value);
    let a = Symmetric::dense(MatRef::row_major(a, N, N)?, Triangle::Lower)?;
    let pairs = Eigenpairs::new(&mut buffers.values, MatMut::column_major(x, N, N)?);
    let report = Solver::new(tolerance()).certify().solve(a, pairs, &mut buffers.scratch)?;
    let proved = report
        .certificate()
        .and_then(|proof| proof.bound())
        .is_some_and(|bound| bound <= tolerance());
    Ok(report.is_met()
        && proved
        && report.clusters().eq(core::iter::once(0..3))
        && is_right(&buffers.values, x, value))
}

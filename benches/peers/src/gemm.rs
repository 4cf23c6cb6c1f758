//! The matrix product.

use std::hint::black_box;

use eigenhone::gemm::Gemm;
use eigenhone::{Complex, Entry, Scalar};
use faer::traits::ComplexField;
use num_traits::Num;

use eigenhone_peers::Product;
use eigenhone_peers::timing::{race, table};

type Raw<T> = unsafe fn(
    usize,
    usize,
    usize,
    T,
    *const T,
    isize,
    isize,
    *const T,
    isize,
    isize,
    T,
    *mut T,
    isize,
    isize,
);

trait Real: Scalar + ComplexField {
    const MATRIXMULTIPLY: Raw<Self>;
}

impl Real for f32 {
    const MATRIXMULTIPLY: Raw<f32> = matrixmultiply::sgemm;
}

impl Real for f64 {
    const MATRIXMULTIPLY: Raw<f64> = matrixmultiply::dgemm;
}

fn faer<T: Entry + Num + ComplexField>(p: &mut Product<T>) {
    let n = black_box(p.n);
    let view = |factor: usize| {
        let view = faer::MatRef::from_column_major_slice(&p.factors[factor], n, n);
        if p.transposed[factor] { view.transpose() } else { view }
    };
    let c = faer::MatMut::from_column_major_slice_mut(&mut p.c, n, n);
    faer::linalg::matmul::matmul(
        c,
        faer::Accum::Replace,
        view(0),
        view(1),
        T::one(),
        faer::Par::Seq,
    );
}

fn matrixmultiply<T: Real>(p: &mut Product<T>) {
    let n = black_box(p.n);
    let [(a, a_i, a_j), (b, b_i, b_j)] = [0, 1].map(|factor| {
        let (i, j) = p.strides(factor);
        (p.factors[factor].as_ptr(), i as isize, j as isize)
    });
    let (one, zero, c) = (T::one(), T::zero(), p.c.as_mut_ptr());
    // SAFETY: the three matrices are distinct vectors of n² elements, with strides 1 and n.
    unsafe { T::MATRIXMULTIPLY(n, n, n, one, a, a_i, a_j, b, b_i, b_j, zero, c, 1, n as isize) }
}

fn row<T: Real>(n: usize, layout: &str, peak: f64) {
    let [mut p, mut q, mut r] = [(); 3].map(|()| Product::<T>::new(n, layout));
    let times =
        race([&mut || p.ours(Gemm::new()), &mut || faer(&mut q), &mut || matrixmultiply(&mut r)]);
    let tolerance = T::UNIT_ROUNDOFF * T::from(n * n).unwrap();
    assert!(p.c.iter().zip(&q.c).all(|(&x, &y)| (x - y).abs() <= tolerance));
    let [ours, faer, matrixmultiply] = times.map(|seconds| 2e-9 * (n as f64).powi(3) / seconds);
    println!(
        "| {} | {n} | {layout} | {ours:.1} | {faer:.1} | {matrixmultiply:.1} | {:.2} | {:.0}% |",
        std::any::type_name::<T>(),
        ours / faer.max(matrixmultiply),
        100.0 * ours / (peak * (8 / size_of::<T>()) as f64),
    );
}

fn rows(title: &str, cases: &[(usize, &str)]) {
    let peak = crate::peak::gigaflops();
    table(
        &format!("{title}, GFLOP/s (f64 peak {peak:.1})"),
        &["type", "n", "layout", "ours", "faer", "matrixmultiply", "ours / best peer", "of peak"],
    );
    cases.iter().for_each(|&(n, layout)| row::<f64>(n, layout, peak));
    cases.iter().for_each(|&(n, layout)| row::<f32>(n, layout, peak));
}

pub fn large() {
    let plain = [256, 511, 1024, 2048].map(|n| (n, "NN"));
    rows("GEMM", &[&plain[..], &[(256, "TT"), (1001, "TN"), (1024, "NT")]].concat());
}

pub fn small() {
    let plain = [4, 7, 8, 16, 23, 32, 59, 64].map(|n| (n, "NN"));
    rows("Small GEMM", &[&plain[..], &[(8, "NT"), (23, "TN"), (64, "TT")]].concat());
}

fn complex_row<T: Scalar>(n: usize, layout: &str)
where
    Complex<T>: Entry + ComplexField,
{
    let [mut p, mut q] = [(); 2].map(|()| Product::<Complex<T>>::new(n, layout));
    let times = race([&mut || p.ours(Gemm::new()), &mut || faer(&mut q)]);
    let tolerance = T::UNIT_ROUNDOFF * T::from(4 * n * n).unwrap();
    assert!(p.c.iter().zip(&q.c).all(|(&x, &y)| (x - y).norm_sqr().sqrt() <= tolerance));
    let [ours, faer] = times.map(|seconds| 8e-9 * (n as f64).powi(3) / seconds);
    let name = std::any::type_name::<T>();
    println!("| {name} | {n} | {layout} | {ours:.1} | {faer:.1} | {:.2} |", ours / faer);
}

pub fn complex() {
    table("Complex GEMM, GFLOP/s", &["parts", "n", "layout", "ours", "faer", "ours / faer"]);
    let cases = [(256, "NN"), (1000, "NN"), (1000, "TN"), (1000, "NT")];
    cases.iter().for_each(|&(n, layout)| complex_row::<f64>(n, layout));
    cases.iter().for_each(|&(n, layout)| complex_row::<f32>(n, layout));
}

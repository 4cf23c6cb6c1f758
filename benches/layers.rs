//! Each layer on its own: `cargo bench`. The comparison with other crates is in `benches/peers`.

#[allow(dead_code)]
#[path = "../tests/support/matrices.rs"]
mod matrices;

use std::any::type_name;
use std::hint::black_box;

use criterion::Criterion;
use eigenhone::certify::{self, Certifier};
use eigenhone::gemm::{self, Gemm};
use eigenhone::ozaki::{self, Accuracy, Product};
use eigenhone::start::Ordinary;
use eigenhone::{
    Eigenpairs, Kernel, MatMut, MatRef, Pair, Scalar, Solver, Symmetric, Triangle, compensated, eft,
};

/// An ill-conditioned matrix, column by column.
fn matrix<T: Scalar>(n: usize) -> Vec<T> {
    let condition = 2_f64.powi(T::PRECISION * 5 / 8);
    matrices::geometric(n, condition, &mut matrices::rng(0))
        .into_iter()
        .map(|x| T::from(x).unwrap())
        .collect()
}

fn square<T: Scalar>(data: &[T]) -> MatRef<'_, T> {
    MatRef::column_major(data, data.len().isqrt(), data.len().isqrt()).unwrap()
}

fn square_mut<T: Scalar>(data: &mut [T]) -> MatMut<'_, T> {
    let n = data.len().isqrt();
    MatMut::column_major(data, n, n).unwrap()
}

fn arithmetic<T: Scalar>(criterion: &mut Criterion) {
    let (mut group, x) =
        (criterion.benchmark_group(format!("arithmetic/{}", type_name::<T>())), matrix::<T>(32));
    let pair = Pair::from_product(x[0], x[0]);
    group.bench_function("two_sum", |b| b.iter(|| eft::two_sum(black_box(x[0]), black_box(x[1]))));
    group.bench_function("two_product", |b| {
        b.iter(|| eft::two_product(black_box(x[0]), black_box(x[1])))
    });
    group.bench_function("pair product", |b| b.iter(|| black_box(pair) * black_box(pair)));
    group.bench_function("pair quotient", |b| b.iter(|| black_box(pair) / black_box(pair)));
    group.bench_function("sum of 1024", |b| b.iter(|| compensated::sum(black_box(&x))));
    group.bench_function("dot of 1024", |b| b.iter(|| compensated::dot(black_box(&x), &x)));
    group.bench_function("norm of 1024", |b| b.iter(|| compensated::norm(black_box(&x))));
}

fn products<T: Scalar>(criterion: &mut Criterion, n: usize) {
    let mut group = criterion.benchmark_group(format!("products/{}/{n}", type_name::<T>()));
    let (a, mut c) = (matrix::<T>(n), vec![T::zero(); n * n]);
    let (a, mut scratch) = (
        square(&a),
        vec![
            T::zero();
            ozaki::scratch_len(n, n, n).fastest().max(gemm::scratch_len(n, n, n).fastest())
        ],
    );
    for kernel in Kernel::available() {
        let gemm = Gemm::new().kernel(kernel);
        group.bench_function(format!("gemm on {kernel}"), |b| {
            b.iter(|| {
                gemm.multiply(T::one(), a, a, T::zero(), square_mut(&mut c), &mut scratch).unwrap()
            });
        });
    }
    for (name, product) in [
        ("two slices", Product::symmetric(2)),
        ("three slices", Product::symmetric(3)),
        ("exact", Product::new(Accuracy::Exact)),
    ] {
        group.bench_function(name, |b| {
            b.iter(|| product.multiply(a, a, square_mut(&mut c), &mut scratch).unwrap())
        });
    }
}

fn solvers<T: Scalar>(criterion: &mut Criterion, n: usize) {
    let mut group = criterion.benchmark_group(format!("solvers/{}/{n}", type_name::<T>()));
    let (a, delta) = (matrix::<T>(n), T::power_of_two(-T::PRECISION * 3 / 4));
    let (a, mut solver) =
        (Symmetric::dense(square(&a), Triangle::Lower).unwrap(), Solver::new(delta));
    let (mut values, mut start, mut x) =
        (vec![T::zero(); n], vec![T::zero(); n * n], vec![T::zero(); n * n]);
    let mut scratch =
        vec![T::zero(); solver.scratch_len(n, n).fastest().max(certify::scratch_len(n).fastest())];
    let mut ordinary =
        || Ordinary::new().solve(a, &mut values, square_mut(&mut start), &mut scratch).unwrap();
    ordinary();
    group.bench_function("ordinary", |b| b.iter(&mut ordinary));
    group.bench_function("refine", |b| {
        b.iter(|| {
            x.copy_from_slice(&start);
            assert!(
                solver
                    .refine(a, Eigenpairs::new(&mut values, square_mut(&mut x)), &mut scratch)
                    .unwrap()
                    .is_met()
            );
        });
    });
    group.bench_function("certify", |b| {
        b.iter(|| Certifier::new(delta).certify(a, square(&start), &mut scratch).unwrap().bound())
    });
}

fn layers<T: Scalar>(criterion: &mut Criterion) {
    arithmetic::<T>(criterion);
    for n in [16, 512] {
        products::<T>(criterion, n);
        solvers::<T>(criterion, n);
    }
}

fn main() {
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    layers::<f64>(&mut criterion);
    layers::<f32>(&mut criterion);
    criterion.final_summary();
}

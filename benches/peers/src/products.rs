//! Accurate products, against as many ordinary ones and against double-double.

use eigenhone::gemm::Gemm;
use eigenhone::ozaki::{self, scratch_len};
use eigenhone::{Csr, MatMut, MatRef, Scalar, Symmetric, Triangle};
use faer_0_23::fx128;

use eigenhone_peers::Product;
use eigenhone_peers::random;
use eigenhone_peers::timing::{race, show, table};

const N: usize = 1024;

/// A product of a matrix with n columns, as a runner.
fn runner<'a, T: Scalar>(
    product: ozaki::Product,
    a: impl Into<ozaki::Operand<'a, T>> + Copy,
    n: usize,
) -> impl FnMut() {
    let (b, mut c) = (random::<T>(n * n, 2), vec![T::zero(); n * n]);
    let mut scratch = vec![T::zero(); scratch_len(n, n, n).fastest()];
    move || {
        let (b, c) =
            (MatRef::column_major(&b, n, n).unwrap(), MatMut::column_major(&mut c, n, n).unwrap());
        product.multiply(a, b, c, &mut scratch).unwrap();
    }
}

fn rows<T: Scalar>() {
    let (a, mut plain) = (random::<T>(N * N, 1), Product::<T>::new(N, "NN"));
    let a = MatRef::column_major(&a, N, N).unwrap();
    let one_sided = ozaki::Product::one_sided(3, if T::PRECISION == 53 { 20 } else { 14 });
    let symmetric = [(2, 3), (3, 6)]
        .map(|(slices, count)| ("symmetric", ozaki::Product::symmetric(slices), count));
    for (form, product, count) in [("one-sided", one_sided, 3)].into_iter().chain(symmetric) {
        let [ours, gemm] = race([&mut runner(product, a, N), &mut || plain.ours(Gemm::new())]);
        let (name, ratio) = (std::any::type_name::<T>(), ours / gemm / f64::from(count));
        println!(
            "| {name}, {form}, {count} products | {} | {count} GEMMs, {} | {ratio:.2} |",
            show(ours),
            show(gemm * f64::from(count))
        );
    }
}

pub fn products() {
    table("Accurate products, n = 1024", &["form", "ours", "against", "ratio"]);
    rows::<f64>();
    rows::<f32>();

    let a = random::<f64>(N * N, 1);
    let wide = faer_0_23::Mat::from_fn(N, N, |i, j| fx128::from_f64(a[i + j * N]));
    let mut ours = runner(ozaki::Product::symmetric(3), MatRef::column_major(&a, N, N).unwrap(), N);
    let [ours, theirs] = race([&mut ours, &mut || drop(&wide * &wide)]);
    println!(
        "| f64, 6 products | {} | `fx128`, {} | {:.2} × faster |",
        show(ours),
        show(theirs),
        theirs / ours
    );
    sparse();
}

/// A random graph with the size and the number of edges of G22.
fn sparse() {
    const N: usize = 2000;
    let noise = random::<f64>(N * N, 3);
    let joined = |i: usize, j: usize| j < i && noise[i * N + j].abs() * 1.1 < 0.01;
    let (mut offsets, mut columns, mut dense) = (vec![0], Vec::new(), vec![0.0; N * N]);
    for i in 0..N {
        for j in (0..N).filter(|&j| joined(i, j)) {
            columns.push(j);
            dense[i + j * N] = 1.0;
        }
        offsets.push(columns.len());
    }
    let values = vec![1.0; columns.len()];
    let sparse = Symmetric::sparse(Csr::new(&offsets, &columns, &values).unwrap(), Triangle::Lower);
    let dense =
        Symmetric::dense(MatRef::column_major(&dense, N, N).unwrap(), Triangle::Lower).unwrap();
    let product = ozaki::Product::symmetric(3);
    let [sparse, dense] = race([&mut runner(product, sparse, N), &mut runner(product, dense, N)]);
    println!(
        "| sparse graph, n = 2000, {} edges | {} | dense, {} | {:.2} × faster |",
        values.len(),
        show(sparse),
        show(dense),
        dense / sparse
    );
}

//! The matrix product, on every kernel that this machine runs.

use eigenhone::gemm::{Gemm, scratch_len};
use eigenhone::{Error, Kernel, MatMut, MatRef, Scalar};
use rand::Rng;
use rand::rngs::SmallRng;

use crate::support::exact::{exact, exact_dot, two_to};
use crate::support::generators::{Stored, places, random};
use crate::support::matrices::rng;

crate::support::in_both_precisions!(
    every_edge_tile_is_right,
    every_block_edge_is_right,
    bits_depend_on_the_kernel_alone,
    small_products_have_the_bits_of_packed_ones,
    zero_factors_read_nothing
);

fn matrix<T: Scalar>(shape: (usize, usize), rng: &mut SmallRng) -> Stored<T> {
    Stored::new(shape, rng, |rng, _, _| random(rng, 0, 6))
}

/// Checks the stated bound on about `samples` entries, and all of the last row and column.
fn check_shape<T: Scalar>((m, n, k): (usize, usize, usize), samples: usize, rng: &mut SmallRng) {
    let (a, b, old) =
        (matrix::<T>((m, k), rng), matrix::<T>((k, n), rng), matrix::<T>((m, n), rng));
    let [alpha, beta] = [(); 2].map(|()| {
        [T::zero(), T::one(), random(rng, 0, 2), random(rng, 0, 2)][rng.random_range(0..4)]
    });
    let len = scratch_len(m, n, k);
    let results: Vec<Stored<T>> = Kernel::available()
        .map(|kernel| {
            let (mut c, skip) = (old.clone(), rng.random_range(0..4));
            let mut scratch =
                vec![
                    T::nan();
                    skip + if rng.random_bool(0.5) { len.least() } else { len.fastest() }
                ];
            Gemm::new()
                .kernel(kernel)
                .multiply(alpha, a.view(), b.view(), beta, c.view_mut(), &mut scratch[skip..])
                .unwrap();
            assert!(c.has_nan_in_the_gaps_only(), "{kernel}, {m}×{n}×{k}");
            c
        })
        .collect();
    for (i, j) in places((m, n))
        .filter(|&(i, j)| i + 1 == m || j + 1 == n || rng.random_range(0..m * n) < samples)
    {
        let total = |each: fn(T) -> T| {
            let product = exact_dot((0..k).map(|p| (each(a.at(i, p)), each(b.at(p, j)))));
            exact(each(alpha)) * product + exact(each(beta)) * exact(each(old.at(i, j)))
        };
        let (truth, bound) =
            (total(|x| x), total(T::abs) * exact((k + 3) as f64) * two_to(-T::PRECISION));
        for (c, kernel) in results.iter().zip(Kernel::available()) {
            assert!(
                (exact(c.at(i, j)) - truth.clone()).abs() <= bound,
                "{kernel}, {m}×{n}×{k}, entry ({i}, {j})"
            );
        }
    }
}

fn every_edge_tile_is_right<T: Scalar>() {
    let rng = &mut rng(1);
    for (m, n) in places((36, 18)) {
        check_shape::<T>((m, n, rng.random_range(0..10)), usize::MAX, rng);
    }
}

fn every_block_edge_is_right<T: Scalar>() {
    let rng = &mut rng(2);
    let shapes = [
        (64, 64, 64),
        (65, 13, 257),
        (301, 9, 256),
        (7, 1030, 35),
        (150, 131, 70),
        (3, 2, 777),
        (1, 300, 1),
        (1000, 13, 260),
    ];
    for shape in shapes.into_iter().cycle().take(3 * shapes.len()) {
        check_shape::<T>(shape, 150, rng);
    }
}

fn bits_depend_on_the_kernel_alone<T: Scalar>() {
    let rng = &mut rng(3);
    for (m, n, k) in [(37, 21, 50), (131, 140, 300), (1000, 19, 260)] {
        let given = [(m, k), (k, n), (m, n)].map(|shape| matrix::<T>(shape, rng));
        let mut results = (0..8).map(|turn| {
            let [a, b, mut c] = given
                .each_ref()
                .map(|given| Stored::new(given.view().shape(), rng, |_, i, j| given.at(i, j)));
            let (len, gemm) = (scratch_len(m, n, k), Gemm::new());
            #[cfg(feature = "rayon")]
            let gemm = gemm.threads(1 + turn % 3);
            let mut scratch =
                vec![T::zero(); if turn < 2 { len.least() } else { len.for_threads(3) }];
            gemm.multiply(
                given[0].at(0, 0),
                a.view(),
                b.view(),
                given[0].at(1, 1),
                c.view_mut(),
                &mut scratch,
            )
            .unwrap();
            c.entries()
        });
        let first = results.next().unwrap();
        assert!(results.all(|result| result == first));
    }
}

/// Contiguous rows or columns take the path with no packing, and a B with neither cannot.
fn small_products_have_the_bits_of_packed_ones<T: Scalar>() {
    let rng = &mut rng(5);
    for kernel in Kernel::available() {
        for (m, n) in places((66, 15)) {
            let k = rng.random_range(2..20);
            let (a, b, old) =
                (matrix::<T>((m, k), rng), matrix::<T>((k, n), rng), matrix::<T>((m, n), rng));
            let spread: Vec<T> = b.entries().into_iter().flat_map(|x| [x, T::nan()]).collect();
            let scattered = MatRef::strided(&spread, (k, n), (2 * n, 2)).unwrap();
            let (alpha, beta) =
                (random(rng, 0, 2), [T::zero(), random(rng, 0, 2)][rng.random_range(0..2)]);
            let [in_place, packed] = [b.view(), scattered].map(|b| {
                let (mut c, len) = (old.entries(), scratch_len(m, n, k));
                let mut scratch =
                    vec![T::nan(); if rng.random_bool(0.5) { len.least() } else { len.fastest() }];
                let view = MatMut::column_major(&mut c, m, n).unwrap();
                Gemm::new()
                    .kernel(kernel)
                    .multiply(alpha, a.view(), b, beta, view, &mut scratch)
                    .unwrap();
                c
            });
            assert_eq!(in_place, packed, "{kernel}, {m}×{n}×{k}");
        }
    }
}

fn zero_factors_read_nothing<T: Scalar>() {
    let rng = &mut rng(4);
    for n in [3, 3, 3, 70, 70, 70] {
        let [ones, nans] =
            [T::one(), T::nan()].map(|value| Stored::new((n, n), rng, |_, _, _| value));
        let (mut c, mut scratch) = (nans.clone(), vec![T::zero(); scratch_len(n, n, n).least()]);
        Gemm::new()
            .multiply(T::one(), ones.view(), ones.view(), T::zero(), c.view_mut(), &mut scratch)
            .unwrap();
        Gemm::new()
            .multiply(T::zero(), nans.view(), nans.view(), -T::one(), c.view_mut(), &mut scratch)
            .unwrap();
        assert_eq!(c.entries(), vec![-T::from(n).unwrap(); n * n]);
    }
}

#[test]
fn bad_shapes_and_short_scratch_are_refused() {
    let (a, mut c) = ([[1.0; 3]; 2], [[7.0; 2]; 2]);
    let (view, mut scratch) = (MatRef::from(&a), vec![0.0; scratch_len(2, 2, 3).least()]);
    let mut multiply = |a, b, skip: usize| {
        Gemm::new().multiply(1.0, a, b, 0.0, (&mut c).into(), &mut scratch[skip..])
    };
    assert!(matches!(multiply(view, view, 0), Err(Error::Shape { what: "the right factor", .. })));
    assert!(matches!(
        multiply(view.transposed(), view, 0),
        Err(Error::Shape { what: "the product", .. })
    ));
    assert!(matches!(multiply(view, view.transposed(), 1), Err(Error::TooShort { .. })));
    assert_eq!(c, [[7.0; 2]; 2]);
}

#[cfg(all(target_arch = "x86_64", feature = "dispatch"))]
#[test]
fn detection_agrees_with_the_standard_library() {
    assert_eq!(
        Kernel::named("avx2").is_some(),
        is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma")
    );
    assert_eq!(Kernel::named("avx512").is_some(), is_x86_feature_detected!("avx512f"));
}

//! Ordinary and accurate products of complex matrices, part by part against exact sums.

use eigenhone::gemm::{self, Gemm};
use eigenhone::ozaki::{self, Accuracy, Operand, Product};
use eigenhone::{Complex, Kernel, Scalar, Symmetric, Triangle};
use rand::Rng;
use rand::rngs::SmallRng;

use crate::support::entries::nan;
use crate::support::exact::{Exact, exact, exact_dot, two_to};
use crate::support::generators::{Stored, places, random};
use crate::support::matrices::rng;

crate::support::in_both_precisions!(gemm_is_within_its_bound, accurate_products_are_within_theirs);

fn entry<T: Scalar>(rng: &mut SmallRng, spread: i32) -> Complex<T> {
    Complex::new(random(rng, 0, spread), random(rng, 0, spread))
}

fn matrix<T: Scalar>(shape: (usize, usize), spread: i32, rng: &mut SmallRng) -> Stored<Complex<T>> {
    Stored::new(shape, rng, |rng, _, _| entry(rng, spread))
}

fn conjugate_if<T: Scalar>(conjugated: bool, z: Complex<T>) -> Complex<T> {
    if conjugated { z.conj() } else { z }
}

/// Both parts of Σab, and the sum of the magnitudes of all their terms.
fn dot<T: Scalar>(terms: &[(Complex<T>, Complex<T>)]) -> ([Exact; 2], Exact) {
    let real = || terms.iter().flat_map(|(a, b)| [(a.re, b.re), (-a.im, b.im)]);
    let imaginary = || terms.iter().flat_map(|(a, b)| [(a.re, b.im), (a.im, b.re)]);
    let size = exact_dot(real().chain(imaginary()).map(|(a, b)| (a.abs(), b.abs())));
    ([exact_dot(real()), exact_dot(imaginary())], size)
}

/// Every edge of a tile, and some of a block.
fn shapes(rng: &mut SmallRng) -> Vec<(usize, usize, usize)> {
    let small = places((19, 10)).map(|(m, n)| (m, n, rng.random_range(0..8)));
    small.chain([(33, 13, 129), (150, 9, 260), (5, 140, 35), (70, 71, 72)]).collect()
}

fn gemm_is_within_its_bound<T: Scalar>() {
    let rng = &mut rng(6);
    for (m, n, k) in shapes(rng) {
        let [a, b, old] = [(m, k), (k, n), (m, n)].map(|shape| matrix::<T>(shape, 6, rng));
        let [alpha, beta] = [(); 2].map(|()| {
            [T::zero().into(), T::one().into(), entry(rng, 2), entry(rng, 2)]
                [rng.random_range(0..4)]
        });
        for kernel in Kernel::available() {
            let ([of_a, of_b, least], len) =
                ([(); 3].map(|()| rng.random()), gemm::scratch_len(m, n, k));
            let gemm = Gemm::new().kernel(kernel);
            let gemm = if of_a { gemm.conjugate_a() } else { gemm };
            let gemm = if of_b { gemm.conjugate_b() } else { gemm };
            let (mut c, mut scratch) =
                (old.clone(), vec![nan(); if least { len.least() } else { len.fastest() }]);
            gemm.multiply(alpha, a.view(), b.view(), beta, c.view_mut(), &mut scratch).unwrap();
            assert!(c.has_nan_in_the_gaps_only());
            for (i, j) in places((m, n)).filter(|_| rng.random_range(0..m * n) < 60) {
                let term = |p| (conjugate_if(of_a, a.at(i, p)), conjugate_if(of_b, b.at(p, j)));
                let ([re, im], size) = dot(&(0..k).map(term).collect::<Vec<_>>());
                let ([old_re, old_im], old_size) = dot(&[(beta, old.at(i, j))]);
                let truth = [
                    exact(alpha.re) * re.clone() - exact(alpha.im) * im.clone() + old_re,
                    exact(alpha.re) * im + exact(alpha.im) * re + old_im,
                ];
                let size = (exact(alpha.re.abs()) + exact(alpha.im.abs())) * size + old_size;
                // The product of two moduli is at least half of these four products of parts.
                let bound = size * exact((k + 3) as f64) * two_to(-T::PRECISION);
                for (found, truth) in [c.at(i, j).re, c.at(i, j).im].into_iter().zip(truth) {
                    assert!((exact(found) - truth).abs() <= bound, "{kernel}, {m}×{n}×{k}");
                }
            }
        }
    }
}

fn accurate_products_are_within_theirs<T: Scalar>() {
    let rng = &mut rng(7);
    for (turn, (m, n, k)) in shapes(rng).into_iter().enumerate() {
        let (is_hermitian, is_exact) = (turn % 3 == 0, turn % 2 == 0);
        let (k, spread) = (if is_hermitian { m } else { k }, if is_exact { 20 } else { 0 });
        let b = matrix::<T>((k, n), spread, rng);
        let a = Stored::new((m, k), rng, |rng, i, j| {
            let z = entry::<T>(rng, spread);
            if i == j { z.re.into() } else { z }
        });
        let left =
            |i: usize, p: usize| if is_hermitian && i < p { a.at(p, i).conj() } else { a.at(i, p) };
        let operand: Operand<'_, Complex<T>> = if is_hermitian {
            Symmetric::dense(a.view(), Triangle::Lower).unwrap().into()
        } else {
            a.view().into()
        };
        let ([of_a, of_b], bits) = ([(); 2].map(|()| rng.random()), T::PRECISION + 12);
        let product =
            Product::new(if is_exact { Accuracy::Exact } else { Accuracy::Bits(bits as u32) });
        let product = if of_a { product.conjugate_a() } else { product };
        let product = if of_b { product.conjugate_b() } else { product };
        let [mut high, mut low] = [(); 2].map(|()| matrix::<T>((m, n), 0, rng));
        let mut scratch = vec![nan(); ozaki::scratch_len(m, n, k).least()];
        product
            .multiply_pair(operand, b.view(), [high.view_mut(), low.view_mut()], &mut scratch)
            .unwrap();
        for (i, j) in places((m, n)).filter(|_| rng.random_range(0..m * n) < 60) {
            let term = |p| (conjugate_if(of_a, left(i, p)), conjugate_if(of_b, b.at(p, j)));
            let (truth, _) = dot(&(0..k).map(term).collect::<Vec<_>>());
            let (high, low) = (high.at(i, j), low.at(i, j));
            for ([high, low], truth) in
                [[high.re, low.re], [high.im, low.im]].into_iter().zip(truth)
            {
                // No part is above 1, where it is not exact.
                let bound = exact(2.0 * k as f64) * two_to(-bits);
                assert!(!is_exact || high == truth.rounded(), "{m}×{n}×{k}");
                assert!(
                    is_exact || (exact(high) + exact(low) - truth).abs() <= bound,
                    "{m}×{n}×{k}"
                );
            }
        }
    }
}

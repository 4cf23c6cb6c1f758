//! Products with a proved error.

use super::upper::Upper;
use crate::base::scalar::{Scalar, ratio};
use crate::gemm::DEPTH;
use crate::matrix::{Engine, MatMut, MatRef};
use crate::ozaki::{Factor, MAX_SLICES, Scheme};

/// The lengths of a block of sums, with the time of a product in such blocks. Short ones round
/// less, and leave more bits to a slice. This only plans.
const DEPTHS: [(usize, usize); 3] = [(DEPTH, 5), (64, 6), (16, 12)];

/// A sliced product, and the words that it is summed in.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Product {
    pub scheme: Scheme,
    pub words: usize,
}

impl Product {
    /// The fastest with an [error](Self::error) within `wanted`, or else the fastest that is within
    /// twice the least.
    pub fn within<T: Scalar>(factor: &Factor<'_, T>, wanted: T) -> Option<Self> {
        let schemes = (1..MAX_SLICES + 1).flat_map(|slices| {
            DEPTHS.into_iter().flat_map(move |(depth, time)| {
                let kinds = [Scheme::symmetric::<T>, Scheme::lopsided::<T>];
                kinds.map(|kind| (kind(factor.inner(depth), slices), time))
            })
        });
        let all = schemes.flat_map(|(scheme, time)| {
            [2, 3].map(|words| (Self { scheme, words }, scheme.products() * time))
        });
        let error = |product: &Self| product.error::<T>().0;
        let least = all.clone().map(|(product, _)| error(&product)).fold(T::infinity(), T::min);
        let enough = if least <= wanted { wanted.min(T::one()) } else { least * ratio(2, 1) };
        let good = all.filter(|(product, _)| error(product) <= enough && enough.is_finite());
        good.min_by_key(|&(_, time)| time).map(|(product, _)| product)
    }

    /// As [`Scheme::error`].
    pub fn error<T: Scalar>(&self) -> Upper<T> {
        Upper(self.scheme.error(self.words))
    }

    /// Adds `factor` times `y` to the sum of the first two or all three `words`, and counts the
    /// multiply-adds.
    pub fn add<T: Scalar>(
        &self,
        (engine, factor): (Engine, &Factor<'_, T>),
        y: MatRef<'_, T>,
        words: &mut [MatMut<'_, T>; 3],
        scratch: &mut [T],
    ) -> u64 {
        let words = words.each_mut().map(MatMut::as_mut);
        factor.accumulate_in(engine, y, (&self.scheme, self.words > 2), words, scratch)
    }
}

#[cfg(test)]
mod tests {
    use std::vec;
    use std::vec::Vec;

    use super::*;
    use crate::base::probes::Probe;
    use crate::base::testing::length;
    use crate::gemm::Scaling;
    use crate::matrix::{Csr, Symmetric, Triangle};
    use crate::ozaki::accumulate_len;

    /// Products of `f32` are exact in `f64`, whose sums then round far less than any of these bounds.
    #[test]
    fn a_lopsided_product_keeps_its_bound() {
        let (n, width, mut probe) = (300, 5, Probe::new());
        let mut random =
            |at: usize| (probe.next::<f32>() + 1.0) / 3.0 * 0.7_f32.powi(at as i32 % 7);
        let lower: Vec<f32> = (0..n * n).map(&mut random).collect();
        let y: Vec<f32> = (0..n * width).map(random).collect();
        let a: Vec<f32> = (0..n * n).map(|at| lower[at.min(at % n * n + at / n)]).collect();
        let (offsets, columns): (Vec<_>, Vec<_>) =
            ((0..=n).map(|row| row * n).collect(), (0..n * n).map(|at| at % n).collect());
        let scratch = &mut vec![f32::NAN; accumulate_len(n, width, n, n).fastest()];
        for matrix in [
            Symmetric::dense(MatRef::packed(&a, n, n), Triangle::Lower).unwrap(),
            Symmetric::sparse(Csr::new(&offsets, &columns, &a).unwrap(), Triangle::Lower),
        ] {
            let factor = Factor::symmetric(matrix, Scaling::None, scratch);
            for (slices, depth, words) in [(3, DEPTH, 2), (4, DEPTH, 3), (3, 16, 3), (5, 64, 2)] {
                let scheme = Scheme::lopsided::<f32>(factor.inner(depth), slices);
                let (product, mut room) =
                    (Product { scheme, words }, &mut vec![0.0; 3 * n * width][..]);
                let mut sum = [(); 3].map(|()| MatMut::take(&mut room, n, width));
                let count = product.add(
                    (crate::matrix::Choice::USUAL.engine(), &factor),
                    MatRef::packed(&y, n, width),
                    &mut sum,
                    scratch,
                );
                assert!(count <= (n * n * width * (slices + 1)) as u64);
                let bound = f64::from(product.error::<f32>().0);
                assert!(
                    bound
                        < f64::from(Scheme::symmetric::<f32>(scheme.inner, 2).error::<f32>(words))
                );
                for (i, j) in (0..n * width).map(|at| (at % n, at / n)) {
                    let [row, column] =
                        [&a[i * n..], &y[j * n..]].map(|x| x[..n].iter().map(|&x| f64::from(x)));
                    let exact: f64 = row.clone().zip(column.clone()).map(|(a, y)| a * y).sum();
                    let found: f64 = sum.iter().map(|word| f64::from(word.at(i, j))).sum();
                    assert!((found - exact).abs() <= bound * length(row) * length(column));
                }
            }
        }
    }
}

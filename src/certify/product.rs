//! Products with a proved error.

use super::light;
use super::upper::Upper;
use crate::base::guarded::or_slip;
use crate::base::scalar::{Scalar, ratio};
use crate::gemm::DEPTH;
use crate::matrix::Engine;
use crate::ozaki::{Factor, MAX_SLICES, Scheme, Slicing};
use crate::problem::{Columns, MatrixSum, Summation};

/// The lengths of a block of sums, with the time of a product in such blocks. Short ones round
/// less, and leave more bits to a slice. This only plans.
const DEPTHS: [(usize, usize); 3] = [(DEPTH, 5), (64, 6), (16, 12)];

/// A way to multiply, with its error.
#[derive(Clone, Copy)]
pub(super) struct Bounded<T, const LIGHT: bool = false> {
    /// A `LIGHT` proof has [none](light).
    pub slicing: Option<Slicing>,
    /// As [`Scheme::error`].
    pub error: Upper<T>,
}

impl<T: Scalar, const LIGHT: bool> Bounded<T, LIGHT> {
    /// The fastest with an error within `wanted`, or else the fastest that is within twice the least.
    #[inline]
    pub fn within(factor: &Factor<'_, T>, wanted: T) -> Option<Self> {
        if !LIGHT {
            let slicing = fastest_within(factor, wanted)?;
            return Some(Self {
                slicing: Some(slicing),
                error: Upper(slicing.scheme.error(slicing.words)),
            });
        }
        let Factor::Dense(left) = factor else { return None };
        Some(Self { slicing: None, error: light::error(left)? })
    }

    /// Those that it is summed in.
    #[inline]
    pub fn words(&self) -> usize {
        self.slicing.filter(|_| !LIGHT).map_or(3, |slicing| slicing.words)
    }
}

impl<T: Scalar, const LIGHT: bool> Summation<T> for Bounded<T, LIGHT> {
    #[inline]
    fn add(
        &self,
        engine: Engine,
        factor: &Factor<'_, T>,
        y: Columns<'_, T>,
        sum: &mut MatrixSum<'_, T>,
        scratch: &mut [T],
    ) -> u64 {
        or_slip(match factor {
            _ if !LIGHT => self.slicing.map(|slicing| slicing.add(engine, factor, y, sum, scratch)),
            Factor::Dense(left) => Some(light::add(left, y.high, sum)),
            Factor::Sparse(_) => None,
        })
    }
}

pub(super) fn fastest_within<T: Scalar>(factor: &Factor<'_, T>, wanted: T) -> Option<Slicing> {
    let schemes = (1..MAX_SLICES + 1).flat_map(|slices| {
        DEPTHS.into_iter().flat_map(move |(depth, time)| {
            let kinds = [Scheme::symmetric::<T>, Scheme::lopsided::<T>];
            kinds.map(|kind| (kind(factor.inner(depth), slices), time))
        })
    });
    let all = schemes.flat_map(|(scheme, time)| {
        [2, 3].map(|words| (Slicing { scheme, words }, scheme.products() * time))
    });
    let error = |slicing: &Slicing| slicing.scheme.error::<T>(slicing.words);
    let least = all.clone().map(|(slicing, _)| error(&slicing)).fold(T::infinity(), T::min);
    let enough = if least <= wanted { wanted.min(T::one()) } else { least * ratio(2, 1) };
    let good = all.filter(|(slicing, _)| error(slicing) <= enough && enough.is_finite());
    good.min_by_key(|&(_, time)| time).map(|(slicing, _)| slicing)
}

#[cfg(test)]
mod tests {
    use std::vec;
    use std::vec::Vec;

    use super::*;
    use crate::base::probes::Probe;
    use crate::base::testing::length;
    use crate::gemm::Scaling;
    use crate::matrix::{Choice, Csr, MatRef, Symmetric, Triangle};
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
                let mut room = &mut vec![0.0; 3 * n * width][..];
                let mut sum = MatrixSum::take(&mut room, (n, width), 3);
                let (engine, columns) =
                    (Choice::USUAL.engine(), MatRef::packed(&y, n, width).into());
                let count =
                    Slicing { scheme, words }.add(engine, &factor, columns, &mut sum, scratch);
                assert!(count <= (n * n * width * (slices + 1)) as u64);
                let bound = f64::from(scheme.error::<f32>(words));
                assert!(
                    bound
                        < f64::from(Scheme::symmetric::<f32>(scheme.inner, 2).error::<f32>(words))
                );
                for (i, j) in (0..n * width).map(|at| (at % n, at / n)) {
                    let [row, column] =
                        [&a[i * n..], &y[j * n..]].map(|x| x[..n].iter().map(|&x| f64::from(x)));
                    let exact: f64 = row.clone().zip(column.clone()).map(|(a, y)| a * y).sum();
                    let found: f64 = sum.words.iter().map(|word| f64::from(word.at(i, j))).sum();
                    assert!((found - exact).abs() <= bound * length(row) * length(column));
                }
            }
        }
    }
}

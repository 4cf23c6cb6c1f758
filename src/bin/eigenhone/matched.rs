//! What became of a start of fewer than n columns.

use anyhow::Result;
use eigenhone::Symmetric;
use eigenhone::ozaki::{Product, scratch_len};

use crate::files::{Buffer, Dense, Number, Wide};

/// Under this cosine, another eigenvector may be as near.
const CLEAR_MATCH: f64 = std::f64::consts::FRAC_1_SQRT_2;

pub struct Matched {
    /// The rank of the eigenvector that each column was matched to.
    pub ranks: Vec<usize>,
    /// The columns that are not near theirs.
    pub far: Vec<usize>,
}

impl Matched {
    /// Angles are in the inner product of `b`, if there is one.
    pub fn new<E: Number>(
        ranks: Vec<usize>,
        mut start: Dense<E>,
        vectors: &Dense<E>,
        b: Option<Symmetric<'_, E>>,
    ) -> Result<Self> {
        let (n, count) = start.shape();
        // As long as its match, a column can be multiplied by anything that that can.
        for (j, &rank) in ranks.iter().enumerate() {
            let largest =
                |x: &Dense<E>, j: usize| (0..n).map(|i| x.at(i, j).l1_norm()).fold(0.0, f64::max);
            let (theirs, ours, mut start) =
                (largest(&start, j), largest(vectors, rank), start.view_mut()?);
            for i in 0..n {
                start
                    .get_mut(i, j)
                    .into_iter()
                    .for_each(|x| *x = E::from_wide(x.to_wide() / theirs * ours));
            }
        }
        let mut duals = Dense::zeros(n, count)?;
        match b {
            Some(b) => {
                let mut scratch = Buffer::zeros(scratch_len(n, count, n).fastest())?;
                Product::symmetric(2).multiply(
                    b,
                    start.view()?,
                    duals.view_mut()?,
                    &mut scratch,
                )?;
            }
            None => duals.view_mut()?.copy_from(start.view()?)?,
        }
        let is_far = |&j: &usize| {
            let overlap = |x: &Dense<E>, k: usize| {
                (0..n).map(|i| x.at(i, k).conj() * duals.at(i, j)).sum::<Wide>()
            };
            overlap(vectors, ranks[j]).norm_sqr()
                < overlap(&start, j).re * CLEAR_MATCH * CLEAR_MATCH
        };
        let far = (0..count).filter(is_far).collect();
        Ok(Self { ranks, far })
    }
}

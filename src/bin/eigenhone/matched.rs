//! What became of a start of fewer than n columns.

use anyhow::Result;
use eigenhone::files::{Dense, Number};
use eigenhone::ozaki::{Product, scratch_len};
use eigenhone::{Complex, Symmetric};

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
            let largest = |x: &Dense<E>, j: usize| {
                (0..n).map(|i| entry(x, i, j).l1_norm()).fold(0.0, f64::max)
            };
            let (theirs, ours, mut start) =
                (largest(&start, j), largest(vectors, rank), start.view_mut());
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
                let mut scratch = Dense::list(scratch_len(n, count, n).fastest())?;
                Product::symmetric(2).multiply(b, start.view(), duals.view_mut(), &mut scratch)?;
            }
            None => duals.view_mut().copy_from(start.view())?,
        }
        let is_far = |&j: &usize| {
            let overlap = |x: &Dense<E>, k: usize| {
                (0..n).map(|i| entry(x, i, k).conj() * entry(&duals, i, j)).sum::<Complex<f64>>()
            };
            overlap(vectors, ranks[j]).norm_sqr()
                < overlap(&start, j).re * CLEAR_MATCH * CLEAR_MATCH
        };
        let far = (0..count).filter(is_far).collect();
        Ok(Self { ranks, far })
    }

    /// The numbers of a `list` that belong to the matches.
    pub fn pick_numbers<E: Number>(&self, list: &Dense<E>) -> Result<Dense<E>> {
        let mut picked = Dense::list(self.ranks.len())?;
        picked.iter_mut().zip(&self.ranks).for_each(|(to, &rank)| *to = list[rank]);
        Ok(picked)
    }

    /// The same for the columns of a matrix.
    pub fn pick_columns<E: Number>(&self, matrix: &Dense<E>) -> Result<Dense<E>> {
        let all = 0..matrix.shape().0;
        let mut picked = Dense::zeros(all.len(), self.ranks.len())?;
        for (at, &rank) in self.ranks.iter().enumerate() {
            let from = matrix.view().block(all.clone(), rank..rank + 1)?;
            picked.view_mut().block(all.clone(), at..at + 1)?.copy_from(from)?;
        }
        Ok(picked)
    }
}

fn entry<E: Number>(x: &Dense<E>, i: usize, j: usize) -> Complex<f64> {
    x.view()[(i, j)].to_wide()
}

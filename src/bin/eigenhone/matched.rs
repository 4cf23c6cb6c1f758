//! What became of a start of fewer than n columns.

use anyhow::Result;

use crate::files::{Dense, Real};

/// Under this cosine, another eigenvector may be as near.
const CLEAR_MATCH: f64 = std::f64::consts::FRAC_1_SQRT_2;

pub struct Matched {
    /// The rank of the eigenvector that each column was matched to.
    pub ranks: Vec<usize>,
    /// The columns that are not near theirs.
    pub far: Vec<usize>,
}

impl Matched {
    pub fn new<T: Real>(ranks: Vec<usize>, start: &Dense<T>, vectors: &Dense<T>) -> Result<Self> {
        let (start, vectors) = (start.view()?, vectors.view()?);
        let is_far = |&j: &usize| {
            let (mut length, mut along) = (0.0_f64, 0.0);
            let pairs = (0..).map_while(|i| start.get(i, j).zip(vectors.get(i, ranks[j])));
            for (theirs, ours) in pairs {
                (length, along) =
                    (length.hypot(theirs.widen()), along + theirs.widen() * ours.widen());
            }
            along.abs() < length * CLEAR_MATCH
        };
        let far = (0..ranks.len()).filter(is_far).collect();
        Ok(Self { ranks, far })
    }
}

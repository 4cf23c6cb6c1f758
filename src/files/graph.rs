//! The matrices of a graph.

use std::prelude::v1::*;

use anyhow::{Result, ensure};

use super::buffer::{collect, reserve};
use super::contents::{Contents, Triplet, Triplets};
use super::number::Wide;
use crate::matrix::Symmetric;

/// Which matrix of a graph is meant. W has the weights of its edges, and D the sums of those that leave each vertex, or if
/// they are complex of their moduli.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Graph {
    /// W.
    Adjacency,
    /// D − W, without loops.
    Laplacian,
    /// I − D^-½·W·D^-½, without loops. A vertex with no edge has a row of zeros.
    Normalized,
}

/// One of the Laplacians of some `weights`, rounded to `f64`.
pub(super) fn laplacian(
    weights: Symmetric<'_, Wide>,
    is_normalized: bool,
    complex: bool,
) -> Result<Contents> {
    let (n, mut count) = (weights.order(), 0);
    let mut degrees = collect((0..n).map(|_| 0.0))?;
    weights.for_each(|i, j, weight| {
        for k in [i, j].into_iter().filter(|_| i != j) {
            degrees[k] += if complex { weight.re.hypot(weight.im) } else { weight.re };
        }
        count += usize::from(weight != Wide::ZERO);
    });
    if let Some(k) = degrees
        .iter()
        .position(|&degree| !(degree.is_finite() && (degree >= 0.0 || !is_normalized)))
    {
        anyhow::bail!("the weights of row {} add up to {}", k + 1, degrees[k]);
    }
    let mut entries = Vec::new();
    reserve(&mut entries, count + n)?;
    weights.for_each(|i, j, weight| {
        if i != j && weight != Wide::ZERO {
            let divisor = if is_normalized { degrees[i].sqrt() * degrees[j].sqrt() } else { 1.0 };
            entries.push(Triplet::new((i, j), -weight / divisor));
        }
    });
    ensure!(
        entries.iter().all(|entry| entry.value.is_finite()),
        "the weights of some row add up to 0"
    );
    let diagonal = |degree: f64| if is_normalized { f64::from(degree > 0.0) } else { degree };
    entries.extend((0..n).map(|k| Triplet::new((k, k), diagonal(degrees[k]).into())));
    Ok(Contents::Triplets(Triplets::lower(n, entries, complex)))
}

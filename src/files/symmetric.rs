//! From the contents of a file to the symmetric or Hermitian matrix that they mean.

use anyhow::{Result, bail, ensure};
use std::prelude::v1::*;

use super::buffer::{collect, reserve};
use super::contents::{Array, Contents, Triplet, Triplets};
use super::dense::Dense;
use super::matrix::{Asymmetry, Matrix, Stored};
use super::number::{Number, Wide};
use crate::matrix::Triangle;

/// A list of entries stays sparse if it fills less than one part in this many. Dense products are
/// the faster from there on.
const SPARSE_SHARE: usize = 8;

/// A place of the lower triangle, with its entry and with the conjugate of the one across from it.
type Both = ((usize, usize), Wide, Wide);

/// Compares the halves, which `visit` goes through. They may differ by the root of the `roundoff` of
/// their numbers, as an inverse's can, relative to the largest entries of their row and column.
fn compare(
    order: usize,
    roundoff: f64,
    visit: impl Fn(&mut dyn FnMut(Both)),
) -> Result<Option<Asymmetry>> {
    let size = |value: Wide| value.re.abs().max(value.im.abs());
    let (mut sizes, mut count, mut halves) = (vec![0.0_f64; order], 0, [false; 2]);
    visit(&mut |((i, j), lower, upper)| {
        [i, j].into_iter().for_each(|k| sizes[k] = sizes[k].max(size(lower)).max(size(upper)));
        if i != j {
            count += usize::from(lower != upper);
            halves = [halves[0] | (lower != Wide::ZERO), halves[1] | (upper != Wide::ZERO)];
        }
    });
    let (mut differences, mut worst) = (Vec::new(), (0.0, ((0, 0), Wide::ZERO, Wide::ZERO)));
    reserve(&mut differences, count)?;
    visit(&mut |both @ ((i, j), lower, upper)| {
        if i != j && lower != upper {
            differences.push(Triplet::new((i, j), upper - lower));
            let relative = size(upper - lower) / sizes[i].sqrt() / sizes[j].sqrt();
            worst = if relative >= worst.0 { (relative, both) } else { worst };
        }
    });
    // A file with one half empty is no rounding of anything.
    if worst.0 > roundoff.sqrt() || halves[0] != halves[1] {
        let (_, ((i, j), lower, upper)) = worst;
        let is_complex = lower.im != 0.0 || upper.im != 0.0;
        let [here, there] = [lower, upper.conj()]
            .map(|z| if is_complex { format!("{z:e}") } else { format!("{:e}", z.re) });
        let (i, j, kind) = (i + 1, j + 1, if is_complex { "Hermitian" } else { "symmetric" });
        bail!(
            "the matrix is not {kind}: at worst, entry ({i}, {j}) is {here} and entry ({j}, {i}) is {there}; \
             --triangle lower or --triangle upper reads one half only"
        );
    }
    let difference = differences.iter().map(|entry| size(entry.value)).fold(0.0, f64::max);
    let largest = (difference, sizes.into_iter().fold(0.0, f64::max));
    Ok((count > 0).then_some(Asymmetry { differences, largest }))
}

/// The matrix of one `triangle`, or else of the lower one if the two agree to the `roundoff`.
pub fn matrix_of<E: Number>(
    contents: Contents,
    triangle: Option<Triangle>,
    roundoff: f64,
) -> Result<Matrix<E>> {
    match contents {
        Contents::Array(array) => of_array(array, triangle, roundoff),
        Contents::Triplets(list) => of_list(list, triangle, roundoff),
    }
}

fn of_array<E: Number>(
    mut array: Array,
    triangle: Option<Triangle>,
    roundoff: f64,
) -> Result<Matrix<E>> {
    let mut asymmetry = None;
    if triangle.is_none() {
        let mut is_exact = true;
        both_halves(&array, |(_, lower, upper)| is_exact &= lower == upper, 1);
        if !is_exact {
            asymmetry = compare(array.shape.0, roundoff, |visit| both_halves(&array, visit, 0))?;
        } else if std::mem::take(&mut array.row_major) && array.complex {
            // Its transpose is its conjugate, and columns are the faster to read.
            array.parts.iter_mut().skip(1).step_by(2).for_each(|part| *part = -*part);
        }
    }
    Ok(Matrix {
        stored: Stored::Dense(array.into_dense()?, triangle.unwrap_or_default()),
        asymmetry,
    })
}

/// Visits the lower triangle, from this far `under` the diagonal on.
#[inline(always)]
fn both_halves(array: &Array, mut visit: impl FnMut(Both), under: usize) {
    /// Columns are compared with rows this many at a time, for the sake of the cache.
    const TILE: usize = 32;
    let n = array.shape.0;
    for first in (0..n).step_by(TILE) {
        for i in first..n {
            for j in first..(i + 1 - under).min(first + TILE) {
                visit(((i, j), array.at((i, j)), array.at((j, i)).conj()));
            }
        }
    }
}

/// Each place of the lower triangle that a merged list has, with what it lists there and across.
fn listed(list: &Triplets) -> impl Iterator<Item = ((usize, usize), Option<Wide>, Option<Wide>)> {
    list.entries.chunk_by(|a, b| a.lower_place() == b.lower_place()).map(|same| {
        let (i, j) = same[0].lower_place();
        let at = |place: (usize, usize)| {
            same.iter().find(|entry| entry.place() == place).map(|entry| entry.value)
        };
        ((i, j), at((i, j)), at((j, i)).map(|value| if i == j { value } else { value.conj() }))
    })
}

/// A file that is marked symmetric lists one half. Where it has both (i, j) and (j, i), some readers
/// would add the two and some would take one. So that passes only if it plainly lists the whole matrix:
/// every entry has its equal across the diagonal, and they are more than one pair.
fn check_mirrored(list: &Triplets) -> Result<()> {
    let Some(((i, j), ..)) =
        listed(list).find(|&((i, j), lower, upper)| i != j && lower.and(upper).is_some())
    else {
        return Ok(());
    };
    let is_whole = listed(list)
        .all(|(_, lower, upper)| lower.unwrap_or_default() == upper.unwrap_or_default());
    ensure!(
        is_whole && list.entries.len() > 2,
        "the file is marked symmetric, but both ({0}, {1}) and ({1}, {0}) are listed, and it is no whole \
         matrix with equal halves; say with --triangle which to read",
        i + 1,
        j + 1
    );
    Ok(())
}

fn of_list<E: Number>(
    mut list: Triplets,
    triangle: Option<Triangle>,
    roundoff: f64,
) -> Result<Matrix<E>> {
    list.merge();
    let (n, list, mut asymmetry) = (list.shape.0, &list, None);
    let lower = listed(list).filter_map(|(place, lower, upper)| {
        let (wanted, other) =
            if triangle == Some(Triangle::Upper) { (upper, lower) } else { (lower, upper) };
        Some((
            place,
            E::from_wide(
                wanted.or(other.filter(|_| list.mirrored)).filter(|&value| value != Wide::ZERO)?,
            ),
        ))
    });
    let lower: Vec<((usize, usize), E)> = collect(lower)?;
    if let Some(((i, j), _)) = lower.iter().find(|entry| !entry.1.to_wide().is_finite()) {
        bail!("the values listed for entry ({}, {}) have no finite sum", i + 1, j + 1);
    }
    if triangle.is_none() && list.mirrored {
        check_mirrored(list)?;
    } else if triangle.is_none() {
        asymmetry = compare(n, roundoff, |visit| {
            listed(list).for_each(|(place, lower, upper)| {
                visit((place, lower.unwrap_or_default(), upper.unwrap_or_default()))
            });
        })?;
    }
    if 2 * lower.len() >= n.saturating_mul(n) / SPARSE_SHARE {
        let mut dense = Dense::zeros(n, n)?;
        lower.iter().for_each(|&((i, j), value)| dense.data[i + j * n] = value);
        return Ok(Matrix { stored: Stored::Dense(dense, Triangle::Lower), asymmetry });
    }
    let stored = Stored::Sparse {
        offsets: collect((0..=n).map(|row| lower.partition_point(|entry| entry.0.0 < row)))?,
        columns: collect(lower.iter().map(|entry| entry.0.1))?,
        values: collect(lower.iter().map(|entry| entry.1))?,
    };
    Ok(Matrix { stored, asymmetry })
}

//! What it does to the vectors that the halves of a matrix differ.

use std::ops::Range;

use anyhow::Result;
use eigenhone::files::{Dense, Matrix, Number};
use eigenhone::gemm::{Gemm, scratch_len};

use crate::arguments::Common;
use crate::inputs::Problem;

/// The columns that are looked at together.
const WIDTH: usize = 256;

/// A result, by columns.
pub struct Spectrum<'a, E> {
    pub values: Vec<f64>,
    /// A number that the columns of a cluster share.
    pub groups: Vec<usize>,
    pub vectors: &'a Dense<E>,
    pub wanted: Range<usize>,
}

/// Says of A and of B if reading the other triangle would move a wanted vector by more than `delta`.
pub fn notices<E: Number>(
    common: &Common,
    problem: &Problem<E>,
    pairs: &Spectrum<'_, E>,
    delta: f64,
) -> Vec<String> {
    let mut notices = Vec::new();
    for (matrix, is_mass) in problem.matrices().into_iter().zip([false, true]) {
        let Some(asymmetry) = matrix.and_then(Matrix::asymmetry) else { continue };
        let source = common.mass.as_ref().filter(|_| is_mass).unwrap_or(&common.matrix);
        match asymmetry.map_err(Into::into).and_then(|it| largest_move(common, it, is_mass, pairs)) {
            Ok(moved) if moved <= delta => {}
            Ok(moved) => notices.push(format!(
                "{source}: the upper triangle would move a vector by about {:.1e}, which is more than δ: the \
                 data do not fix the vectors that well",
                moved.min(1.0)
            )),
            Err(error) => notices.push(format!("{source}: what that does to the vectors is not known: {error}")),
        }
    }
    notices
}

/// To first order, a change D of A moves xⱼ by xᵢᴴDxⱼ/(λⱼ − λᵢ) along each xᵢ outside its cluster. One
/// of B does so times λⱼ, and by half of xᵢᴴDxⱼ within the cluster.
fn largest_move<E: Number>(
    common: &Common,
    (d, unit): (Dense<E>, f64),
    is_mass: bool,
    pairs: &Spectrum<'_, E>,
) -> Result<f64> {
    let Spectrum { values, groups, vectors, wanted } = pairs;
    let (n, x) = (values.len(), vectors.view());
    let gemm = Gemm::new().kernel(common.kernel).threads(common.threads());
    let mut scratch = Dense::list(scratch_len(n, WIDTH, n).for_threads(common.threads()))?;
    let mut largest = 0.0_f64;
    for first in wanted.clone().step_by(WIDTH) {
        let columns = first..wanted.end.min(first + WIDTH);
        let (mut image, mut w) =
            (Dense::<E>::zeros(n, columns.len())?, Dense::<E>::zeros(n, columns.len())?);
        gemm.multiply(
            E::one(),
            d.view(),
            x.block(0..n, columns.clone())?,
            E::zero(),
            image.view_mut(),
            &mut scratch,
        )?;
        gemm.conjugate_a().multiply(
            E::one(),
            x.transposed(),
            image.view(),
            E::zero(),
            w.view_mut(),
            &mut scratch,
        )?;
        for (at, j) in columns.enumerate() {
            let factor = |i: usize| match (groups[i] == groups[j], is_mass) {
                (true, _) => f64::from(is_mass) * unit / 2.0,
                (_, true) => unit * (values[j] / (values[j] - values[i])),
                _ => unit / (values[j] - values[i]),
            };
            let square = |i: usize| w.view()[(i, at)].to_wide().norm_sqr();
            let squares =
                (0..n).filter(|&i| square(i) > 0.0).map(|i| square(i) * factor(i).powi(2));
            largest = largest.max(squares.sum::<f64>().sqrt());
        }
    }
    Ok(largest)
}

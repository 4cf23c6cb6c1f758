//! A product of wider matrices, computed in `f32` at twice the speed.

use crate::base::entry::Entry;
use crate::base::guarded::{or_slip, steps};
use crate::base::scalar::{Ratio, Scalar};
use crate::gemm;
use crate::matrix::{Engine, MatMut, MatRef, Share};
use crate::refine::tuning::{NARROW_COLUMNS, NARROW_ROWS};

/// The error of the product, in units of the roundoff of `f32`: its sums of 256 terms round by some
/// 4, its three conversions by 1 each, and the rest is margin. From analysis.
const ROUNDING: Ratio = Ratio(32, 1);

/// The error of [`multiply`] over the length of a column of B, for an orthogonal A, or `None` if
/// it would be no faster than the GEMM of `T`.
pub(super) fn error<T: Scalar>(columns: usize) -> Option<T> {
    let is_wider = T::PRECISION > 2 * f32::PRECISION
        && size_of::<T>() >= size_of::<[f32; 2]>()
        && align_of::<T>() >= align_of::<f32>();
    (is_wider && columns >= 2 * NARROW_COLUMNS)
        .then(|| T::power_of_two(-f32::PRECISION) * ROUNDING.get())
}

/// Whether what `f32` flushes of a column is far under its rounding, at any scale from `least` up.
pub(super) fn holds<T: Scalar>(least: T) -> bool {
    (least.square_root() * T::UNIT_ROUNDOFF).floor_log2() > f32::MIN_EXPONENT + f32::PRECISION
}

/// C ← AB for a square A, and the parts of contiguous columns of `E` throughout. `scratch` has room
/// for a matrix like B.
pub(super) fn multiply<E: Entry>(
    engine: Engine,
    (a, b): (MatRef<'_, E::Real>, MatRef<'_, E::Real>),
    c: MatMut<'_, E::Real>,
    scratch: &mut [E::Real],
) {
    #[cfg(feature = "complex")]
    if const { E::PARTS > 1 } {
        return multiply_in::<_, crate::base::entry::Complex<f32>>(engine, (a, b), c, scratch);
    }
    multiply_in::<_, f32>(engine, (a, b), c, scratch);
}

fn multiply_in<T: Scalar, F: Entry<Real = f32>>(
    engine: Engine,
    (a, b): (MatRef<'_, T>, MatRef<'_, T>),
    c: MatMut<'_, T>,
    scratch: &mut [T],
) {
    let (n, width) = (a.columns(), b.columns());
    let threads = engine.threads.min(width / NARROW_COLUMNS);
    let (one_thread, share) = (Engine { threads: 1, ..engine }, Share { scratch: 0, work: n * n });
    Engine { threads, ..engine }.share_columns([c], scratch, share, |columns, [mut c], scratch| {
        let mut scratch = F::entries_mut(or_slip(bytemuck::try_cast_slice_mut(scratch).ok()));
        let mut narrow_b = MatMut::take(&mut scratch, n, columns.len());
        convert(b.some_columns(columns.clone()), narrow_b.parts());
        let spare = scratch.len().saturating_sub(gemm::contiguous_len(n, n).least());
        for rows in
            steps(0..n, (spare / (2 * (n + columns.len())).max(1)).min(NARROW_ROWS / F::PARTS))
        {
            let (parts, mut scratch) = (rows.start * F::PARTS..rows.end * F::PARTS, &mut *scratch);
            let mut narrow_a = MatMut::take(&mut scratch, rows.len(), n);
            let mut narrow_c = MatMut::take(&mut scratch, rows.len(), columns.len());
            convert(a.part(parts.clone(), 0..n), narrow_a.parts());
            let (narrow_a, narrow_b) = (narrow_a.as_ref(), narrow_b.as_ref());
            gemm::multiply(
                one_thread,
                F::one(),
                narrow_a,
                narrow_b,
                F::zero(),
                narrow_c.as_mut(),
                scratch,
            );
            convert(narrow_c.as_ref().parts(), c.part(parts, 0..columns.len()));
        }
        0
    });
}

fn convert<F: Scalar, G: Scalar>(from: MatRef<'_, F>, mut to: MatMut<'_, G>) {
    for j in 0..from.columns() {
        let entries = to.column_mut(j).iter_mut().zip(from.column(j));
        entries.for_each(|(to, &from)| *to = G::from(from).unwrap_or_else(G::nan));
    }
}

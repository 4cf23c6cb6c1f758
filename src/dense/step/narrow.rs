//! A product of wider matrices, computed in `f32` at twice the speed.

use crate::base::guarded::{or_slip, steps};
use crate::base::scalar::{Ratio, Scalar};
use crate::dense::tuning::{NARROW_COLUMNS, NARROW_ROWS};
use crate::gemm::{Form, Update, contiguous_len, multiply_form};
use crate::matrix::{Engine, MatMut, MatRef, Share};
use crate::problem::Operator;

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

/// C ← AB for a square A. `scratch` has room for a matrix like B.
pub(super) fn multiply<T: Scalar>(
    operator: &Operator<'_, T>,
    a: MatRef<'_, T>,
    b: MatRef<'_, T>,
    c: MatMut<'_, T>,
    scratch: &mut [T],
) {
    let (&Operator { engine, parts, .. }, (height, n), width) = (operator, a.shape(), b.columns());
    operator.count(height as u64 * height as u64 * width as u64);
    let (threads, alone) =
        (engine.threads.min(width / NARROW_COLUMNS), Engine { threads: 1, ..engine });
    let share = Share { scratch: 0, work: n * n };
    Engine { threads, ..engine }.share_columns([c], scratch, share, |columns, [mut c], scratch| {
        let mut scratch: &mut [f32] = or_slip(bytemuck::try_cast_slice_mut(scratch).ok());
        let mut narrow_b = MatMut::take(&mut scratch, height, columns.len());
        convert(b.some_columns(columns.clone()), narrow_b.as_mut());
        let spare = scratch.len().saturating_sub(parts * contiguous_len(n, n).least());
        let fit = (spare / (2 * (n + columns.len())).max(1)).min(NARROW_ROWS);
        for rows in steps(0..height, (fit - fit % parts.max(1)).max(parts)) {
            let mut scratch = &mut *scratch;
            let mut narrow_a = MatMut::take(&mut scratch, rows.len(), n);
            let mut narrow_c = MatMut::take(&mut scratch, rows.len(), columns.len());
            convert(a.part(rows.clone(), 0..n), narrow_a.as_mut());
            let (left, sink) =
                (Form::of_parts(narrow_a.as_ref(), parts), Update::replacing(narrow_c.as_mut()));
            multiply_form(alone, left, narrow_b.as_ref(), sink, scratch);
            convert(narrow_c.as_ref(), c.part(rows, 0..columns.len()));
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

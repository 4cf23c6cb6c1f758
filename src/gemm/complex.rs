//! The product of complex matrices, brought to the form that [packing](super::left) serves.

use super::blocking::{DEPTH, contiguous_len, even_step, multiply_left, rescale, scratch_len};
use super::left::{Form, Left};
use super::sink::Update;
use crate::base::entry::Entry;
use crate::base::guarded::{Subslices, steps};
use crate::base::scalar::Scalar;
use crate::matrix::{Engine, MatMut, Share, Taken};
use crate::simd::vector;

/// C ← αAB + βC, for checked shapes and a C that is by columns.
pub(super) fn multiply<T: Scalar, E: Entry<Real = T>>(
    engine: Engine,
    (alpha, a, b): (E, Taken<'_, E>, Taken<'_, E>),
    mut beta: E,
    mut c: MatMut<'_, E>,
    scratch: &mut [E],
) {
    let (m, k) = a.view.shape();
    if m == 0 || k == 0 || alpha.is_zero() {
        return rescale(&mut c, beta);
    }
    if !beta.imaginary_part().is_zero() {
        rescale(&mut c, core::mem::replace(&mut beta, E::one()));
    }
    let (a, beta) = (Form::new(a), beta.real_part());
    let is_plain = b.view.has_contiguous_columns() && !b.conjugated;
    if is_plain && c.has_contiguous_columns() && alpha.imaginary_part().is_zero() {
        let sink = Update { alpha: alpha.real_part(), beta, c: c.parts() };
        return multiply_left(
            engine,
            &Left::general(a),
            b.view.parts(),
            sink,
            E::parts_mut(scratch),
        );
    }
    let share = Share { scratch: scratch_len(m.max(8), k).least(), work: m.saturating_mul(4 * k) };
    engine.share_columns([c], scratch, share, |columns, [c], scratch| {
        let b = Taken { view: b.view.some_columns(columns), ..b };
        by_copies(Engine { threads: 1, ..engine }, (alpha, a, b), beta, c, scratch);
        0
    });
}

/// The same through a contiguous copy of each block of B, and of C if it needs one.
fn by_copies<T: Scalar, E: Entry<Real = T>>(
    engine: Engine,
    (alpha, a, b): (E, Form<'_, T>, Taken<'_, E>),
    beta: T,
    mut c: MatMut<'_, E>,
    scratch: &mut [E],
) {
    let ((m, n), k, in_place) = (c.shape(), b.view.rows(), c.has_contiguous_columns());
    let (depth, packing) = (k.min(DEPTH / E::PARTS), contiguous_len(m, k));
    let spare = scratch.len().saturating_sub(packing.least());
    let room =
        scratch.len().saturating_sub(packing.fastest()).max(spare / 2).max(spare.min(8 * depth));
    let (height, copies) = if in_place { (m, 1) } else { (depth, 2) };
    let width = even_step(n, room / (copies * depth).max(1));
    let (b_room, scratch) = scratch.cut(depth * width);
    let (c_room, scratch) = scratch.cut(if in_place { 0 } else { height * width });
    // A real α goes with the sums, as it does without a copy, and so gives the same bits.
    let is_real = alpha.imaginary_part().is_zero();
    let (of_sums, of_b) = if is_real { (alpha.real_part(), None) } else { (T::one(), Some(alpha)) };
    for columns in steps(0..n, width) {
        for terms in steps(0..k, depth) {
            let source = Taken { view: b.view.part(terms.clone(), columns.clone()), ..b };
            let mut b = MatMut::packed(b_room, terms.len(), columns.len());
            for j in 0..columns.len() {
                source.read_column(j, b.column_mut(j));
                of_b.into_iter().for_each(|alpha| vector::rescale(b.column_mut(j), alpha));
            }
            let beta = if terms.start == 0 { beta } else { T::one() };
            for rows in steps(0..m, height) {
                let [in_form, of_form] =
                    [&rows, &terms].map(|range| range.start * E::PARTS..range.end * E::PARTS);
                let a = Left::general(a.part(in_form, of_form));
                let mut add = |mut c: MatMut<'_, E>| {
                    let sink = Update { alpha: of_sums, beta, c: c.parts() };
                    multiply_left(engine, &a, b.as_ref().parts(), sink, E::parts_mut(scratch));
                };
                let mut c = c.part(rows, columns.clone());
                if in_place {
                    add(c);
                } else {
                    let mut copy = MatMut::packed(c_room, c.rows(), c.columns());
                    copy.assign(c.as_ref());
                    add(copy.as_mut());
                    c.assign(copy.as_ref());
                }
            }
        }
    }
}

//! A symmetric or Hermitian matrix times a vector: the half of the reduction that no GEMM can do.

use core::ops::Range;

use crate::base::entry::{Entry, multiple};
use crate::base::guarded::{Subslices, equally_long, or_slip, tails};
use crate::base::scalar::Scalar;
use crate::matrix::{Engine, MatMut, MatRef};
use crate::simd::complex::turn;
use crate::simd::vector::{add_multiple, dot};
use crate::simd::{OneLane, Simd, dispatch};

/// The columns read at once: as many as there are registers for.
const GROUP: usize = 6;
/// The parts of a large matrix. They fix the order of the sums, so they depend on nothing.
pub(super) const PARTS: usize = 4;

/// y ← Ax, in one pass over the lower triangle of A.
#[inline(always)]
pub(super) fn symmetric_times<T: Scalar, E: Entry<Real = T>, S: Simd<T>>(
    simd: S,
    a: MatRef<'_, E>,
    x: &[E],
    y: &mut [E],
) {
    y.fill(E::zero());
    // Groups are for vector registers. Without them they only cost flash and stack.
    let has_groups = cfg!(vector_unit) && S::WIDTH > 1;
    let ragged = if has_groups { x.len() % GROUP } else { x.len() };
    for (j, x) in (0..ragged).zip(tails(x)) {
        or_slip(add_column(simd, a.column(j).after(j), x, y.after_mut(j)));
    }
    if ragged < x.len() {
        add_groups(simd, a, (ragged..x.len(), false), x, y);
    }
}

/// The same for a large A, which is read in [`PARTS`] that threads can share. Each has a column of
/// `sums` to add to. Reading it `backward` every other time finds the last of it still in the cache.
#[inline(never)]
pub(super) fn large_symmetric_times<T: Scalar, E: Entry<Real = T>>(
    engine: Engine,
    a: MatRef<'_, E>,
    backward: bool,
    (x, y): (&[E], &mut [E]),
    mut sums: MatMut<'_, E>,
) {
    // The parts have about equal areas, and whole groups. What is left over comes last.
    let (kernel, groups) = (engine.kernel, x.len() / GROUP);
    let edge = |part: usize| GROUP * (groups - (groups * groups * (PARTS - part) / PARTS).isqrt());
    engine.share_each(sums.as_mut(), |parts, [mut sums], _| {
        for turn in 0..parts.len() {
            let at = if backward { parts.len() - 1 - turn } else { turn };
            let (y, columns) =
                (sums.column_mut(at), edge(parts.start + at)..edge(parts.start + at + 1));
            y.fill(E::zero());
            dispatch!(kernel, T, |simd| add_groups(simd, a, (columns, backward), x, y));
        }
        0
    });
    y.fill(E::zero());
    for j in groups * GROUP..x.len() {
        or_slip(add_column(OneLane, a.column(j).after(j), x.after(j), y.after_mut(j)));
    }
    (0..PARTS).for_each(|part| {
        kernel.add_multiple(E::parts_mut(y), T::one(), E::parts(sums.column(part)))
    });
}

/// Adds the shares of some `columns`, which are whole groups, in order or `backward`.
#[inline(always)]
fn add_groups<T: Scalar, E: Entry<Real = T>, S: Simd<T>>(
    simd: S,
    a: MatRef<'_, E>,
    (columns, backward): (Range<usize>, bool),
    x: &[E],
    y: &mut [E],
) {
    simd.apart(
        #[inline(always)]
        move || {
            for offset in (0..columns.len() / GROUP).map(|group| group * GROUP) {
                let j =
                    if backward { columns.end - GROUP - offset } else { columns.start + offset };
                let group = a.part(j..x.len(), j..j + GROUP).columns_from(0);
                or_slip(add_group(simd, group, x.after(j), y.after_mut(j)));
            }
        },
    );
}

/// Adds the share of a column, which starts on the diagonal, and of its mirror image.
#[inline(always)]
fn add_column<T: Scalar, E: Entry<Real = T>, S: Simd<T>>(
    simd: S,
    column: &[E],
    x: &[E],
    y: &mut [E],
) -> Option<()> {
    let ((diagonal, under), (&own, x)) = (column.split_first()?, x.split_first()?);
    let (first, y) = y.split_first_mut()?;
    *first = *first + multiple(diagonal.real_part(), own) + dot(simd, under, x);
    add_multiple(simd, y, own, under);
    Some(())
}

/// For each column of a group, a vector for the real part and one for the imaginary part.
type ByColumn<V> = [[V; 2]; GROUP];

/// The same for some columns.
#[inline(always)]
fn add_group<T: Scalar, E: Entry<Real = T>, S: Simd<T>>(
    simd: S,
    columns: [&[E]; GROUP],
    x: &[E],
    y: &mut [E],
) -> Option<()> {
    if const { S::WIDTH == 1 } {
        for (c, column) in columns.iter().enumerate() {
            or_slip(add_column(simd, column.get(c..)?, x.get(c..)?, y.get_mut(c..)?));
        }
        return Some(());
    }
    let (x_top, x) = x.split_first_chunk::<GROUP>()?;
    let (y_top, y) = y.split_first_chunk_mut::<GROUP>()?;
    let (mut corner, mut factors) = ([E::zero(); GROUP], [[simd.zero(); 2]; GROUP]);
    let mut under: [&[T]; GROUP] = [&[]; GROUP];
    for c in 0..GROUP {
        let (top, rest) = columns[c].split_first_chunk::<GROUP>()?;
        under[c] = E::parts(rest);
        factors[c] = [simd.splat(x_top[c].real_part()), simd.splat(x_top[c].imaginary_part())];
        corner[c] = corner[c] + multiple(top[c].real_part(), x_top[c]);
        for i in c + 1..GROUP {
            corner[c] = corner[c] + top[i].conjugate() * x_top[i];
            corner[i] = corner[i] + top[i] * x_top[c];
        }
    }
    let columns = equally_long(under)?;
    let (len, mut sums) = (columns[0].len(), [[simd.zero(); 2]; GROUP]);
    let (x, y) = (E::parts(x).get(..len)?, E::parts_mut(y).get_mut(..len)?);
    // The odd rows go first, so that the vectors are aligned if the ends of the columns are.
    let mut i = len % S::WIDTH;
    if i > 0 {
        add_rows::<T, E, S>(simd, 0..i, (&columns, &factors), (x, y), &mut sums)?;
    }
    while i + S::WIDTH <= len {
        add_rows::<T, E, S>(simd, i..i + S::WIDTH, (&columns, &factors), (x, y), &mut sums)?;
        i += S::WIDTH;
    }
    for c in 0..GROUP {
        y_top[c] =
            y_top[c] + (corner[c] + E::of_parts(simd.sum(sums[c][0]), -simd.sum(sums[c][1])));
    }
    Some(())
}

/// One vector's worth of `rows` of the parts of some columns: into y times their `factors`, and into
/// `sums` times x and times i·x.
#[inline(always)]
fn add_rows<T: Scalar, E: Entry<Real = T>, S: Simd<T>>(
    simd: S,
    rows: Range<usize>,
    (columns, factors): (&[&[T]; GROUP], &ByColumn<S::Vector>),
    (x, y): (&[T], &mut [T]),
    sums: &mut ByColumn<S::Vector>,
) -> Option<()> {
    let (x, y) = (simd.load(x.get(rows.clone())?), y.get_mut(rows.clone())?);
    let x = [x, if const { E::PARTS > 1 } { turn(simd, x) } else { x }];
    let mut totals = [simd.load(y), simd.zero()];
    for c in 0..GROUP {
        let entries = simd.load(columns[c].get(rows.clone())?);
        for part in 0..E::PARTS {
            sums[c][part] = simd.mul_add(entries, x[part], sums[c][part]);
            totals[part] = simd.mul_add(entries, factors[c][part], totals[part]);
        }
    }
    simd.store(
        y,
        if const { E::PARTS > 1 } { totals[0] + turn(simd, totals[1]) } else { totals[0] },
    );
    Some(())
}

//! The moments of a whole table, by Ozaki's splitting of a block of rows at a time.

use super::cuts::{Cuts, DEPTH, cuts_len};
use super::long::{WORDS, rounding};
use super::moments::{Moments, inexactness, moments_len, working_scale};
use super::survey::Table;
use crate::arith::eft::lanewise::two_sum;
use crate::base::entry::{Entry, multiple};
use crate::base::guarded::{Subslices, steps};
use crate::base::scalar::{Ratio, Scalar, Scale, max, real, worse};
use crate::base::scratch::{ALIGNMENT_SLACK, ScratchLen, align, take};
use crate::base::watch::{Stop, Watch};
use crate::gemm::copy_block;
use crate::matrix::{Engine, MatMut, MatRef};
use crate::ozaki::{Inner, MAX_SLICES, Scheme, gamma};
use crate::problem::Formed;
use crate::simd::{Kernel, OneLane, dispatch};

// These come from tuning.

/// The sums aim at an error of this many u²/n. An eigenvalue next to a large cluster then stays within reach.
const ALLOWED: Ratio = Ratio(8, 1);
/// The same in u², up to this order. The small solver counts it once for each column of a cluster.
const ALLOWED_IF_SMALL: (Ratio, usize) = (Ratio(1, 4096), 32);

/// The most terms that a block adds to an entry of M.
const TERMS: usize = MAX_SLICES * MAX_SLICES / 4 + 1;

/// The entries that [`form_table`] takes for `n` variables, beside the matrix.
pub(crate) const fn table_len(n: usize) -> ScratchLen {
    // The origin, and the low words of a column.
    let lists = ScratchLen::matrix(n.saturating_add(DEPTH).saturating_add(ALIGNMENT_SLACK), 1);
    moments_len(n).and(lists).and(cuts_len(n))
}

/// The fewest slices that are enough for `n` variables, with the error of a block's sums over the lengths of two columns.
fn choose_scheme<T: Scalar>(n: usize) -> (Scheme, T) {
    let (u, (if_small, small)) = (T::UNIT_ROUNDOFF, ALLOWED_IF_SMALL);
    let allowed = u * u * if n <= small { if_small.get() } else { ALLOWED.get::<T>() / real(n) };
    let with = |slices: usize| {
        let scheme = Scheme::one_sided::<T>(Inner::dense(DEPTH, DEPTH), slices, T::PRECISION / 2);
        let scheme = Scheme { left: scheme.right, one_sided: false, ..scheme };
        // The sum of the samples has a tail too, which counts as two more of the k.
        let tail = scheme.tail::<T>() * real(slices + 2) / real(slices);
        (scheme, gamma::<T>(DEPTH + slices + 3) * tail)
    };
    (2..MAX_SLICES).map(with).find(|found| found.1 <= allowed).unwrap_or(with(MAX_SLICES))
}

/// Writes the matrix of a `table` to some `words`.
///
/// # Errors
///
/// Those of the table, and [`Stop::Cancelled`].
pub(crate) fn form_table<'a, T: Scalar, E: Entry<Real = T>>(
    engine: Engine,
    table: Table<'_, E>,
    words: &'a mut [T],
    mut scratch: &mut [T],
    watch: Watch<'_>,
) -> Result<Formed<'a, T, E>, Stop> {
    table.check()?;
    let ((m, n), rows) = (table.rows.shape(), DEPTH / E::PARTS);
    let (height, (scheme, of_a_block)) = (n * E::PARTS, choose_scheme::<T>(n));
    let (products, totals) =
        (take(&mut scratch, WORDS * height * n), take(&mut scratch, WORDS * height));
    let origin = take(&mut scratch, height);
    let mut scratch = align(scratch);
    let (kernel, low) = (engine.kernel, take(&mut scratch, DEPTH));
    let scale = find_origin(kernel, table, E::entries_mut(origin), scratch)?;
    products.fill(T::zero());
    totals.fill(T::zero());

    for block in steps(0..if n == 0 { 0 } else { m }, rows) {
        watch(block.start, m)?;
        let (mut scratch, depth) = (&mut *scratch, block.len() * E::PARTS);
        let mut cuts = Cuts::take(&mut scratch, (depth, n), E::PARTS, scheme.slices);
        read(kernel, table.rows.part(block, 0..n), cuts.block());
        let mut sums = Moments::<T, E, _>::new(OneLane, n, [&mut [], totals]);
        for (j, origin) in origin.chunks_exact(E::PARTS).enumerate() {
            let low = low.part_mut(0..depth);
            subtract(kernel, [cuts.block().column_mut(j), low], origin, scale);
            cuts.cut(kernel, scheme.right, j, low);
            for part in 0..if table.is_centred { E::PARTS } else { 0 } {
                let mut total = sums.get(j * E::PARTS + part, n);
                cuts.pieces(j)
                    .for_each(|it| total.add(0, sum_of_part::<T, E>(kernel, it, part).into()));
                sums.set(j * E::PARTS + part, n, total);
            }
        }
        cuts.add_products(engine, MatMut::packed(products, WORDS * height, n), scratch);
    }

    let mut moments = Moments::<T, E, _>::new(OneLane, n, [products, totals]);
    add_adjoint(&mut moments, n);
    let cancellation = moments.finish(table.count(), words).vector;
    // The terms of M add up to no more than twice the lengths.
    let of_sums = of_a_block + rounding::<T>(TERMS) * real(4) * real(m.div_ceil(rows) + 1);
    Ok(Formed::new(words, n, 2 * scale.exponent(), inexactness(of_sums, cancellation))?)
}

/// Copies the parts of some `rows` to a matrix whose columns follow each other.
fn read<T: Scalar, E: Entry<Real = T>>(
    kernel: Kernel,
    rows: MatRef<'_, E>,
    mut into: MatMut<'_, T>,
) {
    if const { E::PARTS == 1 } {
        copy_block(kernel, rows.recast(), into.memory().0);
    } else {
        (0..rows.columns()).for_each(|j| rows.read_column(j, E::entries_mut(into.column_mut(j))));
    }
}

/// Sets the `origin` to about the mean, if that is to be taken off, and returns the scale of the work.
fn find_origin<T: Scalar, E: Entry<Real = T>>(
    kernel: Kernel,
    table: Table<'_, E>,
    origin: &mut [E],
    scratch: &mut [T],
) -> Result<Scale<T>, Stop> {
    let ((m, n), mut largest) = (table.rows.shape(), T::zero());
    let share = real::<T>(m).recip();
    origin.fill(E::zero());
    for block in steps(0..if n == 0 { 0 } else { m }, DEPTH / E::PARTS) {
        let mut copy = MatMut::packed(scratch, block.len() * E::PARTS, n);
        read(kernel, table.rows.part(block, 0..n), copy.as_mut());
        for (j, mean) in origin.iter_mut().enumerate() {
            let (column, first) = (copy.column_mut(j), table.first(j));
            E::entries_mut(column).iter_mut().for_each(|x| *x = *x - first);
            largest = max(largest, kernel.largest(column));
            E::entries_mut(column).iter_mut().for_each(|x| *x = multiple(share, *x));
            let sum = |part: usize| sum_of_part::<T, E>(kernel, column, part);
            *mean = *mean + E::of_parts(sum(0), if E::PARTS > 1 { sum(1) } else { T::zero() });
        }
    }
    // A NaN shows in its mean.
    table.check_largest(
        origin.iter().fold(largest, |most, mean| worse(most, mean.largest_part())),
    )?;
    for (j, origin) in origin.iter_mut().enumerate() {
        *origin = if table.is_centred { table.first(j) + *origin } else { E::zero() };
    }
    Ok(working_scale(largest))
}

/// Replaces `high` by its differences from the parts of an `origin`, at a `scale`, with their `low` words.
fn subtract<T: Scalar>(kernel: Kernel, [high, low]: [&mut [T]; 2], origin: &[T], scale: Scale<T>) {
    let parts = [origin.first(), origin.last()].map(|part| part.map_or(T::nan(), |&it| -it));
    low.as_chunks_mut::<2>().0.fill(parts);
    low.as_chunks_mut::<2>().1.fill(parts[0]);
    dispatch!(kernel, T, |_simd| for (high, low) in high.iter_mut().zip(low) {
        let (sum, error) = two_sum(*high, *low);
        (*high, *low) = (scale.apply(sum), scale.apply(error));
    });
}

/// The sum of one `part` of the entries of a `line`. That of a slice is exact in any order.
fn sum_of_part<T: Scalar, E: Entry<Real = T>>(kernel: Kernel, line: &[T], part: usize) -> T {
    if const { E::PARTS > 1 } {
        return line.iter().skip(part).step_by(E::PARTS).fold(T::zero(), |sum, &x| sum + x);
    }
    kernel.sum(line)
}

/// Sets the lower triangle to the conjugate of M + Mᴴ, which is Σdᵢd̄ⱼ.
fn add_adjoint<T: Scalar, E: Entry<Real = T>>(moments: &mut Moments<'_, T, E, OneLane>, n: usize) {
    for (i, j) in (0..n).flat_map(|j| (j..n).map(move |i| (i, j))) {
        for part in 0..E::PARTS {
            let (mut sum, sign) =
                (moments.get(j * E::PARTS + part, i), if part == 0 { T::one() } else { -T::one() });
            for (w, word) in moments.get(i * E::PARTS + part, j).0.into_iter().enumerate() {
                sum.add(w, word * sign);
            }
            moments.set(i * E::PARTS + part, j, sum);
        }
    }
}

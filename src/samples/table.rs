//! The moments of a whole table, by Ozaki's splitting of a block of rows at a time.
//!
//! Write Sᵢ for slice i of a block X, and Rᵢ for what is left before that is cut. With k slices, XᴴX = M + Mᴴ for
//!
//! ```text
//! M = Σ_{2i ≤ k} (½SᵢᴴSᵢ + Σ_{i < j ≤ k − i} SᵢᴴSⱼ + SᵢᴴRₖ₊₁₋ᵢ) + ½RₕᴴRₕ,     h = ⌊k/2⌋ + 1.
//! ```
//!
//! Products of two slices are exact, and the others are small. That takes about half as many as a general product.

use core::ops::Range;

use super::long::{Long, WORDS, rounding};
use super::moments::{Moments, inexactness, moments_len, working_scale};
use super::survey::Table;
use crate::arith::eft::lanewise::two_sum;
use crate::base::entry::{Entry, multiple};
use crate::base::guarded::{Entries, Subslices, steps};
use crate::base::scalar::{Ratio, Scalar, Scale, real, worse};
use crate::base::scratch::{ScratchLen, smaller, take, take_each};
use crate::base::watch::{Stop, Watch};
use crate::gemm::{self, Form, Update, multiply_form};
use crate::matrix::{Engine, MatMut, MatRef, Share};
use crate::ozaki::{Inner, MAX_SLICES, Scheme, gamma};
use crate::problem::Formed;
use crate::simd::{Kernel, Lanes, OneLane, Simd, dispatch};

// These come from tuning.

/// The parts of a column of a block, and the columns of M that are in the cache together.
const DEPTH: usize = 128;
const PANEL: usize = 128;
/// The sums aim at an error of this many u²/n. An eigenvalue next to a large cluster then stays within reach.
const ALLOWED: Ratio = Ratio(8, 1);
/// The same in u², up to this order. The small solver counts it once for each column of a cluster.
const ALLOWED_IF_SMALL: (Ratio, usize) = (Ratio(1, 4096), 32);

/// The most terms that a block adds to an entry of M.
const TERMS: usize = MAX_SLICES * MAX_SLICES / 4 + 1;

/// The entries that [`form_table`] takes for `n` variables, beside the matrix.
pub(crate) const fn table_len(n: usize) -> ScratchLen {
    // The origin, and the slices and the rests of a block, with its low words.
    let block = ScratchLen::matrix(n, 2 * MAX_SLICES * DEPTH + 1).and(ScratchLen::matrix(DEPTH, 1));
    moments_len(n).and(block).and(panel_len(n).each_thread())
}

const fn panel_len(n: usize) -> ScratchLen {
    ScratchLen::matrix(n, smaller(n, PANEL)).and(gemm::scratch_len(n, smaller(n, PANEL), DEPTH))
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
        (scheme, gamma::<T>(DEPTH + slices + 2) * tail)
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
    let (origin, low) = (E::entries_mut(take(&mut scratch, height)), take(&mut scratch, DEPTH));
    let scale = find_origin(table, origin, E::entries_mut(low))?;
    products.fill(T::zero());
    totals.fill(T::zero());

    for block in steps(0..if n == 0 { 0 } else { m }, rows) {
        watch(block.start, m)?;
        let (mut scratch, depth) = (&mut *scratch, block.len() * E::PARTS);
        let [mut slices, mut rests] = MatMut::take_each(&mut scratch, (depth, scheme.slices * n));
        let mut sums = Moments::<T, E, _>::new(OneLane, n, [&mut [], totals]);
        for j in 0..n {
            let (high, low) = (rests.column_mut(j), low.part_mut(0..depth));
            table.rows.part(block.clone(), j..j + 1).read_column(0, E::entries_mut(high));
            subtract(E::entries_mut(high), E::entries_mut(low), origin.at(j), scale);
            cut(engine.kernel, &scheme, [&mut slices, &mut rests], (j, n), low);
            for part in 0..if table.is_centred { E::PARTS } else { 0 } {
                let mut total = sums.get(j * E::PARTS + part, n);
                for level in 0..scheme.slices {
                    let line = if level + 1 < scheme.slices { &slices } else { &rests }
                        .column(level * n + j);
                    total.add(0, sum_of_part::<T, E>(line, part).into());
                }
                sums.set(j * E::PARTS + part, n, total);
            }
        }
        let cuts =
            Cuts { slices: slices.as_ref(), rests: rests.as_ref(), order: n, parts: E::PARTS };
        cuts.add_products(engine, MatMut::packed(products, WORDS * height, n), scratch);
    }

    let mut moments = Moments::<T, E, _>::new(OneLane, n, [products, totals]);
    add_adjoint(&mut moments, n);
    let cancellation = moments.finish(table.count(), words).vector;
    // The terms of M add up to no more than twice the lengths.
    let of_sums = of_a_block + rounding::<T>(TERMS) * real(4) * real(m.div_ceil(rows) + 1);
    Ok(Formed::new(words, n, 2 * scale.exponent(), inexactness(of_sums, cancellation))?)
}

/// Sets the `origin` to about the mean, if that is to be taken off, and returns the scale of the work.
fn find_origin<T: Scalar, E: Entry<Real = T>>(
    table: Table<'_, E>,
    origin: &mut [E],
    column: &mut [E],
) -> Result<Scale<T>, Stop> {
    let (m, mut largest) = (table.rows.rows(), T::zero());
    origin.fill(E::zero());
    for block in steps(0..if origin.is_empty() { 0 } else { m }, column.len()) {
        for (j, sum) in origin.iter_mut().enumerate() {
            let (column, first) = (column.part_mut(0..block.len()), table.first(j));
            table.rows.part(block.clone(), j..j + 1).read_column(0, column);
            largest = worse(largest, table.largest(j, column.iter().copied()));
            let share = real::<T>(m).recip();
            *sum = *sum + column.iter().fold(E::zero(), |sum, &x| sum + multiple(share, x - first));
        }
    }
    table.check_largest(largest)?;
    for (j, origin) in origin.iter_mut().enumerate() {
        *origin = if table.is_centred { table.first(j) + *origin } else { E::zero() };
    }
    Ok(working_scale(largest))
}

/// Replaces `high` by its differences from an `origin`, at a `scale`, with their `low` words.
fn subtract<T: Scalar, E: Entry<Real = T>>(
    high: &mut [E],
    low: &mut [E],
    origin: E,
    scale: Scale<T>,
) {
    for (high, low) in high.iter_mut().zip(low) {
        let re = two_sum(high.real_part(), -origin.real_part());
        let im = two_sum(high.imaginary_part(), -origin.imaginary_part());
        *high = E::of_parts(scale.apply(re.0), scale.apply(im.0));
        *low = E::of_parts(scale.apply(re.1), scale.apply(im.1));
    }
}

/// Cuts column `j` of `n`. Its `low` words move up into each rest as that makes room.
fn cut<T: Scalar>(
    kernel: Kernel,
    scheme: &Scheme,
    [slices, rests]: [&mut MatMut<'_, T>; 2],
    (j, n): (usize, usize),
    low: &mut [T],
) {
    for at in (1..scheme.slices).map(|level| (level - 1) * n + j) {
        let (line, rest) = rests.two_columns(at, at + n);
        scheme.right.split(kernel, line, slices.column_mut(at), rest);
        dispatch!(kernel, T, |_simd| for (rest, low) in rest.iter_mut().zip(&mut *low) {
            (*rest, *low) = two_sum(*rest, *low);
        });
    }
}

/// The sum of one `part` of the entries of a `line`. That of a slice is exact in any order.
fn sum_of_part<T: Scalar, E: Entry<Real = T>>(line: &[T], part: usize) -> T {
    let (chunks, rest) = line.as_chunks::<8>();
    let mut sums = [T::zero(); 8];
    for chunk in chunks {
        sums.iter_mut().zip(chunk).for_each(|(sum, &x)| *sum += x);
    }
    sums.iter().chain(rest).skip(part).step_by(E::PARTS).fold(T::zero(), |sum, &x| sum + x)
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

/// The Sᵢ of a block side by side, and its Rᵢ. Here they count from 0.
#[derive(Clone, Copy)]
struct Cuts<'a, T> {
    slices: MatRef<'a, T>,
    rests: MatRef<'a, T>,
    order: usize,
    parts: usize,
}

impl<T: Scalar> Cuts<'_, T> {
    /// Adds M to some `sums`.
    #[inline(never)]
    fn add_products(self, engine: Engine, sums: MatMut<'_, T>, scratch: &mut [T]) {
        let (n, k, kernel) = (self.order, self.slices.columns() / self.order.max(1), engine.kernel);
        let work = self.slices.rows() * n * self.parts * k * k / 4;
        let share = Share { scratch: panel_len(n).in_parts(self.parts).fastest(), work };
        engine.share_columns([sums], scratch, share, |columns, [mut sums], scratch| {
            for panel in steps(columns.clone(), PANEL) {
                let own = sums.some_columns(panel.start - columns.start..panel.end - columns.start);
                self.add_panel(kernel, panel, own, scratch);
            }
            0
        });
    }

    fn add_panel(
        self,
        kernel: Kernel,
        panel: Range<usize>,
        mut sums: MatMut<'_, T>,
        mut scratch: &mut [T],
    ) {
        let (n, k, half) =
            (self.order, self.slices.columns() / self.order.max(1), Ratio(1, 2).get::<T>());
        let mut product = MatMut::take(&mut scratch, n * self.parts, panel.len());
        let mut multiply = |(a, i): (MatRef<'_, T>, usize),
                            (b, j): (MatRef<'_, T>, usize),
                            [alpha, beta]: [T; 2],
                            c: MatMut<'_, T>| {
            let a = Form::of_parts(a.some_columns(i * n..(i + 1) * n), self.parts).adjoint();
            let b = b.some_columns(j * n + panel.start..j * n + panel.end);
            multiply_form(Engine { kernel, threads: 1 }, a, b, Update { alpha, beta, c }, scratch);
        };
        for (i, j) in (0..k / 2).flat_map(|i| (i..k - 1 - i).map(move |j| (i, j))) {
            let factors = [if i == j { half } else { T::one() }, T::zero()];
            multiply((self.slices, i), (self.slices, j), factors, product.as_mut());
            add(kernel, product.as_ref(), &mut sums, false);
        }
        multiply((self.rests, k / 2), (self.rests, k / 2), [half, T::zero()], product.as_mut());
        for i in 0..k / 2 {
            multiply((self.slices, i), (self.rests, k - 1 - i), [T::one(); 2], product.as_mut());
        }
        add(kernel, product.as_ref(), &mut sums, true);
    }
}

/// Adds a `product` to some `sums`, which are then tidied if it `is_last`.
#[inline(never)]
fn add<T: Scalar>(kernel: Kernel, product: MatRef<'_, T>, sums: &mut MatMut<'_, T>, is_last: bool) {
    for j in 0..product.columns() {
        let column = product.column(j);
        let mut words: [&mut [T]; WORDS] = take_each(&mut sums.column_mut(j), column.len());
        dispatch!(kernel, T, |simd| for i in Simd::<T>::offsets(simd, column.len()) {
            let mut sum = Long([Lanes::<T, _>::zero(simd); WORDS]);
            for (word, list) in sum.0.iter_mut().zip(&words) {
                word.vector = simd.load_at(list, i);
            }
            sum.add(0, Lanes { simd, vector: simd.load_at(column, i) });
            if is_last {
                sum.tidy();
            }
            for (word, list) in sum.0.iter().zip(&mut words) {
                simd.store_at(list, i, word.vector);
            }
        });
    }
}

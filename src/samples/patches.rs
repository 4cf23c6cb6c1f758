//! Small tables of one shape, with one in each SIMD lane.

use super::long::WORDS;
use super::moments::{Moments, inexactness, moments_len, streamed, working_scale};
use super::survey::Table;
use crate::arith::eft::lanewise::two_sum;
use crate::base::entry::Entry;
use crate::base::error::Error;
use crate::base::guarded::{Entries, Subslices};
use crate::base::scalar::{Ratio, Scalar, Scale, max, worse};
use crate::base::scratch::{ScratchLen, take, take_each};
use crate::problem::{Formed, formed_len};
use crate::simd::{MAX_WIDTH, Simd};

/// The cancellation that all lanes are charged with, so that none depends on another. A first sample that is eight
/// deviations from the mean has about as much. From tuning.
const USUAL_CANCELLATION: Ratio = Ratio(64, 1);

/// The entries that [`form_patches`] takes for each lane.
pub(crate) const fn patches_len(n: usize) -> ScratchLen {
    formed_len(n).and(moments_len(n)).and(ScratchLen::matrix(n, 2))
}

/// The matrices of some tables, side by side.
pub(crate) struct FormedPatches<'a, T, E> {
    /// That of lane k is `formed.lane(k, scale)`.
    pub formed: Formed<'a, T, E>,
    /// That is an error for a bad table, and nothing for one that is less exact than the rest, or absent.
    pub scales: [Option<Result<Scale<T>, Error>>; MAX_WIDTH],
}

/// Forms a `count` of tables, which have passed their [check](Table::check). One alone is never left out.
#[inline(always)]
pub(crate) fn form_patches<'a, 't, T: Scalar, E: Entry<Real = T>, S: Simd<T>>(
    simd: S,
    (count, table): (usize, impl Fn(usize) -> Table<'t, E>),
    mut scratch: &'a mut [T],
) -> FormedPatches<'a, T, E> {
    let ((m, n), width) = (table(0).rows.shape(), S::WIDTH);
    let list = n * E::PARTS * width;
    let (words, products) =
        (take(&mut scratch, 3 * n * list), take(&mut scratch, WORDS * n * list));
    let (totals, [high, low]) = (take(&mut scratch, WORDS * list), take_each(&mut scratch, list));
    [&mut *products, totals, high, low].into_iter().for_each(|list| list.fill(T::zero()));

    let mut scales = [None; MAX_WIDTH];
    for (lane, scale) in scales.iter_mut().enumerate().take(count) {
        let table = table(lane);
        let largest = (0..n)
            .map(|j| table.largest(j, (0..m).map(|i| table.rows.at(i, j))))
            .fold(T::zero(), worse);
        *scale = Some(table.check_largest(largest).map(|()| working_scale(largest)));
    }
    let mut moments = Moments::<T, E, S>::new(simd, n, [products, totals]);
    for i in 0..m {
        for (lane, scale) in scales.iter().enumerate().take(count) {
            let (Some(Ok(scale)), table) = (scale, table(lane)) else { continue };
            for j in 0..n {
                let (x, origin) = ([table.rows.at(i, j)], [table.first(j)]);
                for (row, (&x, &origin)) in
                    (j * E::PARTS..).zip(E::parts(&x).iter().zip(E::parts(&origin)))
                {
                    let difference = two_sum(x, -origin);
                    high.set(row * width + lane, scale.apply(difference.0));
                    low.set(row * width + lane, scale.apply(difference.1));
                }
            }
        }
        moments.add([high, low]);
    }

    let cancellations = simd.lanes(moments.finish(table(0).count(), words).vector);
    let charged =
        max(USUAL_CANCELLATION.get(), if width == 1 { cancellations[0] } else { T::zero() });
    for (lane, (scale, cancellation)) in
        scales.iter_mut().zip(cancellations).enumerate().take(count)
    {
        if let Some(Ok(working)) = *scale {
            let normalised = Formed::<T, E>::normalise(
                words.after_mut(lane),
                (n, width),
                2 * working.exponent(),
            );
            *scale = Some(normalised).filter(|_| width == 1 || cancellation <= charged);
        }
    }
    let inexactness = inexactness(streamed(m as u64, E::PARTS), charged);
    FormedPatches { formed: Formed::abreast(words, (n, width), inexactness), scales }
}

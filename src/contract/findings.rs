//! What is known of each eigenpair when a solve ends.

use core::ops::Range;

use bytemuck::TransparentWrapper;

use crate::base::guarded::{Element, Entries, Subslices, or_slip, slip};
use crate::base::lists::{Flag, typed};
use crate::base::scalar::Scalar;

/// What a finished solve leaves at the front of its lists, for the report: the errors of the columns,
/// those of the eigenvalues, and a flag for each column that is clustered to the next.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Findings<'a, T>(&'a [T]);

impl<'a, T: Scalar> Findings<'a, T> {
    /// How many lists of length n they take.
    pub const LISTS: usize = 3;

    #[inline]
    pub fn new(lists: &'a [T], n: usize) -> Self {
        Self(lists.part(0..Self::LISTS * n))
    }

    /// Writes those of column `j` of `n`: its error and that of its eigenvalue, and its flag.
    #[inline(always)]
    pub fn write(lists: &mut [T], (n, j): (usize, usize), errors: [T; 2], is_joined_to_next: bool) {
        let mut set =
            |list: usize, x: T| lists.get_mut(list * n + j).map_or_else(slip, |place| *place = x);
        set(0, errors[0]);
        set(1, errors[1]);
        set(2, Flag::peel(Flag::storing(is_joined_to_next)));
    }

    /// Writes that nothing is known of any of `n` columns.
    pub fn clear(lists: &mut [T], n: usize) {
        (0..n).for_each(|j| Self::write(lists, (n, j), [T::one(), T::infinity()], false));
    }

    #[inline(always)]
    pub fn value_errors_mut(lists: &mut [T], n: usize) -> &mut [T] {
        or_slip(lists.get_mut(n..2 * n))
    }

    #[cfg(feature = "alloc")]
    pub fn lists(self) -> &'a [T] {
        self.0
    }

    fn list(self, which: usize) -> &'a [T] {
        let n = self.0.len() / Self::LISTS;
        self.0.part(which * n..(which + 1) * n)
    }

    /// The estimate of each column's error.
    pub fn errors(self) -> &'a [T] {
        self.list(0)
    }

    /// The estimate of each eigenvalue's error, at the caller's scale.
    pub fn value_errors(self) -> &'a [T] {
        self.list(1)
    }

    /// The first column and the last count as clusters even alone, where the outputs have `cuts`.
    pub fn clusters(
        self,
        cuts: [bool; 2],
    ) -> impl Iterator<Item = Range<usize>> + Clone + use<'a, T> {
        let (joined, mut next): (&[Flag<T>], _) = (typed(self.list(2)), 0);
        core::iter::from_fn(move || {
            let is_cut = |j: usize| (cuts[0] && j == 0) || (cuts[1] && j + 1 == joined.len());
            let start = (next..joined.len()).find(|&j| joined.at(j) || is_cut(j))?;
            next = (start..joined.len()).find(|&j| !joined.at(j))? + 1;
            Some(start..next)
        })
    }
}

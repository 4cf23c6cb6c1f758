//! What was proved.

use core::fmt;
use core::ops::{Range, RangeInclusive};

use bytemuck::TransparentWrapper;

use super::upper::Upper;
use crate::base::guarded::{Element, Subslices};
use crate::base::lists::{Index, runs, typed};
use crate::base::scalar::Scalar;

/// The slices of length n that a certificate reads: columns, joins, lower and upper ends, and
/// vector bounds, each by rank.
pub(crate) const CERTIFICATE_LISTS: usize = 5;

/// Whether a [`Certificate`] shows that the vectors are eigenvectors.
///
/// Any orthogonal matrix is an exact basis of the whole space. So a small
/// [bound](Certificate::bound) means something only if the [groups](Certificate::groups) are real.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[must_use]
pub enum Verdict {
    /// There is a bound, and neighbours in each group are proved closer than 1000·√n·u·‖A‖₂. For a
    /// pencil that is 1000·√n·u·√κ·max|λ|.
    Holds,
    /// There is a bound, but the vectors are so poor that eigenvalues which may be further apart
    /// than that fall into one group.
    #[non_exhaustive]
    GroupTooWide {
        /// The first rank of the first such group.
        rank: usize,
    },
    /// There is no bound: the vectors are too far from orthonormal.
    NothingProved,
    /// There is no bound: the processor fails [`self_test`](crate::self_test), as one that flushes subnormal
    /// numbers to zero does.
    Environment,
    /// There is no bound: the observer asked to stop.
    Cancelled,
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Holds => f.write_str("the bound holds, and its groups are real"),
            Self::GroupTooWide { rank } => write!(
                f,
                "the vectors are too poor to tell distant eigenvalues apart, in the group from rank \
                 {rank} on"
            ),
            Self::NothingProved => f.write_str("the vectors are too far from orthonormal"),
            Self::Cancelled => f.write_str("the proof was cancelled"),
            Self::Environment => f.write_str("the floating-point unit is not in its default modes"),
        }
    }
}

/// The part of a certificate that needs no storage.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Proved<T> {
    pub bound: Option<T>,
    /// The start and the end of [`Certificate::ranks`].
    pub ranks: (usize, usize),
    pub verdict: Verdict,
    pub transposed: bool,
    pub products: T,
}

impl<T: Scalar> Proved<T> {
    /// No proof, for the reason that the `verdict` gives.
    #[inline]
    pub fn nothing(verdict: Verdict) -> Self {
        Self { bound: None, ranks: (0, 0), verdict, transposed: false, products: T::zero() }
    }
}

/// Proved bounds on approximate eigenvectors X̂, and on the eigenvalues.
///
/// There is an exact orthonormal eigenvector matrix X for which all of them hold together. Its
/// signs are free, and so is its basis for each of the [`groups`](Self::groups).
///
/// A *rank* counts eigenvalues in ascending order, from 0. For vectors in that order, such as a
/// [`Solver`](crate::Solver)'s, it is the column.
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct Certificate<'a, T> {
    proved: Proved<T>,
    lists: &'a [T],
}

impl<'a, T: Scalar> Certificate<'a, T> {
    pub(crate) fn new(proved: Proved<T>, lists: &'a [T]) -> Self {
        Self { proved, lists }
    }

    #[cfg(feature = "alloc")]
    pub(crate) fn parts(&self) -> (Proved<T>, &'a [T]) {
        (self.proved, self.lists)
    }

    fn list(&self, which: usize) -> &'a [T] {
        let n = self.lists.len() / CERTIFICATE_LISTS;
        self.lists.part(which * n..(which + 1) * n)
    }

    /// The entry of one of the lists, for a rank that was proved.
    fn entry(&self, which: usize, rank: usize) -> Option<T> {
        self.list(which).get(rank).copied().filter(|_| self.ranks().contains(&rank))
    }

    /// The ranks that it is about: all, or [those asked for](super::Certifier::columns), widened to
    /// whole groups. It says nothing of the others, and if nothing was proved there are none.
    pub fn ranks(&self) -> Range<usize> {
        self.proved.ranks.0..self.proved.ranks.1
    }

    /// Whether the vectors were shown to be eigenvectors. Ask this before the [bound](Self::bound).
    ///
    /// ```
    /// use eigenhone::certify::{Certifier, Verdict, scratch_len};
    ///
    /// let (a, identity) = ([[34.0, 12.0], [12.0, 41.0]], [[1.0, 0.0], [0.0, 1.0]]);
    /// let mut scratch = [0.0; scratch_len(2).least()];
    /// let proof = Certifier::new(1e-12).certify((&a).into(), (&identity).into(), &mut scratch)?;
    ///
    /// // An exact basis of one group, that of 25 and 50.
    /// assert!(proof.bound().is_some_and(|bound| bound < 1e-12) && proof.group_width(0) > Some(25.0));
    /// assert!(matches!(proof.verdict(), Verdict::GroupTooWide { rank: 0, .. }));
    /// # Ok::<(), eigenhone::Error>(())
    /// ```
    pub fn verdict(&self) -> Verdict {
        self.proved.verdict
    }

    /// Whether the proof went badly, and the rows of X̂ are far better eigenvectors than its columns.
    /// That is a hint, and no proof. [`Fixed`](crate::Fixed) gives its vectors as rows. A pencil
    /// is not looked at.
    pub fn looks_transposed(&self) -> bool {
        self.proved.transposed
    }

    /// A bound on ‖X − X̂‖₂ over its [ranks](Self::ranks), or `None` if nothing could be proved. It
    /// leaves the basis of each group free, however wide that is: see the
    /// [verdict](Self::verdict).
    pub fn bound(&self) -> Option<T> {
        self.proved.bound
    }

    /// The ranges of two or more ranks whose eigenvalues could not be separated.
    pub fn groups(&self) -> impl Iterator<Item = Range<usize>> + Clone + use<'a, T> {
        let Range { start, end } = self.ranks();
        runs::<T>(typed(self.list(1).part(start..end)))
            .map(move |run| start + run.start..start + run.end)
    }

    /// A bound on the distance between any two eigenvalues in the group of a rank. For a rank that
    /// is alone, it is the width of its [interval](Self::eigenvalue).
    pub fn group_width(&self, rank: usize) -> Option<T> {
        self.eigenvalue(rank).map(|ends| Upper::above(*ends.end() - *ends.start()).0)
    }

    /// The column of X̂ that belongs to a rank.
    pub fn column(&self, rank: usize) -> Option<usize> {
        self.entry(0, rank).map(|column| Index::wrap(column).read())
    }

    /// An interval that holds the eigenvalue of a rank. The ranks of a group share one.
    pub fn eigenvalue(&self, rank: usize) -> Option<RangeInclusive<T>> {
        Some(self.entry(2, rank)?..=self.entry(3, rank)?)
    }

    /// A bound on ‖x − x̂‖₂ for a rank; in a group, on that norm for all its columns together.
    pub fn vector_bound(&self, rank: usize) -> Option<T> {
        self.entry(4, rank)
    }

    /// The multiply-adds in the proof's matrix products, over n³.
    pub fn products(&self) -> T {
        self.proved.products
    }
}

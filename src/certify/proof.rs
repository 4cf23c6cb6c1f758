//! The state of a proof. The symbols are those of `docs/proof.md`.

use core::ops::Range;

use super::upper::Upper;
use crate::arith::pair::Pair;
use crate::base::guarded::Entries;
use crate::base::lists::{Flag, Index, run_around, typed_mut};
use crate::base::scalar::{Scalar, largest_or_nan, max, ratio, real};
use crate::base::scratch::{ScratchLen, block_width, smaller, take};
use crate::base::watch::Watch;
use crate::gemm::{DEPTH, Form};
use crate::matrix::MatMut;
use crate::ozaki::{Slicing, accumulate_len};
use crate::problem::{KnownResiduals, Operator, Term};
use crate::simd::Kernel;

/// The lists of length n that a proof takes from its scratch.
const LISTS: usize = 14;
/// The most columns in a block.
const WIDTH: usize = 256;

/// The matrices in a block: its columns and three words of a sum, and for a pencil two more of BY.
const fn matrices(has_mass: bool) -> usize {
    if has_mass { 6 } else { 4 }
}

/// In entries. A pencil also takes a copy of the vectors.
pub(crate) const fn scratch_len(n: usize, has_mass: bool) -> ScratchLen {
    let block = ScratchLen::block(
        n,
        matrices(has_mass) * smaller(n, 8),
        matrices(has_mass) * smaller(n, WIDTH),
    );
    let copy = ScratchLen::matrix(n, if has_mass { n } else { 0 });
    ScratchLen::matrix(n, n.saturating_add(LISTS)).and(copy).and(block).and(products_len(n))
}

const fn products_len(n: usize) -> ScratchLen {
    accumulate_len(n, smaller(n, WIDTH), n, DEPTH)
}

/// What is to be proved.
pub(crate) struct Claim<'a, T> {
    pub x: Form<'a, T>,
    /// The eigenvalue of each column, at the caller's scale, if it is known. That saves a product.
    pub values: Option<&'a [T]>,
    /// Some residuals of vectors near its columns, which save most of another.
    pub known: Option<&'a KnownResiduals<'a, T>>,
    pub wanted: Range<usize>,
    pub tolerance: T,
    pub watch: Option<Watch<'a>>,
}

impl<'a, T> Claim<'a, T> {
    /// The same claim of vectors `x` that may not live as long.
    #[inline]
    pub(super) fn shortened<'x>(self, x: Form<'x, T>) -> Claim<'x, T>
    where
        'a: 'x,
    {
        let Self { values, known, wanted, tolerance, watch, .. } = self;
        Claim { x, values, known, wanted, tolerance, watch: watch.map(|watch| watch as Watch<'x>) }
    }
}

/// What a pencil adds to a proof. It is a trait object, so that other proofs link none of it.
pub(crate) trait Mass<T, const LIGHT: bool = false> {
    /// In place of a check on their lengths: shows that the columns are a basis, near orthonormal in
    /// the inner product of a positive definite B.
    fn bound_lengths(&self, proof: &mut Proof<'_, T, LIGHT>, scratch: &mut [T]) -> Option<()>;

    /// The product for BY with an error near `wanted` in each column, and a bound on that.
    fn plan_duals(&self, proof: &Proof<'_, T, LIGHT>, wanted: T) -> Option<(Slicing, Upper<T>)>;

    /// Takes the norms of the residuals from the 2-norm to that of B⁻¹, once their components are known.
    fn weigh_residuals(&self, proof: &mut Proof<'_, T, LIGHT>);

    /// Writes the squares of each column of X̂ᴴBX̂ − I within its group to `defect`, from the diagonal
    /// down and with their mirror image.
    fn square_defects(&self, proof: &mut Proof<'_, T, LIGHT>, scratch: &mut [T]) -> Option<()>;
}

/// At least the Frobenius norm of the real form of a matrix, which has this `height`. Its squares were added up
/// within each row, and then over the rows.
#[inline]
pub(super) fn frobenius_norm<T: Scalar>(term: &Term<'_, T>, height: usize) -> Upper<T> {
    let underflow = Upper(real::<T>(height)) * Upper(real::<T>(height) * T::min_positive_value());
    Upper::norm((Upper::total(term.squares, height) + underflow).0, height)
}

/// What is known of the 2-norms of the columns.
#[derive(Clone, Copy)]
pub(crate) struct Lengths<T> {
    /// At least that of any column,
    pub column: Upper<T>,
    /// and of B times it, as it is or as computed.
    pub dual: Upper<T>,
    /// At least the norm in B⁻¹ of any vector whose 2-norm is 1,
    pub reach: Upper<T>,
    /// and of any whose products with the columns have a 2-norm of 1.
    pub by_components: Upper<T>,
    /// At most √κ, and at least 1: how much more the columns round than in the standard problem.
    pub coarseness: T,
}

impl<T: Scalar> Lengths<T> {
    /// For columns that [`Proof::check_lengths`] lets through.
    pub fn standard() -> Self {
        let (column, one) = (Upper(ratio(9, 8)), Upper(T::one()));
        Self { column, dual: column, reach: one, by_components: one, coarseness: T::one() }
    }
}

/// Everything is for the scaled matrix. Lists are indexed by column of X̂, or by rank.
///
/// A `LIGHT` proof is of all ranks of a dense matrix, and takes [compensated](super::light) products. It
/// links no GEMM.
pub(crate) struct Proof<'a, T, const LIGHT: bool = false> {
    pub operator: &'a Operator<'a, T>,
    pub mass: Option<&'a dyn Mass<T, LIGHT>>,
    pub x: Form<'a, T>,
    pub known: Option<&'a KnownResiduals<'a, T>>,
    pub lengths: Lengths<T>,
    watch: Option<Watch<'a>>,
    pub is_cancelled: bool,
    /// The ranks that the proof is about.
    pub wanted: Range<usize>,
    /// The ranks whose residuals are more than rough.
    pub sharp: Range<usize>,
    /// The error that it should be able to show. It only plans.
    pub tolerance: T,
    /// At least ‖A‖_F.
    pub frobenius_norm: Upper<T>,
    /// R̂, the computed AX̂ − X̂M, where M has the centres μⱼ. In a proof of all ranks, step 3 puts
    /// bounds on |X̂ᵀR̂| in its place, with the rows in the order of their ranks.
    pub residuals: MatMut<'a, T>,
    /// By column: the two words of μⱼ.
    pub centre: [&'a mut [T]; 2],
    /// By column: ρⱼ, at least the norm of the true residual and of the computed one.
    pub residual_norm: &'a mut [T],
    /// By column: Δⱼ, at least the norm of their difference.
    pub residual_error: &'a mut [T],
    /// By rank: the column.
    pub order: &'a mut [Index<T>],
    /// By rank: whether the next rank is in the same group.
    pub joined: &'a mut [Flag<T>],
    /// By rank: ε of the rank's group.
    pub radius: &'a mut [T],
    /// By rank: the two words of the lower end of its group's interval, and of the upper end.
    pub ends: [[&'a mut [T]; 2]; 2],
    /// By rank: d of the rank's group, at least ‖I − X̂ᵀX̂‖ on it.
    pub defect: &'a mut [T],
    /// By rank: h of the rank's group, the bound on its vectors.
    pub vector_bound: &'a mut [T],
    /// By rank: aⱼ, the computed part of the error outside the group.
    pub first_order: &'a mut [T],
    /// By rank: at most the distance from μⱼ to any eigenvalue outside its group.
    pub nearest: &'a mut [T],
    /// By rank: at least |x̂ⱼᵀr̂ⱼ|. In a proof of some ranks, at least ‖w‖ of step 3 too.
    pub own_component: &'a mut [T],
    /// By rank: for the first of a group, the sum of its row of N.
    pub row_sum: &'a mut [T],
}

impl<'a, T: Scalar, const LIGHT: bool> Proof<'a, T, LIGHT> {
    /// A proof that has yet to begin. It keeps its ranks, groups and vector bounds in the
    /// `certificate`'s lists, and cuts the rest off `scratch`.
    pub fn new<'s: 'a>(
        operator: &'a Operator<'a, T>,
        mass: Option<&'a dyn Mass<T, LIGHT>>,
        claim: Claim<'a, T>,
        certificate: [&'a mut [T]; 3],
        scratch: &mut &'s mut [T],
    ) -> Self {
        let Claim { x, known, wanted, tolerance, watch, .. } = claim;
        let (n, [order, joined, vector_bound]) = (x.shape().0 / x.parts(), certificate);
        let mut list = || take(scratch, n);
        Self {
            operator,
            mass,
            x,
            known,
            lengths: Lengths::standard(),
            watch,
            is_cancelled: false,
            sharp: 0..n,
            wanted,
            tolerance,
            frobenius_norm: frobenius_norm(&operator.a, x.shape().0),
            order: typed_mut(order),
            joined: typed_mut(joined),
            vector_bound,
            centre: [list(), list()],
            residual_norm: list(),
            residual_error: list(),
            radius: list(),
            ends: [[list(), list()], [list(), list()]],
            defect: list(),
            first_order: list(),
            nearest: list(),
            own_component: list(),
            row_sum: list(),
            residuals: MatMut::take(scratch, x.shape().0, n),
        }
    }

    /// Tells the watch how many ranks of a pass are `done`. It fails from the time that that cancels.
    #[inline]
    pub fn announce(&mut self, done: usize) -> Option<()> {
        let n = self.n();
        if let Some(watch) = self.watch.as_mut().filter(|_| !LIGHT) {
            self.is_cancelled = self.is_cancelled || watch(done, n).is_err();
        }
        (LIGHT || !self.is_cancelled).then_some(())
    }

    #[inline(always)]
    pub fn kernel(&self) -> Kernel {
        self.operator.engine.kernel
    }

    #[inline(always)]
    pub fn mass(&self) -> Option<&'a dyn Mass<T, LIGHT>> {
        self.mass.filter(|_| !LIGHT)
    }

    #[inline]
    pub fn n(&self) -> usize {
        self.residuals.columns()
    }

    /// The parts in a column, and so the terms in a sum.
    #[inline]
    pub fn height(&self) -> usize {
        self.residuals.rows()
    }

    #[inline]
    pub fn column(&self, rank: usize) -> usize {
        self.order.at(rank)
    }

    /// μ of a rank.
    #[inline]
    pub fn centre(&self, rank: usize) -> Pair<T> {
        Pair::from_words((
            self.centre[0].at(self.column(rank)),
            self.centre[1].at(self.column(rank)),
        ))
    }

    /// ρ of a rank.
    #[inline]
    pub fn residual_norm(&self, rank: usize) -> Upper<T> {
        Upper(self.residual_norm.at(self.column(rank)))
    }

    /// Takes the first group off some `ranks`, which must start with one.
    #[inline]
    pub fn next_group(&self, ranks: &mut Range<usize>) -> Option<Range<usize>> {
        let group = ranks.start..ranks.clone().find(|&rank| !self.joined.at(rank))? + 1;
        ranks.start = group.end;
        Some(group)
    }

    /// Whether the proof goes by the components of all residuals. That of a pencil always does.
    #[inline]
    pub fn is_whole(&self) -> bool {
        LIGHT || self.wanted.len() == self.n() || self.mass.is_some()
    }

    /// The ranks whose vectors get bounds.
    pub fn bounded(&self) -> Range<usize> {
        if self.is_whole() { 0..self.n() } else { self.covered() }
    }

    /// The wanted ranks, widened to whole groups.
    pub fn covered(&self) -> Range<usize> {
        if LIGHT || self.wanted.is_empty() {
            return self.wanted.clone();
        }
        let group = |rank: usize| run_around(self.joined, rank);
        group(self.wanted.start).start..group(self.wanted.end - 1).end
    }

    /// About ‖A‖₂. The scaled matrix has at least 1.
    pub fn norm(&self) -> T {
        max(T::one(), largest_or_nan(self.centre[0]))
    }

    /// A copy of the columns of some ranks.
    pub fn gather<'s>(&self, ranks: Range<usize>, scratch: &mut &'s mut [T]) -> MatMut<'s, T> {
        let mut copy = MatMut::take(scratch, self.height(), ranks.len());
        for (at, rank) in ranks.enumerate() {
            self.x.read_column(self.column(rank), copy.column_mut(at));
        }
        copy
    }

    /// The columns in a block.
    pub fn block_width(&self, available: usize) -> usize {
        if LIGHT {
            return 1;
        }
        let (n, parts) = (self.n(), self.x.parts());
        block_width(
            available / parts,
            matrices(self.mass().is_some()) * n,
            n.min(WIDTH),
            products_len(n),
        )
    }
}

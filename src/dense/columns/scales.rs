//! The size that each column's eigenvalue and gaps are held to.

use core::ops::Range;

use crate::base::guarded::{Entries, Subslices};
use crate::base::scalar::{Scalar, max, min, real};
use crate::problem::Conditioning;

/// The *scale* s of each column: ‖A‖₂, or for [mixed units](crate::problem) the smaller of that and
/// n·‖Dx̂‖². Rounding x̂ᵢ and x̂ⱼ disturbs x̂ᵢᵀAx̂ⱼ by about u²·√(sᵢsⱼ).
pub(crate) struct Scales<'a, T> {
    /// D, if the matrix has mixed units.
    sizes: Option<&'a [T]>,
    /// √n·‖Dx̂ⱼ‖, or infinity if there is no D.
    roots: &'a mut [T],
    /// √‖A‖₂.
    largest_root: T,
    /// What B does to rounding. Its roundoff stands for u in all that is said of columns, with max|λ| for ‖A‖₂.
    pub mass: Conditioning<T>,
}

impl<'a, T: Scalar> Scales<'a, T> {
    pub fn new(sizes: Option<&'a [T]>, mass: Conditioning<T>, roots: &'a mut [T]) -> Self {
        roots.fill(T::infinity());
        Self { sizes, roots, largest_root: T::one(), mass }
    }

    #[inline]
    pub fn are_local(&self) -> bool {
        self.sizes.is_some()
    }

    /// Takes in what is now known of ‖A‖₂.
    #[inline]
    pub fn set_norm(&mut self, norm: T) {
        self.largest_root = norm.square_root();
    }

    #[inline]
    pub fn norm(&self) -> T {
        self.largest_root * self.largest_root
    }

    /// Takes in that column `j` is now `x`.
    pub fn measure(&mut self, j: usize, x: &[T]) {
        let Some(sizes) = self.sizes else { return };
        let squares = x.iter().zip(sizes).fold(T::zero(), |sum, (&x, &d)| sum + (x * d) * (x * d));
        self.roots.set(j, (squares * real(self.roots.len())).square_root());
    }

    /// √sⱼ.
    #[inline]
    pub fn root(&self, j: usize) -> T {
        min(self.largest_root, self.roots.at(j))
    }

    /// √‖A‖₂, and a list. √sᵢ is the smaller of the first and its entry.
    #[inline(always)]
    pub fn roots(&self) -> (T, &[T]) {
        (self.largest_root, self.roots)
    }

    /// The largest s of some columns.
    pub fn of(&self, columns: Range<usize>) -> T {
        let roots = self.roots.part(columns).iter();
        min(self.largest_root, roots.fold(T::zero(), |most, &root| max(most, root))).powi(2)
    }

    /// The least s of some columns.
    pub fn least(&self, columns: Range<usize>) -> T {
        let roots = self.roots.part(columns).iter();
        roots.fold(self.largest_root, |least, &root| min(least, root)).powi(2)
    }

    /// Σ log₂√sⱼ, roughly. It falls while mixed units are being resolved.
    pub fn level(&self) -> i64 {
        let exponent = |j: usize| i64::from(self.root(j).floor_log2());
        if self.are_local() { (0..self.roots.len()).map(exponent).sum() } else { 0 }
    }

    /// The length of a residual `r` of column `j`, as its rounding counts: that disturbs x̂ᵢᵀr by at
    /// most u of this, times √(sᵢ/sⱼ) if that is above 1. `None` stands for the plain length.
    ///
    /// Row k is weighted down by √sⱼ/dₖ where that is under 1. By Cauchy–Schwarz this costs
    /// √(1 + sᵢ/sⱼ) at most, as x̂ᵢ is small where dₖ is large.
    pub fn weighted_length(&self, j: usize, r: &[T]) -> Option<T> {
        let root = self.root(j);
        // Over sⱼ, so that no square underflows.
        let square = |(&r, &d): (&T, &T)| (r / (max(d, root) * root)).powi(2);
        let squares = r.iter().zip(self.sizes?).map(square).fold(T::zero(), T::add);
        Some((squares + squares).square_root() * root * root)
    }

    #[inline]
    pub fn exchange(&mut self, j: usize, k: usize) {
        self.roots.exchange(j, k);
    }
}

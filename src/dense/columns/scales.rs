//! The size that each column's eigenvalue and gaps are held to.

use core::ops::Range;

use super::spectrum::Spectrum;
use crate::base::guarded::{Entries, Subslices};
use crate::base::scalar::{Scalar, max, min, real};
use crate::contract::least_scale;
use crate::matrix::MatRef;
use crate::problem::{Conditioning, Norms};

/// What scales are found from, besides the columns.
#[derive(Clone, Copy)]
pub(crate) struct Measures<'a, T> {
    /// D, if A has [mixed units](crate::problem).
    pub sizes: Option<&'a [T]>,
    /// For a pencil.
    pub norms: Option<Norms<'a, T>>,
    pub mass: Conditioning<T>,
}

/// The *scale* s of each column. Rounding x̂ᵢ and x̂ⱼ disturbs x̂ᵢᵀ(A − λ̂B)x̂ⱼ by about u²·√(sᵢsⱼ).
///
/// It is ‖A‖₂, or for mixed units n·‖Dx̂‖² if that is less. In a pencil the first is ‖A‖₂‖x̂‖², either has
/// |λ̂|·‖B‖₂‖x̂‖² added, and none is above κ·max|λ|. That is never more than the contract's s.
pub(crate) struct Scales<'a, T> {
    sizes: Option<&'a [T]>,
    /// The least of D², or infinity.
    least_square: T,
    norms: Option<Norms<'a, T>>,
    /// √sⱼ but for its cap, or infinity if there is only the cap.
    roots: &'a mut [T],
    largest_root: T,
    /// max|λ|, and the least |λ| of the two ends if they have opposite signs.
    norm: T,
    opposite: T,
    /// What B does to rounding.
    pub mass: Conditioning<T>,
}

impl<'a, T: Scalar> Scales<'a, T> {
    pub fn new(Measures { sizes, norms, mass }: Measures<'a, T>, roots: &'a mut [T]) -> Self {
        roots.fill(T::infinity());
        let least_square =
            sizes.unwrap_or_default().iter().fold(T::infinity(), |least, &d| min(least, d * d));
        Self {
            sizes,
            least_square,
            norms,
            roots,
            largest_root: T::one(),
            norm: T::one(),
            opposite: T::zero(),
            mass,
        }
    }

    #[inline]
    pub fn are_local(&self) -> bool {
        self.sizes.is_some()
    }

    #[inline]
    pub fn has_mass(&self) -> bool {
        self.norms.is_some()
    }

    /// Takes in what is now known of the ends of the `spectrum`.
    pub fn note(&mut self, spectrum: &Spectrum<'_, T>) {
        let [below, above] = spectrum.extent();
        (self.norm, self.opposite) = (spectrum.norm(), min(below, above));
        self.largest_root = (self.norm * self.mass.condition).square_root();
    }

    /// max|λ|.
    #[inline]
    pub fn norm(&self) -> T {
        self.norm
    }

    /// Takes in that column `j` is now `x`, with this eigenvalue.
    pub fn measure(&mut self, j: usize, x: &[T], value: T) {
        let squares = |weights: &[T]| {
            x.iter().zip(weights).fold(T::zero(), |sum, (&x, &d)| sum + (x * d) * (x * d))
        };
        let mut scale =
            self.sizes.map_or(T::infinity(), |sizes| squares(sizes) * real(self.roots.len()));
        if let Some(Norms { roots, a, b, .. }) = self.norms {
            let length = squares(roots);
            scale = min(scale, a * length) + value.abs() * b * length;
        }
        self.roots.set(j, scale.square_root());
    }

    /// √sⱼ.
    #[inline]
    pub fn root(&self, j: usize) -> T {
        min(self.largest_root, self.roots.at(j))
    }

    /// A cap, and a list. √sᵢ is the smaller of the first and its entry.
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

    /// But for mixed units, no vector has a smaller s than this times the square of its 2-norm.
    pub fn plain(&self) -> T {
        let cap = (self.largest_root / self.mass.reach).powi(2);
        self.norms.map_or(self.norm, |norms| min(cap, norms.a * norms.least_mass))
    }

    /// But for mixed units, about the least s of any vector of unit length.
    pub fn least_plain(&self) -> T {
        self.norms.map_or(self.norm, |norms| norms.a / norms.b)
    }

    /// The same with them.
    pub fn least_of_any(&self) -> T {
        min(
            self.least_plain(),
            self.least_square * real(self.roots.len()) / self.mass.stretch.powi(2),
        )
    }

    /// Rounding a column of scale s gives it an energy of u²·(s + min(fs, g)), for this f and g.
    ///
    /// Energy weighs each component by the magnitude of its eigenvalue. In a pencil whose eigenvalues have both
    /// signs, that may be √κ times what A itself does to the rounding.
    pub fn indefiniteness(&self) -> [T; 2] {
        let condition = self.mass.condition;
        [condition.square_root() - T::one(), self.opposite * (condition + condition)]
    }

    /// Σ log₂√sⱼ, roughly. It falls while mixed units are being resolved.
    pub fn level(&self) -> i64 {
        let exponent = |j: usize| i64::from(self.root(j).floor_log2());
        if self.are_local() { (0..self.roots.len()).map(exponent).sum() } else { 0 }
    }

    /// Two lengths of a vector `r` that belongs to column `j`, as its rounding counts. That disturbs x̂ᵢᵀr by at
    /// most u of the first times √(sᵢ/sⱼ), and by at most u of the second times the same or 1, whichever is
    /// larger. `length` is its 2-norm.
    ///
    /// For the second, row k is weighted down by √sⱼ/dₖ where that is under 1. By Cauchy–Schwarz this costs
    /// √(1 + sᵢ/sⱼ) at most, as x̂ᵢ is small where dₖ is large.
    pub fn weighted_lengths(&self, j: usize, r: &[T], length: T) -> [T; 2] {
        let (root, reach) = (self.root(j), self.mass.reach);
        let Some(sizes) = self.sizes else {
            return [length * root / self.plain().square_root(), length * reach];
        };
        // Over sⱼ, so that no square underflows.
        let mut squares = [T::zero(); 2];
        for (&r, &d) in r.iter().zip(sizes) {
            squares[0] += (r / (d * root)).powi(2);
            squares[1] += (r / (max(d, root) * root)).powi(2);
        }
        // ‖Dx̂‖² is at most this share of any column's scale, as no entry of A reaches 2.
        let share =
            max(real::<T>(self.roots.len()).recip(), min(T::one(), real::<T>(2) / self.plain()));
        [(squares[0] * share).square_root(), (squares[1] + squares[1]).square_root() * reach]
            .map(|it| it * root * root)
    }

    /// At most the larger scale of any two eigenvectors in the span of some columns `z`, unless both are null for
    /// rows of zeros.
    ///
    /// Some combination of the two has nothing in the row of the least units, or in those of zeros. And it has no more
    /// in any row than all the columns together. So this fills the other rows to that height, from the least units up.
    pub fn least_shared(&self, z: MatRef<'_, T>) -> T {
        let Some(sizes) = self.sizes else { return self.least_plain() };
        let (mut left, mut sum) = (self.mass.stretch.powi(-2), T::zero());
        let parts = (sizes.len() / self.roots.len().max(1)).max(1);
        let lightest = sizes.iter().position(|&d| d * d <= self.least_square).unwrap_or(0);
        let is_other = |k: usize| k / parts != lightest / parts;
        let mut done = (least_scale::<T>() / real(2 * self.roots.len())).square_root();
        while left > T::zero() {
            // The rows whose sizes are within a factor of two of the least that is not done.
            let least =
                sizes.iter().filter(|&&d| d >= done).fold(T::infinity(), |least, &d| min(least, d));
            if least.is_infinite() {
                break;
            }
            let rows = (0..sizes.len())
                .filter(|&k| sizes.at(k) >= done && sizes.at(k) < least + least && is_other(k));
            let room = rows
                .flat_map(|k| (0..z.columns()).map(move |j| z.at(k, j).powi(2)))
                .fold(T::zero(), T::add);
            (sum, left, done) = (sum + min(left, room) * least * least, left - room, least + least);
        }
        min(self.least_plain(), sum * real(self.roots.len()) / real(2))
    }

    #[inline]
    pub fn exchange(&mut self, j: usize, k: usize) {
        self.roots.exchange(j, k);
    }
}

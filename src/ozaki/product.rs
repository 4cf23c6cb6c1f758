//! The accurate product, as callers see it.

use super::multiplication::{self, Multiplication};
use super::operand::Operand;
use super::recipe::{Accuracy, Recipe};
use crate::base::entry::Entry;
use crate::base::error::{Error, check_shape};
use crate::base::scratch::ScratchLen;
use crate::matrix::{Choice, MatMut, MatRef};
use crate::simd::Kernel;

/// The scratch that a [`Product`] wants for an m×k matrix times a k×n one.
pub const fn scratch_len(m: usize, n: usize, k: usize) -> ScratchLen {
    multiplication::scratch_len(m, n, k)
}

/// An accurate matrix product. The [module](super) has an example.
///
/// A complex entry is two real sums, each of twice the terms, and all that is said of an entry holds
/// for each of those parts.
///
/// # Errors
///
/// Each method gives [`Error::Shape`], [`Error::NonFinite`], [`Error::TooShort`] for less scratch
/// than [`scratch_len`] asks, [`Error::Option`] for slices or a shift out of range, and
/// [`Error::Overflow`] if an entry of the result overflows.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Product {
    choice: Choice,
    recipe: Recipe,
    /// Whether to conjugate the left factor, and the right one.
    conjugated: [bool; 2],
}

impl Product {
    /// A product of the named accuracy.
    pub const fn new(accuracy: Accuracy) -> Self {
        Self::by(Recipe::Accuracy(accuracy))
    }

    /// Both factors in k `slices`, for k(k + 1)/2 ordinary products: 1, 3, 6, 10, …
    ///
    /// For dense factors with up to 4096 terms in a sum, it has at least these [`Accuracy::Bits`].
    ///
    /// | slices | 1 | 2 | 3 | 4 |
    /// |---|---|---|---|---|
    /// | `f64` | 44 | 65 | 86 | 108 |
    /// | `f32` | 15 | 21 | 29 | 36 |
    ///
    /// ```
    /// use eigenhone::ozaki::{Product, scratch_len};
    ///
    /// let (a, b, mut c) = ([[1e17, 1.0, -1e17]], [[0.5], [0.25], [0.5]], [[0.0]]);
    /// let mut scratch = [0.0; scratch_len(1, 1, 3).least()];
    /// Product::symmetric(3).multiply(&a, (&b).into(), (&mut c).into(), &mut scratch)?;
    /// assert_eq!(c, [[0.25]]);
    /// # Ok::<(), eigenhone::Error>(())
    /// ```
    pub const fn symmetric(slices: usize) -> Self {
        Self::by(Recipe::Symmetric { slices })
    }

    /// The left factor in `slices` slices, times only the slice that
    /// [`split_columns`](super::split_columns) takes from the right factor with `shift`.
    ///
    /// This is §3.3 of Terao and Ozaki. It takes `slices` ordinary products, all exact but the
    /// last. For dense factors each slice after the first adds at least `shift` − 13 to the
    /// [`Accuracy::Bits`] of an ordinary product, up to what [`symmetric`](Self::symmetric) gives
    /// with 4. `shift` must exceed log₂ of the terms in a sum, which counts as 8 at most if dense.
    ///
    /// ```
    /// use eigenhone::ozaki::{Product, scratch_len};
    ///
    /// // A shift of 20 leaves four bits, and the slice of 0.3 is 0.3125.
    /// let (a, b, mut c) = ([[1.0_f32, 2.0]], [[1.0], [0.3]], [[0.0]]);
    /// let mut scratch = [0.0; scratch_len(1, 1, 2).least()];
    /// Product::one_sided(2, 20).multiply(&a, (&b).into(), (&mut c).into(), &mut scratch)?;
    /// assert_eq!(c, [[1.625]]);
    /// # Ok::<(), eigenhone::Error>(())
    /// ```
    pub const fn one_sided(slices: usize, shift: u32) -> Self {
        Self::by(Recipe::OneSided { slices, shift })
    }

    const fn by(recipe: Recipe) -> Self {
        Self { choice: Choice::USUAL, recipe, conjugated: [false; 2] }
    }

    /// Conjugates the entries of the left factor. With a transposed view, that gives AᴴB.
    #[cfg(feature = "complex")]
    pub const fn conjugate_a(self) -> Self {
        Self { conjugated: [true, self.conjugated[1]], ..self }
    }

    /// Conjugates the entries of the right factor.
    #[cfg(feature = "complex")]
    pub const fn conjugate_b(self) -> Self {
        Self { conjugated: [self.conjugated[0], true], ..self }
    }

    /// Forces a kernel.
    pub const fn kernel(self, kernel: Kernel) -> Self {
        Self { choice: Choice { kernel: Some(kernel), ..self.choice }, ..self }
    }

    /// Uses up to this many threads of the current `rayon` pool. The result keeps its bits.
    #[cfg(feature = "rayon")]
    pub const fn threads(self, threads: usize) -> Self {
        Self { choice: Choice { threads, ..self.choice }, ..self }
    }

    /// C ← AB.
    ///
    /// # Errors
    ///
    /// See [`Product`].
    pub fn multiply<'a, E: Entry>(
        self,
        a: impl Into<Operand<'a, E>>,
        b: MatRef<'_, E>,
        c: MatMut<'_, E>,
        scratch: &mut [E],
    ) -> Result<(), Error> {
        Multiplication::new((a.into(), b), self.conjugated, None).run(
            self.choice.engine(),
            self.recipe,
            c,
            None,
            scratch,
        )
    }

    /// `high + low` ← AB, where `high` is the sum rounded.
    ///
    /// ```
    /// use eigenhone::ozaki::{Accuracy, Product, scratch_len};
    ///
    /// let (a, b) = ([[1.0_f32, 1e-10]], [[1.0], [1.0]]);
    /// let (mut high, mut low) = ([[0.0]], [[0.0]]);
    /// let mut scratch = [0.0; scratch_len(1, 1, 2).least()];
    /// let outputs = [(&mut high).into(), (&mut low).into()];
    /// Product::new(Accuracy::Exact).multiply_pair(&a, (&b).into(), outputs, &mut scratch)?;
    /// assert_eq!((high, low), ([[1.0]], [[1e-10]]));
    /// # Ok::<(), eigenhone::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// See [`Product`].
    pub fn multiply_pair<'a, E: Entry>(
        self,
        a: impl Into<Operand<'a, E>>,
        b: MatRef<'_, E>,
        [high, low]: [MatMut<'_, E>; 2],
        scratch: &mut [E],
    ) -> Result<(), Error> {
        check_shape("the low word", low.shape(), high.shape())?;
        Multiplication::new((a.into(), b), self.conjugated, None).run(
            self.choice.engine(),
            self.recipe,
            high,
            Some(low),
            scratch,
        )
    }

    /// R ← B − AX, with one rounding, after the cancellation.
    ///
    /// ```
    /// use eigenhone::ozaki::{Accuracy, Product, scratch_len};
    ///
    /// let (a, x, b) = ([[3.0]], [[1.0 / 3.0]], [[1.0]]);
    /// let mut r = [[0.0]];
    /// let mut scratch = [0.0; scratch_len(1, 1, 1).least()];
    /// let exact = Product::new(Accuracy::Exact);
    /// exact.residual(&a, (&x).into(), (&b).into(), (&mut r).into(), &mut scratch)?;
    /// assert_eq!(r, [[f64::EPSILON / 4.0]]);
    /// # Ok::<(), eigenhone::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// See [`Product`].
    pub fn residual<'a, E: Entry>(
        self,
        a: impl Into<Operand<'a, E>>,
        x: MatRef<'_, E>,
        b: MatRef<'_, E>,
        r: MatMut<'_, E>,
        scratch: &mut [E],
    ) -> Result<(), Error> {
        check_shape("the right-hand side", b.shape(), r.shape())?;
        b.check_finite("the right-hand side")?;
        Multiplication::new((a.into(), x), self.conjugated, Some(b)).run(
            self.choice.engine(),
            self.recipe,
            r,
            None,
            scratch,
        )
    }
}

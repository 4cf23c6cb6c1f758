//! The matrix product, C ← αAB + βC.
//!
//! It is cache-blocked, packed and register-tiled, with one micro-kernel for every [`Kernel`].
//! Entries may be real or complex.
//!
//! ```
//! use eigenhone::gemm::{Gemm, scratch_len};
//!
//! let a = [[1.0, 2.0], [3.0, 4.0]];
//! let mut c = [[0.0; 2]; 2];
//! let mut scratch = [0.0; scratch_len(2, 2, 2).fastest()];
//! Gemm::new().multiply(1.0, (&a).into(), (&a).into(), 0.0, (&mut c).into(), &mut scratch)?;
//! assert_eq!(c, [[7.0, 10.0], [15.0, 22.0]]);
//! # Ok::<(), eigenhone::Error>(())
//! ```

mod blocking;
mod complex;
mod copy;
#[cfg(feature = "complex")]
mod expand;
mod left;
mod pack;
mod panels;
mod shape;
mod sink;
mod small;
mod tile;

pub(crate) use blocking::{
    DEPTH, block_rows, contiguous_len, even_step, is_worth_copying, multiply_left, packed_rows_len,
};
pub(crate) use copy::{copy_block, transpose_strip};
pub(crate) use left::{Form, Left, Scaling, in_real_form};
pub(crate) use panels::Panels;
pub(crate) use shape::{TILE_VECTORS, tile_rows};
pub(crate) use sink::{Cascade, Sink, Update};
pub(crate) use tile::multiply_panels;

use crate::base::entry::Entry;
use crate::base::error::{Error, check_len, check_shape};
use crate::base::guarded::catch_slips;
use crate::base::scalar::Scalar;
use crate::base::scratch::{ScratchLen, larger};
use crate::matrix::{Choice, Engine, MatMut, MatRef, Taken};
use crate::simd::Kernel;

/// The scratch that [`Gemm::multiply`] wants for an m×k matrix times a k×n one.
pub const fn scratch_len(m: usize, n: usize, k: usize) -> ScratchLen {
    // A row-major C is computed as its transpose, so either side may be the one packed.
    blocking::scratch_len(larger(m, n), k)
}

/// The matrix product, with a choice of kernel and threads.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Gemm {
    choice: Choice,
    /// Whether to conjugate A, and B.
    conjugated: [bool; 2],
}

impl Default for Gemm {
    #[inline]
    fn default() -> Self {
        Self::new()
    }
}

impl Gemm {
    /// The fastest kernel, on one thread.
    #[inline]
    pub const fn new() -> Self {
        Self { choice: Choice::USUAL, conjugated: [false; 2] }
    }

    /// Forces a kernel.
    #[inline]
    pub const fn kernel(self, kernel: Kernel) -> Self {
        Self { choice: Choice { kernel: Some(kernel), ..self.choice }, ..self }
    }

    /// Uses up to this many threads of the current `rayon` pool. The result keeps its bits.
    #[cfg(feature = "rayon")]
    pub const fn threads(self, threads: usize) -> Self {
        Self { choice: Choice { threads, ..self.choice }, ..self }
    }

    /// Conjugates the entries of A as they are read. With a transposed view, that gives AᴴB.
    ///
    /// ```
    /// use eigenhone::gemm::{Gemm, scratch_len};
    /// use eigenhone::{Complex, MatRef};
    ///
    /// let [zero, one] = [0.0, 1.0].map(Complex::from);
    /// let (x, mut length) = ([[Complex::new(3.0, 0.0)], [Complex::new(0.0, 4.0)]], [[zero]]);
    /// let (x, mut scratch) = (MatRef::from(&x), [zero; scratch_len(1, 1, 2).least()]);
    /// Gemm::new().conjugate_a().multiply(one, x.transposed(), x, zero, (&mut length).into(), &mut scratch)?;
    /// assert_eq!(length, [[Complex::from(25.0)]]);
    /// # Ok::<(), eigenhone::Error>(())
    /// ```
    #[cfg(feature = "complex")]
    pub const fn conjugate_a(self) -> Self {
        Self { conjugated: [true, self.conjugated[1]], ..self }
    }

    /// Conjugates the entries of B as they are read.
    #[cfg(feature = "complex")]
    pub const fn conjugate_b(self) -> Self {
        Self { conjugated: [self.conjugated[0], true], ..self }
    }

    /// C ← αAB + βC, for any shapes and strides, in mnk multiply-adds.
    ///
    /// As in BLAS, C is not read if β is zero, nor are A and B if α is zero. Barring overflow and
    /// underflow, each entry is within γ·(|α||A||B| + |β||C|) of the exact one, where
    /// γ = (k + 3)u / (1 − (k + 3)u). The bits depend on the kernel, and not on the strides, the
    /// scratch or the threads. The [module](self) has an example.
    ///
    /// For complex entries that bound holds for each part, with 2k + 6 in place of k + 3. Their bits
    /// also depend on whether C is stored by rows.
    ///
    /// # Errors
    ///
    /// [`Error::Shape`], or [`Error::TooShort`] for less scratch than [`scratch_len`] asks.
    #[inline]
    pub fn multiply<E: Entry>(
        self,
        alpha: E,
        a: MatRef<'_, E>,
        b: MatRef<'_, E>,
        beta: E,
        c: MatMut<'_, E>,
        scratch: &mut [E],
    ) -> Result<(), Error> {
        let ((m, k), n) = (a.shape(), b.columns());
        check_shape("the right factor", b.shape(), (k, n))?;
        check_shape("the product", c.shape(), (m, n))?;
        check_len("the scratch", scratch.len(), scratch_len(m, n, k).least())?;
        let (engine, conjugated) = (self.choice.engine(), self.conjugated);
        let a = Taken { view: a, conjugated: conjugated[0] };
        let b = Taken { view: b, conjugated: conjugated[1] };
        let (a, b, c) = match c.is_by_columns() {
            true => (a, b, c),
            false => (b.transposed(), a.transposed(), c.transposed()),
        };
        catch_slips(|| multiply(engine, alpha, a, b, beta, c, scratch))
    }
}

/// C ← αAB + βC, for checked shapes and a C that is by columns.
#[inline]
pub(crate) fn multiply<'a, E: Entry>(
    engine: Engine,
    alpha: E,
    a: impl Into<Taken<'a, E>>,
    b: impl Into<Taken<'a, E>>,
    beta: E,
    c: MatMut<'_, E>,
    scratch: &mut [E],
) {
    let (a, b) = (a.into(), b.into());
    if const { E::PARTS > 1 } {
        return complex::multiply(engine, (alpha, a, b), beta, c, scratch);
    }
    let sink = Update { alpha: alpha.real_part(), beta: beta.real_part(), c: c.recast() };
    multiply_form(engine, Form::Real(a.view.parts()), b.view.parts(), sink, E::parts_mut(scratch));
}

/// The same with a real α and β, for the parts of B and C.
#[inline]
pub(crate) fn multiply_form<T: Scalar>(
    engine: Engine,
    a: Form<'_, T>,
    b: MatRef<'_, T>,
    mut sink: Update<'_, T>,
    scratch: &mut [T],
) {
    if !matches!(a, Form::Real(a) if small::multiply(engine.kernel, a, b, &mut sink, scratch)) {
        multiply_left(engine, &Left::general(a), b, sink, scratch);
    }
}

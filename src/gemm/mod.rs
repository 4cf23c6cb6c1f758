//! The matrix product, C ← αAB + βC.
//!
//! It is cache-blocked, packed and register-tiled, with one micro-kernel for every [`Kernel`].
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
mod copy;
mod pack;
mod shape;
mod sink;
mod small;
mod tile;

pub(crate) use blocking::{
    DEPTH, block_rows, contiguous_len, even_step, is_worth_copying, multiply_left, packed_rows_len,
};
pub(crate) use copy::{copy_block, transpose_strip};
pub(crate) use pack::{Left, Panels, Scaling};
pub(crate) use shape::{TILE_VECTORS, tile_rows};
pub(crate) use sink::{Cascade, Scaled, Sink};
pub(crate) use tile::multiply_panels;

use crate::base::error::{Error, check_len, check_shape};
use crate::base::scalar::Scalar;
use crate::base::scratch::{ScratchLen, larger};
use crate::matrix::{Engine, MatMut, MatRef};
use crate::simd::Kernel;

/// The scratch that [`Gemm::multiply`] wants for an m×k matrix times a k×n one.
pub const fn scratch_len(m: usize, n: usize, k: usize) -> ScratchLen {
    // A row-major C is computed as its transpose, so either side may be the one packed.
    blocking::scratch_len(larger(m, n), k)
}

/// The matrix product, with a choice of kernel and threads.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Gemm(Engine);

impl Default for Gemm {
    #[inline]
    fn default() -> Self {
        Self::new()
    }
}

impl Gemm {
    /// The fastest kernel, on one thread.
    #[inline]
    pub fn new() -> Self {
        Self(Engine::new())
    }

    /// Forces a kernel.
    #[inline]
    pub fn kernel(self, kernel: Kernel) -> Self {
        Self(Engine { kernel, ..self.0 })
    }

    /// Uses up to this many threads of the current `rayon` pool. The result keeps its bits.
    #[cfg(feature = "rayon")]
    pub fn threads(self, threads: usize) -> Self {
        Self(Engine { threads, ..self.0 })
    }

    /// C ← αAB + βC, for any shapes and strides, in mnk multiply-adds.
    ///
    /// As in BLAS, C is not read if β is zero, nor are A and B if α is zero. Barring overflow and
    /// underflow, each entry is within γ·(|α||A||B| + |β||C|) of the exact one, where
    /// γ = (k + 3)u / (1 − (k + 3)u). The bits depend on the kernel, and not on the strides, the
    /// scratch or the threads. The [module](self) has an example.
    ///
    /// # Errors
    ///
    /// [`Error::Shape`], or [`Error::TooShort`] for less scratch than [`scratch_len`] asks.
    #[inline]
    pub fn multiply<T: Scalar>(
        self,
        alpha: T,
        a: MatRef<'_, T>,
        b: MatRef<'_, T>,
        beta: T,
        c: MatMut<'_, T>,
        scratch: &mut [T],
    ) -> Result<(), Error> {
        let ((m, k), n) = (a.shape(), b.columns());
        check_shape("the right factor", b.shape(), (k, n))?;
        check_shape("the product", c.shape(), (m, n))?;
        check_len("the scratch", scratch.len(), scratch_len(m, n, k).least())?;
        if c.is_by_columns() {
            multiply(self.0, alpha, a, b, beta, c, scratch);
        } else {
            multiply(self.0, alpha, b.transposed(), a.transposed(), beta, c.transposed(), scratch);
        }
        Ok(())
    }
}

/// C ← αAB + βC, for checked shapes and a C that is by columns.
#[inline]
pub(crate) fn multiply<T: Scalar>(
    engine: Engine,
    alpha: T,
    a: MatRef<'_, T>,
    b: MatRef<'_, T>,
    beta: T,
    c: MatMut<'_, T>,
    scratch: &mut [T],
) {
    let mut sink = Scaled { alpha, beta, c };
    if !small::multiply(engine.kernel, a, b, &mut sink, scratch) {
        multiply_left(engine, &Left::general(a), b, sink, scratch);
    }
}

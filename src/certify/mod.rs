//! Proved error bounds for approximate eigenvectors, ours or anyone's.
//!
//! Every rounding and underflow is counted, under rounding to nearest, with no random probes.
//! `docs/certificate.md` has the proof, step by step.
//!
//! ```
//! use eigenhone::certify::{Certifier, Verdict, scratch_len};
//!
//! let a = [[2.0, 1.0], [1.0, 2.0]];
//! let rough = [[0.7071, 0.7072], [-0.7071, 0.7070]];
//! let mut scratch = [0.0; scratch_len(2).least()];
//! let proof = Certifier::new(1e-12).certify((&a).into(), (&rough).into(), &mut scratch)?;
//!
//! assert_eq!(proof.verdict(), Verdict::Holds);
//! assert!(proof.bound().is_some_and(|bound| 1e-4 < bound && bound < 2e-4));
//! assert!(proof.eigenvalue(1).is_some_and(|enclosure| enclosure.contains(&3.0)));
//! # Ok::<(), eigenhone::Error>(())
//! ```

mod certificate;
mod components;
mod correction;
mod defect;
mod groups;
mod light;
mod mass;
mod product;
mod proof;
mod prove;
mod residual;
#[cfg(test)]
mod tests;
mod transposed;
mod upper;
mod vectors;

pub(crate) use certificate::{CERTIFICATE_LISTS, Proved};
pub use certificate::{Certificate, Verdict};
pub(crate) use proof::{Claim, scratch_len as work_len};
pub(crate) use prove::{Prover, operands, prove, prove_pencil};
pub(crate) use residual::resolved_gap;

use core::ops::Range;

use crate::base::entry::Entry;
use crate::base::error::{Error, check_len, check_option, check_shape};
use crate::base::guarded::Parts;
use crate::base::scalar::Scalar;
use crate::base::scratch::{ScratchLen, take};
use crate::gemm::{self, Form};
use crate::matrix::{Choice, MatRef, Symmetric};
use crate::problem::{DefinitePencil, PENCIL_LISTS, Pencil, Problem, check_columns, check_order};
use crate::simd::Kernel;

/// The scratch that [`Certifier::certify`] wants for order `n`: a little over n² at the least.
pub const fn scratch_len(n: usize) -> ScratchLen {
    ScratchLen::matrix(n, CERTIFICATE_LISTS).and(work_len(n, false))
}

/// The same for [`Certifier::certify_generalized`]: a little over 2n².
pub const fn generalized_scratch_len(n: usize) -> ScratchLen {
    let factoring = ScratchLen::matrix(n, n.saturating_add(5)).and(gemm::scratch_len(n, n, n));
    ScratchLen::matrix(n, CERTIFICATE_LISTS + PENCIL_LISTS).and(work_len(n, true).or(factoring))
}

/// Proves bounds on the error of given eigenvectors.
///
/// To solve and prove in one call, use [`Solver::certify`](crate::Solver::certify).
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Certifier<T> {
    choice: Choice,
    tolerance: T,
    wanted: Option<(usize, usize)>,
}

impl<T: Scalar> Certifier<T> {
    /// Aims to be sharp enough to show an error of `tolerance`, if the vectors are that good.
    /// The tolerance only sets the effort: the bounds hold whatever it is.
    pub const fn new(tolerance: T) -> Self {
        Self { choice: Choice::USUAL, tolerance, wanted: None }
    }

    /// Proves these ranks only: `0..k` is the lowest k eigenvalues, whichever columns they have.
    /// All n vectors are still needed, to show the ranks, but the others may be rough. A few ranks
    /// mostly cost little more than one ordinary product.
    ///
    /// ```
    /// use eigenhone::certify::{Certifier, scratch_len};
    ///
    /// let a = [[1.0, 0.0, 0.0], [0.0, 4.0, 1.0], [0.0, 1.0, 4.0]];
    /// let x = [[1.0, 0.0, 0.0], [0.0, 0.7, 0.71], [0.0, -0.71, 0.7]];
    /// let mut scratch = [0.0; scratch_len(3).least()];
    /// let proof = Certifier::new(1e-12).columns(0..1).certify((&a).into(), (&x).into(), &mut scratch)?;
    /// assert!(proof.ranks() == (0..1) && proof.bound().is_some_and(|bound| bound < 1e-12));
    /// # Ok::<(), eigenhone::Error>(())
    /// ```
    pub const fn columns(self, ranks: Range<usize>) -> Self {
        Self { wanted: Some((ranks.start, ranks.end)), ..self }
    }

    /// Forces a kernel.
    pub const fn kernel(self, kernel: Kernel) -> Self {
        Self { choice: Choice { kernel: Some(kernel), ..self.choice }, ..self }
    }

    /// Uses up to this many threads of the current `rayon` pool. The bounds keep their bits.
    #[cfg(feature = "rayon")]
    pub const fn threads(self, threads: usize) -> Self {
        Self { choice: Choice { threads, ..self.choice }, ..self }
    }

    /// Bounds the errors of the columns of `vectors`, in any order and with any signs.
    ///
    /// It takes two products and an accurate one, of three to eight more in `f64` and ten to fifteen
    /// in `f32`. Vectors that are far from orthonormal give a certificate that proves nothing,
    /// and those that are far from eigenvectors one whose [verdict](Certificate::verdict) says so.
    /// The [module](self) has an example.
    ///
    /// # Errors
    ///
    /// [`Error::Shape`], [`Error::TooShort`], [`Error::NonFinite`], [`Error::TooLarge`],
    /// [`Error::NotHermitian`], [`Error::EigenvalueOverflow`], and [`Error::Option`] unless the
    /// tolerance is positive and the ranks are within the matrix.
    pub fn certify<'s, E: Entry<Real = T>>(
        self,
        a: Symmetric<'_, E>,
        vectors: MatRef<'_, E>,
        scratch: &'s mut [E],
    ) -> Result<Certificate<'s, T>, Error> {
        self.certify_as::<E, false>(a, vectors, scratch)
    }

    /// A `LIGHT` proof is of all ranks of a dense matrix. It is slower, and links half the code.
    #[inline(always)]
    pub(crate) fn certify_as<'s, E: Entry<Real = T>, const LIGHT: bool>(
        self,
        a: Symmetric<'_, E>,
        vectors: MatRef<'_, E>,
        scratch: &'s mut [E],
    ) -> Result<Certificate<'s, T>, Error> {
        let n = a.order();
        let claim = self.claim(n, vectors, (scratch.len(), scratch_len(n)))?;
        let problem = Problem::new(a, scratch)?;
        let (lists, scratch) = E::parts_mut(scratch).cut(n * CERTIFICATE_LISTS);
        let proved = prove::<T, LIGHT>(
            self.choice.engine(),
            operands(&problem, scratch),
            claim,
            lists,
            scratch,
        );
        Ok(Certificate::new(proved, lists))
    }

    /// The same for A x = λ B x. Errors are in B's norm, and a bound also proves that B is positive
    /// definite. It takes about three times as long, for any range of ranks.
    ///
    /// ```
    /// use eigenhone::Symmetric;
    /// use eigenhone::certify::{Certifier, generalized_scratch_len};
    ///
    /// let (a, masses) = ([[8.0, 0.0], [0.0, 3.0]], [4.0, 1.0]);
    /// let (b, x) = (Symmetric::diagonal(&masses), [[0.5, 1e-9], [0.0, 1.0]]);
    /// let mut scratch = [0.0; generalized_scratch_len(2).least()];
    /// let proof = Certifier::new(1e-12).certify_generalized((&a).into(), b, (&x).into(), &mut scratch)?;
    /// assert!(proof.bound().is_some_and(|bound| 2e-9 <= bound && bound < 3e-9));
    /// # Ok::<(), eigenhone::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`certify`](Self::certify), with the length from [`generalized_scratch_len`], and those of
    /// B in [`Solver::solve_generalized`](crate::Solver::solve_generalized).
    pub fn certify_generalized<'s, E: Entry<Real = T>>(
        self,
        a: Symmetric<'_, E>,
        b: Symmetric<'_, E>,
        vectors: MatRef<'_, E>,
        mut scratch: &'s mut [E],
    ) -> Result<Certificate<'s, T>, Error> {
        let n = a.order();
        let claim = self.claim(n, vectors, (scratch.len(), generalized_scratch_len(n)))?;
        let lists = E::parts_mut(take(&mut scratch, n * CERTIFICATE_LISTS))
            .part_mut(0..n * CERTIFICATE_LISTS);
        let pencil = Pencil::new(a, b, take(&mut scratch, n * PENCIL_LISTS))?;
        // The factor only makes an error of an indefinite B. The proof does not rest on it.
        let mut rest = &mut *scratch;
        let room = [n, n * n].map(|len| take(&mut rest, len));
        DefinitePencil::new(self.choice.engine(), pencil, room, rest)?;
        let proved = prove_pencil(
            (prove, self.choice.engine()),
            &pencil,
            claim,
            lists,
            E::parts_mut(scratch),
        );
        Ok(Certificate::new(proved, lists))
    }

    /// Checks all but the matrices.
    fn claim<'a, E: Entry<Real = T>>(
        self,
        n: usize,
        vectors: MatRef<'a, E>,
        (scratch, needed): (usize, ScratchLen),
    ) -> Result<Claim<'a, T>, Error> {
        check_option(self.tolerance > T::zero(), "the tolerance must be a positive number")?;
        let wanted = self.wanted.map_or(0..n, |(start, end)| start..end);
        check_columns(&wanted, n)?;
        check_order::<E>(n)?;
        check_shape("the matrix of eigenvectors", vectors.shape(), (n, n))?;
        check_len("the scratch", scratch, needed.least())?;
        vectors.check_finite("the matrix of eigenvectors")?;
        Ok(Claim { x: Form::new(vectors), values: None, wanted, tolerance: self.tolerance })
    }
}

//! The way in, for vectors that are given.

use core::ops::ControlFlow;

use super::certificate::{CERTIFICATE_LISTS, Certificate, Proved, Verdict};
use super::proof::{Claim, scratch_len as work_len};
use super::prove::{prove, prove_pencil};
use crate::base::columns::{Columns, Span};
use crate::base::entry::Entry;
use crate::base::error::{Error, check_len, check_option, check_shape};
use crate::base::guarded::{Subslices, catch_slips};
use crate::base::scalar::Scalar;
use crate::base::scratch::{ScratchLen, take};
use crate::base::watch::{Stop, Watch, unwatched};
use crate::contract::{Event, watching};
use crate::gemm::{self, Form};
use crate::matrix::{Choice, MatRef, Symmetric};
use crate::problem::{PENCIL_LISTS, Pencil, Root, Standard, check_columns, check_order};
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
    pub(super) choice: Choice,
    pub(super) tolerance: T,
    wanted: Option<Span>,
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
    pub const fn columns(self, ranks: impl Columns) -> Self {
        Self { wanted: Some(Span::of(ranks)), ..self }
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
    /// The [module](super) has an example.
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
        self.certify_as::<E, false>(a, vectors, None, scratch)
    }

    /// A `LIGHT` proof is of all ranks of a dense matrix. It is slower, and links half the code.
    #[inline(always)]
    pub(crate) fn certify_as<'s, E: Entry<Real = T>, const LIGHT: bool>(
        self,
        a: Symmetric<'_, E>,
        vectors: MatRef<'_, E>,
        watch: Option<Watch<'_>>,
        scratch: &'s mut [E],
    ) -> Result<Certificate<'s, T>, Error> {
        let n = a.order();
        let claim = self.claim(n, vectors, scratch.len(), scratch_len(n))?;
        let claim = Claim { watch: watch.map(|watch| watch as Watch<'_>), ..claim };
        catch_slips(move || {
            let problem = Standard::new(a, scratch)?;
            let (lists, scratch) = E::parts_mut(scratch).cut(n * CERTIFICATE_LISTS);
            let operator = problem.operator(self.choice.engine(), scratch);
            Ok(Certificate::new(prove::<T, LIGHT>(&operator, None, claim, lists, scratch), lists))
        })?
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
        scratch: &'s mut [E],
    ) -> Result<Certificate<'s, T>, Error> {
        self.certify_pencil(a, b, vectors, &mut unwatched, scratch)
    }

    /// Either of those, as there is a `b` or not, with the [progress](Event::Proof) shown to an `observer`. If
    /// that cancels, the [verdict](Verdict::Cancelled) says so.
    ///
    /// # Errors
    ///
    /// Those of both.
    pub fn certify_observed<'s, E: Entry<Real = T>>(
        self,
        a: Symmetric<'_, E>,
        b: Option<Symmetric<'_, E>>,
        vectors: MatRef<'_, E>,
        observer: &mut dyn FnMut(&Event<T>) -> ControlFlow<()>,
        scratch: &'s mut [E],
    ) -> Result<Certificate<'s, T>, Error> {
        let watch = &mut watching(observer, |done, total| Event::Proof { done, total });
        match b {
            Some(b) => self.certify_pencil(a, b, vectors, watch, scratch),
            None => self.certify_as::<E, false>(a, vectors, Some(watch), scratch),
        }
    }

    fn certify_pencil<'s, E: Entry<Real = T>>(
        self,
        a: Symmetric<'_, E>,
        b: Symmetric<'_, E>,
        vectors: MatRef<'_, E>,
        watch: Watch<'_>,
        mut scratch: &'s mut [E],
    ) -> Result<Certificate<'s, T>, Error> {
        let (n, engine) = (a.order(), self.choice.engine());
        let claim = self.claim(n, vectors, scratch.len(), generalized_scratch_len(n))?;
        catch_slips(move || {
            let lists = E::parts_mut(take(&mut scratch, n * CERTIFICATE_LISTS))
                .part_mut(0..n * CERTIFICATE_LISTS);
            let pencil = Pencil::new(a, b, take(&mut scratch, n * PENCIL_LISTS))?;
            // The factor only makes an error of an indefinite B. The proof does not rest on it.
            let proved = match Root::new(engine, pencil, &mut &mut *scratch, watch).err() {
                Some(Stop::Refused(error)) => return Err(error),
                Some(Stop::Cancelled) => Proved::nothing(Verdict::Cancelled),
                None => {
                    let (scratch, claim) =
                        (E::parts_mut(scratch), Claim { watch: Some(watch), ..claim });
                    let operator = pencil.operator(engine, scratch);
                    prove_pencil(prove, &operator, pencil.units, claim, lists, scratch)
                }
            };
            Ok(Certificate::new(proved, lists))
        })?
    }

    /// Checks all but the matrices.
    fn claim<'a, E: Entry<Real = T>>(
        self,
        n: usize,
        vectors: MatRef<'a, E>,
        scratch: usize,
        needed: ScratchLen,
    ) -> Result<Claim<'a, T>, Error> {
        check_option(self.tolerance > T::zero(), "the tolerance must be a positive number")?;
        let wanted = self.wanted.map_or(0..n, |span| span.within(n));
        check_columns(&wanted, n)?;
        check_order::<E>(n)?;
        check_shape("the matrix of eigenvectors", vectors.shape(), (n, n))?;
        check_len("the scratch", scratch, needed.least())?;
        vectors.check_finite("the matrix of eigenvectors")?;
        Ok(Claim {
            known: None,
            x: Form::new(vectors),
            values: None,
            wanted,
            tolerance: self.tolerance,
            watch: None,
        })
    }
}

//! The report of a solve.

use core::fmt;
use core::ops::Range;

use crate::base::error::Error;
use crate::base::scalar::Scalar;
use crate::certify::Certificate;
use crate::contract::{Completeness, Findings, Status, Summary};

/// How a solve ended. It borrows the scratch, which holds what it knows of each column.
#[derive(Clone, Copy, PartialEq)]
#[must_use = "the tolerance may not have been met"]
pub struct Report<'a, T> {
    pub(super) summary: Summary<T>,
    pub(super) findings: Findings<'a, T>,
    pub(super) certificate: Option<Certificate<'a, T>>,
}

impl<'a, T: Scalar> Report<'a, T> {
    /// With no certificate. The findings are at the front of the `lists`.
    #[inline]
    pub(super) fn new(summary: Summary<T>, lists: &'a [T], n: usize) -> Self {
        Self { summary, findings: Findings::new(lists, n), certificate: None }
    }

    /// Whether the tolerance was met, and if not, why.
    pub fn status(&self) -> Status {
        self.summary.status
    }

    /// Whether the [status](Self::status) is [`Status::Met`].
    pub fn is_met(&self) -> bool {
        self.summary.status == Status::Met
    }

    /// Makes "not met" an error, for `?`.
    ///
    /// # Errors
    ///
    /// [`Error::NotMet`].
    pub fn require_met(self) -> Result<Self, Error> {
        match self.status() {
            Status::Met => Ok(self),
            Status::NotMet(reason) => Err(Error::NotMet(reason)),
        }
    }

    /// An estimate from above of ‖X − X̂‖₂, and of the largest error of an eigenvalue over ‖A‖₂.
    ///
    /// The value 2 means that nothing is known. `docs/contract.md` says what it assumes; the
    /// [certificate](Self::certificate) is a proof.
    pub fn estimate(&self) -> T {
        self.summary.estimate
    }

    /// An estimate from above of the error of each column. The value 1 means that nothing is known.
    pub fn column_estimates(&self) -> &'a [T] {
        self.findings.errors()
    }

    /// An estimate from above of the error of each eigenvalue, with its rounding to the output.
    ///
    /// It holds whatever the status, and inside clusters too. Where it is not under the magnitude of
    /// the eigenvalue, the sign of that is not known.
    ///
    /// ```
    /// let eigen = eigenhone::solve(&[[1.0_f32, 1.0], [1.0, 1.000001]], 1e-5)?;
    /// let (least, error) = (eigen.values()[0], eigen.report().value_errors()[0]);
    /// assert!(least > 0.0 && error <= 1e-5 * least);
    /// # Ok::<(), eigenhone::Error>(())
    /// ```
    pub fn value_errors(&self) -> &'a [T] {
        self.findings.value_errors()
    }

    /// The ranges of two or more columns whose eigenvalues are too close to tell apart at this δ.
    /// The columns of each are an orthonormal basis of its invariant subspace. If a looser δ would
    /// separate two vectors of a cluster of up to 32, they are as accurate here as they would be there.
    ///
    /// Where [a few pairs](crate::Few) cut a cluster, it is clipped to their columns, even if one is left. Those lie
    /// within δ of the whole cluster's subspace.
    pub fn clusters(&self) -> impl Iterator<Item = Range<usize>> + Clone + use<'a, T> {
        self.findings.clusters(self.summary.cuts)
    }

    /// Whether the first column, and the last, is in a cluster that goes on beyond [a few pairs](crate::Few).
    pub fn cuts(&self) -> [bool; 2] {
        self.summary.cuts
    }

    /// How it is known that no eigenvalue was skipped. Only [a few pairs](crate::Few) are ever not counted.
    pub fn completeness(&self) -> Completeness {
        self.summary.completeness
    }

    /// The iterations of refinement. It is 0 if the start was good enough.
    pub fn iterations(&self) -> usize {
        self.summary.iterations
    }

    /// The multiply-adds in refinement's matrix products, over n³. Those of a complex problem are
    /// complex. The ordinary eigensolver and
    /// the certificate are not counted.
    pub fn products(&self) -> T {
        self.summary.products
    }

    /// Whether the caller's start was replaced by a fresh one, as that was cheaper or the start was beyond repair.
    pub fn restarted(&self) -> bool {
        self.summary.restarted
    }

    /// For A x = λ B x: κ, the condition number of B with its diagonal scaled to 1, from below and
    /// mostly within a tenth. Otherwise it is 1.
    pub fn mass_condition(&self) -> T {
        self.summary.condition
    }

    /// The proved bounds, if [asked for](crate::Solver::certify).
    pub fn certificate(&self) -> Option<Certificate<'a, T>> {
        self.certificate
    }
}

impl<T: Scalar> fmt::Debug for Report<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Report")
            .field("status", &self.status())
            .field("estimate", &self.estimate())
            .field("clusters", &self.clusters().count())
            .field("iterations", &self.iterations())
            .field("products", &self.products())
            .field("bound", &self.certificate.map(|certificate| certificate.bound()))
            .finish_non_exhaustive()
    }
}

//! A sparse matrix of either kind of entry, as the real symmetric one that acts on parts.

#[cfg(feature = "complex")]
use crate::base::entry::Complex;
use crate::base::entry::Entry;
use crate::base::scalar::Scalar;
use crate::matrix::Symmetric;

/// The sparse counterpart of a [`Form`](crate::gemm::Form).
#[derive(Clone, Copy)]
pub(crate) enum SparseForm<'a, T> {
    Real(Symmetric<'a, T>),
    #[cfg(feature = "complex")]
    Complex(Symmetric<'a, Complex<T>>),
}

impl<'a, T: Scalar> SparseForm<'a, T> {
    /// `matrix` must be sparse.
    #[inline(always)]
    pub fn new<E: Entry<Real = T>>(matrix: Symmetric<'a, E>) -> Self {
        #[cfg(feature = "complex")]
        if E::PARTS > 1 {
            return Self::Complex(matrix.recast());
        }
        Self::Real(matrix.recast())
    }

    #[inline(always)]
    pub fn order(self) -> usize {
        match self {
            Self::Real(matrix) => matrix.order(),
            #[cfg(feature = "complex")]
            Self::Complex(matrix) => 2 * matrix.order(),
        }
    }

    /// Visits the lower triangle, as (i, j, value). A part that is zero may be left out.
    #[inline(always)]
    pub fn for_each(self, visit: impl FnMut(usize, usize, T)) {
        match self {
            Self::Real(matrix) => matrix.for_each_sparse(visit),
            #[cfg(feature = "complex")]
            Self::Complex(matrix) => {
                let mut visit = visit;
                matrix.for_each_sparse(
                    #[inline(always)]
                    |i, j, entry| {
                        for place in (0..4).map(|at| (2 * i + at % 2, 2 * j + at / 2)) {
                            let value = crate::gemm::in_real_form(entry, place);
                            if !value.is_zero() {
                                visit(place.0, place.1, value);
                            }
                        }
                    },
                );
            }
        }
    }
}

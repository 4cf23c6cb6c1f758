//! The left factor of an accurate product, dense or sparse, behind one interface.

use super::scheme::{Inner, Scheme};
use super::sparse_form::SparseForm;
use super::{dense, sparse};
use crate::base::entry::Entry;
use crate::base::guarded::Subslices;
use crate::base::scalar::{Scalar, largest_or_nan};
use crate::base::scratch::ScratchLen;
use crate::gemm::{Cascade, Form, Left, Scaling, Update, multiply_left};
use crate::matrix::{Engine, MatMut, MatRef, Share, Storage, Symmetric, Taken};

/// The scratch that [`Factor::accumulate`] and [`Factor::multiply`] want, for `m` rows, `k` terms
/// in blocks of `depth`, and `n` columns.
pub(crate) const fn accumulate_len(m: usize, n: usize, k: usize, depth: usize) -> ScratchLen {
    let dense = dense::scratch_len(m, n, crate::base::scratch::smaller(k, depth));
    if m == k { dense.or(sparse::scratch_len(m)) } else { dense }.each_thread()
}

/// Its rows and terms are those of its real form, and it multiplies the parts of vectors.
#[derive(Clone, Copy)]
pub(crate) enum Factor<'a, T> {
    Dense(Left<'a, T>),
    Sparse(sparse::Sparse<'a, T>),
}

impl<'a, T: Scalar> Factor<'a, T> {
    #[inline(always)]
    pub fn general(form: Form<'a, T>) -> Self {
        Self::Dense(Left::general(form))
    }

    /// `scratch` has an element for each row.
    pub fn symmetric<E: Entry<Real = T>>(
        matrix: Symmetric<'a, E>,
        scaling: Scaling<'a, T>,
        scratch: &mut [T],
    ) -> Self {
        match matrix.storage() {
            Storage::Dense(view) => {
                let form = Form::new(Taken { view, conjugated: matrix.is_conjugated() });
                Self::Dense(Left { form, mirrored: true, scaling })
            }
            Storage::Sparse(_) => {
                let counts = scratch.part_mut(0..matrix.order());
                matrix.row_sums(counts, |_, _| T::one());
                let longest_row = largest_or_nan(counts).to_usize().unwrap_or(0).max(1) * E::PARTS;
                Self::Sparse(sparse::Sparse {
                    matrix: SparseForm::new(matrix),
                    scaling,
                    longest_row,
                })
            }
        }
    }

    /// A dense factor that is scaled and mirrored as this one is.
    pub fn with_entries(&self, form: Form<'a, T>) -> Self {
        match self {
            Self::Dense(left) => Self::Dense(Left { form, ..*left }),
            Self::Sparse(a) => Self::Dense(Left { form, mirrored: true, scaling: a.scaling }),
        }
    }

    /// How the sums go, when dense ones are cut into blocks of `depth`.
    pub fn inner(&self, depth: usize) -> Inner {
        match self {
            Self::Dense(left) => Inner::dense(left.form.shape().1, depth),
            Self::Sparse(a) => Inner { depth: a.matrix.order(), terms: a.longest_row, blocks: 1 },
        }
    }

    /// Adds this factor times `b` to the sum of `words`, and counts the multiply-adds.
    /// All columns must be contiguous, and the entries of both factors near 1 or under.
    pub fn accumulate<const N: usize>(
        &self,
        engine: Engine,
        b: MatRef<'_, T>,
        scheme: &Scheme,
        words: [MatMut<'_, T>; N],
        scratch: &mut [T],
    ) -> u64 {
        let (m, inner) = (words.first().map_or(0, MatMut::rows), scheme.inner);
        let share = Share {
            scratch: accumulate_len(m, b.columns(), b.rows(), inner.depth).least(),
            work: m.saturating_mul(inner.terms * inner.blocks * scheme.products()),
        };
        engine.share_columns(words, scratch, share, |columns, words, scratch| {
            let (kernel, b, sum) = (engine.kernel, b.some_columns(columns), Cascade(words));
            match self {
                Self::Dense(a) => dense::accumulate(kernel, a, b, scheme, sum, scratch),
                Self::Sparse(a) => sparse::accumulate(kernel, a, b, scheme, sum, scratch),
            }
        })
    }

    /// The ordinary product, with its count of multiply-adds.
    pub fn multiply(
        &self,
        engine: Engine,
        b: MatRef<'_, T>,
        mut c: MatMut<'_, T>,
        scratch: &mut [T],
    ) -> u64 {
        match self {
            Self::Dense(a) => {
                let count = c.rows() as u64 * b.rows() as u64 * b.columns() as u64;
                multiply_left(engine, a, b, Update::replacing(c), scratch);
                count
            }
            Self::Sparse(a) => {
                c.fill(T::zero());
                let scheme = Scheme::symmetric::<T>(self.inner(0), 1);
                sparse::accumulate(engine.kernel, a, b, &scheme, Cascade([c]), scratch)
            }
        }
    }
}

//! An ordinary eigensolver: the first guess that refinement starts from.
//!
//! It promises what LAPACK does, a residual and a loss of orthogonality of the order of n·u, and
//! nothing about the forward error. [`Solver::solve`](crate::Solver::solve) calls it for you.
//!
//! ```
//! use eigenhone::start::{Ordinary, scratch_len};
//!
//! let a = [[2.0_f64, 1.0], [1.0, 2.0]];
//! let (mut values, mut vectors) = ([0.0; 2], [[0.0; 2]; 2]);
//! let mut scratch = [0.0; scratch_len(2).least()];
//! Ordinary::new().solve((&a).into(), &mut values, (&mut vectors).into(), &mut scratch)?;
//! assert!((values[0] - 1.0).abs() < 1e-15 && (values[1] - 3.0).abs() < 1e-15);
//! # Ok::<(), eigenhone::Error>(())
//! ```

mod divide;
mod ql;
mod reflect;
mod secular;
mod symv;
mod tridiagonal;

use crate::base::entry::{Entry, lift};
use crate::base::error::{Error, check_len};
use crate::base::guarded::{Entries, Subslices, catch_slips};
use crate::base::scalar::Scalar;
use crate::base::scratch::{ScratchLen, take, take_each};
use crate::base::watch::{Cancelled, Watch, unwatched};
use crate::matrix::{Choice, Engine, MatMut, Symmetric};
use crate::problem::{
    Standard, check_order, check_outputs, fix_sign, turn_back, turn_to_columns, unscale_values,
};
use crate::simd::{Kernel, dispatch_long};

/// The largest order for which QL beats divide and conquer.
const QL_ORDER: usize = 48;

/// The scratch that [`Ordinary::solve`] wants for order `n`.
///
/// The least is 3n, for QL in place. The fastest is a little over ¾n², for divide and conquer,
/// which is many times faster at large n. Lengths between them gain nothing.
pub const fn scratch_len(n: usize) -> ScratchLen {
    if n <= QL_ORDER { ql_len(n) } else { ql_len(n).or(blocked_len(n).optional()) }
}

/// The scratch of [`decompose_by_ql`].
const fn ql_len(n: usize) -> ScratchLen {
    ScratchLen::matrix(n, 3)
}

/// The scratch that [`Ordinary::solve_in_f32`] wants for order `n`, in `f64` elements.
pub const fn scratch_len_in_f32(n: usize) -> ScratchLen {
    ScratchLen::matrix(n, n.saturating_add(1)).and(scratch_len(n)).halved()
}

const fn blocked_len(n: usize) -> ScratchLen {
    let products = crate::gemm::scratch_len(n, n, n);
    let after = divide::scratch_len(n).or(reflect::scratch_len(n).and(products));
    let stages = tridiagonal::scratch_len(n).and(products).or(reflect::stored_len(n).and(after));
    ScratchLen::matrix(n, 2).and(stages)
}

/// Householder tridiagonalization, then divide and conquer or implicit QL.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Ordinary(Choice);

impl Default for Ordinary {
    fn default() -> Self {
        Self::new()
    }
}

impl Ordinary {
    /// The fastest kernel, on one thread.
    #[inline]
    pub const fn new() -> Self {
        Self(Choice::USUAL)
    }

    /// Forces a kernel.
    pub const fn kernel(self, kernel: Kernel) -> Self {
        Self(Choice { kernel: Some(kernel), ..self.0 })
    }

    /// Uses up to this many threads of the current `rayon` pool. The result keeps its bits.
    #[cfg(feature = "rayon")]
    pub const fn threads(self, threads: usize) -> Self {
        Self(Choice { threads, ..self.0 })
    }

    /// Writes the eigenvalues in ascending order, and the eigenvectors as columns, each with its
    /// largest component real and positive. It takes 2n³ to 5n³ multiply-adds, at any scale.
    /// The [module](self) has an example.
    ///
    /// # Errors
    ///
    /// [`Error::Shape`], [`Error::TooShort`], [`Error::NonFinite`], [`Error::TooLarge`],
    /// [`Error::EigenvalueOverflow`], [`Error::NoConvergence`], and [`Error::Layout`] unless the
    /// rows or the columns of `vectors` are contiguous.
    pub fn solve<E: Entry>(
        self,
        a: Symmetric<'_, E>,
        values: &mut [E::Real],
        mut vectors: MatMut<'_, E>,
        scratch: &mut [E],
    ) -> Result<(), Error> {
        check_outputs(a.order(), values, &vectors)?;
        check_len("the scratch", scratch.len(), scratch_len(a.order()).least())?;
        catch_slips(|| {
            let problem = Standard::new(a, scratch)?;
            let turned = turn_to_columns(&mut vectors, false);
            problem.a.write_lower(&mut vectors);
            let ending = decompose(self.0.engine(), values, &mut vectors, scratch, &mut unwatched);
            (0..a.order()).for_each(|j| _ = fix_sign(vectors.column_mut(j)));
            turn_back(&mut vectors, turned);
            unscale_values(problem.scale, values)?;
            (ending == Ok(true)).then_some(()).ok_or(Error::NoConvergence)
        })?
    }

    /// As [`solve`](Self::solve), but with the work done in `f32`: the cheap start of a
    /// mixed-precision solve. The matrix is scaled first, so it may have the whole range of `f64`.
    ///
    /// ```
    /// use eigenhone::start::{Ordinary, scratch_len_in_f32};
    /// use eigenhone::{Eigenpairs, Solver, solve_scratch_len};
    ///
    /// let a = [[2.0, 0.1], [0.1, 3.0]];
    /// let (mut values, mut x) = ([0.0; 2], [[0.0; 2]; 2]);
    /// let mut scratch = [0.0; scratch_len_in_f32(2).least()];
    /// Ordinary::new().solve_in_f32((&a).into(), &mut values, (&mut x).into(), &mut scratch)?;
    ///
    /// let mut scratch = [0.0; solve_scratch_len(2, 2).least()];
    /// let pairs = Eigenpairs::new(&mut values, (&mut x).into());
    /// assert!(Solver::new(1e-15).refine((&a).into(), pairs, &mut scratch)?.is_met());
    /// # Ok::<(), eigenhone::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`solve`](Self::solve), with the length from [`scratch_len_in_f32`].
    #[inline] // So that only its callers compile it.
    pub fn solve_in_f32<E: Entry<Real = f64>>(
        self,
        a: Symmetric<'_, E>,
        values: &mut [f64],
        vectors: MatMut<'_, E>,
        scratch: &mut [E],
    ) -> Result<(), Error> {
        #[cfg(feature = "complex")]
        if const { E::PARTS > 1 } {
            type Narrow = crate::base::entry::Complex<f32>;
            return catch_slips(|| self.solve_narrowed::<E, Narrow>(a, values, vectors, scratch))?;
        }
        catch_slips(|| self.solve_narrowed::<E, f32>(a, values, vectors, scratch))?
    }

    #[inline]
    fn solve_narrowed<E: Entry<Real = f64>, F: Entry<Real = f32>>(
        self,
        a: Symmetric<'_, E>,
        values: &mut [f64],
        mut vectors: MatMut<'_, E>,
        scratch: &mut [E],
    ) -> Result<(), Error> {
        let n = a.order();
        check_outputs(n, values, &vectors)?;
        check_order::<F>(n)?;
        check_len("the scratch", scratch.len(), scratch_len_in_f32(n).least())?;
        let problem = Standard::new(a, scratch)?;
        let mut scratch = F::entries_mut(bytemuck::cast_slice_mut(E::parts_mut(scratch)));
        let mut narrow = MatMut::take(&mut scratch, n, n);
        let narrow_values = F::parts_mut(take(&mut scratch, n)).part_mut(0..n);
        a.write_lower(&mut narrow, |_, value| {
            let value = value.each_part(|part| problem.scale.apply(part));
            F::of_parts(value.real_part() as f32, value.imaginary_part() as f32)
        });
        let ending =
            decompose(self.0.engine(), narrow_values, &mut narrow, scratch, &mut unwatched);

        let widen = |to: &mut [f64], from: &[f32]| {
            to.iter_mut().zip(from).for_each(|(to, &from)| *to = from.into());
        };
        widen(values, narrow_values);
        let turned = turn_to_columns(&mut vectors, false);
        for j in 0..n {
            widen(E::parts_mut(vectors.column_mut(j)), F::parts(narrow.column(j)));
            fix_sign(vectors.column_mut(j));
        }
        turn_back(&mut vectors, turned);
        unscale_values(problem.scale, values)?;
        (ending == Ok(true)).then_some(()).ok_or(Error::NoConvergence)
    }
}

/// [`decompose`](crate::start::decompose), on the parts of whatever the entries are.
pub(crate) type Decompose<T> =
    fn(Engine, &mut [T], &mut MatMut<'_, T>, &mut [T], Watch<'_>) -> Result<bool, Cancelled>;

/// [`decompose`], as that.
pub(crate) fn decompose_parts<T: Scalar, E: Entry<Real = T>>(
    engine: Engine,
    values: &mut [T],
    x: &mut MatMut<'_, T>,
    scratch: &mut [T],
    watch: Watch<'_>,
) -> Result<bool, Cancelled> {
    decompose::<T, E>(engine, values, &mut x.as_mut().recast(), E::entries_mut(scratch), watch)
}

/// Replaces the matrix in the lower triangle of `x`, whose largest entry is near 1, by its
/// eigenvectors, in ascending order of `values`. Returns whether every iteration converged.
pub(crate) fn decompose<T: Scalar, E: Entry<Real = T>>(
    engine: Engine,
    values: &mut [T],
    x: &mut MatMut<'_, E>,
    mut scratch: &mut [E],
    watch: Watch<'_>,
) -> Result<bool, Cancelled> {
    let n = x.rows();
    if n <= QL_ORDER || scratch.len() < blocked_len(n).fastest() {
        let watch = &mut |done: usize, n| {
            if done % QL_ORDER == QL_ORDER - 1 { watch(done, n) } else { Ok(()) }
        };
        return decompose_by_ql(engine.kernel, values, x, scratch, watch);
    }
    let [off_diagonal, taus] = take_each(&mut scratch, n);
    let off_diagonal = E::parts_mut(off_diagonal).part_mut(0..n);
    tridiagonal::reduce_blocked(engine, x, ([values, off_diagonal], taus), scratch, watch)?;
    let reflectors = take(&mut scratch, reflect::stored_len(n).least());
    reflect::store(x.as_ref(), reflectors);
    // The eigenvectors of the tridiagonal matrix are real, and take the first n parts of each column.
    let mut parts = x.parts();
    let real = &mut parts.part(0..n, 0..n);
    let converged =
        divide::solve(engine, values, off_diagonal, real, E::parts_mut(scratch), watch)?;
    for j in 0..if E::PARTS > 1 { n } else { 0 } {
        let column = x.column_mut(j);
        (0..n).rev().for_each(|i| column.set(i, lift(E::parts(column).at(i))));
    }
    reflect::apply(engine, reflectors, taus, x, scratch, watch)?;
    sort(values, &mut x.parts());
    Ok(converged)
}

/// [`decompose`] in 3n entries of scratch, with no GEMM.
pub(crate) fn decompose_by_ql<T: Scalar, E: Entry<Real = T>>(
    kernel: Kernel,
    values: &mut [T],
    x: &mut MatMut<'_, E>,
    mut scratch: &mut [E],
    watch: Watch<'_>,
) -> Result<bool, Cancelled> {
    let [off_diagonal, taus, spare] = take_each(&mut scratch, x.rows());
    let off_diagonal = E::parts_mut(off_diagonal);
    let converged = dispatch_long!(kernel, T, E::PARTS == 1, |simd| {
        tridiagonal::reduce(simd, x, ([values, off_diagonal], taus), spare, watch)?;
        reflect::form_in_place(simd, x, taus, watch)?;
        ql::solve(simd, values, off_diagonal, &mut x.parts(), watch)
    });
    sort(values, &mut x.parts());
    converged
}

/// A selection sort, which moves each column once at most.
fn sort<T: Scalar>(values: &mut [T], x: &mut MatMut<'_, T>) {
    for j in 0..values.len() {
        let (mut place, mut least) = (j, values.at(j));
        for (k, &value) in (j + 1..).zip(values.after(j + 1)) {
            if value < least {
                (place, least) = (k, value);
            }
        }
        if place != j {
            values.exchange(j, place);
            x.exchange_columns(j, place);
        }
    }
}

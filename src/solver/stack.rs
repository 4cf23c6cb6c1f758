//! One call for many small matrices.

use core::fmt;
use core::ops::Range;

use super::options::Solver;
use super::report::Report;
use crate::base::entry::Entry;
use crate::base::error::{Error, check_len, check_option, check_shape};
use crate::base::guarded::{Subslices, slip};
use crate::base::scalar::Scalar;
use crate::contract::Status;
use crate::matrix::{MatRef, Symmetric, Triangle};
use crate::problem::check_order;
use crate::small::{Batch, Fate, Matrices, Members, Task, batch_len};

/// A view of many dense symmetric or Hermitian matrices of one order, for [`Solver::solve_stack`].
///
/// ```
/// use eigenhone::{Stack, Triangle};
///
/// let arrays = [[[2.0, 0.0], [1.0, 2.0]], [[5.0, 0.0], [3.0, 4.0]]];
/// assert_eq!(Stack::from(&arrays[..]).get(1).unwrap().get(0, 1), Some(3.0));
///
/// // The same, as NumPy has an array of the shape (2, 2, 2).
/// let stack = Stack::strided(arrays.as_flattened().as_flattened(), (2, 2), (4, 2, 1), Triangle::Lower)?;
/// assert_eq!((stack.len(), stack.order()), (2, 2));
/// # Ok::<(), eigenhone::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Stack<'a, E> {
    entries: &'a [E],
    len: usize,
    order: usize,
    strides: (usize, usize, usize),
    triangle: Triangle,
}

impl<'a, E: Entry> Stack<'a, E> {
    /// `len` matrices of this `order`, of which one `triangle` is read. With the `strides` (m, r, c), entry
    /// (i, j) of matrix k is `entries[k·m + i·r + j·c]`.
    ///
    /// # Errors
    ///
    /// [`Error::TooShort`] if some entry would be beyond the slice.
    pub fn strided(
        entries: &'a [E],
        (len, order): (usize, usize),
        strides: (usize, usize, usize),
        triangle: Triangle,
    ) -> Result<Self, Error> {
        check_span(entries.len(), (len, order, order), strides)?;
        Ok(Self { entries, len, order, strides, triangle })
    }

    /// The number of matrices.
    pub fn len(self) -> usize {
        self.len
    }

    /// Whether there are none.
    pub fn is_empty(self) -> bool {
        self.len == 0
    }

    /// The number of rows of each, and of columns: n.
    pub fn order(self) -> usize {
        self.order
    }

    /// Matrix `k`, if there is one.
    pub fn get(self, k: usize) -> Option<Symmetric<'a, E>> {
        (k < self.len).then(|| self.at(k))
    }

    /// Its type does not depend on the records, so the solver is compiled once.
    fn members(self) -> impl Members<E::Real, E> {
        Matrices(
            #[inline(always)]
            move |k: usize| self.at(k),
        )
    }

    #[inline(always)]
    fn at(self, k: usize) -> Symmetric<'a, E> {
        let (n, (between, row, column)) = (self.order, self.strides);
        let entries = if n == 0 { &[] } else { self.entries.after(k * between) };
        Symmetric::of_square(MatRef::with_strides(entries, (n, n), (row, column)), self.triangle)
    }
}

/// Checks that a slice of this length holds an array of a `shape` with these `strides`.
pub(super) fn check_span(
    found: usize,
    shape: (usize, usize, usize),
    strides: (usize, usize, usize),
) -> Result<(), Error> {
    let axes = [(shape.0, strides.0), (shape.1, strides.1), (shape.2, strides.2)];
    let needed = axes.into_iter().try_fold(1_usize, |sum, (len, stride)| {
        Some(sum.saturating_add(len.checked_sub(1)?.saturating_mul(stride)))
    });
    check_len("the stack", found, needed.unwrap_or(0))
}

/// The lower triangles of arrays of rows.
impl<'a, E: Entry, const N: usize> From<&'a [[[E; N]; N]]> for Stack<'a, E> {
    fn from(matrices: &'a [[[E; N]; N]]) -> Self {
        let (entries, len) = (matrices.as_flattened().as_flattened(), matrices.len());
        Self { entries, len, order: N, strides: (N * N, N, 1), triangle: Triangle::Lower }
    }
}

impl<E> fmt::Debug for Stack<'_, E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Stack")
            .field("len", &self.len)
            .field("order", &self.order)
            .field("triangle", &self.triangle)
            .finish()
    }
}

/// What is kept of the outcome for one matrix of a [`Stack`].
///
/// A `bool` keeps whether it was met, and a `Result<Status, Error>` why not. A type of your own can keep
/// any part of the report.
pub trait Record<T>: Send {
    /// It is called once, after the eigenpairs are written.
    fn record(&mut self, outcome: Result<Report<'_, T>, Error>);
}

impl<T: Scalar> Record<T> for bool {
    #[inline]
    fn record(&mut self, outcome: Result<Report<'_, T>, Error>) {
        *self = outcome.is_ok_and(|report| report.is_met());
    }
}

impl<T: Scalar> Record<T> for Result<Status, Error> {
    #[inline]
    fn record(&mut self, outcome: Result<Report<'_, T>, Error>) {
        *self = outcome.map(|report| report.status());
    }
}

impl<T: Scalar> Solver<'_, T> {
    /// Solves every matrix of a stack, with one in each SIMD lane. It is meant for orders up to a few dozen.
    ///
    /// For each matrix in turn, `values` gets n eigenvalues, `vectors` gets their n vectors one after
    /// another, and `records` gets the outcome. A matrix that is refused has its error there and its outputs
    /// untouched, and spoils no other. No result depends on the other matrices, or on the number of threads.
    ///
    /// ```
    /// use eigenhone::{Solver, stack_scratch_len};
    ///
    /// let matrices = [[[2.0_f32, 0.0], [1.0, 2.0]], [[f32::NAN; 2]; 2], [[5.0, 0.0], [0.0, 4.0]]];
    /// let (mut values, mut vectors, mut is_met) = ([0.0; 6], [0.0; 12], [false; 3]);
    /// let scratch = &mut [0.0; stack_scratch_len(2).fastest()];
    /// Solver::new(1e-6).solve_stack(matrices[..].into(), &mut values, &mut vectors, &mut is_met, scratch)?;
    ///
    /// assert_eq!(is_met, [true, false, true]);
    /// assert_eq!((&values[4..], &vectors[8..]), (&[4.0, 5.0][..], &[0.0, 1.0, 1.0, 0.0][..]));
    /// # Ok::<(), eigenhone::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Shape`] unless the three outputs have just those lengths, [`Error::TooShort`] for less scratch
    /// than [`stack_scratch_len`](crate::stack_scratch_len), [`Error::TooLarge`] and [`Error::Tolerance`]. A certificate, a published
    /// method or an observer is [`Error::Option`].
    pub fn solve_stack<E: Entry<Real = T>>(
        &mut self,
        stack: Stack<'_, E>,
        values: &mut [T],
        vectors: &mut [E],
        records: &mut [impl Record<T>],
        scratch: &mut [E],
    ) -> Result<(), Error> {
        self.run_stack(
            (&stack.members(), stack.len, stack.order),
            values,
            vectors,
            records,
            scratch,
        )
    }

    /// For `len` members of order `n`.
    pub(super) fn run_stack<E: Entry<Real = T>, M: Members<T, E>>(
        &mut self,
        (members, len, n): (&M, usize, usize),
        values: &mut [T],
        vectors: &mut [E],
        records: &mut [impl Record<T>],
        scratch: &mut [E],
    ) -> Result<(), Error> {
        let (options, wanted) = (&self.options, batch_len(n, M::room(n)));
        check_option(
            options.is_plain() && self.observer.is_none(),
            "a stack has no certificate, other method or observer",
        )?;
        check_order::<E>(n)?;
        let entries = len.saturating_mul(n);
        check_shape("the slice of eigenvalues", (values.len(), 1), (entries, 1))?;
        check_shape(
            "the slice of eigenvectors",
            (vectors.len(), 1),
            (entries.saturating_mul(n), 1),
        )?;
        check_shape("the slice of records", (records.len(), 1), (len, 1))?;
        check_len("the scratch", scratch.len(), wanted.least())?;
        let task = Task::of(&options.request(n, false)?, n);
        let threads = options.choice.threads.min(scratch.len() / wanted.fastest().max(1));
        Portion { members, order: n, indices: 0..len, values, vectors, records, scratch }
            .solve(&task, threads);
        Ok(())
    }
}

/// Some matrices of a stack, with their outputs.
struct Portion<'a, T, E, M, R> {
    members: &'a M,
    order: usize,
    indices: Range<usize>,
    values: &'a mut [T],
    vectors: &'a mut [E],
    records: &'a mut [R],
    scratch: &'a mut [E],
}

impl<T: Scalar, E: Entry<Real = T>, M: Members<T, E>, R: Record<T>> Portion<'_, T, E, M, R> {
    fn solve(self, task: &Task<T>, threads: usize) {
        let Self { members, order, indices, values, vectors, records, scratch } = self;
        // Waking a thread costs about as much as this many entries.
        #[cfg(feature = "rayon")]
        if threads > 1 && vectors.len() >= 1 << 12 {
            let (n, first) = (order, threads / 2);
            let count = indices.len() / threads * first;
            let (values, vectors) = (values.cut(count * n), vectors.cut(count * n * n));
            let (records, scratch) = (
                crate::base::guarded::or_slip(records.split_at_mut_checked(count)),
                scratch.cut(scratch.len() / threads * first),
            );
            let middle = indices.start + count;
            let [front, back] = [
                (indices.start..middle, values.0, vectors.0, records.0, scratch.0),
                (middle..indices.end, values.1, vectors.1, records.1, scratch.1),
            ]
            .map(|(indices, values, vectors, records, scratch)| Portion {
                members,
                order,
                indices,
                values,
                vectors,
                records,
                scratch,
            });
            crate::matrix::join(|| front.solve(task, first), || back.solve(task, threads - first));
            return;
        }
        let _ = threads;
        let record = &mut |k: usize, fate: Fate<'_, T>| match records.get_mut(k) {
            Some(record) => record.record(fate.map(|(summary, findings)| Report {
                summary,
                findings,
                certificate: None,
            })),
            None => slip(),
        };
        Batch { order, members, indices, values, vectors, record }.solve(task, scratch);
    }
}

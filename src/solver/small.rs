//! The small solver, for an order that is known only at run time.

use core::ops::ControlFlow;

use super::lengths::small_scratch_len;
use super::options::{Method, Solver};
use super::pairs::Eigenpairs;
use super::report::Report;
use super::request::Request;
use crate::base::entry::Entry;
use crate::base::error::{Error, check_len, check_option};
use crate::base::scalar::{Scalar, ratio};
use crate::contract::{Event, Observer, Summary};
use crate::matrix::Symmetric;
use crate::small::{AnyOrder, Matrices, Origin, Solve, Task};

impl<T: Scalar> Solver<'_, T> {
    /// As [`solve`](Self::solve), by the solver for small matrices whatever the order. It links none of the
    /// dense solver, though nearly twice the code of [`Fixed`](crate::Fixed), and one copy serves every order. From some dozens of rows on it
    /// is slower than `solve`.
    ///
    /// ```
    /// use eigenhone::{Eigenpairs, MatMut, Solver, small_scratch_len};
    ///
    /// let (a, mut values, mut x) = ([[2.0_f32, 1.0], [1.0, 2.0]], [0.0; 2], [0.0; 4]);
    /// let pairs = Eigenpairs::new(&mut values, MatMut::column_major(&mut x, 2, 2)?);
    /// let mut scratch = [0.0; small_scratch_len(2).least()];
    /// assert!(Solver::new(1e-6).solve_small((&a).into(), pairs, &mut scratch)?.is_met());
    /// # Ok::<(), eigenhone::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`solve`](Self::solve), with the length from [`small_scratch_len`]. The columns of the vectors must
    /// be contiguous, and a certificate or a published method is [`Error::Option`].
    #[inline(always)]
    pub fn solve_small<'s, E: Entry<Real = T>>(
        &mut self,
        a: Symmetric<'_, E>,
        pairs: Eigenpairs<'_, T, E>,
        scratch: &'s mut [E],
    ) -> Result<Report<'s, T>, Error> {
        self.run_small(a, pairs, None, scratch)
    }

    /// The same for [`refine`](Self::refine).
    ///
    /// # Errors
    ///
    /// Those of both.
    #[inline(always)]
    pub fn refine_small<'s, E: Entry<Real = T>>(
        &mut self,
        a: Symmetric<'_, E>,
        pairs: Eigenpairs<'_, T, E>,
        scratch: &'s mut [E],
    ) -> Result<Report<'s, T>, Error> {
        self.run_small(a, pairs, Some(Origin::Caller), scratch)
    }

    /// As [`Fixed::track`](crate::Fixed::track), in the caller's buffers: it starts from the last result in
    /// `pairs`, and keeps its signs. Vectors that are no such result, as zeros are before the first call,
    /// are replaced.
    ///
    /// # Errors
    ///
    /// As [`solve_small`](Self::solve_small).
    #[inline(always)]
    pub fn track_small<'s, E: Entry<Real = T>>(
        &mut self,
        a: Symmetric<'_, E>,
        pairs: Eigenpairs<'_, T, E>,
        scratch: &'s mut [E],
    ) -> Result<Report<'s, T>, Error> {
        let (x, (rows, columns)) = (pairs.vectors.as_ref(), pairs.vectors.shape());
        let is_unit = |j: usize| {
            let squares = (0..rows).fold(T::zero(), |sum, i| sum + x.at(i, j).squared_modulus());
            (squares - T::one()).abs() < ratio(1, 2)
        };
        let origin = (0..columns).all(is_unit).then_some(Origin::Earlier);
        self.run_small(a, pairs, origin, scratch)
    }

    #[inline(always)]
    fn run_small<'s, E: Entry<Real = T>>(
        &mut self,
        a: Symmetric<'_, E>,
        mut pairs: Eigenpairs<'_, T, E>,
        origin: Option<Origin>,
        scratch: &'s mut [E],
    ) -> Result<Report<'s, T>, Error> {
        let (n, options) = (a.order(), &self.options);
        let is_plain = options.method == Method::Auto && options.certify.is_none();
        check_option(is_plain, "a small solve has no certificate and no other method")?;
        let low_is_contiguous =
            pairs.low.as_ref().is_none_or(|(_, low)| low.has_contiguous_columns());
        if !(pairs.vectors.has_contiguous_columns() && low_is_contiguous) {
            return Err(Error::Layout { needed: "a small solve needs contiguous columns" });
        }
        check_len("the scratch", scratch.len(), small_scratch_len(n).least())?;
        pairs.check(n)?;
        let request = options.request(n, pairs.low.is_some())?;
        let keep_signs =
            origin.is_some_and(|origin| options.keep_signs || origin == Origin::Earlier);
        let request = Request { keep_signs, ..request };
        let (scratch, observer) =
            (E::parts_mut(scratch), self.observer.as_mut().map(|it| &mut **it as _));
        let summary = request.solve_small::<E, false>(
            [a],
            origin,
            &mut pairs,
            (Summary::new(), observer),
            scratch,
        )?;
        Ok(Report::new(summary, scratch, n))
    }
}

impl<T: Scalar> Request<T> {
    #[inline(always)]
    pub(super) fn small_task(&self, n: usize) -> Task<T> {
        let mut task = Task::new(self.goal, self.engine.kernel, n, self.max_iterations);
        (task.wanted, task.keep_signs, task.polish) =
            (self.wanted.clone(), self.keep_signs, self.polish);
        task
    }

    /// Goes on from a `summary`, and leaves the findings at the front of the scratch. The vectors have
    /// contiguous columns, and hold a start if there is an `origin`.
    #[inline(always)]
    pub(super) fn solve_small<E: Entry<Real = T>, const HAS_MASS: bool>(
        &self,
        matrices: impl Matrices<T, E>,
        origin: Option<Origin>,
        Eigenpairs { values, vectors, low }: &mut Eigenpairs<'_, T, E>,
        (summary, observer): (Summary<T>, Option<Observer<'_, T>>),
        scratch: &mut [T],
    ) -> Result<Summary<T>, Error> {
        let (n, (vectors, stride)) = (values.len(), vectors.memory());
        let shape = AnyOrder::<E, HAS_MASS>::new(n, stride);
        let memory = shape.memory(1, [values, E::parts_mut(vectors)], scratch);
        let mut solve = Solve::new(shape, memory, self.small_task(n), telling(observer));
        (solve.low, solve.summary) = (low.as_mut(), summary);
        solve.run(matrices, origin).map(|()| solve.summary)
    }
}

/// One type for every caller, so that they share the solver's code.
#[inline(always)]
fn telling<T>(mut observer: Option<Observer<'_, T>>) -> impl FnMut(&Event<T>) -> ControlFlow<()> {
    move |event| observer.as_mut().map_or(ControlFlow::Continue(()), |observer| observer(event))
}

//! One call for a pencil whose size is known at compile time.

use core::ops::ControlFlow;

use super::call::{Call, Request};
use super::fixed::FixedEigen;
use super::memory::Memory;
use super::pairs::Eigenpairs;
use crate::base::entry::Entry;
use crate::base::error::Error;
use crate::base::rare::{Rare, START};
use crate::base::scalar::Scalar;
use crate::certify::{Certificate, Certifier};
use crate::matrix::{MatMut, MatRef};
use crate::problem::{Blocking, DefinitePencil, PENCIL_LISTS, Pencil};
use crate::refine::{
    Compensated, Event, Generalized, Journal, PhaseRule, SMALL_COLUMNS, SMALL_SQUARES, STATE_LISTS,
};

/// [`Fixed`](crate::Fixed) for A x = λ B x: 9N² + 29N elements.
///
/// ```
/// let mut storage = eigenhone::FixedGeneralized::<f32, 2>::new();
/// let (stiffness, mass) = ([[6.0, -2.0], [-2.0, 4.0]], [[2.0, 0.0], [0.0, 1.0]]);
/// let eigen = storage.solve(&stiffness, &mass, 1e-5)?;
///
/// assert!(eigen.report.is_met() && (eigen.values[0] - 2.0).abs() <= 2e-5);
/// assert!((eigen.vectors[0][1] - 3.0_f32.sqrt().recip()).abs() <= 1e-5);
/// # Ok::<(), eigenhone::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct FixedGeneralized<T, const N: usize, E = T> {
    values: [T; N],
    vectors: [[E; N]; N],
    lists: [[T; N]; STATE_LISTS],
    pencil: [[E; N]; PENCIL_LISTS],
    /// The root of B.
    roots: [E; N],
    factor: [[E; N]; N],
    /// Copies of A and B, their products with the probes, and the dual of a column.
    copies: [[[E; N]; N]; 2],
    probes: [[[E; N]; N]; 2],
    dual: [[E; N]; 2],
    /// Room to work in. The larger of the two is used, as no type has the length of their sum.
    squares: [[[E; N]; N]; SMALL_SQUARES],
    columns: [[E; N]; SMALL_COLUMNS],
    memory: Memory<T>,
}

impl<T: Scalar, const N: usize, E: Entry<Real = T>> FixedGeneralized<T, N, E> {
    /// Storage that is all zeros, so that a `static` takes no flash.
    pub const fn new() -> Self {
        let (reals, list) = ([bytemuck::zeroed::<T>(); N], [bytemuck::zeroed::<E>(); N]);
        let square = [list; N];
        Self {
            values: reals,
            vectors: square,
            lists: [reals; STATE_LISTS],
            pencil: [list; PENCIL_LISTS],
            roots: list,
            factor: square,
            copies: [square; 2],
            probes: [square; 2],
            dual: [list; 2],
            squares: [square; SMALL_SQUARES],
            columns: [list; SMALL_COLUMNS],
            memory: Memory::new(),
        }
    }

    /// Solves the problem of the lower triangles of the rows `a` and `b` to the tolerance δ, as
    /// [`Solver::solve_generalized`](crate::Solver::solve_generalized) does.
    ///
    /// # Errors
    ///
    /// Those of [`Fixed::solve`](crate::Fixed::solve), and those of B.
    pub fn solve(
        &mut self,
        a: &[[E; N]; N],
        b: &[[E; N]; N],
        tolerance: T,
    ) -> Result<FixedEigen<'_, T, N, E>, Error> {
        self.run([a, b], tolerance, Rare::NONE)
    }

    /// As [`solve`](Self::solve), but starting from the last result, if there is one, and keeping
    /// its signs, as [`Fixed::track`](crate::Fixed::track) does.
    ///
    /// # Errors
    ///
    /// As [`solve`](Self::solve). The last result stays for the next call.
    pub fn track(
        &mut self,
        a: &[[E; N]; N],
        b: &[[E; N]; N],
        tolerance: T,
    ) -> Result<FixedEigen<'_, T, N, E>, Error> {
        self.run([a, b], tolerance, self.memory.start())
    }

    /// As [`Fixed::set_max_iterations`](crate::Fixed::set_max_iterations).
    pub fn set_max_iterations(&mut self, max_iterations: usize) {
        self.memory.limit(max_iterations);
    }

    /// The result of the last call that gave no error, if there was one.
    pub fn last(&self) -> Option<FixedEigen<'_, T, N, E>> {
        self.memory.is_solved().then(|| self.result())
    }

    /// As [`Fixed::certify`](crate::Fixed::certify), with the scratch of
    /// [`certify::generalized_scratch_len`](crate::certify::generalized_scratch_len).
    ///
    /// # Errors
    ///
    /// Those of [`Certifier::certify_generalized`], and [`Error::Option`] if there is no result yet.
    pub fn certify<'s>(
        &self,
        a: &[[E; N]; N],
        b: &[[E; N]; N],
        tolerance: T,
        scratch: &'s mut [E],
    ) -> Result<Certificate<'s, T>, Error> {
        self.memory.check_solved()?;
        let columns = MatRef::from(&self.vectors).transposed();
        Certifier::new(tolerance).certify_generalized(a.into(), b.into(), columns, scratch)
    }

    fn run(
        &mut self,
        [a, b]: [&[[E; N]; N]; 2],
        tolerance: T,
        given_start: Rare<(), START>,
    ) -> Result<FixedEigen<'_, T, N, E>, Error> {
        // The last result was orthonormal in another B.
        let doubt = Rare::when(given_start.is_some());
        let request = Request { doubt, ..self.memory.request((tolerance, N), given_start) };
        let vectors = MatMut::packed(self.vectors.as_flattened_mut(), N, N);
        let (mut pairs, lists) =
            (Eigenpairs::new(&mut self.values, vectors), self.lists.as_flattened_mut());
        let scratch = if SMALL_SQUARES * N > SMALL_COLUMNS {
            flat(&mut self.squares)
        } else {
            self.columns.as_flattened_mut()
        };

        let goal = request.goal(N, &pairs)?;
        let pencil = Pencil::new(a.into(), b.into(), self.pencil.as_flattened_mut())?;
        let room = [&mut self.roots, self.factor.as_flattened_mut()];
        let problem = &DefinitePencil::new(Blocking::none(request.engine), pencil, room, scratch)?;
        let task = &mut request.check_pencil((goal, problem), &pairs, scratch)?;

        let (scratch, held) =
            (E::parts_mut(scratch), [flat(&mut self.probes), self.dual.as_flattened_mut()]);
        let means = Compensated::new(problem, flat(&mut self.copies), scratch);
        let mut corrector = Generalized::new((request.engine, problem), means, held, scratch);
        let rule = PhaseRule::new(Some(pencil.units), request.keep_signs);
        let mut observer = |_: &Event<T>| ControlFlow::Continue(());
        let mut call = Call::new((task, Journal::new(&mut observer)), (&mut pairs, &rule), lists);
        call.in_units_of((problem, tolerance), |call| {
            call.automatic(&mut corrector, &mut |_, _, _| None, scratch)
        });
        let summary = call.journal.summary;
        self.memory.keep(summary, problem.conditioning.condition);
        Ok(self.result())
    }

    #[inline]
    fn result(&self) -> FixedEigen<'_, T, N, E> {
        let report = self.memory.report(self.lists.as_flattened(), N);
        FixedEigen { values: &self.values, vectors: &self.vectors, report }
    }
}

#[inline(always)]
fn flat<E, const N: usize>(squares: &mut [[[E; N]; N]]) -> &mut [E] {
    squares.as_flattened_mut().as_flattened_mut()
}

impl<T: Scalar, const N: usize, E: Entry<Real = T>> Default for FixedGeneralized<T, N, E> {
    fn default() -> Self {
        Self::new()
    }
}

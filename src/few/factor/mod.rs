//! Our own direct solver: faer's sparse LDLᵀ of the real form, in `f64` whatever the working precision.
//!
//! It does not pivot for stability. So a factor is only ever a preconditioner, until accurate products have checked it.

mod analysis;
mod substitute;

use alloc::vec::Vec;

use analysis::Analysis;
use faer_0_24::Par;
use faer_0_24::dyn_stack::{MemBuffer, MemStack};
use faer_0_24::sparse::SparseColMatRef;
use faer_0_24::sparse::linalg::cholesky::supernodal::{
    SupernodalLdltRef, factorize_supernodal_numeric_ldlt, factorize_supernodal_numeric_ldlt_scratch,
};

use super::aid::Aid;
use super::operands::Operands;
use super::panels::{PANEL, STRIP, take_panels};
use crate::base::scalar::Scalar;
use crate::base::scratch::ALIGNMENT_SLACK;
use crate::matrix::MatMut;

pub(crate) struct Factors {
    analysis: Analysis,
    /// Those of the last factor.
    values: Vec<f64>,
    /// The right sides, by rows in the order of the factor.
    panel: Vec<f64>,
}

impl Factors {
    /// It will factor nothing that takes more than so many `bytes`.
    pub fn new(bytes: usize) -> Self {
        Self { analysis: Analysis::new(bytes), values: Vec::new(), panel: Vec::new() }
    }

    /// Factors the sum of these multiples of A, B and I, and counts its negative eigenvalues.
    fn of_sum<T: Scalar>(
        &mut self,
        operands: &Operands<'_, T>,
        multiples: [f64; 3],
    ) -> Option<usize> {
        let (pattern, symbolic) = self.analysis.chosen()?;
        let entries = pattern.entries(operands, multiples)?;
        let room = factorize_supernodal_numeric_ldlt_scratch::<u32, f64>(
            symbolic,
            Par::Seq,
            Default::default(),
        );
        factorize_supernodal_numeric_ldlt(
            &mut self.values,
            SparseColMatRef::new(pattern.view(), &entries),
            Default::default(),
            symbolic,
            Par::Seq,
            MemStack::new(&mut MemBuffer::try_new(room).ok()?),
            Default::default(),
        )
        .ok()?;
        let (factor, mut negative) = (SupernodalLdltRef::new(symbolic, &self.values), 0);
        for node in (0..symbolic.n_supernodes()).map(|s| factor.supernode(s).val()) {
            for pivot in (0..node.ncols()).map(|j| node[(j, j)]) {
                negative += usize::from(Some(pivot).filter(|it| it.is_normal())? < 0.0);
            }
        }
        // The real form has each eigenvalue of a complex matrix twice.
        negative.is_multiple_of(operands.parts).then(|| negative / operands.parts)
    }
}

fn wide<T: Scalar>(x: T) -> f64 {
    x.to_f64().unwrap_or(f64::NAN)
}

impl<T: Scalar> Aid<T> for Factors {
    fn is_worth_factoring(&mut self, operands: &Operands<'_, T>, multiply_adds: u64) -> bool {
        let Some(len) = self.analysis.choose(operands, multiply_adds as f64) else { return false };
        if self.values.len() != len {
            self.values = bytemuck::try_zeroed_vec(len).unwrap_or_default();
            self.panel = bytemuck::try_zeroed_vec(operands.height() * PANEL + ALIGNMENT_SLACK)
                .unwrap_or_default();
        }
        self.values.len() == len && !self.panel.is_empty()
    }

    fn factor(&mut self, operands: &Operands<'_, T>, shift: T) -> Option<usize> {
        let shift = wide(shift);
        self.of_sum(
            operands,
            if operands.b.is_some() { [1.0, -shift, 0.0] } else { [1.0, 0.0, -shift] },
        )
    }

    fn factor_mass(&mut self, operands: &Operands<'_, T>, shift: T) -> Option<usize> {
        self.of_sum(operands, [0.0, 1.0, -wide(shift)])
    }

    fn apply(&mut self, operands: &Operands<'_, T>, mut x: MatMut<'_, T>) {
        let Some((pattern, symbolic)) = self.analysis.chosen() else { return };
        let (kernel, columns) = (operands.engine.kernel, x.as_ref().columns_from::<PANEL>(0));
        let [panel] = take_panels(&mut self.panel, x.rows());
        for (i, &place) in pattern.places.iter().enumerate() {
            panel[place as usize] = columns.map(|column| wide(column[i]));
        }
        substitute::solve(kernel, symbolic, &self.values, panel);
        for (strip, places) in pattern.places.chunks(STRIP).enumerate() {
            for lane in (0..PANEL).take(x.columns()) {
                for (x, &place) in x.column_mut(lane)[strip * STRIP..].iter_mut().zip(places) {
                    *x = T::from(panel[place as usize][lane]).unwrap_or_else(T::nan);
                }
            }
        }
        operands.count((2 * PANEL * self.values.len()) as u64);
    }
}

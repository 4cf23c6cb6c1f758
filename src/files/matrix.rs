//! A symmetric or Hermitian matrix that owns its entries.

use std::fmt;
use std::prelude::v1::*;

use super::contents::Triplet;
use super::dense::Dense;
use super::error::Error;
use super::number::Number;
use crate::matrix::{Csr, Symmetric, Triangle};

/// A symmetric or Hermitian matrix from a file. A list of entries that fills under an eighth stays sparse.
#[derive(Debug)]
pub struct Matrix<E> {
    pub(super) stored: Stored<E>,
    pub(super) asymmetry: Option<Asymmetry>,
}

#[derive(Debug)]
pub(super) enum Stored<E> {
    Dense(Dense<E>, Triangle),
    /// The lower triangle, by rows.
    Sparse {
        offsets: Vec<usize>,
        columns: Vec<usize>,
        values: Vec<E>,
    },
}

/// The two halves of a matrix differ, by no more than rounding could make them.
#[derive(Debug)]
pub(super) struct Asymmetry {
    /// What the upper triangle would add to each entry of the lower one where it differs.
    pub differences: Vec<Triplet>,
    /// The largest of those, and the largest entry.
    pub largest: (f64, f64),
}

impl<E: Number> Matrix<E> {
    /// The matrix, as a solver takes it.
    pub fn view(&self) -> Symmetric<'_, E> {
        match &self.stored {
            Stored::Dense(dense, triangle) => Symmetric::of_square(dense.view(), *triangle),
            Stored::Sparse { offsets, columns, values } => {
                Symmetric::sparse(Csr::of_sorted(offsets, columns, values), Triangle::Lower)
            }
        }
    }

    /// Whether it is stored as a list of its nonzeros.
    pub fn is_sparse(&self) -> bool {
        matches!(self.stored, Stored::Sparse { .. })
    }

    /// If the file's two triangles differ by rounding: what reading the upper one would add to the matrix,
    /// as a matrix of entries up to 1 and the factor that it is to be multiplied by.
    pub fn asymmetry(&self) -> Option<Result<(Dense<E>, f64), Error>> {
        let (Asymmetry { differences, largest: (unit, _) }, n) =
            (self.asymmetry.as_ref()?, self.view().order());
        Some(Dense::zeros(n, n).map(|mut dense| {
            for entry in differences {
                let ((i, j), value) = (entry.place(), entry.value / unit);
                (dense[i + j * n], dense[j + i * n]) =
                    (E::from_wide(value), E::from_wide(value.conj()));
            }
            (dense, *unit)
        }))
    }
}

impl fmt::Display for Asymmetry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (difference, entry) = self.largest;
        write!(
            f,
            "the matrix is symmetric only to rounding: its halves differ by up to {difference:.1e}, or \
             {:.1e} of the largest entry; the lower triangle is read",
            difference / entry
        )
    }
}

//! Showing the caller each iterate. Firmware with no allocator links none of this.

#[cfg(feature = "alloc")]
use alloc::vec::Vec;
use core::marker::PhantomData;

use super::status::Iteration;
#[cfg(feature = "alloc")]
use crate::base::{
    entry::Entry, error::Error, error::check_option, scalar::Scalar, scratch::zeros,
};

/// Writes the parts of vector j in the caller's units, and returns its eigenvalue.
type Read<'a, T> = &'a dyn Fn(usize, &mut [T]) -> T;

/// The eigenpairs as an iteration has left them, which [`Solver::inspect`](crate::Solver::inspect) shows.
///
/// Their signs are not yet fixed, and close eigenvalues may still change places.
#[cfg(feature = "alloc")]
pub struct Iterate<'a, T> {
    iteration: Iteration<T>,
    /// The parts in a column, and the columns.
    shape: (usize, usize),
    read: Read<'a, T>,
}

#[cfg(feature = "alloc")]
impl<T: Scalar> Iterate<'_, T> {
    /// Its line of the history.
    pub fn iteration(&self) -> Iteration<T> {
        self.iteration
    }

    /// A copy of the eigenvalues, and of the eigenvectors one after another.
    ///
    /// # Errors
    ///
    /// [`Error::OutOfMemory`], and [`Error::Option`] unless `E` is the type of the matrix's entries.
    pub fn to_vecs<E: Entry<Real = T>>(&self) -> Result<(Vec<T>, Vec<E>), Error> {
        let (height, n) = self.shape;
        check_option(height == n * E::PARTS, "an iterate has the entries of its matrix")?;
        let (mut values, mut vectors) = (zeros(n)?, zeros(n * n)?);
        let columns = E::parts_mut(&mut vectors).chunks_exact_mut(height.max(1));
        for (j, (value, column)) in values.iter_mut().zip(columns).enumerate() {
            *value = (self.read)(j, column);
        }
        Ok((values, vectors))
    }
}

#[cfg(feature = "alloc")]
impl<T: Scalar> core::fmt::Debug for Iterate<'_, T> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Iterate").field("iteration", &self.iteration).finish_non_exhaustive()
    }
}

#[cfg(feature = "alloc")]
type Look<'a, T> = &'a mut dyn FnMut(&Iterate<'_, T>);

/// Whoever wants to see them.
pub(crate) struct Inspector<'a, T> {
    #[cfg(feature = "alloc")]
    pub look: Option<Look<'a, T>>,
    marker: PhantomData<&'a T>,
}

impl<T> Inspector<'_, T> {
    #[inline(always)]
    pub const fn none() -> Self {
        Self {
            #[cfg(feature = "alloc")]
            look: None,
            marker: PhantomData,
        }
    }

    #[inline(always)]
    pub fn as_mut(&mut self) -> Inspector<'_, T> {
        Inspector {
            #[cfg(feature = "alloc")]
            look: self.look.as_mut().map(|look| &mut **look as Look<'_, T>),
            marker: PhantomData,
        }
    }

    #[inline(always)]
    #[cfg_attr(not(feature = "alloc"), allow(unused_variables))]
    pub fn show(&mut self, iteration: Iteration<T>, shape: (usize, usize), read: Read<'_, T>) {
        #[cfg(feature = "alloc")]
        if let Some(look) = &mut self.look {
            look(&Iterate { iteration, shape, read });
        }
    }
}

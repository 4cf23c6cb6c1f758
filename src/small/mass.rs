//! Whether B is definite, and its condition number.

use super::arrangement::Single;
use super::shape::Shape;
use super::task::{MassBounds, Task};
use super::work::Square::{B, Projection};
use super::work::{FLOOR, VALUE, Work};
use crate::base::entry::{Parts, multiple};
use crate::base::error::Error;
use crate::base::scalar::{Ratio, Scalar, max, min, real};
use crate::contract::is_singular;
use crate::simd::OneLane;

// These come from analysis.

/// With angles of this over √n left, each eigenvalue of B is within a sixteenth of itself.
const ANGLE: Ratio = Ratio(1, 4);
/// The room that a norm is given for that.
const MARGIN: Ratio = Ratio(5, 4);

impl<T: Scalar, K: Shape<Real = T>> Work<'_, K, Single<OneLane>> {
    /// Finds the ends of the spectrum of B at unit diagonal, and sets the goal by them.
    #[inline(never)]
    pub fn examine_mass(&mut self, task: &mut Task<T>) -> Result<(), Error> {
        let n = self.order();
        self.project_on_identity(B);
        for k in 0..n {
            for j in 0..n {
                let sizes = self.entry(B, k, k).real_part() * self.entry(B, j, j).real_part();
                let entry = multiple(sizes.square_root().recip(), self.entry(B, k, j));
                self.set_entry(Projection, k, j, entry);
            }
            self.set_number(FLOOR, k, (T::UNIT_ROUNDOFF / real(n)).square_root());
        }
        self.diagonalise(task.kernel, ANGLE.get::<T>() / task.goal.root(), false, true);

        // A unit diagonal has eigenvalues on both sides of 1.
        let values = (0..n).map(|k| self.number(VALUE, k));
        let (least, most) =
            values.fold((T::one(), T::one()), |(a, b), value| (min(value, a), max(value, b)));
        let condition = most / least;
        if !(least > T::zero()) || is_singular(condition) {
            return Err(self.not_definite());
        }
        // The scaled diagonal is from 1/4 to 1.
        let [stretch, reach] =
            [most, real::<T>(4) / least].map(|norm| (norm * MARGIN.get()).square_root());
        task.set_mass(MassBounds { condition, stretch, reach });
        Ok(())
    }

    /// The error, with the row where Cholesky's method shows it.
    #[cold]
    pub fn not_definite(&mut self) -> Error {
        self.project_on_identity(B);
        Error::NotDefinite { row: self.orthonormalise(T::zero()).column }
    }
}

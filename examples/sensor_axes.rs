//! The principal axes of a sensor's covariance, sample after sample, in `f32` with no allocator:
//! `cargo run --release --example sensor_axes`.
//!
//! Two of the variances are nearly equal, so a plain solve mixes their axes. [`Axes`] is the part
//! to copy into firmware. The rest simulates the sensor and measures the errors.

#[path = "../tests/support/mod.rs"]
mod support;

use eigenhone::{Error, Fixed, MatRef};
use support::oracle::norm;
use support::problem::{Problem, errors};

/// It is all zeros at first, so it can be a `static` that takes no flash.
struct Axes(Fixed<f32, 3>);

impl Axes {
    const fn new() -> Self {
        Self(Fixed::new())
    }

    /// The axes by ascending variance, to within 1e-6, or `None` if they cannot be trusted.
    /// Each call starts from the last, so that no axis flips its sign.
    fn update(&mut self, covariance: &[[f32; 3]; 3]) -> Result<Option<&[[f32; 3]; 3]>, Error> {
        let eigen = self.0.track(covariance, 1e-6)?;
        let distinct = eigen.report.clusters().next().is_none();
        Ok((eigen.report.is_met() && distinct).then_some(eigen.vectors))
    }
}

/// Variances of 0.2, 1 and 1.00001, along axes that turn slowly.
fn covariance(sample: u8) -> [[f32; 3]; 3] {
    let ((s, c), (t, d)) = ((0.4 + 0.01 * f64::from(sample)).sin_cos(), 0.9_f64.sin_cos());
    let axes = [(0.2, [c * d, s * d, t]), (1.0, [-s, c, 0.0]), (1.00001, [-c * t, -s * t, d])];
    let entry =
        |i: usize, j: usize| axes.iter().map(|(variance, x)| variance * (x[i] * x[j])).sum::<f64>();
    std::array::from_fn(|i| std::array::from_fn(|j| entry(i, j) as f32))
}

fn main() -> Result<(), Error> {
    eigenhone::self_test::<f32>()?;
    let mut axes = Axes::new();
    println!("sample  true error: plain f32  eigenhone");
    for sample in 0..8 {
        let covariance = covariance(sample);
        let Some(found) = axes.update(&covariance)? else {
            println!("{sample:>6}  the axes are not determined");
            continue;
        };
        let problem = Problem::<f32>::new(covariance.map(|row| row.map(f64::from)).as_flattened());
        let error = |x: &[f32]| {
            MatRef::column_major(x, 3, 3).map(|x| norm(&errors(&problem.oracle(), x, &[])))
        };
        println!(
            "{sample:>6}  {:>21.1e}  {:>9.1e}",
            error(&problem.ordinary())?,
            error(found.as_flattened())?
        );
    }
    Ok(())
}

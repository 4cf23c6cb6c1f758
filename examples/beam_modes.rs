//! The lowest bending modes of a cantilever, from its stiffness and mass matrices:
//! `cargo run --release --example beam_modes`.
//!
//! The eigenvalues of a beam grow as the fourth power of their rank. An ordinary solver's errors go
//! by the largest, so it is the lowest modes, which an engineer wants, that lose the most digits.

use eigenhone::{Error, MatRef, Solver, Symmetric};

const ELEMENTS: usize = 200;
/// A deflection and a slope at each node but the clamped one.
const N: usize = 2 * ELEMENTS;

/// Those of one cubic element, in units of its length.
const STIFFNESS: [[f64; 4]; 4] =
    [[12., 6., -12., 6.], [6., 4., -6., 2.], [-12., -6., 12., -6.], [6., 2., -6., 4.]];
const MASS: [[f64; 4]; 4] =
    [[156., 22., 54., -13.], [22., 4., 13., -3.], [54., 13., 156., -22.], [-13., -3., -22., 4.]];

fn assemble(element: &[[f64; 4]; 4]) -> Vec<f64> {
    let mut matrix = vec![0.0; N * N];
    for first in (0..N).step_by(2) {
        for (i, j) in (0..16).map(|at| (at / 4, at % 4)).filter(|&(i, j)| first + i.min(j) >= 2) {
            matrix[(first + i - 2) * N + first + j - 2] += element[i][j];
        }
    }
    matrix
}

fn main() -> Result<(), Error> {
    let (stiffness, mass) = (assemble(&STIFFNESS), assemble(&MASS));
    let k = Symmetric::checked(MatRef::row_major(&stiffness, N, N)?)?;
    let m = Symmetric::checked(MatRef::row_major(&mass, N, N)?)?;

    let modes = Solver::new(1e-12).columns(..4).eigen_generalized(k, m)?.require_met()?;
    let report = modes.report();
    println!("{}: the modes are within {:.1e}", report.status(), report.estimate());

    // With no iterations, the result is the ordinary solver's.
    let ordinary = Solver::new(1e-12).max_iterations(0).eigen_generalized(k, m)?;
    let frequency = |value: f64| (420.0 * value).sqrt() * (ELEMENTS * ELEMENTS) as f64;
    println!(
        "mode  ordinary          eigenhone         in √(EI/ρAL⁴); theory has 3.5160152685 first"
    );
    for j in 0..4 {
        let [before, after] = [&ordinary, &modes].map(|eigen| frequency(eigen.values()[j]));
        println!("{:>4}  {before:<16.10}  {after:<16.10}", j + 1);
    }
    Ok(())
}

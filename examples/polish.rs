//! Polishes the eigenvectors of `nalgebra` and of `faer`:
//! `cargo run --release --features nalgebra-0_35,faer-0_24 --example polish`.

use eigenhone::certify::{Certifier, scratch_len};
use eigenhone::{Eigenpairs, Error, MatRef, Solver, Symmetric, solve_scratch_len};
use faer_0_24 as faer;
use nalgebra_0_35 as nalgebra;

const N: usize = 11;
const DELTA: f64 = 1e-14;

fn hilbert(i: usize, j: usize) -> f64 {
    1.0 / (i + j + 1) as f64
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // In place, in nalgebra's own matrices.
    let matrix = nalgebra::DMatrix::from_fn(N, N, hilbert);
    let mut eigen = matrix.clone().symmetric_eigen();
    let a = Symmetric::checked(&matrix)?;
    show("nalgebra", a, (&eigen.eigenvectors).into())?;

    let pairs = Eigenpairs::new(eigen.eigenvalues.as_mut_slice(), (&mut eigen.eigenvectors).into());
    let mut scratch = [0.0; solve_scratch_len(N, N).fastest()];
    assert!(Solver::new(DELTA).refine(a, pairs, &mut scratch)?.is_met());
    show("polished", a, (&eigen.eigenvectors).into())?;

    // faer keeps its eigenvectors read-only, so the polished ones are a copy.
    let matrix = faer::Mat::from_fn(N, N, hilbert);
    let eigen =
        matrix.self_adjoint_eigen(faer::Side::Lower).map_err(|_| "faer did not converge")?;
    let (a, start) = (Symmetric::checked(&matrix)?, eigen.U());
    show("faer", a, start.into())?;

    let polished = Solver::new(DELTA).eigen_from(a, start)?.require_met()?;
    Ok(show("polished", a, polished.vectors())?)
}

fn show(name: &str, a: Symmetric<'_, f64>, vectors: MatRef<'_, f64>) -> Result<(), Error> {
    let mut scratch = vec![0.0; scratch_len(N).fastest()];
    match Certifier::new(DELTA).certify(a, vectors, &mut scratch)?.bound() {
        Some(bound) => println!("{name:>8}: the error is at most {bound:.1e}"),
        None => println!("{name:>8}: nothing can be proved"),
    }
    Ok(())
}

//! What the unit tests of this folder share.

use std::vec;
use std::vec::Vec;

use super::columns::{Basis, Measures, Spectrum};
use super::state::{STATE_LISTS, State};
use crate::matrix::MatMut;
use crate::problem::Conditioning;
use crate::simd::Kernel;

/// The identity, with these eigenvalues and these roots of their scales. All else is zero.
pub fn unit_vectors(values: &[f64], roots: &[f64]) -> State<'static, f64> {
    let n = values.len();
    let mut high = MatMut::packed(vec![0.0; n * n].leak(), n, n);
    high.fill_identity();
    let basis = Basis { kernel: Kernel::SCALAR, high, low: None, phases: None };
    let sizes: Vec<f64> = roots.iter().map(|root| root / (n as f64).sqrt()).collect();
    let measures = Measures { sizes: Some(sizes.leak()), norms: None, mass: Conditioning::none() };
    let lists = vec![0.0; STATE_LISTS * n].leak();
    let mut state = State::new(basis, values.to_vec().leak(), measures, lists);
    state.scales.note(&Spectrum::new(&mut [1e6], &mut [0.0]));
    state.estimate.flat_noise.fill(1.0);
    (0..n).for_each(|j| state.scales.measure(j, state.basis.high.column(j), 0.0));
    state
}

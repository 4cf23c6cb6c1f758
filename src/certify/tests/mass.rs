//! What B adds.

use super::*;
use crate::certify::mass::MassMatrix;
use crate::certify::proof::Mass;

const MASSES: [f64; 3] = [0.3, 0.5, 0.9];

/// Runs `steps` with a diagonal B, for columns that have the `squared` lengths in its norm.
fn with_mass(
    squared: [f64; 3],
    steps: impl FnOnce(&MassMatrix<'_, f64>, &mut Proof<'_, f64>, &mut [f64]),
) {
    let (b, room) = (diagonal(&MASSES), &mut [0.0; 8]);
    let b = Symmetric::dense(view(&b), Triangle::Lower).unwrap();
    let factor = crate::ozaki::Factor::symmetric(b, crate::gemm::Scaling::None, room);
    let b = Term { factor, squares: length(MASSES).powi(2), longest_row: MASSES[2] };
    let mass = MassMatrix { b: factor, frobenius_norm: Upper(length(MASSES)) };
    let x = diagonal(&[0, 1, 2].map(|j| (squared[j] / MASSES[j]).sqrt()));
    with_pencil_proof((&[1.0, 0.5, 0.25], Some(b)), &x, |proof, _| {
        steps(&mass, proof, &mut vec![f64::NAN; scratch_len(3, true).fastest()]);
    });
}

#[test]
fn a_basis_passes_only_if_it_is_nearly_orthonormal_in_b() {
    for (squared, passes) in [(0.74, false), (0.76, true), (1.24, true), (1.26, false)] {
        with_mass([1.0, squared, 1.0], |mass, proof, scratch| {
            assert_eq!(mass.bound_lengths(proof, scratch).is_some(), passes, "{squared}");
        });
    }
}

#[test]
fn residuals_are_weighed_by_their_components() {
    with_mass([1.0, 1.2, 1.0], |mass, proof, scratch| {
        mass.bound_lengths(proof, scratch).unwrap();
        let (margin, all) =
            (0.8_f64.sqrt().recip(), (1.0 / 0.3 + 1.2 / 0.5 + 1.0 / 0.9_f64).sqrt());
        assert_near(proof.lengths.column.0, 0.3_f64.sqrt().recip());
        assert_near(proof.lengths.reach.0, all * margin);

        proof.residuals.fill(0.0);
        proof.residuals.column_mut(1).assign(&[3e-3, 0.0, 4e-3]);
        proof.residual_error.fill(1e-4);
        mass.weigh_residuals(proof);
        assert_near(proof.residual_error[1], 1e-4 * all * margin);
        assert_near(proof.residual_norm[1], (5e-3 + 1e-4 * all) * margin);
    });
}

#[test]
fn the_defect_of_a_group_is_in_the_inner_product_of_b() {
    with_mass([1.1, 0.95, 1.0], |mass, proof, scratch| {
        mass.bound_lengths(proof, scratch).unwrap();
        proof.joined.set(0, true);
        mass.square_defects(proof, scratch).unwrap();
        assert_near(proof.defect[0], 0.01);
        assert_near(proof.defect[1], 0.0025);
        assert!(proof.defect[2] < 1e-14);
    });
}

//! What a program with static storage leans on.

use eigenhone::certify::{self, Certifier, Verdict};
use eigenhone::gemm::Gemm;
use eigenhone::{
    Csr, Eigenpairs, Error, Fixed, FixedGeneralized, MatMut, Options, Reason, Solver, Status,
    Symmetric, Triangle, small_scratch_len,
};

use crate::support::matrices::{geometric, rng, symmetric, with_diagonal};
use crate::support::pencils::complex;
use crate::ways::{fixed, rows};

fn matrix<const N: usize>(seed: u64) -> [[f32; N]; N] {
    rows(&complex(&geometric(N, 1e6, &mut rng(seed))))
}

#[test]
fn a_limited_solve_says_so_and_can_be_continued() {
    let (mut storage, a) = (Fixed::<f32, 9>::new(), matrix(50));
    storage.set_max_iterations(1);
    let report = storage.solve(&a, 3e-7).unwrap().report;
    assert_eq!((report.status(), report.iterations()), (Status::NotMet(Reason::IterationLimit), 1));
    assert!((0..4).any(|_| storage.track(&a, 3e-7).unwrap().report.is_met()));
}

/// Units from 1 to 1e-4, all different and in no order, on a well-conditioned matrix.
fn mixed_units(seed: u64) -> Vec<f64> {
    let diagonal: Vec<f64> = (0..15).map(|k| 0.27f64.powi(7 * k % 15)).collect();
    with_diagonal(&geometric(15, 10.0, &mut rng(seed)), &diagonal)
}

#[test]
fn the_order_of_the_units_costs_no_iteration() {
    for a in (0..8).map(mixed_units) {
        let mut order: Vec<usize> = (0..15).collect();
        order.sort_by(|&i, &j| a[16 * j].total_cmp(&a[16 * i]));
        let sorted = symmetric(15, |i, j| a[15 * order[i] + order[j]]);
        let [any, best] = [a, sorted].map(|a| fixed::<f32, 15>(None, &a, 1e-6).judgement);
        assert!(any.is_sound() && any.iterations <= best.iterations, "{any:?}, {best:?}");
    }
}

#[test]
fn tracking_a_large_change_takes_no_more_iterations_than_a_solve_and_keeps_the_signs() {
    let (before, other) = (mixed_units(60), mixed_units(61));
    let old = fixed::<f32, 15>(None, &before, 1e-6).vectors;
    for change in [0.0, 1e-5, 1e-2] {
        let a: Vec<f64> = before.iter().zip(&other).map(|(a, b)| a + change * b).collect();
        let new = fixed::<f32, 15>(Some(&before), &a, 1e-6);
        assert!(new.judgement.is_sound() && !new.restarted, "{change}");
        let cold = fixed::<f32, 15>(None, &a, 1e-6).judgement;
        assert!(change < 1e-3 || new.judgement.iterations <= cold.iterations);
        for (x, y) in old.chunks(15).zip(new.vectors.chunks(15)) {
            assert!(x.iter().zip(y).map(|(x, y)| x * y).sum::<f32>() > 0.9);
        }
    }
}

#[test]
fn the_last_result_outlives_a_refusal_and_can_be_proved() {
    let (mut storage, a) = (Fixed::<f32, 3>::new(), matrix(51));
    let scratch = &mut [0.0; certify::generalized_scratch_len(3).least()];
    assert!(storage.last().is_none());
    assert!(matches!(storage.certify(&a, 1e-6, scratch), Err(Error::Option { .. })));
    let whole = |eigen: eigenhone::FixedEigen<'_, f32, 3>| {
        format!("{eigen:?} {:?} {:?}", eigen.report.value_errors(), eigen.report.column_estimates())
    };
    let first = whole(storage.solve(&a, 1e-6).unwrap());
    assert_eq!(storage.track(&[[3e38; 3]; 3], 1e-6).err(), Some(Error::EigenvalueOverflow));
    assert_eq!(whole(storage.last().unwrap()), first);

    let proof = storage.certify(&matrix(52), 1e-6, scratch).unwrap();
    assert!(proof.verdict() != Verdict::Holds || proof.bound() > Some(1e-2));
    let a = [[4.0, 0.0, 0.0], [1.0, 3.0, 0.0], [0.5, 0.3, 1.0]];
    assert!(storage.solve(&a, 1e-6).unwrap().report.is_met());
    let proof = storage.certify(&a, 1e-6, scratch).unwrap();
    assert!(proof.verdict() == Verdict::Holds && proof.bound().unwrap() < 1e-6);

    let (mut storage, b) =
        (FixedGeneralized::<f32, 3>::new(), [[2.0, 0.0, 0.0], [0.1, 1.0, 0.0], [0.0, 0.2, 3.0]]);
    let first = whole(storage.solve(&a, &b, 1e-5).unwrap());
    assert!(
        storage.track(&a, &[[1.0; 3]; 3], 1e-5).is_err() && whole(storage.last().unwrap()) == first
    );
    assert!(storage.certify(&a, &b, 1e-5, scratch).unwrap().bound().unwrap() < 1e-5);
}

#[test]
fn a_small_solve_is_that_of_fixed_storage() {
    let (mut storage, a) = (Box::new(Fixed::<f32, 40>::new()), matrix(53));
    let (mut values, mut x) = ([0.0; 40], [[0.0; 40]; 40]);
    let mut solve = |solver: &mut Solver<'_, f32>, short: usize, by_columns: bool| {
        let view = MatMut::from(&mut x);
        let pairs = Eigenpairs::new(&mut values, if by_columns { view.transposed() } else { view });
        let scratch = &mut vec![f32::NAN; small_scratch_len(40).least() - short];
        solver.solve_small((&a).into(), pairs, scratch).map(|report| report.is_met())
    };
    assert!(matches!(solve(&mut Solver::new(1e-6), 1, true), Err(Error::TooShort { .. })));
    assert!(matches!(solve(&mut Solver::new(1e-6), 0, false), Err(Error::Layout { .. })));
    assert!(matches!(solve(&mut Solver::new(1e-6).certify(), 0, true), Err(Error::Option { .. })));
    assert_eq!(solve(&mut Solver::new(1e-6), 0, true), Ok(true));
    let eigen = storage.solve(&a, 1e-6).unwrap();
    assert_eq!((eigen.values, eigen.vectors), (&values, &x));
}

#[test]
fn options_and_sparse_matrices_can_be_static() {
    static OPTIONS: Options<f64> = Solver::new(1e-12).columns(1..2).certify().options();
    static A: Symmetric<'_, f64> = match Csr::new(&[0, 1, 3], &[0, 0, 1], &[2.0, -1.0, 2.0]) {
        Ok(csr) => Symmetric::sparse(csr, Triangle::Lower),
        Err(_) => panic!(),
    };
    static PARTS: (Gemm, Certifier<f64>) = (Gemm::new(), Certifier::new(1e-12));
    let eigen = std::thread::spawn(|| OPTIONS.solver().solve_owned(A)).join().unwrap().unwrap();
    assert_eq!(eigen.report().certificate().unwrap().ranks(), 1..2);
    let scratch = &mut [0.0; certify::scratch_len(2).least()];
    assert_eq!(PARTS.1.certify(A, eigen.vectors(), scratch).unwrap().verdict(), Verdict::Holds);
    let (mut c, x) = ([[0.0; 2]; 2], eigen.vectors());
    PARTS.0.multiply(1.0, x.transposed(), x, 0.0, (&mut c).into(), scratch).unwrap();
    assert!((c[1][1] - 1.0).abs() < 1e-12);
}

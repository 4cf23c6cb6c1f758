//! A slip spoils its own call, and no other. These are unit tests, as only the crate can slip.

use crate::base::guarded::{Entries, Subslices};

/// Each slips on a slice of two numbers, and returns what it read.
const SLIPS: [fn(&mut [f64]) -> f64; 9] = [
    |x| x.at(2),
    |x| x.part(1..3).iter().sum(),
    |x| x.after(3).iter().sum(),
    |x| (x.set(2, 0.0), 0.0).1,
    |x| (x.exchange(0, 2), 0.0).1,
    |x| (x.assign(&[0.0]), 0.0).1,
    |x| x.part_mut(1..3).iter().sum(),
    |x| x.after_mut(3).iter().sum(),
    |x| x.cut(3).0.iter().sum(),
];

#[cfg(not(feature = "std"))]
#[test]
fn a_slip_reads_or_leaves_nan() {
    for (which, slip) in SLIPS.into_iter().enumerate() {
        let mut x = [1.0; 2];
        assert!(slip(&mut x).is_nan() || x.iter().all(|x| x.is_nan()), "{which}");
    }
}

#[cfg(feature = "std")]
mod unwinding {
    use std::ops::ControlFlow;
    use std::vec::Vec;

    use super::SLIPS;
    use crate::certify::{Certifier, scratch_len};
    use crate::{Error, Event, MatRef, Reason, Solver, Status, Symmetric};

    fn path(n: usize) -> Vec<f64> {
        (0..n * n).map(|at| f64::from((at / n).abs_diff(at % n) == 1)).collect()
    }

    fn view(a: &[f64]) -> Symmetric<'_, f64> {
        MatRef::packed(a, a.len().isqrt(), a.len().isqrt()).try_into().unwrap()
    }

    /// An observer runs within the call, so a slip of its own stands for one of the solver's.
    #[test]
    fn a_slip_ends_its_own_solve_and_no_other() {
        for (n, slip) in [3, 130].into_iter().flat_map(|n| SLIPS.map(|slip| (n, slip))) {
            let a = path(n);
            let mut observer = |_: &Event<f64>| {
                assert!(Solver::new(1e-14).eigen(view(&path(2))).unwrap().report().is_met());
                slip(&mut [0.0; 2]);
                ControlFlow::Continue(())
            };
            let eigen =
                Solver::new(1e-14).certify().observe(&mut observer).eigen(view(&a)).unwrap();
            let report = eigen.report();
            assert_eq!(
                (report.status(), report.estimate()),
                (Status::NotMet(Reason::InternalFault), 2.0)
            );
            assert!(
                report.certificate().is_none()
                    && report.column_estimates().iter().all(|&it| it == 1.0)
            );

            let eigen = Solver::new(1e-14).eigen(view(&a)).unwrap();
            assert!(eigen.report().is_met());
            let scratch = &mut std::vec![0.0; scratch_len(n).least()];
            let proof = Certifier::new(1e-9).certify_observed(
                view(&a),
                None,
                eigen.vectors(),
                &mut observer,
                scratch,
            );
            // A short proof has no events.
            assert_eq!(proof.err(), (n > 3).then_some(Error::InternalFault));
        }
    }

    #[cfg(feature = "rayon")]
    #[test]
    fn a_slip_on_another_thread_reaches_its_call() {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
        let work = || pool.install(|| rayon::join(|| 0.0, || SLIPS[0](&mut [0.0; 2])));
        assert_eq!(crate::base::guarded::catch_slips(work), Err(Error::InternalFault));
    }

    #[test]
    #[should_panic = "the observer's own"]
    fn a_panic_of_the_caller_goes_on() {
        let mut observer = |_: &Event<f64>| panic!("the observer's own");
        let _ = Solver::new(1e-14).observe(&mut observer).eigen(view(&path(3)));
    }
}

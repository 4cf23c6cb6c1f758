//! The start and the proof tell of their progress, and can be cancelled at any point.

use std::ops::ControlFlow;

use eigenhone::certify::{Certifier, Verdict, generalized_scratch_len};
use eigenhone::{Eigen, Event, Reason, Solver, Status, Triangle};

use crate::support::matrices::{geometric, rng, symmetric, uniform};
use crate::support::problem::Problem;

const N: usize = 140;

/// A solve with a proof that is cancelled from event number `last` on, and the events up to there.
fn cancelled(
    a: &Problem<f64>,
    b: Option<&Problem<f64>>,
    last: usize,
) -> (Eigen<f64>, Vec<Event<f64>>) {
    let mut events = Vec::new();
    let mut observer = |event: &Event<f64>| {
        events.push(*event);
        if events.len() > last { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    let (mut solver, a) =
        (Solver::new(1e-13).certify().observe(&mut observer), a.dense(Triangle::Lower));
    let eigen = match b {
        Some(b) => solver.solve_generalized_owned(a, b.dense(Triangle::Lower)),
        None => solver.solve_owned(a),
    };
    (eigen.unwrap(), events)
}

#[test]
fn every_stage_stops_at_once_and_claims_nothing_false() {
    let draws = &mut rng(60);
    let noise: Vec<f64> = (0..4 * N).map(|_| uniform(draws)).collect();
    let low_rank = symmetric(N, |i, j| (0..4).map(|k| noise[k * N + i] * noise[k * N + j]).sum());
    let [graded, low_rank, mass] =
        [geometric(N, 1e8, &mut rng(61)), low_rank, geometric(N, 10.0, &mut rng(62))]
            .map(|it| Problem::new(&it));
    for (a, b) in [(&graded, None), (&low_rank, None), (&low_rank, Some(&mass))] {
        let (whole, events) = cancelled(a, b, usize::MAX);
        assert!(whole.report().is_met() && whole.report().certificate().unwrap().bound().is_some());
        assert!(matches!(events[..], [Event::Start { .. }, .., Event::Proof { .. }]));
        let first_proof =
            events.iter().position(|event| matches!(event, Event::Proof { .. })).unwrap();
        for last in (0..events.len()).step_by(events.len().div_ceil(40)) {
            let (eigen, seen) = cancelled(a, b, last);
            let (report, proof) = (eigen.report(), eigen.report().certificate());
            // A proof is begun after a cancelled iteration, and stopped at once.
            assert!(seen.len() <= last + 3, "{last}");
            match events[last] {
                _ if last >= first_proof => assert!(report.is_met()),
                Event::Start { done, total, .. } => {
                    assert!(
                        done <= total && total == N && proof.is_none() && report.estimate() == 2.0
                    );
                    assert_eq!(
                        (report.status(), eigen.vectors()[(7, 7)]),
                        (Status::NotMet(Reason::Cancelled), 1.0)
                    );
                }
                Event::Progress { .. } => {
                    assert_eq!(report.status(), Status::NotMet(Reason::Cancelled))
                }
                _ => {}
            }
            if last <= first_proof {
                assert!(proof.is_none_or(
                    |proof| proof.verdict() == Verdict::Cancelled && proof.bound().is_none()
                ));
            }
            for (j, (ours, truth)) in eigen.values().iter().zip(whole.values()).enumerate() {
                let allowed = report.value_errors()[j] + whole.report().value_errors()[j];
                assert!((ours - truth).abs() <= allowed, "event {last}, eigenvalue {j}");
            }
        }
    }
}

#[test]
fn a_proof_of_given_vectors_can_be_cancelled() {
    let [a, b] = [(1e3, 63), (10.0, 64)]
        .map(|(condition, seed)| Problem::<f64>::new(&geometric(N, condition, &mut rng(seed))));
    let scratch = &mut vec![0.0; generalized_scratch_len(N).fastest()];
    for b in [None, Some(&b)] {
        let (eigen, a, b) = (
            cancelled(&a, b, usize::MAX).0,
            a.dense(Triangle::Lower),
            b.map(|b| b.dense(Triangle::Lower)),
        );
        for (answer, verdict) in [
            (ControlFlow::Continue(()), Verdict::Holds),
            (ControlFlow::Break(()), Verdict::Cancelled),
        ] {
            let proof = Certifier::new(1e-12).certify_observed(
                a,
                b,
                eigen.vectors(),
                &mut |_| answer,
                scratch,
            );
            assert_eq!(proof.unwrap().verdict(), verdict);
        }
    }
}

//! After an index slips, nothing is claimed. This is a unit test, as only the crate can slip.

use std::ops::ControlFlow;
use std::process::Command;
use std::{env, panic};

use crate::base::guarded::{Entries, Parts, guard, has_slipped};
use crate::certify::{self, Certifier};
use crate::contract::Observer;
use crate::{Eigenpairs, Fixed, MatMut, MatRef, Reason, Solver, Status, solve_scratch_len};

/// Names the slip that a child process is to make.
const VARIABLE: &str = "EIGENHONE_TEST_SLIP";

const SLIPS: [fn(&mut [f64]); 10] = [
    |x| _ = x.at(2),
    |x| x.set(2, 0.0),
    |x| x.exchange(0, 2),
    |x| x.assign(&[0.0]),
    |x| _ = x.part(1..3),
    |x| _ = x.part_mut(1..3),
    |x| _ = x.after(3),
    |x| _ = x.after_mut(3),
    |x| _ = x.cut(3),
    |x| guard(x.len() == 3),
];

/// The record of a slip is never cleared, so each is made in a process of its own.
#[test]
fn no_slip_ends_in_met() {
    if let Ok(which) = env::var(VARIABLE) {
        return slip_during_a_solve(SLIPS[which.parse::<usize>().unwrap()]);
    }
    for which in 0..SLIPS.len() {
        let mut child = Command::new(env::current_exe().unwrap());
        child.arg("no_slip_ends_in_met").env(VARIABLE, std::format!("{which}"));
        let output = child.env("RUST_BACKTRACE", "0").output().unwrap();
        let text = std::string::String::from_utf8_lossy(&output.stdout);
        assert!(output.status.success() && text.contains("1 passed"), "slip {which}: {text}");
    }
}

fn slip_during_a_solve(slip: fn(&mut [f64])) {
    let a = [[2.0, 1.0], [1.0, 3.0]];
    // The status, whether there is an estimate, and whether there is a proof.
    let solve = |observer: Observer<'_, f64>| {
        let (mut values, mut x) = ([0.0; 2], [[0.0; 2]; 2]);
        let pairs = Eigenpairs::new(&mut values, MatMut::from(&mut x).transposed());
        let scratch = &mut [0.0; solve_scratch_len(2, 2).least()];
        let summary = Solver::new(5e-16)
            .observe(observer)
            .solve((&a).into(), pairs, scratch)
            .unwrap()
            .summary;

        let scratch = &mut [0.0; certify::scratch_len(2).least()];
        let proof = Certifier::new(1e-6)
            .certify((&a).into(), MatRef::from(&x).transposed(), scratch)
            .unwrap();
        (summary.status, summary.estimate < 1.0, proof.bound().is_some())
    };
    assert_eq!(solve(&mut |_| ControlFlow::Continue(())), (Status::Met, true, true));
    assert!(!has_slipped());

    let outcome = solve(&mut |_| {
        // A debug build panics here, where a release build goes on.
        let panicked = panic::catch_unwind(|| slip(&mut [0.0; 2])).is_err();
        assert_eq!(panicked, cfg!(debug_assertions));
        ControlFlow::Continue(())
    });
    let fault = Status::NotMet(Reason::InternalFault);
    assert_eq!(outcome, (fault, false, false));
    assert_eq!(Fixed::<f64, 2>::new().solve(&a, 1e-3).unwrap().report.status(), fault);
}

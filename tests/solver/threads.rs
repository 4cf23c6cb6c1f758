//! Threads change no bit, whatever modes their floating-point units are in.

#![cfg(feature = "rayon")]

use eigenhone::{Solver, Triangle};

use crate::support::matrices::{of_kind, rng};
use crate::support::problem::Problem;

#[test]
fn their_number_changes_no_bit() {
    for (kind, sparse) in [("geometric", false), ("multiple", false), ("graph", true)] {
        let problem = Problem::<f64>::new(&of_kind(kind, 260, 16.0, &mut rng(26)));
        let a =
            if sparse { problem.sparse(Triangle::Lower) } else { problem.dense(Triangle::Lower) };
        let [one, two, five] = [1, 2, 5]
            .map(|threads| Solver::new(1e-14).certify().threads(threads).solve_owned(a).unwrap());
        assert!(one.report().is_met() && one == two && one == five, "{kind}");
    }
}

#[cfg(target_arch = "x86_64")]
#[test]
fn one_that_rounds_otherwise_is_given_no_work() {
    fn set_modes(control: u32) {
        // SAFETY: it changes how this thread rounds, and the thread computes nothing of its own.
        unsafe { std::arch::asm!("ldmxcsr [{}]", in(reg) &control) }
    }
    const USUAL: u32 = 0x1F80;
    let problem = Problem::<f64>::new(&of_kind("geometric", 260, 16.0, &mut rng(27)));
    let solve = |threads| {
        let solver = Solver::new(1e-14).certify();
        solver.threads(threads).solve_owned(problem.dense(Triangle::Lower)).unwrap()
    };
    // Upwards, and with subnormal numbers flushed.
    for modes in [USUAL | 0x4000, USUAL | 0x8040] {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(3);
        let pool = pool.start_handler(move |_| set_modes(modes)).build().unwrap();
        let shared = pool.install(|| {
            set_modes(USUAL);
            solve(3)
        });
        assert!(shared.report().is_met() && shared == solve(1));
    }
}

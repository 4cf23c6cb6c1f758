//! Other modes of the floating-point unit.

use core::hint::black_box;

use eigenhone::certify::Verdict;

use super::*;

const FLUSH_TO_ZERO: usize = 4;

/// Runs `work` with these bits in the control register.
#[inline(never)]
fn in_mode<R>(mode: usize, work: impl FnOnce() -> R) -> R {
    fn set_mode(bits: usize) {
        // SAFETY: only `work` runs in the changed mode, and the compiler cannot see what it is given.
        unsafe {
            #[cfg(target_arch = "aarch64")]
            core::arch::asm!("msr fpcr, {}", in(reg) bits);
            #[cfg(target_arch = "arm")]
            core::arch::asm!("vmsr fpscr, {}", in(reg) bits);
        }
    }
    set_mode(mode << 22);
    let result = black_box(black_box(work)());
    set_mode(0);
    result
}

pub fn are_detected() -> bool {
    [
        (FLUSH_TO_ZERO, "flushes"),
        (1, "does not round"),
        (2, "does not round"),
        (3, "does not round"),
    ]
    .into_iter()
    .all(|(mode, expected)| {
        let outcome = in_mode(mode, eigenhone::self_test::<f32>);
        matches!(outcome, Err(Error::Environment { fault, .. }) if fault.starts_with(expected))
    })
}

/// One matrix at every scale, down to where all its entries are subnormal. Each solve must be right or
/// refused, only small scales may be refused, and nothing may be proved.
pub fn flushing_is_harmless_or_refused<T: Scalar>(buffers: &mut Buffers<T>) -> Result<bool, Error> {
    let Buffers { matrices: [a, x, _], values, scratch, .. } = buffers;
    let mut is_sound = true;
    for (n, step) in [(8, 1), (N, 35)] {
        let value = |i: usize| (i.max(2) * i.max(2) / 2) as i64;
        for exponent in (-137..=40).step_by(step) {
            reflected(a, n, value);
            a.iter_mut().for_each(|entry| *entry *= T::power_of_two(exponent));
            let a = Symmetric::dense(MatRef::row_major(a, n, n)?, Triangle::Lower)?;
            let pairs = Eigenpairs::new(&mut values[..n], MatMut::column_major(x, n, n)?);
            let outcome = in_mode(FLUSH_TO_ZERO, || {
                let report = Solver::new(tolerance()).certify().solve(a, pairs, scratch)?;
                Ok((
                    report.is_met(),
                    report.certificate().map(|proof| (proof.verdict(), proof.bound())),
                ))
            });
            values.iter_mut().for_each(|value| *value = *value / T::power_of_two(exponent));
            is_sound &= match outcome {
                Err(Error::Environment { .. }) => exponent < -60,
                _ => {
                    outcome == Ok((true, Some((Verdict::Environment, None))))
                        && is_right(&values[..n], &x[..n * n], value)
                }
            };
        }
    }
    // A subnormal entry, and a unit that is near them, among ordinary ones.
    for exponent in [-130, -100] {
        let a = from_fn(|i| {
            from_fn(|j| {
                real::<T>(i64::from(i == j)) * T::power_of_two(exponent * i32::from(i == 7))
            })
        });
        let refusal = in_mode(FLUSH_TO_ZERO, || buffers.fixed.solve(&a, tolerance()).err());
        is_sound &= matches!(refusal, Some(Error::Environment { .. }));
    }
    Ok(is_sound)
}

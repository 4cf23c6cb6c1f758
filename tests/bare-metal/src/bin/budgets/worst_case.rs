//! The most instructions under a limit on iterations, on inputs that are made to cost the most.

use eigenhone::{Fixed, Scalar};
use eigenhone_firmware::matrices::{covariance, geometric};
use eigenhone_firmware::say;

use super::{SEEDS, measure};

const LIMITS: [usize; 4] = [1, 2, 4, 8];
const KINDS: usize = 8;

pub fn table() {
    say!("\n| n | 1 iteration | 2 | 4 | 8 |\n|---|---|---|---|---|");
    row::<3>();
    row::<6>();
    row::<9>();
    row::<15>();
}

/// Matrices on which nearly every column is stepped and then rotated, iteration after iteration.
fn hard<const N: usize>(a: &mut [[f32; N]; N], kind: usize, seed: u64) {
    match kind {
        0 => geometric(a.as_flattened_mut(), N, 0.0, seed),
        1 => geometric(a.as_flattened_mut(), N, 1.0, seed),
        2 | 3 | 7 => geometric(a.as_flattened_mut(), N, 0.02, seed),
        _ => covariance(a, seed, 0),
    }
    // Units over the whole range that is resolved, and entries so large that overflow is looked for.
    // The last two differ only where they are small, so `track` keeps a start that is of no use.
    let unit = |k: usize| match kind {
        3 | 4 => f32::power_of_two(-((30 * k / N) as i32)),
        5 => f32::power_of_two(63),
        6 | 7 if k > 0 => f32::power_of_two(-20),
        _ => 1.0,
    };
    (0..N * N).for_each(|at| a[at / N][at % N] *= unit(at / N) * unit(at % N));
}

/// At the least δ. Each is solved, then tracked from its own result, and tracked from that of another.
#[inline(never)]
fn row<const N: usize>() {
    let (mut storage, mut a) = (Fixed::<f32, N>::new(), [[0.0; N]; N]);
    let most = LIMITS.map(|limit| {
        storage.set_max_iterations(limit);
        let mut most = 0;
        for (kind, seed) in (0..SEEDS).flat_map(|seed| (0..KINDS).map(move |kind| (kind, seed))) {
            hard(&mut a, kind, seed);
            for method in [Fixed::track, Fixed::solve, Fixed::track] {
                let mut work = || {
                    method(&mut storage, &a, 4.0 * f32::UNIT_ROUNDOFF)
                        .is_ok_and(|eigen| eigen.report.iterations() <= limit)
                };
                most = most.max(measure(&mut work).0);
            }
        }
        most
    });
    say!("| {N} | {} | {} | {} | {} |", most[0], most[1], most[2], most[3]);
}

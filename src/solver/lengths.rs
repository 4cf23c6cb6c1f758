//! How much scratch each way in wants.

use crate::base::scratch::ScratchLen;
use crate::certify::{self, CERTIFICATE_LISTS};
use crate::contract::Findings;
use crate::problem::{KnownResiduals, PENCIL_LISTS, formed_len};
use crate::{dense, samples, small};

/// The largest order that a [`Solver`](crate::Solver) gives to the small solver. From tuning.
pub(super) const SMALL_ORDER: usize = if cfg!(always_dense) { 0 } else { 32 };

/// The scratch that a [`Solver`](crate::Solver) wants for order `n`, with the automatic method and no
/// certificate. [`Solver::scratch_len`](crate::Solver::scratch_len) is for any options.
///
/// `max_close` is the most eigenvalues that may be too close for a first-order step; pass `n` to
/// allow anything. More may end in [`Reason::ClusterTooLarge`](crate::Reason). The
/// least length is O(n) plus `max_close`², and 4n² + 14n up to n = 32.
pub const fn solve_scratch_len(n: usize, max_close: usize) -> ScratchLen {
    solving_len(n, max_close, false, false)
}

/// The same for A x = λ B x. It has n² more, for a factor of B, which a diagonal B never touches.
/// [`Solver::generalized_scratch_len`](crate::Solver::generalized_scratch_len) is for any options.
pub const fn generalized_scratch_len(n: usize, max_close: usize) -> ScratchLen {
    solving_len(n, max_close, true, false)
}

/// The scratch that [`Solver::solve_small`](crate::Solver::solve_small) wants for order `n`: 4n² + 14n.
pub const fn small_scratch_len(n: usize) -> ScratchLen {
    findings(n).and(small::room_len(n, false))
}

/// The same for [`Solver::solve_small_generalized`](crate::Solver::solve_small_generalized): 7n² + 17n.
pub const fn small_generalized_scratch_len(n: usize) -> ScratchLen {
    pencil_len(n, true).and(findings(n)).and(small::room_len(n, true))
}

/// The scratch that [`Solver::solve_stack`](crate::Solver::solve_stack) wants for matrices of order `n`,
/// however many there are. With the least they are solved one at a time, which is many times slower.
pub const fn stack_scratch_len(n: usize) -> ScratchLen {
    small::batch_len(n, ScratchLen::matrix(0, 0)).each_thread()
}

/// The same for [`Solver::solve_patches`](crate::Solver::solve_patches), with `n` variables and any number of samples.
pub const fn patches_scratch_len(n: usize) -> ScratchLen {
    small::batch_len(n, samples::patches_len(n)).each_thread()
}

/// The scratch that [`Solver::solve_samples`](crate::Solver::solve_samples) wants for `n` variables, however many samples
/// there are: about 7n² + 2200n.
pub const fn samples_scratch_len(n: usize) -> ScratchLen {
    formed_len(n).and(solve_scratch_len(n, n).or(samples::table_len(n)))
}

/// The scratch that [`Solver::solve_sum`](crate::Solver::solve_sum) wants for order `n`: 3n² more than one matrix does.
pub const fn sum_scratch_len(n: usize) -> ScratchLen {
    formed_len(n).and(solve_scratch_len(n, n))
}

const fn findings(n: usize) -> ScratchLen {
    ScratchLen::matrix(n, Findings::<f32>::LISTS)
}

/// That of the solver which a problem goes to.
pub(super) const fn solving_len(
    n: usize,
    max_close: usize,
    has_mass: bool,
    is_published: bool,
) -> ScratchLen {
    if n > SMALL_ORDER || is_published {
        return dense::scratch_len(n, max_close, has_mass, is_published);
    }
    if has_mass { small_generalized_scratch_len(n) } else { small_scratch_len(n) }
}

/// The same with a proof. A result that may be polished is kept while a better one is tried for.
pub(super) const fn with_proof(
    solving: ScratchLen,
    n: usize,
    has_mass: bool,
    is_published: bool,
) -> ScratchLen {
    let kept = ScratchLen::matrix(n, n.saturating_add(1)).and(findings(n));
    let solving = if is_published { solving } else { solving.and(kept) };
    let proving = findings(n).and(pencil_len(n, has_mass)).and(certify::work_len(n, has_mass));
    let known = known_len(n, has_mass || is_published).optional();
    ScratchLen::matrix(n, CERTIFICATE_LISTS).and(solving.or(proving)).and(known)
}

/// The room for the residuals that the dense solver leaves for a proof, unless the problem `is_other` than a
/// matrix for the automatic method.
pub(super) const fn known_len(n: usize, is_other: bool) -> ScratchLen {
    KnownResiduals::<f32>::len(if is_other || n <= SMALL_ORDER { 0 } else { n })
}

const fn pencil_len(n: usize, has_mass: bool) -> ScratchLen {
    ScratchLen::matrix(n, if has_mass { PENCIL_LISTS } else { 0 })
}

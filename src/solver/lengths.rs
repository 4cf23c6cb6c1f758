//! How much scratch each way in wants.

use crate::base::scratch::ScratchLen;
use crate::certify::{self, CERTIFICATE_LISTS};
use crate::contract::Findings;
use crate::problem::PENCIL_LISTS;
use crate::refine::{self, STATE_LISTS, published};
use crate::small;

/// The largest order that a [`Solver`](crate::Solver) gives to the small solver. From tuning.
pub(super) const SMALL_ORDER: usize = 32;

/// The scratch that a [`Solver`](crate::Solver) wants for order `n`, with the automatic method and no
/// certificate. [`Solver::scratch_len`](crate::Solver::scratch_len) is for any options.
///
/// `max_cluster` is the most eigenvalues that may be too close for a first-order step; pass `n` to
/// allow anything. A larger cluster may end in [`Reason::ClusterTooLarge`](crate::Reason). The
/// least length is O(n) plus `max_cluster`², and 4n² + 14n up to n = 32.
pub const fn solve_scratch_len(n: usize, max_cluster: usize) -> ScratchLen {
    standard(n, max_cluster, false, false)
}

/// The same for A x = λ B x. It has n² more, for a factor of B, which a diagonal B never touches.
/// [`Solver::generalized_scratch_len`](crate::Solver::generalized_scratch_len) is for any options.
pub const fn generalized_scratch_len(n: usize, max_cluster: usize) -> ScratchLen {
    generalized(n, max_cluster, false)
}

/// The scratch that [`Solver::solve_small`](crate::Solver::solve_small) wants for order `n`: 4n² + 14n.
pub const fn small_scratch_len(n: usize) -> ScratchLen {
    findings(n).and(small::room_len(n, false))
}

/// The scratch that [`Solver::solve_stack`](crate::Solver::solve_stack) wants for matrices of order `n`,
/// however many there are. With the least they are solved one at a time, which is many times slower.
pub const fn stack_scratch_len(n: usize) -> ScratchLen {
    small::batch_len(n).each_thread()
}

const fn findings(n: usize) -> ScratchLen {
    ScratchLen::matrix(n, Findings::<f32>::LISTS)
}

pub(super) const fn standard(
    n: usize,
    max_cluster: usize,
    is_published: bool,
    is_proved: bool,
) -> ScratchLen {
    // The state, and the sizes of mixed units.
    let lists = ScratchLen::matrix(n, STATE_LISTS + 1);
    let solving = match (is_published, n <= SMALL_ORDER) {
        (true, _) => lists.and(published::scratch_len(n)),
        (_, true) => small_scratch_len(n),
        _ => lists.and(refine::scratch_len(n, max_cluster)),
    };
    if is_proved {
        with_proof(n, solving, !is_published, certify::work_len(n, false))
    } else {
        solving
    }
}

pub(super) const fn generalized(n: usize, max_cluster: usize, is_proved: bool) -> ScratchLen {
    let pencil = ScratchLen::matrix(n, PENCIL_LISTS);
    let solving = pencil.and(if n <= SMALL_ORDER {
        findings(n).and(small::room_len(n, true))
    } else {
        // The state, and the root of B.
        let kept = ScratchLen::matrix(n, n.saturating_add(STATE_LISTS + 1));
        kept.and(refine::pencil_scratch_len(n, max_cluster))
    });
    if is_proved {
        with_proof(n, solving, true, pencil.and(certify::work_len(n, true)))
    } else {
        solving
    }
}

/// A result that `may_be_polished` is kept while a better one is tried for.
const fn with_proof(
    n: usize,
    solving: ScratchLen,
    may_be_polished: bool,
    proving: ScratchLen,
) -> ScratchLen {
    let kept = ScratchLen::matrix(n, n.saturating_add(1)).and(findings(n));
    let solving = if may_be_polished { solving.and(kept) } else { solving };
    ScratchLen::matrix(n, CERTIFICATE_LISTS).and(solving.or(findings(n).and(proving)))
}

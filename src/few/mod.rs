//! A few eigenpairs of a large sparse problem.
//!
//! A *search* in one word finds a *block* of vectors: the wanted ones, and their neighbours up to a gap. That is refined
//! in two words until its residuals show δ. A *fence* in the gap is then shown to hold no other eigenvalue.
//!
//! 1. **Choose T**, a stand-in for (A − σB)⁻¹. With the `factor` feature it is faer's supernodal LDLᵀ, if the fill predicts a cost under that of a
//!    thousand sparse products, or later under twice what has been spent. That factor is in f64, also for an f32 solve, and on one thread. Otherwise T is a
//!    Chebyshev polynomial, or inside the spectrum an inner iteration.
//! 2. **Search** in one word, by Davidson's method on eight columns at a time, with thick restarts. Inside the spectrum, or with penalties, the Ritz
//!    pairs come from TB, as those of A would be spurious.
//! 3. **Refine** the block Z in two words, with residuals R summed in three. Conjugate gradients correct it outside itself. Inside, a first-order step
//!    or a rotation takes W = ZᴴR off.
//! 4. **Estimate**, from R alone. Column j lies outside the true subspace by at most ‖rⱼ‖ over its distance inside the fence, in the norm of B⁻¹. If B's
//!    diagonal does not bound that norm, eight more probes measure the resolvent, with the same chance of failing. Along column i of another cluster
//!    it is off by wᵢⱼ over their gap, where wᵢⱼ is in doubt by the outer error of one times the residual of the other. While all these add up to under 1/8, a margin
//!    of 3/2 covers the higher orders. Every rounding is taken at its worst, and that of the output is measured.
//! 5. **Look inside the fence**, by inertia or by probes, as `docs/few.md` describes.
//!
//! A false "met" can come from `mass`, `block`, `complement`, `estimate`, `fence`, `driver` and `finish`. The search bears on the cost alone.
//!
//! Each module uses only those before it in the list below. [`driver`] is the place to start.

mod tuning;

mod norms;
mod panels;
mod rows;

mod operands;

mod aid;
#[cfg(feature = "factor")]
mod factor;
mod gradients;

mod inverse;
mod mass;
mod solve;

mod pole;
mod search;
mod subspace;

mod block;
mod complement;
mod estimate;
mod fence;
mod step;

mod driver;
mod finish;
mod lengths;
mod run;

pub(crate) use aid::{Aid, Given};
pub use aid::{Factorization, Preconditioner};
#[cfg(feature = "factor")]
pub(crate) use factor::Factors;
pub(crate) use lengths::{least_capacity, scratch_len};
pub(crate) use run::{Problem, Which, solve};

//! Proved error bounds for approximate eigenvectors, ours or anyone's.
//!
//! Every rounding and underflow is counted, under rounding to nearest, with no random probes.
//! `docs/proof.md` has the proof, step by step.
//!
//! ```
//! use eigenhone::certify::{Certifier, Verdict, scratch_len};
//!
//! let a = [[2.0, 1.0], [1.0, 2.0]];
//! let rough = [[0.7071, 0.7072], [-0.7071, 0.7070]];
//! let mut scratch = [0.0; scratch_len(2).least()];
//! let proof = Certifier::new(1e-12).certify((&a).into(), (&rough).into(), &mut scratch)?;
//!
//! assert_eq!(proof.verdict(), Verdict::Holds);
//! assert!(proof.bound().is_some_and(|bound| 1e-4 < bound && bound < 2e-4));
//! assert!(proof.eigenvalue(1).is_some_and(|enclosure| enclosure.contains(&3.0)));
//! # Ok::<(), eigenhone::Error>(())
//! ```

mod certificate;
mod certifier;
mod components;
mod correction;
mod defect;
mod groups;
mod light;
mod mass;
mod product;
mod proof;
mod prove;
mod residual;
mod reuse;
#[cfg(test)]
mod tests;
mod transposed;
mod upper;
mod vectors;

pub(crate) use certificate::{CERTIFICATE_LISTS, Proved};
pub use certificate::{Certificate, Verdict};
pub use certifier::{Certifier, generalized_scratch_len, scratch_len};
pub(crate) use proof::{Claim, scratch_len as work_len};
pub(crate) use prove::{Prover, prove, prove_pencil};
pub(crate) use residual::resolved_gap;

//! Accurate matrix products from ordinary ones, by Ozaki's splitting.
//!
//! The rows of A and the columns of B are cut into slices so short that the product of two slices
//! has no rounding error. Those products go through the [GEMM](crate::gemm) and are added up in
//! two or three words. Name the [`Accuracy`] that you want, and [`Product`] picks the slices.
//! Entries may be real or complex.
//!
//! ```
//! use eigenhone::ozaki::{Accuracy, Product, scratch_len};
//!
//! let (a, b) = ([[1e30, 1.0, -1e30]], [[0.1], [0.3], [0.1]]);
//! let mut c = [[0.0]];
//! let mut scratch = [0.0; scratch_len(1, 1, 3).least()];
//! Product::new(Accuracy::Exact).multiply(&a, (&b).into(), (&mut c).into(), &mut scratch)?;
//! assert_eq!(c, [[0.3]]);
//! # Ok::<(), eigenhone::Error>(())
//! ```

mod dense;
mod exact;
mod factor;
mod multiplication;
mod operand;
mod product;
mod recipe;
mod repeats;
mod rounding;
mod scheme;
mod sparse;
mod sparse_form;
mod split;

pub(crate) use factor::{Factor, accumulate_len};
pub use operand::Operand;
pub use product::{Product, scratch_len};
pub use recipe::Accuracy;
pub use scheme::MAX_SLICES;
pub(crate) use scheme::{Inner, Scheme, Slicing, absolute_error, gamma};
pub(crate) use split::{Grid, Measure};
pub use split::{split_columns, split_rows};

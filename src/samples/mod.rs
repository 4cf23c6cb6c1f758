//! From samples to the matrix of their second moments, [formed](crate::problem::Formed) in three words.
//!
//! 1. An origin is taken off each sample by TwoSum, which is exact. It is the mean in one word, or for an accumulator or a patch the first sample.
//! 2. The differences and their products are summed in four words. A table gets its products from Ozaki's slices of 128 rows at a time,
//!    and by symmetry needs about half as many as a general product.
//! 3. What is left of the mean is taken off, and a long division by m − 1 gives the matrix in three words.
//! 4. Both solvers count the later words in their residuals.
//!
//! Entry (i, j) is then within η·√(aᵢᵢaⱼⱼ) of the truth, and the estimate counts that as noise. η is a bound for any rounding. For a table
//! it is under about 8u²/n, or u²/4096 up to n = 32. For an accumulator it is 256u³, plus 12,000·m·u⁴ times the factor by which the first
//! sample, as an origin, inflates a variance.
//!
//! Each module uses only those before it.

mod long;

mod cuts;
mod moments;
mod survey;

mod patches;
mod stream;
mod table;

pub(crate) use patches::{form_patches, patches_len};
pub(crate) use stream::Stream;
pub(crate) use survey::Table;
pub(crate) use table::{form_table, table_len};

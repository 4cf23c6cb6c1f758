//! From samples to the matrix of their second moments, [formed](crate::problem::Formed) in three words.
//! `docs/samples.md` has the error bound.
//!
//! An origin is first taken off each sample, exactly. The sums of the products of what is left are kept in four words.
//! A [`table`] gets them from sliced matrix products, and all else a sample at a time. Each module uses only those before it.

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

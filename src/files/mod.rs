//! Reading and writing matrices, in the formats that the `eigenhone` program takes: Matrix Market,
//! Harwell-Boeing, NumPy's `.npy` and `.npz`, MATLAB's `.mat`, and text with a table or a list of entries or of edges,
//! any of which may be inside gzip or tar. The format is told from the bytes.
//!
//! A file is first [`Loaded`], in `f64`. Once you know whether it is complex, it becomes a [`Matrix`] or
//! [`Dense`] vectors of the working type. Messages count rows, columns and lines from 1.
//!
//! ```
//! use eigenhone::files::{Loaded, Role, Rules};
//!
//! let mut text = "2, 1\n1, 2\n".as_bytes();
//! let mut notices = Vec::new();
//! let a = Loaded::parse(&mut text, None, Rules::new::<f64>(Role::Matrix))?.into_matrix::<f64>(&mut notices)?;
//! assert_eq!(eigenhone::solve(a.view(), 1e-12)?.values(), [1.0, 3.0]);
//! # Ok::<(), eigenhone::files::Error>(())
//! ```

mod archive;
mod binary;
mod buffer;
mod contents;
mod dense;
mod error;
mod formats;
mod graph;
mod lines;
mod lists;
mod loaded;
mod matrix;
mod number;
mod reading;
mod source;
mod symmetric;
mod words;

pub use dense::Dense;
pub use error::Error;
pub use formats::Format;
pub use graph::Graph;
pub use loaded::Loaded;
pub use matrix::Matrix;
pub use number::{Number, Real};
pub use reading::{Role, Rules};
pub use source::Source;

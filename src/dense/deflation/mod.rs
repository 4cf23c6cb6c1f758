//! A shortcut for many eigenvalues that the start could not tell apart, as kernels and matrices of low rank
//! have. Most of such an *unresolved run* ends in one large cluster, and steps on that would be nearly all of
//! the cost.
//!
//! So the run is rotated once, and its cluster is then *deflated*: it gets no steps while the other columns
//! are refined, and in the end it is found as their complement. Each stage is measured, and where one falls
//! short the usual iterations take over. [`deflate`] is the place to start.

mod apart;
mod complement;
mod deflate;
mod measure;
mod runs;
mod turn;

pub(super) use deflate::Deflation;

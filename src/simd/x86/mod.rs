//! AVX2 and AVX-512, chosen at run time. This folder holds all of the crate's `unsafe` code.
//!
//! An intrinsic is sound to call once the processor is known to have it. The tokens [`Avx2`] and
//! [`Avx512`] come only from their `detect`, and a register comes only from a token, so to hold
//! either is that knowledge. Memory is reached only through slices whose length was just checked.

mod avx2;
mod avx512;
mod token;

pub(crate) use avx2::Avx2;
pub(crate) use avx512::Avx512;

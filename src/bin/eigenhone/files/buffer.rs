//! Large arrays of numbers.

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

use anyhow::{Context, Result};
use bytemuck::Pod;
use memmap2::MmapMut;

/// Memory straight from the system. It costs nothing until it is written, a refusal is an error
/// and no abort, and Linux may give it huge pages, which saves some 4% of a large solve.
#[derive(Debug)]
pub struct Buffer<T> {
    pages: MmapMut,
    numbers: PhantomData<T>,
}

impl<T: Pod> Buffer<T> {
    pub fn zeros(len: usize) -> Result<Self> {
        let pages = MmapMut::map_anon(len.saturating_mul(size_of::<T>()))
            .with_context(|| format!("there is not enough memory for {len} numbers"))?;
        // It is only a hint.
        #[cfg(target_os = "linux")]
        let _ = pages.advise(memmap2::Advice::HugePage);
        Ok(Self { pages, numbers: PhantomData })
    }

    /// Converts each number, in place if the types have one size.
    pub fn map<U: Pod>(mut self, convert: impl Fn(T) -> U) -> Result<Buffer<U>> {
        if size_of::<U>() == size_of::<T>() {
            self.iter_mut().for_each(|x| *x = bytemuck::cast(convert(*x)));
            return Ok(Buffer { pages: self.pages, numbers: PhantomData });
        }
        let mut converted = Buffer::zeros(self.len())?;
        converted.iter_mut().zip(self.iter()).for_each(|(to, &from)| *to = convert(from));
        Ok(converted)
    }
}

impl<T: Pod> Deref for Buffer<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        bytemuck::cast_slice(&self.pages)
    }
}

impl<T: Pod> DerefMut for Buffer<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        bytemuck::cast_slice_mut(&mut self.pages)
    }
}

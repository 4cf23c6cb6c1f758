//! Large arrays of numbers.

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};
use std::prelude::v1::*;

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

    /// The same bytes, as other numbers.
    pub fn cast<U: Pod>(self) -> Buffer<U> {
        Buffer { pages: self.pages, numbers: PhantomData }
    }
}

/// Makes room for `more` items. A refusal is an error, where `Vec` would abort.
#[inline]
pub fn reserve<V>(list: &mut Vec<V>, more: usize) -> Result<()> {
    list.try_reserve(more).context("there is not enough memory for the entries")
}

/// [`Iterator::collect`], likewise.
pub fn collect<V>(items: impl Iterator<Item = V>) -> Result<Vec<V>> {
    let mut list = Vec::new();
    reserve(&mut list, items.size_hint().0)?;
    for item in items {
        reserve(&mut list, 1)?;
        list.push(item);
    }
    Ok(list)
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

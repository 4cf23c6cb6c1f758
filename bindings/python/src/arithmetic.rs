//! Error-free transformations, compensated sums and accurate products.

use std::num::NonZero;

use eigenhone::files::Real;
use eigenhone::ozaki::{self, Accuracy, Product};
use eigenhone::{MatMut, compensated, eft};
use numpy::{Element, IntoPyArray, PyArray1};
use pyo3::prelude::*;

use crate::arrays::{Array, Input, Number, Object, by_columns, by_entries, zeros};
use crate::running::run;

/// Calls a function that is generic over the precision of a real list.
macro_rules! by_precision {
    ($array:expr, $function:ident($($argument:expr),*)) => {
        match $array.is_instance_of::<PyArray1<f32>>() {
            true => $function::<f32>($($argument),*),
            false => $function::<f64>($($argument),*),
        }
    };
}

/// The rounded sums or products of two lists, and their errors.
#[pyfunction]
pub fn transform<'py>(
    a: Array<'py>,
    b: Array<'py>,
    multiplies: bool,
) -> PyResult<[Object<'py>; 2]> {
    by_precision!(a, each(&a, &b, multiplies))
}

fn each<'py, T: Real + Element>(
    a: &Array<'py>,
    b: &Array<'py>,
    multiplies: bool,
) -> PyResult<[Object<'py>; 2]> {
    let (py, a, b) = (a.py(), Input::<T, 1>::new(a)?, Input::<T, 1>::new(b)?);
    let (a, b) = (a.list()?, b.list()?);
    let words = run(py, (None, 0.0), |_| {
        let [mut high, mut low] = [zeros(a.len())?, zeros(a.len())?];
        for ((high, low), (&a, &b)) in high.iter_mut().zip(&mut low).zip(a.iter().zip(b)) {
            (*high, *low) = if multiplies { eft::two_product(a, b) } else { eft::two_sum(a, b) };
        }
        Ok([high, low])
    })?;
    Ok(words.map(|word| word.into_pyarray(py).into_any()))
}

#[pyfunction]
pub fn sum(x: Array<'_>) -> PyResult<f64> {
    by_precision!(x, add_up(&x, None))
}

#[pyfunction]
pub fn dot(x: Array<'_>, y: Array<'_>) -> PyResult<f64> {
    by_precision!(x, add_up(&x, Some(&y)))
}

fn add_up<T: Real + Element>(x: &Array<'_>, y: Option<&Array<'_>>) -> PyResult<f64> {
    let (py, x, y) = (x.py(), Input::<T, 1>::new(x)?, y.map(Input::<T, 1>::new).transpose()?);
    let (x, y) = (x.list()?, y.as_ref().map(Input::list).transpose()?);
    let total = run(py, (None, 0.0), |_| {
        y.map_or_else(|| Ok(compensated::sum(x)), |y| compensated::dot(x, y))
    })?;
    Ok(total.high().widen())
}

/// It is correctly rounded, unless so many `bits` will do.
#[pyfunction]
pub fn matmul<'py>(
    a: Array<'py>,
    b: Array<'py>,
    bits: Option<u32>,
    threads: Option<NonZero<usize>>,
) -> PyResult<Object<'py>> {
    by_entries!(&a, multiply(&a, &b, bits.map_or(Accuracy::Exact, Accuracy::Bits), threads))
}

fn multiply<'py, E: Number>(
    a: &Array<'py>,
    b: &Array<'py>,
    accuracy: Accuracy,
    threads: Option<NonZero<usize>>,
) -> PyResult<Object<'py>> {
    /// The multiply-adds of each thread between two looks for a signal, and the fewest columns that are worth a product.
    const TURN: (usize, usize) = (1 << 28, 64);
    let (py, a, b) = (a.py(), Input::<E, 2>::new(a)?, Input::<E, 2>::new(b)?);
    let (a, b) = (a.view()?, b.view()?);
    let ((m, k), n) = (a.shape(), b.columns());
    let product = run(py, (threads, m as f64 * k as f64 * n as f64), |context| {
        let width = (TURN.0 / m.saturating_mul(k).max(1)).max(TURN.1) * context.threads;
        let mut c = zeros(m.saturating_mul(n))?;
        let scratch =
            &mut zeros(ozaki::scratch_len(m, n.min(width), k).for_threads(context.threads))?;
        for first in (0..n).step_by(width).take_while(|_| context.poll().is_continue()) {
            let b = b.block(0..b.rows(), first..n.min(first + width))?;
            let c = MatMut::column_major(&mut c[first * m..], m, b.columns())?;
            Product::new(accuracy).threads(context.threads).multiply(a, b, c, scratch)?;
        }
        Ok(c)
    })?;
    by_columns(py, product, (m, n))
}

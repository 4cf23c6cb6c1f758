//! Entries of any kind, as complex numbers in `f64`.

use eigenhone::{Entry, Scalar};
use num_traits::{NumCast, ToPrimitive};

pub type Wide = num_complex::Complex<f64>;

/// The scalars in an entry.
pub fn parts<E: Entry>() -> usize {
    size_of::<E>() / size_of::<E::Real>()
}

pub fn widened<E: Entry>(entry: E) -> Wide {
    let parts: &[E::Real] = bytemuck::cast_slice(std::slice::from_ref(&entry));
    let part = |at: usize| parts.get(at).map_or(0.0, |part| part.to_f64().unwrap());
    Wide::new(part(0), part(1))
}

/// Rounded. A real entry drops the imaginary part.
pub fn narrowed<E: Entry>(wide: Wide) -> E {
    let both: [E::Real; 2] = [wide.re, wide.im].map(|part| NumCast::from(part).unwrap());
    bytemuck::cast_slice(&both)[0]
}

pub fn all_widened<E: Entry>(entries: &[E]) -> Vec<Wide> {
    entries.iter().map(|&entry| widened(entry)).collect()
}

pub fn all_narrowed<E: Entry>(wide: &[Wide]) -> Vec<E> {
    wide.iter().map(|&wide| narrowed(wide)).collect()
}

pub fn nan<E: Entry>() -> E {
    narrowed(Wide::new(f64::NAN, f64::NAN))
}

/// A square matrix, column after column, with each complex p + iq as the block [[p, −q], [q, p]].
/// Each eigenvalue then comes twice, and norms are as they were.
pub fn real_form<T: Scalar, E: Entry<Real = T>>(matrix: &[E]) -> Vec<f64> {
    let (n, p) = (matrix.len().isqrt(), parts::<E>());
    let entry = |i: usize, j: usize| {
        let z = widened(matrix[j / p * n + i / p]);
        [[z.re, -z.im], [z.im, z.re]][i % p][j % p]
    };
    (0..matrix.len() * p * p).map(|at| entry(at % (n * p), at / (n * p))).collect()
}

//! True eigenvectors, in fixed point: 156 bits, or more for eigenvalues far under
//! the norm. It shares nothing with the crate.

use std::any::Any;
use std::cell::RefCell;
use std::ops::Range;
use std::rc::Rc;

use super::fixed::{BITS, Fixed, dot, normalising};
use super::spectral::decompose;

type Square<V> = Vec<Vec<V>>;

fn square<V>(n: usize, entry: impl Fn(usize, usize) -> V) -> Square<V> {
    (0..n).map(|i| (0..n).map(|j| entry(i, j)).collect()).collect()
}

fn in_two_factors(exponent: i32) -> [f64; 2] {
    [2.0_f64.powi(exponent / 2), 2.0_f64.powi(exponent - exponent / 2)]
}

/// The rows of L and of its inverse, for B = LLᵀ with a diagonal near 1.
fn cholesky<const D: usize>(b: &Square<Fixed<D>>) -> Option<(Square<Fixed<D>>, Square<Fixed<D>>)> {
    let n = b.len();
    let (mut l, mut inverse) = (square(n, |_, _| Fixed::ZERO), square(n, |_, _| Fixed::ZERO));
    for j in 0..n {
        let pivot = b[j][j] - dot(&l[j], &l[j]);
        let over_root = Some(pivot).filter(|pivot| pivot.to_f64() > 1e-22)?.inverse_root();
        for i in j..n {
            l[i][j] = (b[i][j] - dot(&l[i][..j], &l[j][..j])) * over_root;
        }
        let entry = |c: usize| {
            (0..j).fold(Fixed::new(f64::from(c == j)), |sum, k| sum - l[j][k] * inverse[k][c])
        };
        let row: Vec<_> = (0..=j).map(|c| entry(c) * over_root).collect();
        inverse[j][..=j].copy_from_slice(&row);
    }
    Some((l, inverse))
}

/// The eigenpairs of a matrix or a pencil, ascending, in `D` digits.
pub struct Oracle<const D: usize = 4> {
    n: usize,
    /// The matrix was multiplied by both of these.
    scale: [f64; 2],
    diagonal: Vec<f64>,
    /// For a pencil: what takes a vector to the units of the scaled B, and κ.
    mass: Option<(Vec<f64>, f64)>,
    values: Vec<Fixed<D>>,
    /// For a pencil, B times them.
    vectors: Vec<Vec<Fixed<D>>>,
    /// For a pencil, the vectors themselves, with B's diagonal scaled to 1.
    pub primal: Vec<Vec<f64>>,
}

/// Vectors in the true basis.
pub struct Coordinates<const D: usize>(Vec<Vec<Fixed<D>>>);

/// The oracle of a matrix `a` or a pencil, by both triangles. Each thread keeps its last, for the next case.
pub fn oracle_of<const D: usize>(a: &[f64], b: Option<&[f64]>) -> Rc<Oracle<D>> {
    type Kept = (Vec<f64>, Option<Vec<f64>>, Rc<dyn Any>);
    thread_local!(static LAST: RefCell<Option<Kept>> = const { RefCell::new(None) });
    let same = LAST.take().filter(|last| last.0 == a && last.1.as_deref() == b);
    let oracle = same.and_then(|last| last.2.downcast().ok()).unwrap_or_else(|| {
        let n = a.len().isqrt();
        let of_pencil = |b| Oracle::of_pencil(a, b, n).expect("B is not definite");
        Rc::new(b.map_or_else(|| Oracle::with_digits(a, n), of_pencil))
    });
    LAST.set(Some((a.to_vec(), b.map(<[f64]>::to_vec), oracle.clone())));
    oracle
}

impl Oracle {
    /// `a` has both triangles.
    pub fn new(a: &[f64], n: usize) -> Self {
        Self::with_digits(a, n)
    }
}

impl<const D: usize> Oracle<D> {
    /// About its own error, over ‖A‖₂: 1e-44 in four digits.
    pub fn noise() -> f64 {
        1024.0 * 0.5_f64.powi(BITS as i32 * (D as i32 - 1))
    }

    pub fn with_digits(a: &[f64], n: usize) -> Self {
        Self::of_words(&[a], n)
    }

    /// That of the sum of some `words`, the largest first.
    pub fn of_words(words: &[impl AsRef<[f64]>], n: usize) -> Self {
        let a = words[0].as_ref();
        let scale = in_two_factors(normalising(a.iter().copied()));
        let diagonal = (0..n).map(|k| a[k * n + k] * scale[0] * scale[1]).collect();
        let entry = |at: usize| {
            words.iter().fold(Fixed::ZERO, |sum, word| {
                sum + Fixed::new(word.as_ref()[at] * scale[0] * scale[1])
            })
        };
        Self::of_scaled(square(n, |i, j| entry(i * n + j)), scale, diagonal)
    }

    /// That of A x = λ B x, unless B is not positive definite. It loses the digits of κ twice.
    pub fn of_pencil(a: &[f64], b: &[f64], n: usize) -> Option<Self> {
        let exponents: Vec<i32> =
            (0..n).map(|k| normalising([b[k * n + k]]).div_euclid(2)).collect();
        let scaled = |m: &[f64], i: usize, j: usize, more: i32| {
            let [first, second] = in_two_factors(exponents[i] + exponents[j] + more);
            m[i * n + j] * first * second
        };
        let nonzero = (0..n * n).filter(|&at| a[at] != 0.0);
        let of_a = nonzero
            .map(|at| normalising([a[at]]) - exponents[at / n] - exponents[at % n])
            .min()
            .unwrap_or(0);
        let (l, inverse) = cholesky(&square(n, |i, j| Fixed::new(scaled(b, i, j, 0))))?;

        // The reduced matrix is M·A·Mᵀ, with M the inverse scaled to under 1.
        let of_inverse = normalising(inverse.iter().flatten().map(|x| x.to_f64())) - 1;
        let m = square(n, |i, j| inverse[i][j].times_two_to(of_inverse));
        let a = square(n, |i, j| Fixed::new(scaled(a, i, j, of_a)));
        let half = square(n, |i, j| dot(&m[i], &a[j]));
        let reduced = square(n, |i, j| dot(&half[i.max(j)], &m[i.min(j)]));
        let of_reduced = normalising(reduced.iter().flatten().map(|x| x.to_f64()));
        let scale = in_two_factors(of_a + 2 * of_inverse + of_reduced);
        let oracle = Self::of_scaled(
            square(n, |i, j| reduced[i][j].times_two_to(of_reduced)),
            scale,
            Vec::new(),
        );

        let root = |k: usize| scaled(b, k, k, 0).sqrt();
        let norms = [
            square(n, |i, j| l[i][j].to_f64() / root(i)),
            square(n, |i, j| inverse[i][j].to_f64() * root(j)),
        ];
        let condition = norms.iter().map(|m| norm(m).powi(2)).product();
        let units = exponents.iter().map(|&exponent| 2.0_f64.powi(-exponent)).collect();
        let vectors = square(n, |j, i| dot(&l[i], &oracle.vectors[j]));
        let columns = square(n, |k, i| inverse[i][k]);
        let primal = square(n, |j, k| dot(&columns[k], &oracle.vectors[j]).to_f64() * root(k));
        Some(Self { mass: Some((units, condition)), vectors, primal, ..oracle })
    }

    /// κ, for a pencil.
    pub fn condition(&self) -> Option<f64> {
        self.mass.as_ref().map(|mass| mass.1)
    }

    fn of_scaled(a: Vec<Vec<Fixed<D>>>, scale: [f64; 2], diagonal: Vec<f64>) -> Self {
        let (n, (values, vectors)) = (a.len(), decompose(a, Self::noise()));
        let mut order: Vec<usize> = (0..n).collect();
        order.sort_by(|&i, &j| (values[i] - values[j]).to_f64().partial_cmp(&0.0).unwrap());
        let values = order.iter().map(|&j| values[j]).collect();
        let vectors = order.iter().map(|&j| vectors[j].clone()).collect();
        Self { n, scale, diagonal, mass: None, values, vectors, primal: Vec::new() }
    }

    /// That of the scaled matrix. The zero matrix gets 1.
    fn norm(&self) -> f64 {
        self.values.iter().fold(1.0, |most, value| most.max(value.to_f64().abs()))
    }

    /// x / ‖A‖₂, for an `x` at the scale of the matrix.
    pub fn relative(&self, x: f64) -> f64 {
        x * self.scale[0] * self.scale[1] / self.norm()
    }

    /// λⱼ / ‖A‖₂.
    pub fn value(&self, j: usize) -> f64 {
        self.values[j].to_f64() / self.norm()
    }

    /// n·Σₖ|aₖₖ|xₖ² / ‖A‖₂ for eigenvector j of a matrix.
    pub fn by_units(&self, j: usize) -> f64 {
        let terms = self.diagonal.iter().zip(&self.vectors[j]);
        let sum: f64 = terms.map(|(a, x)| a.abs() * x.to_f64() * x.to_f64()).sum();
        self.n as f64 * sum / self.norm()
    }

    /// The same, if the matrix is definite.
    pub fn local_scale(&self, j: usize) -> Option<f64> {
        let noise = 1e3 * Self::noise();
        let definite = self.value(0) > noise || self.value(self.n - 1) < -noise;
        (definite && self.mass.is_none()).then(|| self.by_units(j))
    }

    /// (λⱼ₊₁ − λⱼ) / ‖A‖₂.
    pub fn gap(&self, j: usize) -> f64 {
        (self.values[j + 1] - self.values[j]).to_f64() / self.norm()
    }

    /// (high + low − λⱼ) / ‖A‖₂.
    pub fn value_offset(&self, j: usize, high: f64, low: f64) -> f64 {
        let scaled = |x: f64| Fixed::new((x * self.scale[0] * self.scale[1]).clamp(-1e9, 1e9));
        (scaled(high) + scaled(low) - self.values[j]).to_f64() / self.norm()
    }

    /// X̂ − X in the true basis, by columns, for the nearest X: signs are free, and so is the basis
    /// of each of the `groups`. `entry` gives the two words of X̂.
    pub fn errors(
        &self,
        entry: impl Fn(usize, usize) -> (f64, f64),
        groups: &[Range<usize>],
    ) -> Vec<Vec<f64>> {
        self.coordinates(entry).errors(groups)
    }

    pub fn coordinates(&self, entry: impl Fn(usize, usize) -> (f64, f64)) -> Coordinates<D> {
        let column = |j: usize| {
            let unit = |i: usize| self.mass.as_ref().map_or(1.0, |mass| mass.0[i]);
            let words = (0..self.n).map(|i| (entry(i, j).0 * unit(i), entry(i, j).1 * unit(i)));
            let x: Vec<Fixed<D>> =
                words.map(|(high, low)| Fixed::new(high) + Fixed::new(low)).collect();
            self.vectors.iter().map(|truth| dot(truth, &x)).collect()
        };
        Coordinates((0..self.n).map(column).collect())
    }
}

impl<const D: usize> Coordinates<D> {
    /// ‖X̂ᵀBX̂ − I‖₂ on some `columns`.
    pub fn defect(&self, columns: Range<usize>) -> f64 {
        let x: Square<f64> =
            self.0[columns].iter().map(|c| c.iter().map(|x| x.to_f64()).collect()).collect();
        norm(&square(x.len(), |i, j| {
            x[i].iter().zip(&x[j]).map(|(x, y)| x * y).sum::<f64>() - f64::from(i == j)
        }))
    }

    /// As [`Oracle::errors`].
    pub fn errors(&self, groups: &[Range<usize>]) -> Vec<Vec<f64>> {
        let (n, coordinates) = (self.0.len(), &self.0);
        let mut errors: Vec<Vec<f64>> =
            coordinates.iter().map(|c| c.iter().map(|x| x.to_f64()).collect()).collect();
        for j in 0..n {
            let Some(group) = groups.iter().find(|group| group.contains(&j)) else {
                errors[j][j] = (coordinates[j][j] - Fixed::new(errors[j][j].signum())).to_f64();
                continue;
            };
            // The block C is UH with U orthogonal. To first order, C − U is C(CᵀC − I)/2.
            let block = |k: usize| &coordinates[k][group.clone()];
            let defect: Vec<f64> = group
                .clone()
                .map(|k| (dot(block(k), block(j)) - Fixed::new(f64::from(k == j))).to_f64())
                .collect();
            for i in group.clone() {
                errors[j][i] = group
                    .clone()
                    .zip(&defect)
                    .map(|(k, d)| coordinates[k][i].to_f64() * d / 2.0)
                    .sum();
            }
        }
        errors
    }
}

/// The largest of some errors, or NaN if there is one. `f64::max` would drop it.
pub fn worst(errors: impl IntoIterator<Item = f64>) -> f64 {
    errors.into_iter().fold(0.0, |most, x| if x > most || x.is_nan() { x } else { most })
}

/// The 2-norm of a matrix given by columns, by power iteration.
pub fn norm(columns: &[Vec<f64>]) -> f64 {
    let largest = worst(columns.iter().flatten().map(|x| x.abs()));
    if largest == 0.0 {
        return 0.0;
    }
    let scaled = |column: &Vec<f64>| column.iter().map(|x| x / largest).collect();
    let columns: Vec<Vec<f64>> = columns.iter().map(scaled).collect();
    let length = |x: &[f64]| x.iter().map(|x| x * x).sum::<f64>().sqrt();
    let mut x: Vec<f64> =
        columns.iter().zip(1..).map(|(c, j)| length(c) * f64::from(j).sin()).collect();
    let mut norm = worst(columns.iter().map(|column| length(column)));
    let mut seen = 0.0;
    for step in 0..if columns.len() > 1 { 100 } else { 0 } {
        let (size, mut y) = (length(&x).max(f64::MIN_POSITIVE), vec![0.0; columns[0].len()]);
        for (column, x) in columns.iter().zip(&x) {
            y.iter_mut().zip(column).for_each(|(y, entry)| *y += entry * (x / size));
        }
        let before = std::mem::replace(&mut seen, length(&y));
        norm = worst([norm, seen]);
        if step >= 12 && seen < before * 1.0001 {
            break;
        }
        x = columns.iter().map(|column| column.iter().zip(&y).map(|(a, b)| a * b).sum()).collect();
    }
    norm * largest
}

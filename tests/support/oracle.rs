//! True eigenvectors, by Jacobi's method in fixed point: 156 bits, or more for eigenvalues far under
//! the norm. It shares nothing with the crate.

use std::ops::{Add, Mul, Range, Sub};

const BITS: u32 = 52;
const UNIT: f64 = (1_u64 << BITS) as f64;

/// Σ digitᵢ·2^(−52i), with each digit after the first between −2⁵¹ and 2⁵¹.
#[derive(Clone, Copy, Debug)]
pub struct Fixed<const D: usize>([i64; D]);

impl<const D: usize> Fixed<D> {
    const ZERO: Self = Self([0; D]);

    /// `rest` is one more digit, which only carries.
    #[inline]
    fn carried(digits: [i128; D], rest: i128) -> Self {
        let rounded = |digit: i128| digit.wrapping_add(1 << (BITS - 1)) >> BITS;
        let (mut result, mut carry) = ([0; D], rounded(rest));
        for i in (0..D).rev() {
            let digit = digits[i].wrapping_add(carry);
            carry = if i > 0 { rounded(digit) } else { 0 };
            result[i] = digit.wrapping_sub(carry << BITS) as i64;
        }
        Self(result)
    }

    /// ab + cd.
    #[inline]
    fn two_products(a: Self, b: Self, c: Self, d: Self) -> Self {
        let (mut digits, mut rest) = ([0_i128; D], 0_i128);
        for i in 0..D {
            for j in 0..D.min(D + 1 - i) {
                let first = i128::from(a.0[i]).wrapping_mul(b.0[j].into());
                let second = i128::from(c.0[i]).wrapping_mul(d.0[j].into());
                let digit = digits.get_mut(i + j).unwrap_or(&mut rest);
                *digit = digit.wrapping_add(first).wrapping_add(second);
            }
        }
        Self::carried(digits, rest)
    }

    pub fn new(mut x: f64) -> Self {
        assert!(x.abs() < 1e12, "{x} is no number that the oracle can judge");
        Self([(); D].map(|()| {
            let digit = x.round();
            x = (x - digit) * UNIT;
            digit as i64
        }))
    }

    fn times_two_to(self, exponent: i32) -> Self {
        let step = exponent.clamp(-32, 32);
        if step == 0 {
            self
        } else {
            (self * Self::new(2.0_f64.powi(step))).times_two_to(exponent - step)
        }
    }

    pub fn to_f64(self) -> f64 {
        self.0.iter().rfold(0.0, |low, &digit| digit as f64 + low / UNIT)
    }
}

impl<const D: usize> Add for Fixed<D> {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self::carried(std::array::from_fn(|i| (self.0[i] + other.0[i]).into()), 0)
    }
}

impl<const D: usize> Sub for Fixed<D> {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self.add(Self(other.0.map(i64::wrapping_neg)))
    }
}

impl<const D: usize> Mul for Fixed<D> {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        Self::two_products(self, other, Self::ZERO, Self::ZERO)
    }
}

fn dot<const D: usize>(x: &[Fixed<D>], y: &[Fixed<D>]) -> Fixed<D> {
    x.iter().zip(y).fold(Fixed::ZERO, |sum, (&x, &y)| sum + x * y)
}

type Square<V> = Vec<Vec<V>>;

fn square<V>(n: usize, entry: impl Fn(usize, usize) -> V) -> Square<V> {
    (0..n).map(|i| (0..n).map(|j| entry(i, j)).collect()).collect()
}

/// The power of two that takes the largest of some numbers into [1, 2).
fn normalising(numbers: impl IntoIterator<Item = f64>) -> i32 {
    let largest = numbers.into_iter().fold(0.0_f64, |most, x| most.max(x.abs()));
    if largest == 0.0 { 0 } else { -largest.log2().floor() as i32 }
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
        let mut over_root =
            Fixed::new(Some(pivot.to_f64()).filter(|&pivot| pivot > 1e-22)?.powf(-0.5));
        for _ in 0..=D.next_power_of_two().ilog2() {
            over_root =
                over_root * (Fixed::new(1.5) - Fixed::new(0.5) * (pivot * over_root * over_root));
        }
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
        let scale = in_two_factors(normalising(a.iter().copied()));
        let diagonal = (0..n).map(|k| a[k * n + k] * scale[0] * scale[1]).collect();
        Self::of_scaled(
            square(n, |i, j| Fixed::new(a[i * n + j] * scale[0] * scale[1])),
            scale,
            diagonal,
        )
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

    fn of_scaled(mut a: Vec<Vec<Fixed<D>>>, scale: [f64; 2], diagonal: Vec<f64>) -> Self {
        let n = a.len();
        let mut vectors = square(n, |i, j| Fixed::new(f64::from(i == j)));
        let converged = (0..200).any(|_| !sweep(&mut a, &mut vectors));
        assert!(converged, "the oracle did not converge");

        let mut order: Vec<usize> = (0..n).collect();
        order.sort_by(|&i, &j| (a[i][i] - a[j][j]).to_f64().partial_cmp(&0.0).unwrap());
        let values = order.iter().map(|&j| a[j][j]).collect();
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

    /// n·Σₖ|aₖₖ|xₖ² / ‖A‖₂ for eigenvector j, if the matrix is definite.
    pub fn local_scale(&self, j: usize) -> Option<f64> {
        let noise = 1e3 * Self::noise();
        let definite = self.value(0) > noise || self.value(self.n - 1) < -noise;
        let terms = self.diagonal.iter().zip(&self.vectors[j]);
        let sum: f64 = terms.map(|(a, x)| a.abs() * x.to_f64() * x.to_f64()).sum();
        (definite && self.mass.is_none()).then(|| self.n as f64 * sum / self.norm())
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

/// Returns whether anything was left to rotate.
fn sweep<const D: usize>(a: &mut [Vec<Fixed<D>>], vectors: &mut [Vec<Fixed<D>>]) -> bool {
    let (n, mut rotated) = (a.len(), false);
    for (p, q) in (0..n).flat_map(|p| (p + 1..n).map(move |q| (p, q))) {
        let (off, half_gap) = (a[p][q].to_f64(), (a[q][q] - a[p][p]).to_f64() / 2.0);
        if off.abs() < Oracle::<D>::noise() {
            continue;
        }
        rotated = true;
        // The angle need only be near. What must be exact is that the rotation is orthogonal.
        let tangent = off / (half_gap + half_gap.hypot(off).copysign(half_gap));
        let (t, mut c) = (Fixed::new(tangent), Fixed::new(1.0 / tangent.hypot(1.0)));
        for _ in 0..D.next_power_of_two().ilog2() {
            c = c * (Fixed::new(1.5) - Fixed::new(0.5) * (c * c + c * t * c * t));
        }
        let (s, minus_s) = (c * t, Fixed::ZERO - c * t);
        let turn = |x: Fixed<D>, y: Fixed<D>| {
            (Fixed::two_products(c, x, minus_s, y), Fixed::two_products(s, x, c, y))
        };
        for rows in [&mut *a, &mut *vectors] {
            let (front, back) = rows.split_at_mut(q);
            front[p].iter_mut().zip(&mut back[0]).for_each(|(x, y)| (*x, *y) = turn(*x, *y));
        }
        for i in [p, q] {
            (a[i][p], a[i][q]) = turn(a[i][p], a[i][q]);
        }
        for (i, j) in (0..n).flat_map(|i| [(i, p), (i, q)]) {
            a[i][j] = a[j][i];
        }
    }
    rotated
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
    for _ in 0..if columns.len() > 1 { 100 } else { 0 } {
        let (size, mut y) = (length(&x).max(f64::MIN_POSITIVE), vec![0.0; columns[0].len()]);
        for (column, x) in columns.iter().zip(&x) {
            y.iter_mut().zip(column).for_each(|(y, entry)| *y += entry * (x / size));
        }
        norm = worst([norm, length(&y)]);
        x = columns.iter().map(|column| column.iter().zip(&y).map(|(a, b)| a * b).sum()).collect();
    }
    norm * largest
}

//! The eigenpairs of a symmetric matrix in fixed point: reflections to tridiagonal form, then QR with explicit
//! shifts. Every transformation is orthogonal to the last digit, so all errors are absolute.

use super::fixed::{Fixed, dot, normalising};

type Vector<const D: usize> = Vec<Fixed<D>>;

/// The eigenvalues in any order, and their vectors. Entries under `noise` count as zero.
pub fn decompose<const D: usize>(mut a: Vec<Vector<D>>, noise: f64) -> (Vector<D>, Vec<Vector<D>>) {
    let n = a.len();
    let mut vectors: Vec<Vector<D>> =
        (0..n).map(|j| (0..n).map(|i| Fixed::new(f64::from(i == j))).collect()).collect();
    for k in 1..n {
        if a[k - 1][k + 1..].iter().any(|entry| entry.to_f64().abs() > noise / 64.0) {
            reflect(&mut a, &mut vectors, k);
        }
    }
    let mut diagonal: Vector<D> = (0..n).map(|k| a[k][k]).collect();
    let mut joins: Vector<D> = (1..n).map(|k| a[k - 1][k]).collect();
    for last in (1..n).rev() {
        for sweeps in 0.. {
            let first = (0..last).rfind(|&k| joins[k].to_f64().abs() < noise).map_or(0, |k| k + 1);
            if first == last {
                break;
            }
            assert!(sweeps < 200, "the oracle did not converge");
            sweep(&mut diagonal[first..=last], &mut joins[first..last], &mut vectors[first..=last]);
        }
    }
    (diagonal, vectors)
}

/// `x` at unit length. It must not be zero.
fn direction<const D: usize>(x: &[Fixed<D>]) -> Vector<D> {
    let exponent = normalising(x.iter().map(|x| x.to_f64()));
    let x: Vector<D> = x.iter().map(|x| x.times_two_to(exponent)).collect();
    let factor = dot(&x, &x).inverse_root();
    x.iter().map(|&x| x * factor).collect()
}

/// Applies the I − 2vvᵀ on coordinates from `k` on that leaves row k − 1 only its entry k of those.
fn reflect<const D: usize>(a: &mut [Vector<D>], vectors: &mut [Vector<D>], k: usize) {
    let mut v = direction(&a[k - 1][k..]);
    v[0] = v[0] + Fixed::new(v[0].to_f64().signum());
    let v = direction(&v);
    let twice: Vector<D> = v.iter().map(|&v| v + v).collect();
    a[k - 1][k] = a[k - 1][k] - dot(&a[k - 1][k..], &twice) * v[0];

    let image: Vector<D> = a[k..].iter().map(|row| dot(&row[k..], &twice)).collect();
    let along = dot(&image, &v);
    let w: Vector<D> = image.iter().zip(&v).map(|(&image, &v)| image - along * v).collect();
    for (i, row) in a[k..].iter_mut().enumerate() {
        for (j, entry) in row[k..].iter_mut().enumerate() {
            *entry = *entry - Fixed::two_products(v[i], w[j], w[i], v[j]);
        }
    }
    let mut sum = vec![Fixed::ZERO; a.len()];
    for (vector, &twice) in vectors[k..].iter().zip(&twice) {
        sum.iter_mut().zip(vector).for_each(|(sum, &x)| *sum = *sum + twice * x);
    }
    for (vector, &v) in vectors[k..].iter_mut().zip(&v) {
        vector.iter_mut().zip(&sum).for_each(|(x, &sum)| *x = *x - v * sum);
    }
}

/// T − σ = QR, and then T ← RQ + σ, with σ near the eigenvalue of the last 2×2 block that is nearer its corner.
fn sweep<const D: usize>(
    diagonal: &mut [Fixed<D>],
    joins: &mut [Fixed<D>],
    vectors: &mut [Vector<D>],
) {
    let last = joins.len();
    let (half_gap, join) =
        ((diagonal[last - 1] - diagonal[last]).to_f64() / 2.0, joins[last - 1].to_f64());
    let shift = diagonal[last]
        - Fixed::new(join / (half_gap + half_gap.hypot(join).copysign(half_gap)) * join);
    // The entry of the diagonal that the next rotation starts from, and the last rotation.
    let (mut pivot, mut cosine, mut sine) = (diagonal[0] - shift, Fixed::new(1.0), Fixed::ZERO);
    for k in 0..last {
        let (below, next, unit) =
            (joins[k], diagonal[k + 1] - shift, direction(&[pivot, joins[k]]));
        let (c, s, minus_s) = (unit[0], unit[1], Fixed::ZERO - unit[1]);
        // Row k of R.
        let (length, beside) = (
            Fixed::two_products(c, pivot, s, below),
            Fixed::two_products(c, cosine * below, s, next),
        );
        if k > 0 {
            joins[k - 1] = sine * length;
        }
        diagonal[k] = Fixed::two_products(cosine, pivot, s, beside) + shift;
        (pivot, cosine, sine) = (Fixed::two_products(c, next, minus_s, cosine * below), c, s);
        let (front, back) = vectors.split_at_mut(k + 1);
        for (x, y) in front[k].iter_mut().zip(&mut back[0]) {
            (*x, *y) = (Fixed::two_products(c, *x, s, *y), Fixed::two_products(c, *y, minus_s, *x));
        }
    }
    (joins[last - 1], diagonal[last]) = (sine * pivot, cosine * pivot + shift);
}

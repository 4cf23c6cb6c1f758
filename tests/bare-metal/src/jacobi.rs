//! Cyclic Jacobi, as one writes it for firmware: the peer in `f32`, and the truth in `f64`.

use eigenhone::Scalar;

/// Leaves the eigenvalues on the diagonal of `a`, in any order, and the vectors in the rows of `x`.
///
/// An entry is left alone once it is under the rounding of its two diagonal entries. That is the rule
/// of Demmel and Veselić, which suits mixed units.
#[inline(never)]
pub fn jacobi<T: Scalar, const N: usize>(a: &mut [[T; N]; N], x: &mut [[T; N]; N]) {
    let (one, least) = (T::one(), T::epsilon() * T::epsilon());
    *x = core::array::from_fn(|i| core::array::from_fn(|j| if i == j { one } else { T::zero() }));
    for _ in 0..30 {
        let mut has_turned = false;
        for p in 0..N {
            for q in p + 1..N {
                let (first, second, off) = (a[p][p], a[q][q], a[p][q]);
                if off * off <= least * (first * second).abs() {
                    continue;
                }
                has_turned = true;
                let cotangent = (second - first) / (off + off);
                let t = (cotangent
                    + (cotangent * cotangent + one).square_root().copysign(cotangent))
                .recip();
                let c = (t * t + one).square_root().recip();
                let turn = |u: T, v: T| (c * u - t * c * v, t * c * u + c * v);
                // The four entries that two rotations meet in are set afterwards.
                for k in 0..N {
                    let (u, v) = turn(a[p][k], a[q][k]);
                    (a[p][k], a[q][k], a[k][p], a[k][q]) = (u, v, u, v);
                    (x[p][k], x[q][k]) = turn(x[p][k], x[q][k]);
                }
                (a[p][p], a[q][q]) = (first - t * off, second + t * off);
                (a[p][q], a[q][p]) = (T::zero(), T::zero());
            }
        }
        if !has_turned {
            return;
        }
    }
}

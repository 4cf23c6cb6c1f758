//! Forward and back substitution on a panel.
//!
//! faer's own goes through general products, which cost many times more on the small supernodes of a mesh. Here each
//! entry of L meets one row of the panel.

use faer_0_24::sparse::linalg::cholesky::supernodal::SymbolicSupernodalCholesky;

use crate::base::guarded::or_slip;
use crate::few::panels::{PANEL, Panel, Vectors, vectors};
use crate::simd::{Kernel, Simd, dispatch_long};

/// The columns of L that are taken together.
const WIDTH: usize = 4;

/// Some columns of L that have the same rows below their diagonal block.
#[derive(Clone, Copy)]
struct Supernode<'a> {
    first: usize,
    width: usize,
    below: &'a [u32],
    /// By columns, with D on the diagonal.
    values: &'a [f64],
}

/// X ← (LDLᵀ)⁻¹X.
pub(super) fn solve(
    kernel: Kernel,
    symbolic: &SymbolicSupernodalCholesky<u32>,
    values: &[f64],
    x: &mut Panel<f64>,
) {
    let node = |s: usize| {
        let [first, end] =
            [symbolic.supernode_begin()[s], symbolic.supernode_end()[s]].map(|it| it as usize);
        let values = &values[symbolic.col_ptr_for_val()[s] as usize..];
        Supernode { first, width: end - first, below: symbolic.supernode(s).pattern(), values }
    };
    or_slip(dispatch_long!(kernel, f64, false, |simd| sweep(
        simd,
        symbolic.n_supernodes(),
        &node,
        x
    )));
}

#[inline(always)]
fn sweep<'a, S: Simd<f64>>(
    simd: S,
    count: usize,
    node: &impl Fn(usize) -> Supernode<'a>,
    x: &mut Panel<f64>,
) -> Option<()> {
    for s in 0..count {
        let (node, mut j) = (node(s), 0);
        while j < node.width {
            j += match node.width - j {
                1 => node.forward::<S, 1>(simd, j, x)?,
                2 | 3 => node.forward::<S, 2>(simd, j, x)?,
                _ => node.forward::<S, WIDTH>(simd, j, x)?,
            };
        }
    }
    for s in (0..count).rev() {
        let node = node(s);
        let mut end = node.width;
        while end > 0 {
            end -= match end {
                1 => node.back::<S, 1>(simd, 0, x)?,
                2 | 3 => node.back::<S, 2>(simd, end - 2, x)?,
                _ => node.back::<S, WIDTH>(simd, end - WIDTH, x)?,
            };
        }
    }
    Some(())
}

#[inline(always)]
fn store<S: Simd<f64>>(simd: S, row: &mut [f64; PANEL], from: Vectors<S::Vector>) {
    for (v, &vector) in from.iter().enumerate().take(vectors(simd)) {
        simd.store_at(row, v * S::WIDTH, vector);
    }
}

/// `sum` + a·`x`.
#[inline(always)]
fn add<S: Simd<f64>>(
    simd: S,
    mut sum: Vectors<S::Vector>,
    a: f64,
    x: Vectors<S::Vector>,
) -> Vectors<S::Vector> {
    for v in 0..vectors(simd) {
        sum[v] = simd.mul_add(simd.splat(a), x[v], sum[v]);
    }
    sum
}

impl<'a> Supernode<'a> {
    /// `N` columns from `j` on.
    #[inline(always)]
    fn columns<const N: usize>(self, j: usize) -> Option<[&'a [f64]; N]> {
        let (height, mut columns) = (self.width + self.below.len(), [&[][..]; N]);
        for (c, column) in columns.iter_mut().enumerate() {
            *column = self.values.get((j + c) * height..)?.get(..height)?;
        }
        Some(columns)
    }

    /// The row of the matrix that its row `i` is.
    #[inline(always)]
    fn row(self, i: usize) -> Option<usize> {
        if i < self.width {
            Some(self.first + i)
        } else {
            self.below.get(i - self.width).map(|&row| row as usize)
        }
    }

    /// Solves for `N` unknowns from `j` on, takes them off the rows below, and divides them by D. Returns `N`.
    #[inline(always)]
    fn forward<S: Simd<f64>, const N: usize>(
        self,
        simd: S,
        j: usize,
        x: &mut Panel<f64>,
    ) -> Option<usize> {
        let (l, zero) = (self.columns::<N>(j)?, [simd.zero(); PANEL]);
        let mut negated = [zero; N];
        for c in 0..N {
            let row = x.get_mut(self.first + j + c)?;
            let mut own: Vectors<_> = simd.load_each(row);
            for earlier in 0..c {
                own = add(simd, own, *l[earlier].get(j + c)?, negated[earlier]);
            }
            negated[c] = add(simd, zero, -1.0, own);
            store(simd, row, add(simd, zero, l[c].get(j + c)?.recip(), own));
        }
        for i in j + N..self.width + self.below.len() {
            let row = x.get_mut(self.row(i)?)?;
            let mut sum: Vectors<_> = simd.load_each(row);
            for c in 0..N {
                sum = add(simd, sum, *l[c].get(i)?, negated[c]);
            }
            store(simd, row, sum);
        }
        Some(N)
    }

    /// Solves for the same with Lᵀ, once those below are known.
    #[inline(always)]
    fn back<S: Simd<f64>, const N: usize>(
        self,
        simd: S,
        j: usize,
        x: &mut Panel<f64>,
    ) -> Option<usize> {
        let (l, mut sums) = (self.columns::<N>(j)?, [[simd.zero(); PANEL]; N]);
        for i in j + N..self.width + self.below.len() {
            let known: Vectors<_> = simd.load_each(x.get(self.row(i)?)?);
            for c in 0..N {
                sums[c] = add(simd, sums[c], *l[c].get(i)?, known);
            }
        }
        for c in (0..N).rev() {
            let row = x.get_mut(self.first + j + c)?;
            let own = add(simd, simd.load_each(row), -1.0, sums[c]);
            store(simd, row, own);
            for earlier in 0..c {
                sums[earlier] = add(simd, sums[earlier], *l[earlier].get(j + c)?, own);
            }
        }
        Some(N)
    }
}

//! What a factor would cost, found in stages that each cost less than it might save.

use alloc::vec::Vec;

use faer_0_24::Side;
use faer_0_24::dyn_stack::{MemBuffer, MemStack};
use faer_0_24::sparse::SymbolicSparseColMatRef;
use faer_0_24::sparse::linalg::cholesky::supernodal::SymbolicSupernodalCholesky;
use faer_0_24::sparse::linalg::cholesky::{
    CholeskySymbolicParams, SymbolicCholesky, SymbolicCholeskyRaw, SymmetricOrdering,
    factorize_symbolic_cholesky,
};
use faer_0_24::sparse::linalg::{SupernodalThreshold, amd};

use crate::base::scalar::Scalar;
use crate::few::operands::Operands;

// These come from tuning. Costs are in the multiply-adds of a sparse product with a panel.

/// A connected mesh whose widest level has w unknowns costs about this many w³.
const BY_WIDTH: f64 = 6.0;
/// A tree is wide and yet cheap. So any matrix is ordered once it has had this much for each nonzero,
const ORDERING: f64 = 40_000.0;
/// or if it has no more rows than this.
const FEW_ROWS: usize = 2048;
/// What all the factors of a solve cost for each multiply-add of one, and all its substitutions for each entry.
const FACTORING: f64 = 0.6;
const SUBSTITUTING: f64 = 300.0;
/// The bytes for each entry of a factor, with those that its supernodes are padded by.
const BYTES: f64 = 14.0;

pub(super) struct Analysis {
    bytes: usize,
    /// The sum of w³ over the components, by a search in breadth.
    cubes: Option<f64>,
    /// The rows in the order of least fill, and the cost. That is infinite if there is no room.
    ordered: Option<(Vec<u32>, f64)>,
    chosen: Option<(Pattern, SymbolicCholesky<u32>)>,
}

impl Analysis {
    pub fn new(bytes: usize) -> Self {
        Self { bytes, cubes: None, ordered: None, chosen: None }
    }

    /// The values in a factor, if it costs no more than a `budget`.
    pub fn choose<T: Scalar>(&mut self, operands: &Operands<'_, T>, budget: f64) -> Option<usize> {
        if self.ordered.is_none() {
            let is_due =
                operands.height() <= FEW_ROWS || ORDERING * operands.nonzeros() as f64 <= budget;
            if !is_due
                && BY_WIDTH * *self.cubes.get_or_insert_with(|| cubed_widths(operands)) > budget
            {
                return None;
            }
            self.ordered = Some(order(operands, self.bytes).unwrap_or((Vec::new(), f64::INFINITY)));
        }
        let (order, cost) = self.ordered.as_mut().filter(|(_, cost)| *cost <= budget)?;
        if self.chosen.is_none() {
            self.chosen = analyse(operands, core::mem::take(order));
            *cost = if self.chosen.is_some() { 0.0 } else { f64::INFINITY };
        }
        self.chosen().map(|(_, symbolic)| symbolic.len_val())
    }

    pub fn chosen(&self) -> Option<(&Pattern, &SymbolicSupernodalCholesky<u32>)> {
        let (pattern, symbolic) = self.chosen.as_ref()?;
        let SymbolicCholeskyRaw::Supernodal(symbolic) = symbolic.raw() else { return None };
        Some((pattern, symbolic))
    }
}

/// The entries of row `i` in A, B and I, each with the number of its matrix.
fn row<'a, T: Scalar>(
    operands: &Operands<'a, T>,
    i: usize,
) -> impl Iterator<Item = (usize, usize, T)> + 'a {
    let of_b = operands.b.into_iter().flat_map(move |b| b.row(i)).map(|(j, value)| (1, j, value));
    operands.a.row(i).map(|(j, value)| (0, j, value)).chain(of_b).chain([(2, i, T::one())])
}

fn reserved<V>(len: usize) -> Option<Vec<V>> {
    let mut list = Vec::new();
    list.try_reserve_exact(len).ok().map(|()| list)
}

/// The places of the entries of A, B and I side by side, with the rows and columns in some order.
pub(super) struct Pattern {
    /// The row at each place, and the place of each row.
    order: Vec<u32>,
    pub places: Vec<u32>,
    offsets: Vec<u32>,
    rows: Vec<u32>,
}

impl Pattern {
    fn new<T: Scalar>(operands: &Operands<'_, T>, order: Vec<u32>) -> Option<Self> {
        let mut places = bytemuck::try_zeroed_vec(order.len()).ok()?;
        (0..).zip(&order).for_each(|(place, &i)| places[i as usize] = place);
        let (mut offsets, mut rows) =
            (reserved(order.len() + 1)?, reserved(operands.nonzeros() + order.len())?);
        offsets.push(0);
        for &i in &order {
            row(operands, i as usize).for_each(|(_, j, _)| rows.push(places[j]));
            offsets.push(rows.len() as u32);
        }
        Some(Self { order, places, offsets, rows })
    }

    pub fn view(&self) -> SymbolicSparseColMatRef<'_, u32> {
        SymbolicSparseColMatRef::new_unsorted_checked(
            self.order.len(),
            self.order.len(),
            &self.offsets,
            None,
            &self.rows,
        )
    }

    /// Those of a sum of `multiples` of the three.
    pub fn entries<T: Scalar>(
        &self,
        operands: &Operands<'_, T>,
        multiples: [f64; 3],
    ) -> Option<Vec<f64>> {
        let mut entries = reserved(self.rows.len())?;
        for &i in &self.order {
            row(operands, i as usize).for_each(|(of, _, value)| {
                entries.push(multiples[of] * value.to_f64().unwrap_or(f64::NAN))
            });
        }
        Some(entries)
    }
}

fn cubed_widths<T: Scalar>(operands: &Operands<'_, T>) -> f64 {
    let (mut is_seen, mut queue, mut sum) =
        (alloc::vec![false; operands.height()], Vec::new(), 0.0);
    let mut visit = |queue: &mut Vec<usize>, i: usize| {
        queue.extend((!core::mem::replace(&mut is_seen[i], true)).then_some(i))
    };
    for first in 0..operands.height() {
        let (mut level, mut widest) = (queue.len()..queue.len(), 0);
        visit(&mut queue, first);
        while level.end < queue.len() {
            level = level.end..queue.len();
            widest = widest.max(level.len());
            for at in level.clone() {
                row(operands, queue[at]).for_each(|(_, j, _)| visit(&mut queue, j));
            }
        }
        sum += (widest as f64).powi(3);
    }
    sum
}

/// By approximate minimum degree.
fn order<T: Scalar>(operands: &Operands<'_, T>, bytes: usize) -> Option<(Vec<u32>, f64)> {
    let n = operands.height();
    let Pattern { mut order, mut places, offsets, rows } =
        Pattern::new(operands, (0..n as u32).collect())?;
    let view = SymbolicSparseColMatRef::new_unsorted_checked(n, n, &offsets, None, &rows);
    let mut room =
        MemBuffer::try_new(amd::order_maybe_unsorted_scratch::<u32>(n, rows.len())).ok()?;
    let work = amd::order_maybe_unsorted(
        &mut order,
        &mut places,
        view,
        Default::default(),
        MemStack::new(&mut room),
    )
    .ok()?;
    let fits = work.n_div * BYTES <= bytes as f64 && work.n_div < f64::from(i32::MAX / 2);
    fits.then_some((order, work.n_mult_subs_ldl * FACTORING + work.n_div * SUBSTITUTING))
}

fn analyse<T: Scalar>(
    operands: &Operands<'_, T>,
    order: Vec<u32>,
) -> Option<(Pattern, SymbolicCholesky<u32>)> {
    let pattern = Pattern::new(operands, order)?;
    let params = CholeskySymbolicParams {
        supernodal_flop_ratio_threshold: SupernodalThreshold::FORCE_SUPERNODAL,
        ..Default::default()
    };
    let symbolic = factorize_symbolic_cholesky(
        pattern.view(),
        Side::Upper,
        SymmetricOrdering::Identity,
        params,
    )
    .ok()?;
    Some((pattern, symbolic))
}

//! Accurate products, against exact ones.

use eigenhone::ozaki::{Accuracy, MAX_SLICES, Operand, Product, scratch_len, split_columns};
use eigenhone::{Error, Kernel, Scalar, Triangle};
use rand::Rng;
use rand::rngs::SmallRng;

use crate::support::claim::wide;
use crate::support::exact::{Exact, eta, exact, exact_dot, two_to};
use crate::support::generators::{Stored, least_exponent, places, random};
use crate::support::matrices::{rng, symmetric};
use crate::support::problem::Problem;
use crate::support::toy::Toy;

crate::support::in_both_precisions!(
    exact_mode_rounds_correctly,
    ties_round_to_even,
    named_bits_are_delivered,
    the_symmetric_forms_keep_their_table,
    the_one_sided_form_multiplies_the_leading_slice,
    symmetric_and_sparse_factors_agree,
    a_tall_factor_gives_the_bits_of_its_rows,
    overflow_and_bad_input_are_errors,
);

struct Case<T> {
    a: Stored<T>,
    b: Stored<T>,
    /// Near AB, so that the residual cancels.
    minuend: Stored<T>,
    shape: (usize, usize, usize),
}

impl<T: Scalar> Case<T> {
    /// Entries of one size or of many, at an ordinary scale or near an end of the range, some zero.
    fn new(rng: &mut SmallRng, extreme: bool) -> Self {
        let shape =
            [(5, 4, 3), (9, 7, 40), (35, 11, 17), (3, 9, 300), (2, 2, 700), (1, 1, 1), (2, 3, 0)]
                [rng.random_range(0..7)];
        let spread = [0, 0, 4, T::PRECISION, T::MAX_EXPONENT / 3]
            [rng.random_range(0..if extreme { 5 } else { 4 })];
        let top = T::MAX_EXPONENT - 12 - 2 * spread;
        let (left, total) = if extreme {
            (
                rng.random_range(least_exponent::<T>()..T::MAX_EXPONENT - spread),
                [top, 0, T::MIN_EXPONENT][rng.random_range(0..3)],
            )
        } else {
            (3, 0)
        };
        let (zeros, positive) = ([0.0, 0.0, 0.7][rng.random_range(0..3)], rng.random_bool(0.3));
        let mut matrix = |shape, centre| {
            Stored::new(shape, rng, |rng, _, _| {
                let x: T =
                    if rng.random_bool(zeros) { T::zero() } else { random(rng, centre, spread) };
                if positive { x.abs() } else { x }
            })
        };
        let (a, b) = (
            matrix((shape.0, shape.2), left),
            matrix(
                (shape.2, shape.1),
                (total - left).max(least_exponent::<T>() - spread).min(top - left),
            ),
        );
        Self::of(a, b, rng)
    }

    fn of(a: Stored<T>, b: Stored<T>, rng: &mut SmallRng) -> Self {
        let shape = (a.view().rows(), b.view().columns(), b.view().rows());
        let minuend = Stored::new((shape.0, shape.1), rng, |rng, i, j| {
            let sum = (0..shape.2).fold(T::zero(), |sum, p| sum + a.at(i, p) * b.at(p, j));
            if rng.random_bool(0.8) { sum } else { random(rng, 0, T::MAX_EXPONENT - 8) }
        });
        Self { a, b, minuend, shape }
    }

    fn truth(&self, i: usize, j: usize) -> Exact {
        exact_dot((0..self.shape.2).map(|p| (self.a.at(i, p), self.b.at(p, j))))
    }

    /// The product, the two words of the pair, and the residual.
    fn run(&self, product: Product, a: Operand<'_, T>, rng: &mut SmallRng) -> [Stored<T>; 4] {
        let ((m, n, k), b) = (self.shape, self.b.view());
        let len = scratch_len(m, n, k);
        // Not NaN, which would send an entry that read it to the exact sum, and hide the fault.
        let scratch = &mut vec![
            T::power_of_two(3);
            if rng.random_bool(0.5) { len.least() } else { len.fastest() }
        ];
        let [mut c, mut high, mut low, mut r] =
            [(); 4].map(|()| Stored::new((m, n), rng, |_, _, _| T::nan()));
        product.multiply(a, b, c.view_mut(), scratch).unwrap();
        product.multiply_pair(a, b, [high.view_mut(), low.view_mut()], scratch).unwrap();
        product.residual(a, b, self.minuend.view(), r.view_mut(), scratch).unwrap();
        [c, high, low, r]
    }

    /// Checks the bound of `Accuracy::Bits`, on a random kernel.
    fn check_bits(
        &self,
        product: Product,
        a: Operand<'_, T>,
        reference: &Self,
        bits: i32,
        rng: &mut SmallRng,
    ) {
        let kernel =
            Kernel::available().nth(rng.random_range(0..Kernel::available().count())).unwrap();
        let [c, high, low, r] = self.run(product.kernel(kernel), a, rng);
        for (i, j) in places((self.shape.0, self.shape.1)) {
            let squares = |entry: &dyn Fn(usize) -> T| {
                exact_dot((0..self.shape.2).map(|p| (entry(p), entry(p))))
            };
            let size = (squares(&|p| self.a.at(i, p)) * squares(&|p| reference.b.at(p, j))).sqrt();
            let (truth, minuend) = (reference.truth(i, j), exact(self.minuend.at(i, j)));
            for (computed, truth, size, words) in [
                (exact(c.at(i, j)), truth.clone(), size.clone(), 1),
                (exact(high.at(i, j)) + exact(low.at(i, j)), truth.clone(), size.clone(), 2),
                (exact(r.at(i, j)), minuend.clone() - truth, size + minuend.abs(), 1),
            ] {
                let bound = size * two_to(-bits)
                    + truth.abs() * two_to(1 - words * T::PRECISION)
                    + eta::<T>();
                assert!(
                    (computed - truth).abs() <= bound,
                    "{product:?}, {:?}, entry ({i}, {j}), {words} words",
                    self.shape
                );
            }
        }
    }

    fn check_exact(&self, a: Operand<'_, T>, rng: &mut SmallRng) {
        let results: Vec<_> = Kernel::available()
            .map(|kernel| self.run(Product::new(Accuracy::Exact).kernel(kernel), a, rng))
            .collect();
        for (i, j) in places((self.shape.0, self.shape.1)) {
            let truth = self.truth(i, j);
            let rounded: T = truth.rounded();
            let expected = [
                rounded,
                rounded,
                (truth.clone() - exact(rounded)).rounded(),
                (exact(self.minuend.at(i, j)) - truth).rounded(),
            ];
            for result in &results {
                assert_eq!(
                    result.each_ref().map(|c| wide(c.at(i, j)).to_bits()),
                    expected.map(|x| wide(x).to_bits()),
                    "{:?}",
                    self.shape
                );
            }
        }
    }
}

fn exact_mode_rounds_correctly<T: Scalar>() {
    let rng = &mut rng(6);
    for turn in 0..200 {
        let case = Case::<T>::new(rng, turn % 2 == 0);
        case.check_exact(case.a.view().into(), rng);
    }
}

/// 1 + half a step, nudged by far less than any slice sees, or not at all.
fn ties_round_to_even<T: Scalar>() {
    let (rng, u) = (&mut rng(7), T::UNIT_ROUNDOFF);
    let depths: Vec<i32> = (T::PRECISION + 1..5 * T::PRECISION).collect();
    for scale in [0, T::MIN_EXPONENT + T::PRECISION - 1, T::MIN_EXPONENT - 3, T::MAX_EXPONENT - 1]
        .map(T::power_of_two)
    {
        let a = Stored::new((8, 3), rng, |_, i, p| {
            let sign = if i % 2 == 0 { scale } else { -scale };
            sign * if p == 0 {
                [T::one(), T::one() + u + u, T::one() - u, T::one() + T::one() - u - u][i / 2]
            } else {
                T::one()
            }
        });
        let b = Stored::new((3, 6 * depths.len()), rng, |_, p, j| {
            let nudge = [T::zero(), T::one(), -T::one()][j % 3] * T::power_of_two(-depths[j / 6]);
            [T::one(), if j % 6 < 3 { u } else { -u * T::power_of_two(-1) }, nudge][p]
        });
        let case = Case::of(a, b, rng);
        case.check_exact(case.a.view().into(), rng);
    }
}

fn named_bits_are_delivered<T: Scalar>() {
    let rng = &mut rng(8);
    for turn in 0..400 {
        let (case, bits) =
            (Case::<T>::new(rng, turn % 3 == 0), rng.random_range(0..3 * T::PRECISION));
        case.check_bits(
            Product::new(Accuracy::Bits(bits as u32)),
            case.a.view().into(),
            &case,
            bits,
            rng,
        );
    }
}

#[test]
fn a_format_too_small_for_slices_is_summed_exactly() {
    let rng = &mut rng(9);
    let [a, b] = [(4, 9), (9, 5)]
        .map(|shape| Stored::new(shape, rng, |rng, _, _| random::<Toy<7, 10>>(rng, -2, 4)));
    let case = Case::of(a, b, rng);
    case.check_exact(case.a.view().into(), rng);
    case.check_bits(Product::symmetric(2), case.a.view().into(), &case, 40, rng);
}

fn table<T: Scalar>() -> [i32; 4] {
    if T::PRECISION == 53 { [44, 65, 86, 108] } else { [15, 21, 29, 36] }
}

fn the_symmetric_forms_keep_their_table<T: Scalar>() {
    let rng = &mut rng(10);
    for turn in 0..160 {
        let (case, slices) = (Case::<T>::new(rng, turn % 3 == 0), 1 + turn % MAX_SLICES);
        case.check_bits(
            Product::symmetric(slices),
            case.a.view().into(),
            &case,
            table::<T>()[slices.min(4) - 1],
            rng,
        );
    }
}

fn the_one_sided_form_multiplies_the_leading_slice<T: Scalar>() {
    let (rng, mut tried) = (&mut rng(11), 0);
    for turn in 0..160 {
        let (case, slices, shift) = (
            Case::<T>::new(rng, turn % 4 == 0),
            rng.random_range(1..=MAX_SLICES),
            rng.random_range(9..=T::PRECISION),
        );
        let (mut rest, mut slice) = (case.b.clone(), case.b.clone());
        if split_columns(rest.view_mut(), slice.view_mut(), shift as u32).is_ok() {
            let bits = (table::<T>()[0] + (slices as i32 - 1) * (shift - 13)).min(table::<T>()[3]);
            let reference = Case::of(case.a.clone(), slice, rng);
            case.check_bits(
                Product::one_sided(slices, shift as u32),
                case.a.view().into(),
                &reference,
                bits,
                rng,
            );
            tried += 1;
        }
    }
    assert!(tried > 120, "{tried}");
}

/// With many rows and ample scratch, B is copied block by block.
fn a_tall_factor_gives_the_bits_of_its_rows<T: Scalar>() {
    let (rng, (m, n, k)) = (&mut rng(14), (520, 13, 270));
    let [a, b] =
        [(m, k), (k, n)].map(|shape| Stored::new(shape, rng, |rng, _, _| random::<T>(rng, 0, 6)));
    let scratch = &mut vec![T::one(); scratch_len(m, 512, k).fastest()];
    for product in [Product::symmetric(3), Product::one_sided(3, T::PRECISION as u32 / 2 + 2)] {
        let mut whole = Stored::new((m, n), rng, |_, _, _| T::nan());
        let mut by_parts = whole.clone();
        product.multiply(a.view(), b.view(), whole.view_mut(), scratch).unwrap();
        for rows in (0..m).step_by(40).map(|i| i..i + 40) {
            let c = by_parts.view_mut().block(rows.clone(), 0..n).unwrap();
            product.multiply(a.view().block(rows, 0..k).unwrap(), b.view(), c, scratch).unwrap();
        }
        assert_eq!(whole.entries(), by_parts.entries());
    }
}

fn symmetric_and_sparse_factors_agree<T: Scalar>() {
    let rng = &mut rng(12);
    for (n, columns, filled, whole) in [
        (1, 1, 1.0, false),
        (23, 19, 0.2, false),
        (40, 5, 0.1, true),
        (310, 2, 0.9, false),
        (9, 3, 0.0, false),
    ] {
        let entry = |rng: &mut SmallRng| if whole { 3.0 } else { wide(random::<T>(rng, 0, 9)) };
        let problem = Problem::<T>::new(&symmetric(n, |_, _| {
            if rng.random_bool(filled) { entry(rng) } else { 0.0 }
        }));
        let a = Stored::new((n, n), rng, |_, i, j| problem.entries[i * n + j]);
        let case = Case::of(a, Stored::new((n, columns), rng, |rng, _, _| random(rng, 0, 3)), rng);
        for triangle in [Triangle::Lower, Triangle::Upper] {
            for a in [problem.dense(triangle), problem.sparse(triangle)] {
                let bits = rng.random_range(T::PRECISION..2 * T::PRECISION);
                case.check_bits(
                    Product::new(Accuracy::Bits(bits as u32)),
                    a.into(),
                    &case,
                    bits,
                    rng,
                );
                case.check_exact(a.into(), rng);
            }
        }
    }
}

fn overflow_and_bad_input_are_errors<T: Scalar>() {
    let (one, most, exact) = (T::one(), T::max_value(), Product::new(Accuracy::Exact));
    let len = scratch_len(1, 2, 2).least();
    let multiply = |product: Product, a: [T; 2], b: T, len: usize| {
        let mut c = [[one; 2]];
        let outcome = product.multiply(
            &[a],
            (&[[one, one], [-one, b]]).into(),
            (&mut c).into(),
            &mut vec![one; len],
        );
        (outcome, c[0])
    };
    assert_eq!(multiply(exact, [most, most], -one, len), (Ok(()), [T::zero(); 2]));
    let (outcome, c) = multiply(Product::new(Accuracy::Bits(30)), [most, most], one, len);
    assert!(
        matches!(outcome, Err(Error::Overflow { row: 0, column: 1, .. }))
            && c == [T::zero(), T::infinity()]
    );

    let refusal = |(outcome, c): (Result<(), Error>, [T; 2])| {
        outcome.err().filter(|_| c == [one; 2]).unwrap()
    };
    assert!(matches!(
        refusal(multiply(exact, [one, T::nan()], one, len)),
        Error::NonFinite { row: 0, column: 1, .. }
    ));
    assert!(matches!(
        refusal(multiply(exact, [one; 2], T::infinity(), len)),
        Error::NonFinite { row: 1, column: 1, .. }
    ));
    assert!(matches!(refusal(multiply(exact, [one; 2], one, len - 1)), Error::TooShort { .. }));
    for product in [
        Product::symmetric(0),
        Product::symmetric(MAX_SLICES + 1),
        Product::one_sided(0, 9),
        Product::one_sided(2, 99),
    ] {
        assert!(matches!(refusal(multiply(product, [one; 2], one, len)), Error::Option { .. }));
    }
}

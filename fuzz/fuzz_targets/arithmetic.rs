//! The transformations, the splitting and the exact product are exact, for any bits.

#![no_main]

use eigenhone::ozaki::{Accuracy, Product, scratch_len, split_rows};
use eigenhone::{Error, MatMut, MatRef, Scalar, eft};
use eigenhone_fuzz::Choices;
use eigenhone_fuzz::exact::{eta, exact, exact_dot, two_to};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let choices = &mut Choices(bytes);
    if choices.flag() { check::<f32>(choices) } else { check::<f64>(choices) }
});

fn check<T: Scalar>(choices: &mut Choices<'_>) {
    let (k, shift, kernel) = (1 + choices.below(6), choices.below(60) as u32, choices.kernel());
    let [row, column] = [(); 2].map(|()| (0..k).map(|_| choices.number()).collect::<Vec<T>>());
    transformations(row[0], column[0]);

    let (mut rest, mut slice) = (row.clone(), row.clone());
    let [rest_view, slice_view] =
        [&mut rest, &mut slice].map(|data| MatMut::row_major(data, 1, k).unwrap());
    if split_rows(rest_view, slice_view, shift).is_ok() {
        let step = row.iter().map(|x| x.ceil_log2()).max().unwrap() + shift as i32 - T::PRECISION;
        for ((&x, leading), left) in row.iter().zip(slice).zip(rest) {
            assert_eq!(exact(leading) + exact(left), exact(x));
            assert!(exact(leading).is_multiple_of(step) && exact(left).abs() <= two_to(step - 1));
        }
    }

    let (a, b) =
        (MatRef::row_major(&row, 1, k).unwrap(), MatRef::row_major(&column, k, 1).unwrap());
    let (mut c, mut scratch) = ([[T::nan()]], vec![T::zero(); scratch_len(1, 1, k).least()]);
    match Product::new(Accuracy::Exact).kernel(kernel).multiply(a, b, (&mut c).into(), &mut scratch)
    {
        Err(Error::NonFinite { .. }) => assert!(row.iter().chain(&column).any(|x| !x.is_finite())),
        outcome => {
            let truth: T = exact_dot(row.into_iter().zip(column)).rounded();
            assert_eq!((c[0][0], outcome.is_ok()), (truth, truth.is_finite()));
        }
    }
}

fn transformations<T: Scalar>(a: T, b: T) {
    let (sum, error) = eft::two_sum(a, b);
    if sum.is_finite() && a.abs() < T::max_value() {
        assert_eq!(exact(sum) + exact(error), exact(a) + exact(b));
    }
    for (product, error) in [eft::two_product_dekker(a, b), eft::two_product_fused(a, b)] {
        if product.is_finite() {
            let safe = product.abs() >= T::power_of_two(T::MIN_EXPONENT + T::PRECISION + 1);
            let allowed = eta::<T>() * exact(if safe { 0.0 } else { 4.0 });
            assert!((exact(product) + exact(error) - exact(a) * exact(b)).abs() <= allowed);
        }
    }
}

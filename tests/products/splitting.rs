//! Ozaki's splitting, and the condition under which products of slices are exact.

use eigenhone::gemm::{Gemm, scratch_len};
use eigenhone::ozaki::{split_columns, split_rows};
use eigenhone::{Error, MatMut, Scalar};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::support::exact::{exact, exact_dot, two_to};
use crate::support::generators::{Stored, check, least_exponent, places, random, within};
use crate::support::matrices::rng;
use crate::support::toy::Toy;

crate::support::in_both_precisions!(
    slices_are_on_their_grid,
    products_of_slices_are_exact,
    bad_input_is_refused
);

fn split_line<T: Scalar>(line: &[T], shift: u32) -> (Vec<T>, Vec<T>) {
    let (mut rest, mut slice) = (line.to_vec(), vec![T::nan(); line.len()]);
    let [rest_view, slice_view] =
        [&mut rest, &mut slice].map(|data| MatMut::row_major(data, 1, line.len()).unwrap());
    split_rows(rest_view, slice_view, shift).unwrap();
    (slice, rest)
}

fn slices_are_on_their_grid<T: Scalar>() {
    let lines = (2..=T::PRECISION, least_exponent::<T>()..=T::MAX_EXPONENT).prop_flat_map(
        |(shift, top)| {
            let top = top.min(T::MAX_EXPONENT - shift - 1);
            (Just(shift), vec(within::<T>(least_exponent::<T>().max(top - 70)..=top), 1..8))
        },
    );
    check(5000, lines, |(shift, line)| {
        let step = line.iter().map(|x| x.ceil_log2()).max().unwrap() + shift - T::PRECISION;
        let (slice, rest) = split_line(&line, shift as u32);
        for ((&x, leading), left) in line.iter().zip(slice).zip(rest) {
            assert_eq!(exact(leading) + exact(left), exact(x));
            assert!(exact(leading).is_multiple_of(step) && exact(left).abs() <= two_to(step - 1));
        }
    });
}

/// Each form of the accurate product is a sum of such terms, so with this they are identities.
fn products_of_slices_are_exact<T: Scalar>() {
    let rng = &mut rng(5);
    for (k, log) in [(1, 0), (16, 4), (17, 5), (256, 8), (300, 9)] {
        // Positive entries of one size are the worst case.
        let mut entries = |shape| {
            Stored::new(shape, rng, |rng, i, j| {
                T::power_of_two((i * j % 2) as i32) - random::<T>(rng, -4, 0).abs()
            })
        };
        let (mut a, mut b, mut a_slice, mut b_slice) =
            (entries((3, k)), entries((k, 4)), entries((3, k)), entries((k, 4)));
        let (alpha, mut c) = ((T::PRECISION + log) / 2 - 2, entries((3, 4)));
        for round in 0..3 {
            split_rows(a.view_mut(), a_slice.view_mut(), alpha as u32).unwrap();
            split_columns(b.view_mut(), b_slice.view_mut(), (T::PRECISION + log - alpha) as u32)
                .unwrap();
            let mut scratch = vec![T::zero(); scratch_len(3, 4, k).least()];
            Gemm::new()
                .multiply(
                    T::one(),
                    a_slice.view(),
                    b_slice.view(),
                    T::zero(),
                    c.view_mut(),
                    &mut scratch,
                )
                .unwrap();
            for (i, j) in places((3, 4)) {
                assert!(!c.at(i, j).is_zero() || round > 0);
                assert_eq!(
                    exact(c.at(i, j)),
                    exact_dot((0..k).map(|p| (a_slice.at(i, p), b_slice.at(p, j))))
                );
            }
        }
    }
}

/// Whether the product of a row slice and a column slice, of two terms, ever rounds.
fn ever_rounds(alpha: u32, beta: u32) -> bool {
    type Small = Toy<6, 13>;
    let values: Vec<Small> =
        Small::all().into_iter().filter(|x| (0.0625..=1.0).contains(&x.0.abs())).collect();
    let slices = |shift: u32| {
        let lines = places((values.len(), values.len()))
            .map(|(i, j)| split_line(&[values[i], values[j]], shift).0);
        let mut slices: Vec<[Small; 2]> = lines.map(|slice| [slice[0], slice[1]]).collect();
        slices.sort_by(|a, b| a.partial_cmp(b).unwrap());
        slices.dedup();
        slices
    };
    let (rows, columns) = (slices(alpha), slices(beta));
    rows.iter().any(|a| {
        columns.iter().any(|b| (a[0] * b[0] + a[1] * b[1]).0 != a[0].0 * b[0].0 + a[1].0 * b[1].0)
    })
}

#[test]
fn the_strict_condition_is_enough_and_one_bit_less_is_not() {
    // p + log₂k is 6 + 1.
    for alpha in 2..=5 {
        assert!(!ever_rounds(alpha, 7 - alpha));
    }
    for alpha in 2..=4 {
        assert!(ever_rounds(alpha, 6 - alpha));
    }
}

fn bad_input_is_refused<T: Scalar>() {
    let split = |entry: T, shift: i32| {
        let (mut rest, mut slice) = ([[T::one(), T::one(), entry]], [[T::zero(); 3]]);
        let outcome = split_columns((&mut rest).into(), (&mut slice).into(), shift as u32);
        assert!(outcome.is_ok() || (slice == [[T::zero(); 3]] && rest[0][0] == T::one()));
        outcome
    };
    let limit = T::power_of_two(T::MAX_EXPONENT - 9);
    assert_eq!([split(limit, 9), split(T::one(), 2), split(T::one(), T::PRECISION)], [Ok(()); 3]);
    assert!(matches!(
        split(-limit * (T::one() + T::epsilon()), 9),
        Err(Error::Overflow { row: 0, column: 2, .. })
    ));
    assert!(matches!(split(T::nan(), 9), Err(Error::NonFinite { row: 0, column: 2, .. })));
    assert!(
        [1, T::PRECISION + 1]
            .iter()
            .all(|&shift| matches!(split(T::one(), shift), Err(Error::Option { .. })))
    );
    assert!(matches!(
        split_rows((&mut [[T::one()]]).into(), (&mut [[T::one(); 2]]).into(), 9),
        Err(Error::Shape { .. })
    ));
}

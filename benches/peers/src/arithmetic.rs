//! Compensated sums and double-word operations.

use std::hint::black_box;

use accurate::dot::Dot2;
use accurate::sum::Sum2;
use accurate::traits::{DotWithAccumulator, SumWithAccumulator};
use eigenhone::{Pair, compensated};
use twofloat::TwoFloat;

use eigenhone_peers::random;
use eigenhone_peers::timing::{race, table};

const LEN: usize = 1000;

fn row(what: &str, peer: &str, runners: [&mut dyn FnMut(); 2]) {
    let [ours, theirs] = race(runners).map(|seconds| 1e9 * seconds / LEN as f64);
    println!("| {what} | {ours:.2} | {peer}, {theirs:.2} | {:.2} |", theirs / ours);
}

/// Applies an operation to neighbouring entries.
fn each<V: Copy>(x: &[V], operation: impl Fn(V, V) -> V) -> impl FnMut() {
    let mut results = x.to_vec();
    move || {
        let x = black_box(x);
        results
            .iter_mut()
            .zip(x.iter().zip(&x[1..]))
            .for_each(|(result, (&a, &b))| *result = operation(a, b));
        black_box(&mut results);
    }
}

pub fn operations() {
    table("Arithmetic, f64, ns an element", &["operation", "ours", "against", "speed ratio"]);
    let [x, y] = [1, 2].map(|seed| random::<f64>(LEN, seed));
    let (x, y) = (|| black_box(x.as_slice()), || black_box(y.as_slice()));
    row(
        "sum",
        "accurate",
        [&mut || _ = black_box(compensated::sum(x())), &mut || {
            black_box(x().iter().copied().sum_with_accumulator::<Sum2<f64>>());
        }],
    );
    row(
        "dot product",
        "accurate",
        [&mut || _ = black_box(compensated::dot(x(), y())), &mut || {
            black_box(
                x().iter().copied().zip(y().iter().copied()).dot_with_accumulator::<Dot2<f64>>(),
            );
        }],
    );

    let ours: Vec<Pair<f64>> =
        x().iter().zip(y()).map(|(&x, &y)| Pair::from_product(x, y).abs()).collect();
    let theirs: Vec<TwoFloat> =
        ours.iter().map(|pair| TwoFloat::new_add(pair.high(), pair.low())).collect();
    row(
        "pair + pair",
        "twofloat",
        [&mut each(&ours, |a, b| a + b), &mut each(&theirs, |a, b| a + b)],
    );
    row(
        "pair × pair",
        "twofloat",
        [&mut each(&ours, |a, b| a * b), &mut each(&theirs, |a, b| a * b)],
    );
    row(
        "pair ÷ pair",
        "twofloat",
        [&mut each(&ours, |a, b| a / b), &mut each(&theirs, |a, b| a / b)],
    );
    row(
        "square root",
        "twofloat",
        [&mut each(&ours, |a, _| a.sqrt()), &mut each(&theirs, |a, _| a.sqrt())],
    );
}

//! Many matrices in one call.

use eigenhone::{
    Complex, Entry, Error, Kernel, Record, Report, Scalar, Solver, Stack, Status, Triangle,
    stack_scratch_len,
};
use rand::seq::SliceRandom;

use crate::support::case::Way;
use crate::support::entries::{nan, narrowed, parts};
use crate::support::matrices::{KINDS, of_kind, rng};
use crate::support::pencils::{TWISTS, complex, twisted};
use crate::support::trial::{Series, trial};
use crate::ways::by_precision;

crate::support::in_both_precisions!(
    random_stacks_keep_every_promise,
    a_result_depends_on_no_neighbour_and_no_thread
);

fn random_stacks_keep_every_promise<T: Scalar>() {
    let series = Series { way: Way::Stack(0), ..Series::up_to(12) };
    let real = (0..150).map(|seed| trial::<T, T>(seed, series));
    for trial in real.chain((0..30).map(|seed| trial::<T, Complex<T>>(seed, series))) {
        assert!(trial.is_sound(), "{trial:?}");
    }
}

/// All of an outcome, as text.
#[derive(Clone, Default)]
struct Whole(String);

impl<T: Scalar> Record<T> for Whole {
    fn record(&mut self, outcome: Result<Report<'_, T>, Error>) {
        assert!(self.0.is_empty());
        self.0 = format!("{:?}", outcome.map(|it| (it, it.value_errors(), it.column_estimates())));
    }
}

/// The bits of the result for each matrix.
fn results<T: Scalar, E: Entry<Real = T>>(
    matrices: &[Vec<E>],
    kernel: Kernel,
    threads: usize,
) -> Vec<(Vec<u8>, Vec<u8>, String)> {
    let (count, n, entries) = (matrices.len(), matrices[0].len().isqrt(), matrices.concat());
    let stack = Stack::strided(&entries, (count, n), (n * n, 1, n), Triangle::Lower).unwrap();
    let (mut values, mut x) = (vec![T::nan(); count * n], vec![nan::<E>(); count * n * n]);
    let mut records = vec![Whole::default(); count];
    let scratch = &mut vec![nan::<E>(); stack_scratch_len(n).for_threads(threads)];
    let solver = Solver::new(T::from(by_precision::<T, _>(1e-6, 1e-13)).unwrap()).kernel(kernel);
    #[cfg(feature = "rayon")]
    let solver = solver.threads(threads);
    { solver }.solve_stack(stack, &mut values, &mut x, &mut records, scratch).unwrap();
    let outputs = values.chunks(n).zip(x.chunks(n * n)).zip(records);
    let each = |((values, x), Whole(report)): ((&[T], &[E]), Whole)| {
        (bytemuck::cast_slice(values).to_vec(), bytemuck::cast_slice(x).to_vec(), report)
    };
    outputs.map(each).collect()
}

fn is_independent<T: Scalar, E: Entry<Real = T>>(n: usize, count: usize) {
    let rng = &mut rng(n as u64);
    let mut matrices: Vec<Vec<E>> = (0..count)
        .map(|k| {
            let a =
                complex(&of_kind(KINDS[k % KINDS.len()], n, by_precision::<T, _>(7.0, 16.0), rng));
            let a = if parts::<E>() > 1 { twisted(TWISTS[k % TWISTS.len()], &a, rng) } else { a };
            a.into_iter().map(|entry| if k % 17 == 3 { nan() } else { narrowed(entry) }).collect()
        })
        .collect();
    matrices[5].fill(E::zero());
    let mut order: Vec<usize> = (0..count).collect();
    order.shuffle(rng);
    let shuffled: Vec<Vec<E>> = order.iter().map(|&k| matrices[k].clone()).collect();
    for kernel in Kernel::available() {
        let (first, second) = (results(&matrices, kernel, 1), results(&shuffled, kernel, 3));
        assert!(order.iter().zip(&second).all(|(&k, result)| *result == first[k]), "{kernel}, {n}");
        assert!(
            (0..20).all(|k| results(&matrices[k..=k], kernel, 1)[0] == first[k]),
            "{kernel}, {n}"
        );
        assert!((0..count).all(|k| first[k].2.starts_with("Err") == (k % 17 == 3)));
    }
}

fn a_result_depends_on_no_neighbour_and_no_thread<T: Scalar>() {
    is_independent::<T, T>(3, 1001);
    is_independent::<T, T>(7, 203);
    is_independent::<T, Complex<T>>(4, 301);
}

#[test]
fn a_bad_matrix_spoils_only_itself_and_keeps_its_outputs() {
    let good = [[41.0_f32, f32::NAN], [-12.0, 34.0]];
    let matrices = [good, [[1.0, 0.0], [f32::INFINITY, 1.0]], [[3e38; 2]; 2], good];
    for len in [stack_scratch_len(2).least(), stack_scratch_len(2).fastest()] {
        let (mut values, mut x, mut records) = ([7.0; 8], [7.0; 16], [Ok(Status::Met); 4]);
        let (mut solver, scratch) = (Solver::new(1e-6), &mut vec![0.0; len]);
        solver
            .solve_stack(matrices[..].into(), &mut values, &mut x, &mut records, scratch)
            .unwrap();
        let [first, infinite, huge, last] = records;
        assert!(matches!(infinite, Err(Error::NonFinite { row: 1, column: 0, .. })));
        assert_eq!(
            [first, huge, last],
            [Ok(Status::Met), Err(Error::EigenvalueOverflow), Ok(Status::Met)]
        );
        assert_eq!(values, [25.0, 50.0, 7.0, 7.0, 7.0, 7.0, 25.0, 50.0]);
        assert_eq!(
            x.as_chunks().0,
            [[0.6, 0.8, 0.8, -0.6], [7.0; 4], [7.0; 4], [0.6, 0.8, 0.8, -0.6]]
        );
    }
}

#[test]
fn a_bad_call_is_refused_and_an_empty_one_is_not() {
    let stack = Stack::from(&[[[1.0_f64; 2]; 2]; 3][..]);
    let solve = |mut solver: Solver<'_, f64>, [values, x, records, scratch]: [usize; 4]| {
        let [mut values, mut x, mut scratch] = [values, x, scratch].map(|len| vec![0.0; len]);
        solver.solve_stack(stack, &mut values, &mut x, &mut vec![false; records], &mut scratch)
    };
    let (usual, least) = (|| Solver::new(1e-9), stack_scratch_len(2).least());
    assert_eq!(solve(usual(), [6, 12, 3, least]), Ok(()));
    for lengths in [[5, 12, 3, least], [6, 13, 3, least], [6, 12, 2, least]] {
        assert!(matches!(solve(usual(), lengths), Err(Error::Shape { .. })));
    }
    assert!(matches!(solve(usual(), [6, 12, 3, least - 1]), Err(Error::TooShort { .. })));
    assert!(matches!(solve(usual().certify(), [6, 12, 3, least]), Err(Error::Option { .. })));
    assert!(matches!(solve(Solver::new(0.0), [6, 12, 3, least]), Err(Error::Tolerance { .. })));

    let view = |shape, strides| Stack::strided(&[0.0_f64; 8], shape, strides, Triangle::Lower);
    assert!(matches!(view((3, 2), (4, 2, 1)), Err(Error::TooShort { .. })));
    assert!(matches!(view((2, 2), (usize::MAX, 2, 1)), Err(Error::TooShort { .. })));
    let records = &mut [false; 2];
    usual()
        .solve_stack(view((2, 0), (9, 9, 9)).unwrap(), &mut [], &mut [], records, &mut [])
        .unwrap();
    assert_eq!(records, &[true; 2]);
    let (none, scratch) = (view((0, 2), (4, 2, 1)).unwrap(), &mut vec![0.0; least]);
    assert_eq!(usual().solve_stack(none, &mut [], &mut [], &mut records[..0], scratch), Ok(()));
}

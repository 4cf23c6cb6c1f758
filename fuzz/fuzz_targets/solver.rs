//! Any bits in: an error that touches nothing, or a result whose claims the oracle confirms.

#![no_main]

use eigenhone::{
    Eigenpairs, Error, MatMut, MatRef, Method, Reason, Rule, Scalar, Solver, Status, Symmetric,
    Triangle,
};
use eigenhone_fuzz::Choices;
use eigenhone_fuzz::oracle::{Oracle, norm};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let choices = &mut Choices(bytes);
    if choices.flag() { check::<f32>(choices) } else { check::<f64>(choices) }
});

fn check<T: Scalar>(choices: &mut Choices<'_>) {
    let wide = |x: T| x.to_f64().unwrap();
    // Now and then a size beyond the path for small matrices, filled with repeats.
    let n = if choices.below(64) == 63 { 33 + choices.below(4) } else { choices.below(7) };
    let delta = T::UNIT_ROUNDOFF * T::power_of_two(1 + choices.below(T::PRECISION as usize) as i32);
    let method = match (choices.below(8), 1 + choices.below(4)) {
        (0, slices) => Method::OgitaAishima { slices },
        (1, slices) => Method::TeraoOzaki { slices, rule: Rule::Practical },
        _ => Method::Auto,
    };
    let (given_start, certify) = (choices.below(4) == 0, choices.flag());
    let solver = Solver::new(delta).method(method).kernel(choices.kernel());
    let mut solver = if certify { solver.certify() } else { solver };
    let pool: Vec<T> =
        (0..1 + choices.below(12)).map(|_| choices.number()).chain([T::zero(), T::one()]).collect();
    let [entries, start] = [(); 2].map(|()| {
        (0..n * n)
            .map(|_| pool[(pool.len() - 2 + choices.below(256)) % pool.len()])
            .collect::<Vec<T>>()
    });

    let a =
        Symmetric::dense(MatRef::column_major(&entries, n, n).unwrap(), Triangle::Lower).unwrap();
    let (mut values, mut x, mut scratch) =
        (vec![T::zero(); n], start.clone(), vec![T::nan(); solver.scratch_len(n, n).least()]);
    let pairs = Eigenpairs::new(&mut values, MatMut::column_major(&mut x, n, n).unwrap());
    let report = match if given_start {
        solver.refine(a, pairs, &mut scratch)
    } else {
        solver.solve(a, pairs, &mut scratch)
    } {
        Ok(report) => report,
        Err(Error::EigenvalueOverflow) => return,
        Err(_) => {
            return assert_eq!(
                bytemuck::cast_slice::<T, u8>(&x),
                bytemuck::cast_slice::<T, u8>(&start)
            );
        }
    };
    assert!(values.is_sorted() && values.iter().chain(&x).all(|x| x.is_finite()), "{report:?}");
    let excused = method != Method::Auto || report.status() == Status::NotMet(Reason::Underflow);
    assert!(report.is_met() || excused, "{report:?}");

    let oracle = Oracle::new(
        &(0..n * n).map(|at| wide(a.get(at / n, at % n).unwrap())).collect::<Vec<_>>(),
        n,
    );
    if report.is_met() {
        let clusters: Vec<_> = report.clusters().collect();
        assert!(
            norm(&oracle.errors(|i, j| (wide(x[i + j * n]), 0.0), &clusters)) <= wide(delta),
            "{report:?}"
        );
        assert!(
            (0..n).all(|j| oracle.value_offset(j, wide(values[j]), 0.0).abs() <= wide(delta)),
            "{report:?}"
        );
        let resolution = 100.0 * (n as f64).sqrt() * wide(T::UNIT_ROUNDOFF).powi(2) / wide(delta);
        assert!(
            clusters.iter().flat_map(|c| c.start..c.end - 1).all(|j| oracle.gap(j) < resolution),
            "{report:?}"
        );
    }
    if let Some((proof, bound)) =
        report.certificate().and_then(|proof| Some((proof, proof.bound()?)))
    {
        let entry = |i: usize, rank: usize| (wide(x[i + proof.column(rank).unwrap() * n]), 0.0);
        assert!(
            norm(&oracle.errors(entry, &proof.groups().collect::<Vec<_>>())) <= wide(bound),
            "{report:?}"
        );
    }
}

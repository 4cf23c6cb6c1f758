//! Proved bounds are never under the truth, and reach δ where they must.

use eigenhone::certify::{Certificate, Certifier, Verdict, scratch_len};
use eigenhone::{Complex, Entry, Error, Fixed, Kernel, MatRef, Scalar, Solver, Triangle};
use proptest::prelude::any;
use rand::Rng;
use rand::seq::SliceRandom;

use crate::support::claim::wide;
use crate::support::entries::{Wide, nan, parts, real_form};
use crate::support::generators::{Stored, check};
use crate::support::matrices::{KINDS, geometric, of_kind, rng, symmetric, uniform, with_spectrum};
use crate::support::oracle::{Oracle, norm};
use crate::support::pencils::{TWISTS, complex, twisted};
use crate::support::problem::{Problem, narrow};
use crate::ways::rows;

crate::support::in_both_precisions!(
    no_bound_is_under_the_truth,
    the_proof_of_fixed_storage_is_true_and_as_sharp,
    separated_eigenvalues_are_proved_to_delta,
    a_few_ranks_are_proved_for_little,
    a_barely_separated_pair_is_joined,
    nonsense_proves_nothing,
    an_orthogonal_matrix_is_not_enough
);

/// Checks every claim, and returns the bound over the true error.
fn check_claims<T: Scalar>(
    certificate: &Certificate<'_, T>,
    oracle: &Oracle,
    x: MatRef<'_, T>,
) -> Option<f64> {
    let (bound, groups) = (wide(certificate.bound()?), certificate.groups().collect::<Vec<_>>());
    let errors = oracle.errors(
        |i, rank| (wide(x.get(i, certificate.column(rank).unwrap_or(rank)).unwrap()), 0.0),
        &groups,
    );
    let (ranks, proved) = (certificate.ranks(), |rank| certificate.vector_bound(rank).is_some());
    assert!(
        norm(&errors[ranks.clone()]) <= bound
            && (0..x.rows()).filter(|&k| proved(k)).eq(ranks.clone())
    );
    for rank in ranks.clone() {
        let group =
            groups.iter().find(|group| group.contains(&rank)).cloned().unwrap_or(rank..rank + 1);
        assert!(norm(&errors[group]) <= wide(certificate.vector_bound(rank).unwrap()));
        let (lower, upper) = certificate.eigenvalue(rank).unwrap().into_inner();
        // The oracle itself is good to about this.
        let slack = 1e-42;
        assert!(
            oracle.value_offset(rank, wide(lower), 0.0) <= slack
                && oracle.value_offset(rank, wide(upper), 0.0) >= -slack
        );
    }
    Some(bound / norm(&errors[ranks]))
}

/// It has products of its own. The result is proved for its own matrix, and for one that has moved.
fn the_proof_of_fixed_storage_is_true_and_as_sharp<T: Scalar>() {
    const N: usize = 9;
    fn both<T: Scalar, E: Entry<Real = T>>(solved: &[Wide], moved: &[Wide], delta: T) {
        let (mut storage, a) = (Fixed::<T, N, E>::new(), rows::<E, N>(moved));
        let x = *storage.solve(&rows(solved), delta).unwrap().vectors;
        let [mut first, mut second] = [(); 2].map(|()| vec![nan::<E>(); scratch_len(N).least()]);
        let (light, x) =
            (storage.certify(&a, delta, &mut first).unwrap(), MatRef::from(&x).transposed());
        let sliced = Certifier::new(delta).certify((&a).into(), x, &mut second).unwrap();
        let [ours, theirs] = [&light, &sliced].map(|proof| proof.bound().map_or(2.0, wide));
        let is_alike = light.groups().eq(sliced.groups());
        assert!(!is_alike || ours <= 2.0 * theirs + wide(delta), "{ours:e}, {theirs:e}");

        let a = real_form(&Problem::<E>::of(moved).entries);
        let oracle = Oracle::new(&a, N * parts::<E>());
        if parts::<E>() == 1 {
            let x: &[T] = bytemuck::cast_slice(storage.last().unwrap().vectors.as_flattened());
            check_claims(&light, &oracle, MatRef::column_major(x, N, N).unwrap());
        }
        for (rank, ends) in light.ranks().map(|rank| (rank, light.eigenvalue(rank).unwrap())) {
            let offset = |end: &T| oracle.value_offset(parts::<E>() * rank, wide(*end), 0.0);
            assert!(offset(ends.start()) <= 1e-42 && offset(ends.end()) >= -1e-42);
        }
    }
    let u = wide(T::UNIT_ROUNDOFF);
    check(60, any::<u64>(), |seed| {
        let rng = &mut rng(seed);
        let (a, size) = (
            of_kind(KINDS[rng.random_range(0..12)], N, -u.log10(), rng),
            u.powf(rng.random_range(0.2..1.5)),
        );
        let moved = symmetric(N, |i, j| a[i * N + j] * (1.0 + size * uniform(rng)));
        let delta = T::from(16.0 * u).unwrap();
        both::<T, T>(&complex(&a), &complex(&moved), delta);
        let turned = twisted(TWISTS[seed as usize % TWISTS.len()], &complex(&a), rng);
        both::<T, Complex<T>>(&turned, &turned, delta);
    });
}

fn no_bound_is_under_the_truth<T: Scalar>() {
    let (u, ratios) = (wide(T::UNIT_ROUNDOFF), std::cell::RefCell::new(Vec::new()));
    check(400, any::<u64>(), |seed| {
        let rng = &mut rng(seed);
        let (kind, n) = (
            KINDS[rng.random_range(0..12)],
            rng.random_range(1..if seed % 5 == 0 { 45 } else { 12 }),
        );
        let scale =
            2_f64.powi([0, 0, T::MAX_EXPONENT - 9, T::MIN_EXPONENT + 3][rng.random_range(0..4)]);
        let problem = Problem::<T>::new(
            &of_kind(kind, n, -u.log10(), rng).iter().map(|x| x * scale).collect::<Vec<_>>(),
        );
        let a = if rng.random_bool(0.3) {
            problem.sparse(Triangle::Upper)
        } else {
            problem.dense(Triangle::Lower)
        };
        let good = if rng.random_bool(0.3) {
            problem.ordinary()
        } else {
            eigenhone::solve(a, T::epsilon() + T::epsilon()).unwrap().into_vecs().1
        };

        // Spoil them: by noise, by one wrong length, or by leaning one toward its neighbour.
        let (size, how, victim) =
            (u.powf(rng.random_range(0.03..1.1)), rng.random_range(0..5), rng.random_range(0..n));
        let mut order: Vec<usize> = (0..n).collect();
        order.shuffle(rng);
        let x = Stored::new((n, n), rng, |rng, i, place| {
            let (j, entry) = (order[place], |j: usize| wide(good[j % n * n + i]));
            let change = match how {
                0 => uniform(rng) / (n as f64).sqrt(),
                1 | 2 if j == victim => entry(j + how - 1),
                3 => entry(j + 1) - entry(j + n - 1),
                _ => 0.0,
            };
            T::from((entry(j) + size * change) * if place % 3 == 0 { -1.0 } else { 1.0 }).unwrap()
        });
        let kernel = Kernel::available().nth(seed as usize % Kernel::available().count()).unwrap();
        let certifier =
            Certifier::new(T::from(u.powf(rng.random_range(0.0..1.0))).unwrap()).kernel(kernel);
        let mut scratch =
            vec![
                T::nan();
                if seed % 2 == 0 { scratch_len(n).least() } else { scratch_len(n).fastest() }
            ];
        let certificate = certifier.certify(a, x.view(), &mut scratch).unwrap();
        let oracle = problem.oracle();
        ratios.borrow_mut().extend(check_claims(&certificate, &oracle, x.view()));

        let first = rng.random_range(0..n);
        let wanted = first..rng.random_range(first..n) + 1;
        let certificate =
            certifier.columns(wanted.clone()).certify(a, x.view(), &mut scratch).unwrap();
        if check_claims(&certificate, &oracle, x.view()).is_some() {
            assert!(wanted.into_iter().all(|rank| certificate.ranks().contains(&rank)));
        }
    });
    // The bounds are of use, too.
    let mut ratios = ratios.into_inner();
    ratios.sort_by(f64::total_cmp);
    assert!(
        ratios.len() > 360 && ratios[ratios.len() / 2] < 3.0,
        "{} {}",
        ratios.len(),
        ratios[ratios.len() / 2]
    );
}

fn separated_eigenvalues_are_proved_to_delta<T: Scalar>() {
    let (rng, u) = (&mut rng(29), wide(T::UNIT_ROUNDOFF));
    let mut tried = 0;
    for (turn, n) in [2, 3, 5, 9, 17, 33, 50, 64].into_iter().cycle().take(64).enumerate() {
        let (root, value) = ((n as f64).sqrt(), uniform(rng));
        // Gaps at the limit: everywhere, in pairs over the whole range, or at the small end.
        let gap = 10.0 * root * u * [1.6, 1.25, 40.0][turn % 3];
        let spectrum =
            |value: &dyn Fn(f64) -> f64| (0..n).map(|i| value(i as f64)).collect::<Vec<_>>();
        let a = match turn / 8 % 3 {
            0 => with_spectrum(&spectrum(&|i| value.signum() * (1.0 - i * gap)), rng),
            1 => with_spectrum(
                &spectrum(&|i| 1.0 - 4.0 * (i / 2.0).floor() / n as f64 - i % 2.0 * gap),
                rng,
            ),
            _ => geometric(n, 0.1 / gap, rng),
        };
        let problem = Problem::<T>::new(&a);
        let oracle = problem.oracle();
        if (0..n - 1).all(|j| oracle.gap(j) > 10.0 * root * u) {
            let delta =
                T::from(if T::PRECISION == 53 { 1e-12 } else { root.max(16.0) * u }).unwrap();
            let eigen =
                Solver::new(delta).certify().solve_owned(problem.dense(Triangle::Lower)).unwrap();
            let certificate = eigen.report().certificate().unwrap();
            assert!(check_claims(&certificate, &oracle, eigen.vectors()).is_some());
            assert!(
                certificate.bound() <= Some(delta) && certificate.groups().count() == 0,
                "{turn}: {:?}",
                eigen.report()
            );
            tried += 1;
        }
    }
    assert!(tried > 40, "{tried}");
}

fn a_few_ranks_are_proved_for_little<T: Scalar>() {
    let (condition, delta) = if T::PRECISION == 53 { (1e10, 1e-12) } else { (1e2, 1e-5) };
    let (n, delta) = (64, T::from(delta).unwrap());
    let problem = Problem::<T>::new(&geometric(n, condition, &mut rng(43)));
    let (a, oracle) = (problem.dense(Triangle::Lower), problem.oracle());
    for wanted in [0..2, 30..32, n - 2..n] {
        let eigen = Solver::new(delta).columns(wanted.clone()).certify().solve_owned(a).unwrap();
        let proof = eigen.report().certificate().unwrap();
        assert!(check_claims(&proof, &oracle, eigen.vectors()).is_some());
        assert!(
            proof.ranks() == wanted
                && proof.verdict() == Verdict::Holds
                && proof.bound() <= Some(delta)
        );
        assert!(proof.products() < T::from(2).unwrap(), "{:?}", proof.products());
    }
}

/// Small eigenvalues with residuals to match: their intervals are apart, by far less than u‖A‖.
fn a_barely_separated_pair_is_joined<T: Scalar>() {
    let (u, delta) =
        (wide(T::UNIT_ROUNDOFF), T::from(if T::PRECISION == 53 { 1e-10 } else { 1e-5 }).unwrap());
    let (small, turn) = (u.sqrt(), 1e-3);
    let a = symmetric(3, |i, j| f64::from(i == j) * [small, small + u / 4.0, 1.0][i]);
    let (problem, (s, c)) = (Problem::<T>::new(&a), f64::sin_cos(turn));
    let x = narrow::<T>(&[c, s, 0.0, -s, c, 0.0, 0.0, 0.0, 1.0]);
    let (x, mut scratch) =
        (MatRef::column_major(&x, 3, 3).unwrap(), vec![T::nan(); scratch_len(3).least()]);
    let a = problem.dense(Triangle::Lower);
    let proof = Certifier::new(delta).certify(a, x, &mut scratch).unwrap();
    assert!(
        check_claims(&proof, &problem.oracle(), x).is_some() && proof.verdict() == Verdict::Holds
    );
    assert!(proof.bound() <= Some(delta) && proof.groups().eq(std::iter::once(0..2)), "{proof:?}");
}

fn nonsense_proves_nothing<T: Scalar>() {
    let (zero, one) = (T::zero(), T::one());
    let (a, mut scratch) = ([[one, zero], [zero, -one]], vec![zero; scratch_len(2).least()]);
    let mut bound = |x: [[T; 2]; 2]| {
        let certificate = Certifier::new(one).certify((&a).into(), (&x).into(), &mut scratch)?;
        assert_eq!(certificate.eigenvalue(0).is_some(), certificate.bound().is_some());
        Ok(certificate.bound())
    };
    for x in [[[zero; 2]; 2], [[one, one], [zero, zero]], [[T::max_value(); 2]; 2]] {
        assert_eq!(bound(x), Ok(None));
    }
    assert!(matches!(
        bound([[one, zero], [T::nan(), one]]),
        Err(Error::NonFinite { row: 1, column: 0, .. })
    ));
}

fn an_orthogonal_matrix_is_not_enough<T: Scalar>() {
    for n in [3, 9, 40] {
        let values: Vec<f64> = (0..n).map(|i| (i / 2 * 2 + 1) as f64 * f64::from(i != 1)).collect();
        let problem = Problem::<T>::new(&with_spectrum(&values, &mut rng(35)));
        let (a, oracle) = (problem.dense(Triangle::Lower), problem.oracle());
        let eigen = eigenhone::solve(a, T::from(1e-6).unwrap()).unwrap();
        let identity = narrow::<T>(&symmetric(n, |i, j| f64::from(i == j)));
        let identity = MatRef::column_major(&identity, n, n).unwrap();
        let mut scratch = vec![T::nan(); scratch_len(n).least()];
        for (x, right, transposed) in [
            (eigen.vectors(), true, false),
            (eigen.vectors().transposed(), false, true),
            (identity, false, false),
        ] {
            let proof = Certifier::new(T::from(1e-6).unwrap()).certify(a, x, &mut scratch).unwrap();
            assert!(check_claims(&proof, &oracle, x).is_some());
            assert_eq!(proof.verdict() == Verdict::Holds, right, "n = {n}");
            assert_eq!(proof.looks_transposed(), transposed, "n = {n}");
            for group in proof.groups() {
                let width = oracle.relative(wide(proof.group_width(group.start).unwrap()));
                assert!(width >= (group.start..group.end - 1).map(|j| oracle.gap(j)).sum());
                assert_eq!(width < 1e-3, right);
            }
        }
    }
}

//! What a caller gives, and reads.

use super::*;

/// A plane rotation by `angle`, and the matrix that has it as eigenvectors for 1 and 3.
fn turned(angle: f64) -> ([f64; 4], [f64; 4]) {
    let (s, c) = angle.sin_cos();
    ([c * c + 3.0 * s * s, -2.0 * s * c, -2.0 * s * c, s * s + 3.0 * c * c], [c, s, -s, c])
}

#[test]
fn a_certificate_reads_its_lists() {
    let a = diagonal(&VALUES.map(|value| value * 4.0));
    certify(&a, &spoiled(), 1e-6, |certificate| {
        assert!(
            (0..6)
                .map(|rank| certificate.column(rank))
                .eq(RANKED.map(Some).into_iter().chain([None]))
        );
        assert!(certificate.groups().eq([GROUPS[2].clone()]));
        for (rank, j) in RANKED.into_iter().enumerate() {
            let ends = certificate.eigenvalue(rank).unwrap();
            assert!(ends.contains(&(4.0 * VALUES[j])) && ends.end() - ends.start() < 0.2);
            let outside = (0..5).filter(|&i| (VALUES[i] - VALUES[j]).abs() > 0.1);
            let error = length(outside.map(|i| spoiled()[5 * j + i]));
            assert_near(certificate.group_width(rank).unwrap(), ends.end() - ends.start());
            assert!(
                (error..certificate.bound().unwrap())
                    .contains(&certificate.vector_bound(rank).unwrap())
            );
        }
        assert_eq!(certificate.verdict(), Verdict::GroupTooWide { rank: 2 });
        assert!(format!("{}", certificate.verdict()).ends_with("from rank 2 on"));
        // One to rank, one for residuals this poor, one for their components, two for the hint, and
        // the defects of the groups.
        assert_near(certificate.products(), 5.0 + 5.0 * 12.0 / 125.0);
    });
    certify(&a, &[0.0; 25], 1e-6, |certificate| {
        assert_eq!((certificate.bound(), certificate.verdict()), (None, Verdict::NothingProved));
        assert_eq!((certificate.column(0), certificate.looks_transposed()), (None, false));
    });
}

#[test]
fn rows_are_pointed_out_when_the_proof_goes_badly() {
    let outcome = |angle: f64, given: f64, size: f64, tolerance: f64| {
        let x = turned(given).1.map(|x| x * size);
        certify(&turned(angle).0, &x, tolerance, |it| {
            (it.verdict() == Verdict::Holds, it.looks_transposed())
        })
    };
    assert_eq!(outcome(0.4, 0.4, 1.0, 1e-12), (true, false));
    assert_eq!(outcome(0.4, -0.4, 1.0, 1e-12), (false, true));
    assert_eq!(outcome(0.4, -0.4, 30.0, 1.0), (false, true));
    assert_eq!(outcome(1e-3, -1e-3, 1.0, 1e-12), (true, true));
    assert_eq!(outcome(1e-3, -1e-3, 1.0, 1e-2), (true, false));
    assert_eq!(outcome(1e-10, -1e-10, 1.0, 1e-12), (true, false));
    // The rows must be sixteen times better.
    assert_eq!(outcome(1e-3, -0.89e-3, 1.0, 1e-12), (true, true));
    assert_eq!(outcome(1e-3, -0.88e-3, 1.0, 1e-12), (true, false));
}

#[test]
fn bad_arguments_are_refused() {
    let (a, x) = turned(0.4);
    let outcome = |tolerance: f64, short: usize| {
        let a = Symmetric::dense(view(&a), Triangle::Lower).unwrap();
        let scratch = &mut vec![0.0; crate::certify::scratch_len(2).least() - short];
        Certifier::new(tolerance).kernel(Kernel::SCALAR).certify(a, view(&x), scratch).err()
    };
    assert_eq!(outcome(1e-9, 0), None);
    assert!(matches!(outcome(0.0, 0), Some(Error::Option { .. })));
    assert!(matches!(outcome(1e-9, 1), Some(Error::TooShort { .. })));
}

#[test]
fn the_options_reach_the_engine() {
    let certifier = Certifier::new(0.5).kernel(Kernel::SCALAR);
    assert_eq!((certifier.choice.engine().kernel, certifier.tolerance), (Kernel::SCALAR, 0.5));
    #[cfg(feature = "rayon")]
    assert_eq!(certifier.threads(3).choice.threads, 3);
}

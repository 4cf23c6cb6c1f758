//! GEMM with any shapes and strides agrees with three plain loops, and writes nothing else.

#![no_main]

use eigenhone::gemm::{Gemm, scratch_len};
use eigenhone::{MatMut, MatRef, Scalar};
use eigenhone_fuzz::Choices;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let choices = &mut Choices(bytes);
    if choices.flag() { check::<f32>(choices) } else { check::<f64>(choices) }
});

fn check<T: Scalar>(choices: &mut Choices<'_>) {
    let (m, n, k) = (
        choices.below(80),
        choices.below(24),
        choices.below(24) + 250 * usize::from(choices.below(8) == 0),
    );
    let real = |x: f64| T::from(x).unwrap();
    let [(a, a_strides), (b, b_strides), (old, strides)] =
        [(m, k), (k, n), (m, n)].map(|(rows, columns)| {
            let (step, gap) = (choices.below(3), choices.below(4));
            let strides = match choices.below(3) {
                0 => (step, rows * step + gap),
                1 => (columns * step + gap, step),
                _ => (step, gap),
            };
            let len =
                rows.saturating_sub(1) * strides.0 + columns.saturating_sub(1) * strides.1 + 1;
            let seed = choices.below(256);
            (
                (0..len)
                    .map(|i| real(((i * i + seed) % 1009) as f64 / 503.0 - 1.0))
                    .collect::<Vec<T>>(),
                strides,
            )
        });
    let [alpha, beta] = [(); 2].map(|()| choices.below(5) as f64 / 2.0 - 1.0);
    let (mut c, len) = (old.clone(), scratch_len(m, n, k));
    let Ok(view) = MatMut::strided(&mut c, (m, n), strides) else { return };
    let (a, b) = (
        MatRef::strided(&a, (m, k), a_strides).unwrap(),
        MatRef::strided(&b, (k, n), b_strides).unwrap(),
    );
    let mut scratch =
        vec![T::nan(); len.least() + (len.fastest() - len.least()) * choices.below(256) / 255];
    Gemm::new()
        .kernel(choices.kernel())
        .multiply(real(alpha), a, b, real(beta), view, &mut scratch)
        .unwrap();

    let wide = |x: Option<T>| x.and_then(|x| x.to_f64()).unwrap();
    for (i, j) in (0..m * n).map(|at| (at % m, at / m)) {
        let place = i * strides.0 + j * strides.1;
        let terms = (0..k)
            .map(|p| alpha * wide(a.get(i, p)) * wide(b.get(p, j)))
            .chain([beta * wide(Some(old[place]))]);
        let (sum, size) =
            terms.fold((0.0, 0.0), |(sum, size), term| (sum + term, size + term.abs()));
        // The reference rounds too.
        assert!(
            (wide(Some(c[place])) - sum).abs()
                <= 2.0 * (k + 3) as f64 * wide(Some(T::UNIT_ROUNDOFF)) * size
        );
        c[place] = old[place];
    }
    assert_eq!(c, old);
}

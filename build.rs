//! Names the facts about the target on which the source branches.

use std::env;

const WIDEST: &str = "EIGENHONE_TEST_WIDEST_LANES";
const DENSE: &str = "EIGENHONE_TEST_DENSE";

fn main() {
    let arch = env::var("CARGO_CFG_TARGET_ARCH").unwrap_or_default();
    let features = env::var("CARGO_CFG_TARGET_FEATURE").unwrap_or_default();
    let has = |name: &str| features.split(',').any(|feature| feature == name);
    let neon = arch == "aarch64" && has("neon");
    let has_feature = |name: &str| env::var_os(format!("CARGO_FEATURE_{name}")).is_some();

    let target = env::var("TARGET").unwrap_or_default();
    let m_profile_fpu = ["thumbv7em-", "thumbv8m.main-"].iter().any(|m| target.starts_with(m))
        && target.ends_with("eabihf");

    let vector_unit = has("sse2") || neon || has("simd128");
    let for_speed = matches!(env::var("OPT_LEVEL").as_deref(), Ok("2" | "3"));

    for (name, holds) in [
        // `wide` is a dependency and has vector registers to work with.
        ("vector_unit", vector_unit),
        // Flash is dearer than time.
        ("for_size", !vector_unit && !for_speed),
        // `wide`'s `mul_add` is one instruction with one rounding. Elsewhere it rounds twice.
        ("hardware_fma", has("fma") || neon),
        // A target without SSE2 is a kernel, where vector registers are not ours to touch.
        ("x86_dispatch", has_feature("DISPATCH") && arch == "x86_64" && has("sse2")),
        // The processor has an instruction for the square root of `f32`, and we may use it.
        ("cortex_m_fpu", m_profile_fpu && has_feature("CORTEX_M_FPU")),
        // `wide` has the lanes and the tile of AVX-512. The variable gets them on any x86-64, for tests.
        ("widest_lanes", has("avx512f") || (arch == "x86_64" && env::var_os(WIDEST).is_some())),
        // Some feature adds views of another crate's matrices.
        (
            "foreign_matrices",
            ["FAER_0_24", "NALGEBRA_0_35", "NDARRAY_0_17"].into_iter().any(has_feature),
        ),
        // The variable gives every order to the dense solver, so that tests can try it on many small problems.
        ("always_dense", env::var_os(DENSE).is_some()),
    ] {
        println!("cargo::rustc-check-cfg=cfg({name})");
        if holds {
            println!("cargo::rustc-cfg={name}");
        }
    }
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rerun-if-env-changed={WIDEST}");
    println!("cargo::rerun-if-env-changed={DENSE}");
}

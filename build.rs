//! Names the three facts about the target on which the source branches.

use std::env;

fn main() {
    let arch = env::var("CARGO_CFG_TARGET_ARCH").unwrap_or_default();
    let features = env::var("CARGO_CFG_TARGET_FEATURE").unwrap_or_default();
    let has = |name: &str| features.split(',').any(|feature| feature == name);
    let neon = arch == "aarch64" && has("neon");
    let dispatch = env::var_os("CARGO_FEATURE_DISPATCH").is_some();

    for (name, holds) in [
        // `wide` is a dependency and has vector registers to work with.
        ("vector_unit", has("sse2") || neon || has("simd128")),
        // `wide`'s `mul_add` is one instruction with one rounding. Elsewhere it rounds twice.
        ("hardware_fma", has("fma") || neon),
        // A target without SSE2 is a kernel, where vector registers are not ours to touch.
        ("x86_dispatch", dispatch && arch == "x86_64" && has("sse2")),
    ] {
        println!("cargo::rustc-check-cfg=cfg({name})");
        if holds {
            println!("cargo::rustc-cfg={name}");
        }
    }
    println!("cargo::rerun-if-changed=build.rs");
}

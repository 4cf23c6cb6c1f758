//! The directions of two sources from an array's covariance, by MUSIC, in complex `f32` with no
//! allocator: `cargo run --release --features complex --example arrival_directions`.
//!
//! One source is 60 dB weaker than the other. Its eigenvector is then near the rounding of an
//! ordinary `f32` solver, and so is the noise subspace that is orthogonal to it.

use eigenhone::{Complex, Error, Fixed};

const ANTENNAS: usize = 8;
/// The angle in degrees, and the power.
const SOURCES: [(f32, f32); 2] = [(-20.0, 1.0), (35.0, 1e-6)];
const NOISE: f32 = 1e-7;

type Vector = [Complex<f32>; ANTENNAS];

/// What antennas half a wavelength apart see of a wave from this angle.
fn steering(degrees: f32) -> Vector {
    std::array::from_fn(|k| {
        let (sin, cos) = (std::f32::consts::PI * k as f32 * degrees.to_radians().sin()).sin_cos();
        Complex::new(cos, sin)
    })
}

fn covariance() -> [Vector; ANTENNAS] {
    let waves = SOURCES.map(|(degrees, power)| (steering(degrees), power));
    let entry = |i: usize, j: usize| {
        let signal: Complex<f32> = waves.iter().map(|(x, power)| x[i] * x[j].conj() * power).sum();
        signal + NOISE * f32::from(i == j)
    };
    std::array::from_fn(|i| std::array::from_fn(|j| entry(i, j)))
}

fn main() -> Result<(), Error> {
    let mut storage = Fixed::<f32, ANTENNAS, Complex<f32>>::new();
    let eigen = storage.solve(&covariance(), 1e-5)?;
    println!("{}: the subspaces are within {:.1e}", eigen.report.status(), eigen.report.estimate());

    // A source is where the steering vector has no part in the noise subspace.
    let noise = &eigen.vectors[..ANTENNAS - SOURCES.len()];
    let leak = |tenths: i16| -> f32 {
        let wave = steering(f32::from(tenths) / 10.0);
        let overlap =
            |x: &Vector| x.iter().zip(wave).map(|(x, y)| x.conj() * y).sum::<Complex<f32>>();
        noise.iter().map(|x| overlap(x).norm_sqr()).sum()
    };
    for tenths in (-899..900).filter(|&at| leak(at) < leak(at - 1).min(leak(at + 1)).min(0.5)) {
        println!("a source at {:.1}°", f32::from(tenths) / 10.0);
    }
    Ok(())
}

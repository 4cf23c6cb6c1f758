//! The normals of a point cloud, from the exact covariance of a patch around each point, in `f32`:
//! `cargo run --release --example point_normals`.
//!
//! The normal at a point is the direction in which its neighbours vary least. A cloud also has points with no
//! normal: on a wire two variances are equal, and a dropped sample is NaN. The records tell those apart.

use std::array::from_fn;

use eigenhone::{Error, Record, Report, Solver, patches_scratch_len};

type Point = [f32; 3];

/// Points on each side of the grid that covers the surface.
const SIDE: usize = 300;

/// What is kept of the report for one point.
#[derive(Clone, Copy, PartialEq)]
enum Normal {
    Found,
    /// The least variance is not the only one of its size.
    Ambiguous,
    Failed,
}

impl Record<f32> for Normal {
    fn record(&mut self, outcome: Result<Report<'_, f32>, Error>) {
        *self = match outcome {
            Ok(report) if !report.is_met() => Self::Failed,
            Ok(report) if report.clusters().any(|cluster| cluster.contains(&0)) => Self::Ambiguous,
            Ok(_) => Self::Found,
            Err(_) => Self::Failed,
        };
    }
}

/// A point of a dome: the top of the unit sphere, where each point is its own normal.
fn on_the_dome(row: usize, column: usize) -> Point {
    let [x, y] = [row, column].map(|place| place as f32 / SIDE as f32 - 0.5);
    [x, y, (1.0 - x * x - y * y).sqrt()]
}

fn main() -> Result<(), Error> {
    let patch = |at: usize| from_fn(|k| on_the_dome(at / SIDE + k / 3, at % SIDE + k % 3));
    let mut patches: Vec<[Point; 9]> = (0..SIDE * SIDE).map(patch).collect();
    patches[7] = from_fn(|k| [0.1 * k as f32, 0.0, 2.0]);
    patches[8][0][2] = f32::NAN;

    let count = patches.len();
    let (mut variances, mut axes) = (vec![[0.0; 3]; count], vec![[[0.0; 3]; 3]; count]);
    let mut normals = vec![Normal::Failed; count];
    Solver::new(1e-6).solve_patches(
        patches[..].into(),
        variances.as_flattened_mut(),
        axes.as_flattened_mut().as_flattened_mut(),
        &mut normals,
        &mut [0.0; patches_scratch_len(3).fastest()],
    )?;

    let tally = |kind: Normal| normals.iter().filter(|&&normal| normal == kind).count();
    let [found, ambiguous, failed] = [Normal::Found, Normal::Ambiguous, Normal::Failed].map(tally);
    println!("{found} normals found, {ambiguous} ambiguous, {failed} failed");
    let distance = |at: usize| {
        let (normal, centre) = (axes[at][0], patches[at][4]);
        (0..3).map(|k| (normal[k] - centre[k]).powi(2)).sum::<f32>().sqrt()
    };
    let worst =
        (0..count).filter(|&at| normals[at] == Normal::Found).map(distance).fold(0.0, f32::max);
    println!(
        "the furthest is {worst:.1e} from the dome's own normal, as the points are rounded and spaced"
    );
    Ok(())
}

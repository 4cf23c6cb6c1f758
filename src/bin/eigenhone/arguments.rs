//! The flags.

use std::ops::Range;
use std::path::PathBuf;

use clap::{Args, Parser, ValueEnum};
use eigenhone::files::{Real, Source};
use eigenhone::{Kernel, Triangle};

/// Eigenvectors of a symmetric or Hermitian matrix, within a tolerance of the true ones.
///
/// A matrix is a text table or list of entries, or a Matrix Market, .npy, .npz, .mat, Harwell-Boeing or Rutherford-Boeing
/// file, which may be in a .gz or a .tar.gz. FILE:NAME picks one of several, and - is standard input.
/// An output is a .npy, .mtx, .csv or .txt file.
///
/// Exit status: 0 if the tolerance was met, 1 if not, 2 for bad input or usage, in which case no
/// output is touched, and 3 if only the report could not be written.
#[derive(Debug, Parser)]
#[command(name = "eigenhone", version)]
pub enum Command {
    /// Find eigenvalues and eigenvectors, or refine given ones
    Solve(Box<Solve>),
    /// Prove error bounds for any solver's eigenvectors
    Certify(Box<Certify>),
}

const NOT_FOR_SAMPLES: [&str; 4] = ["mass", "graph", "triangle", "triplets"];

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum GraphName {
    /// The weights W of the edges
    Adjacency,
    /// D − W, where D has the degrees
    Laplacian,
    /// I − D^-½·W·D^-½
    #[value(alias = "normalised")]
    Normalized,
}

#[derive(Debug, Args)]
pub struct Common {
    /// The symmetric or Hermitian matrix A
    pub matrix: Source,
    /// The B of A x = λ B x: positive definite, or for a few pairs semidefinite
    #[arg(long, value_name = "B", visible_alias = "overlap")]
    pub mass: Option<Source>,
    /// The file is a graph, as a list of edges or an adjacency matrix, and A is this matrix of it
    #[arg(long, value_name = "MATRIX")]
    pub graph: Option<GraphName>,
    /// The file is a table with a sample in each row, and A is their exact covariance
    #[arg(long, group = "samples", conflicts_with_all = NOT_FOR_SAMPLES)]
    pub covariance: bool,
    /// The same, with no mean taken off: A is the exact Gram matrix of the columns
    #[arg(long, group = "samples", conflicts_with_all = NOT_FOR_SAMPLES)]
    pub gram: bool,
    /// A table of three or five columns lists entries, even if it is square
    #[arg(long)]
    pub triplets: bool,
    /// The working precision, or that of the parts of a complex problem; the matrix is rounded to it
    #[arg(long, default_value = "f64")]
    pub precision: Precision,
    /// Read this triangle only, and accept anything in the other
    #[arg(long)]
    pub triangle: Option<TriangleName>,
    /// The number of threads, which does not change the results [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// The vector instructions: scalar, wide, avx2 or avx512
    #[arg(long, value_name = "NAME", default_value_t, value_parser = kernel)]
    pub kernel: Kernel,
    /// Refuse to find all pairs of a matrix of more rows than this
    #[arg(long, value_name = "N", default_value_t = 32768)]
    pub max_n: usize,
    /// Print the report as one JSON object
    #[arg(long)]
    pub json: bool,
}

#[derive(Debug, Args)]
pub struct Solve {
    /// The tolerance on the 2-norm of the vectors' error [default: 1e-12, or 1e-5 in f32]
    #[arg(long, value_name = "D", allow_hyphen_values = true)]
    pub delta: Option<f64>,
    /// Write the eigenvectors, as columns, to this file
    #[arg(long, value_name = "OUT")]
    pub vectors: Option<PathBuf>,
    /// Write the eigenvalues to this file
    #[arg(long, value_name = "OUT")]
    pub values: Option<PathBuf>,
    /// Write an estimate of each eigenvalue's error, from above, to this file
    #[arg(long, value_name = "OUT")]
    pub value_errors: Option<PathBuf>,
    /// Solve to two words, for a tolerance under the rounding floor, and write the vectors' low words
    #[arg(long, value_name = "OUT")]
    pub vectors_low: Option<PathBuf>,
    /// Likewise, and write the values' low words
    #[arg(long, value_name = "OUT")]
    pub values_low: Option<PathBuf>,
    /// Refine these columns, which may have any order, signs and lengths; for fewer than n, the outputs are those that match them
    #[arg(long, value_name = "VECTORS")]
    pub start: Option<Source>,
    /// Keep the signs or phases of the start
    #[arg(long, requires = "start")]
    pub keep_signs: bool,
    /// Refine the start even where a fresh one would cost less
    #[arg(long, requires = "start")]
    pub keep_start: bool,
    /// Find the start in this precision
    #[arg(long, value_name = "PRECISION", conflicts_with_all = ["start", "mass"])]
    pub start_precision: Option<Precision>,
    /// How to refine
    #[arg(long, default_value = "auto")]
    pub method: MethodName,
    /// The slices of a published method [default: 3]
    #[arg(long, value_name = "N")]
    pub slices: Option<usize>,
    /// How terao-ozaki picks its split [default: sparse for a sparse matrix, else practical]
    #[arg(long)]
    pub rule: Option<RuleName>,
    /// Stop after this many iterations [default: 40]
    #[arg(long, value_name = "K")]
    pub max_iterations: Option<usize>,
    /// Ask for the tolerance on these columns only, counted from 0, as in 0..10
    #[arg(long, value_name = "FROM..TO", value_parser = range)]
    pub columns: Option<Range<usize>>,
    /// Prove a bound, and go on until it is within the tolerance, if possible
    #[arg(long)]
    pub certify: bool,
    /// A is the exact sum of the matrix and this, its low word
    #[arg(long, value_name = "LOW", group = "words", conflicts_with_all = ["mass", "samples"])]
    pub matrix_low: Option<Source>,
    /// Do not round the matrix to --precision f32, but hold it in three words of that
    #[arg(long, group = "words", conflicts_with_all = ["mass", "samples"])]
    pub unrounded: bool,
    #[command(flatten)]
    pub few: FewFlags,
    #[command(flatten)]
    pub common: Common,
}

/// The flags that do not go with a few pairs.
const FOR_ALL_PAIRS: [&str; 6] =
    ["columns", "vectors_low", "values_low", "start_precision", "slices", "rule"];

#[derive(Debug, Args)]
pub struct FewFlags {
    /// Find the K lowest eigenpairs alone, of a matrix of any order
    #[arg(long, value_name = "K", group = "few", conflicts_with_all = FOR_ALL_PAIRS)]
    lowest: Option<usize>,
    /// Find the K highest alone
    #[arg(long, value_name = "K", group = "few", conflicts_with_all = FOR_ALL_PAIRS)]
    highest: Option<usize>,
    /// Find the K nearest the shift alone
    #[arg(long, value_name = "K", group = "few", conflicts_with_all = FOR_ALL_PAIRS)]
    nearest: Option<usize>,
    /// The shift of --nearest [default: 0]
    #[arg(long, value_name = "S", requires = "nearest", conflicts_with_all = ["lowest", "highest"], allow_hyphen_values = true)]
    shift: Option<f64>,
}

/// Which few pairs.
#[derive(Clone, Copy)]
pub enum Wanted {
    Lowest(usize),
    Highest(usize),
    Nearest(usize, f64),
}

impl FewFlags {
    pub fn wanted(&self) -> Option<Wanted> {
        let nearest = self.nearest.map(|count| Wanted::Nearest(count, self.shift.unwrap_or(0.0)));
        self.lowest.map(Wanted::Lowest).or(self.highest.map(Wanted::Highest)).or(nearest)
    }
}

impl Wanted {
    pub fn count(self) -> usize {
        let (Self::Lowest(count) | Self::Highest(count) | Self::Nearest(count, _)) = self;
        count
    }
}

#[derive(Debug, Args)]
pub struct Certify {
    #[command(flatten)]
    pub common: Common,
    /// The approximate eigenvectors, as columns of unit length, in any order
    pub vectors: Source,
    /// Exit with 1 unless the bound is within this [default: any bound will do, if its groups are real]
    #[arg(long, value_name = "D", allow_hyphen_values = true)]
    pub delta: Option<f64>,
    /// Prove these eigenpairs only, counted from 0 in ascending order, as in 0..10
    #[arg(long, value_name = "FROM..TO", value_parser = range)]
    pub columns: Option<Range<usize>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Precision {
    F64,
    F32,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
pub enum TriangleName {
    Lower,
    Upper,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum MethodName {
    Auto,
    TeraoOzaki,
    OgitaAishima,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
pub enum RuleName {
    Proved,
    Practical,
    Sparse,
}

impl Solve {
    /// Whether A is in more than one word.
    pub fn is_formed(&self) -> bool {
        self.common.has_samples() || self.unrounded || self.matrix_low.is_some()
    }
}

impl Common {
    pub fn has_samples(&self) -> bool {
        self.covariance || self.gram
    }

    pub fn threads(&self) -> usize {
        self.threads.map_or_else(
            || std::thread::available_parallelism().map_or(1, usize::from),
            usize::from,
        )
    }

    pub fn triangle(&self) -> Option<Triangle> {
        self.triangle.map(|half| match half {
            TriangleName::Lower => Triangle::Lower,
            TriangleName::Upper => Triangle::Upper,
        })
    }
}

/// δ in the working precision, rounded down so that meeting it meets the user's.
pub fn tolerance<T: Real>(delta: f64) -> T {
    let rounded = T::narrow(delta).min(T::max_value());
    match rounded.widen() {
        _ if delta.is_nan() => T::nan(),
        wide if wide > delta => rounded * (T::one() - T::UNIT_ROUNDOFF),
        _ => rounded,
    }
}

fn kernel(name: &str) -> Result<Kernel, String> {
    Kernel::named(name).ok_or_else(|| {
        let names: Vec<&str> = Kernel::available().map(Kernel::name).collect();
        format!("this processor can run: {}", names.join(", "))
    })
}

fn range(text: &str) -> Result<Range<usize>, &'static str> {
    let ends =
        text.split_once("..").and_then(|(from, to)| Some(from.parse().ok()?..to.parse().ok()?));
    ends.ok_or("expected two whole numbers, as in 0..10")
}

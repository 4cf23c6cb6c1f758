//! What the fuzz targets share.

#![allow(missing_docs)]

#[path = "../../tests/support/case.rs"]
pub mod case;
#[path = "../../tests/support/claim.rs"]
pub mod claim;
#[path = "../../tests/support/entries.rs"]
pub mod entries;
#[path = "../../tests/support/exact.rs"]
pub mod exact;
#[path = "../../tests/support/fixed.rs"]
mod fixed;
#[path = "../../tests/support/matrices.rs"]
pub mod matrices;
#[path = "../../tests/support/oracle.rs"]
pub mod oracle;
#[path = "../../tests/support/pencils.rs"]
pub mod pencils;
#[path = "../../tests/support/problem.rs"]
pub mod problem;
#[path = "../../tests/support/spectral.rs"]
mod spectral;
#[path = "../../tests/support/starts.rs"]
pub mod starts;

use eigenhone::files::{Dense, Format, Graph, Loaded, Number, Role, Rules};
use eigenhone::{Complex, Kernel, Scalar, Triangle};

/// The fuzzer's bytes as a stream of choices. It gives zeros once they run out.
pub struct Choices<'a>(pub &'a [u8]);

impl Choices<'_> {
    pub fn below(&mut self, limit: usize) -> usize {
        usize::from(self.0.split_off_first().copied().unwrap_or(0)) % limit
    }

    pub fn flag(&mut self) -> bool {
        self.below(2) == 1
    }

    pub fn kernel(&mut self) -> Kernel {
        Kernel::available().nth(self.below(Kernel::available().count())).unwrap()
    }

    /// Any bits at all.
    pub fn number<T: Scalar>(&mut self) -> T {
        let bytes: Vec<u8> = (0..size_of::<T>()).map(|_| self.below(256) as u8).collect();
        bytemuck::pod_read_unaligned(&bytes)
    }
}

/// Reads a file in several ways. What is accepted must be finite, and survive being written.
pub fn check_file(bytes: &[u8]) {
    let format = [Format::Npy, Format::MatrixMarket, Format::Table(',')][bytes.len() % 3];
    check_as::<f64>(bytes, None, format);
    check_as::<Complex<f32>>(bytes, Some(Triangle::Upper), format);
    check_other_roles(bytes);
    let start = Loaded::parse(&mut &*bytes, Some("A"), rules::<f64>(Role::Start(3), None));
    if let Ok((vectors, _)) = start.and_then(|it| it.into_vectors::<Complex<f64>>(&mut Vec::new()))
    {
        assert!(vectors.iter().all(|x| x.is_finite()));
    }
}

fn check_other_roles(bytes: &[u8]) {
    let (parse, notices) = (|rules| Loaded::parse(&mut &*bytes, None, rules), &mut Vec::new());
    if let Ok(table) = parse(rules::<f64>(Role::Samples, None)) {
        // A sparse table may declare any number of rows.
        let table = Some(table)
            .filter(|it| it.shape().0 < 1 << 12)
            .and_then(|it| it.into_table::<Complex<f64>>(notices).ok());
        assert!(table.iter().flat_map(|it| it.iter()).all(|x| !x.is_nan()));
    }
    let graph =
        parse(rules::<f64>(Role::Graph, None)).and_then(|it| it.into_graph(Graph::Normalized));
    let own = parse(rules::<f64>(Role::Matrix, None)).ok();
    let mass = own.iter().map(|own| {
        Loaded::parse(
            &mut &bytes[bytes.len() / 2..],
            None,
            own.fit_mass(rules::<f64>(Role::Matrix, None)),
        )
    });
    for matrix in mass.chain([graph, parse(rules::<f64>(Role::Mass(3), None))]) {
        if let Ok(matrix) = matrix.and_then(|it| it.into_matrix::<Complex<f64>>(notices)) {
            let (view, n) = (matrix.view(), matrix.view().order());
            assert!((0..n * n).all(|at| view.get(at % n, at / n).unwrap().is_finite()));
        }
    }
    let _ = parse(rules::<f64>(Role::Basis(3), None));
}

fn rules<E: Number>(role: Role, triangle: Option<Triangle>) -> Rules<'static> {
    let mut rules = Rules::new::<E::Real>(role);
    (rules.max_n, rules.triangle) = (40, triangle);
    rules
}

/// The entries of the matrix, column after column.
fn read<E: Number>(mut bytes: &[u8], triangle: Option<Triangle>) -> Option<Vec<E>> {
    let loaded = Loaded::parse(&mut bytes, None, rules::<E>(Role::Matrix, triangle)).ok()?;
    let matrix = loaded.into_matrix(&mut Vec::new()).ok()?;
    let (view, n) = (matrix.view(), matrix.view().order());
    Some((0..n * n).map(|at| view.get(at % n, at / n).unwrap()).collect())
}

fn check_as<E: Number>(bytes: &[u8], triangle: Option<Triangle>, format: Format) {
    let Some(entries) = read::<E>(bytes, triangle).filter(|it| !it.is_empty()) else { return };
    assert!(entries.iter().all(|x| x.to_wide().is_finite()));
    let (mut dense, mut written) =
        (Dense::zeros(entries.len().isqrt(), entries.len().isqrt()).unwrap(), Vec::new());
    dense.copy_from_slice(&entries);
    format.write(&dense, &mut written).unwrap();
    assert_eq!(read::<E>(&written, triangle), Some(entries));
}

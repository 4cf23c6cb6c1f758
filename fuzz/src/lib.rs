//! What the fuzz targets share.

#![allow(missing_docs)]

#[path = "../../tests/support/case.rs"]
pub mod case;
#[path = "../../tests/support/claim.rs"]
pub mod claim;
#[path = "../../tests/support/exact.rs"]
pub mod exact;
#[path = "../../src/bin/eigenhone/files/mod.rs"]
pub mod files;
#[path = "../../tests/support/matrices.rs"]
pub mod matrices;
#[path = "../../tests/support/oracle.rs"]
pub mod oracle;
#[path = "../../tests/support/problem.rs"]
pub mod problem;
#[path = "../../tests/support/starts.rs"]
pub mod starts;

use eigenhone::{Kernel, Scalar, Triangle};
use files::{Dense, Format, Matrix, Real};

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

/// Reads a file. What is accepted must be finite and symmetric, and survive being written.
pub fn check_file<T: Real>(bytes: &[u8], triangle: Option<Triangle>, format: Format) {
    let admit = |n: usize| if n <= 40 { Ok(()) } else { Err(anyhow::anyhow!("too large")) };
    let Ok(matrix) = files::parse_matrix::<T>(&mut &*bytes, triangle, &admit) else { return };
    let entries = |matrix: &Matrix<T>| {
        let (view, n) = (matrix.view().unwrap(), matrix.order());
        (0..n * n).map(|at| view.get(at % n, at / n).unwrap()).collect::<Vec<T>>()
    };
    let mut dense = Dense::zeros(matrix.order(), matrix.order()).unwrap();
    dense.data.copy_from_slice(&entries(&matrix));
    assert!(dense.data.iter().all(|x| x.is_finite()));
    let mut written = Vec::new();
    format.write(&dense, &mut written).unwrap();
    assert_eq!(
        entries(&files::parse_matrix(&mut written.as_slice(), None, &admit).unwrap()),
        *dense.data
    );
}

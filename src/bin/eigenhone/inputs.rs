//! The files that a command reads. If any is complex, so is the problem.

use anyhow::{Result, ensure};
use eigenhone::Symmetric;
use eigenhone::files::{Dense, Loaded, Matrix, Number, Real, Role, Rules, Source};

use crate::arguments::Common;

pub struct Inputs {
    matrix: Loaded,
    mass: Option<Loaded>,
    vectors: Option<Loaded>,
}

/// The same, in the working type.
pub struct Problem<E> {
    pub matrix: Matrix<E>,
    pub mass: Option<Matrix<E>>,
    pub notices: Vec<String>,
}

/// Vectors, with the Frobenius norm of what rounding took off them.
pub type Vectors<E> = Option<(Dense<E>, f64)>;

/// Sees the order, and whether the entries are complex, as soon as they are known.
type Admit<'a> = &'a dyn Fn(usize, bool) -> Result<()>;

impl Inputs {
    /// `role` is that of the `vectors`, given the order.
    pub fn read<T: Real>(
        common: &Common,
        vectors: Option<&Source>,
        role: fn(usize) -> Role,
        (max_n, admit): (usize, Admit<'_>),
    ) -> Result<Self> {
        let sources = [Some(&common.matrix), common.mass.as_ref(), vectors];
        let piped = sources.into_iter().flatten().filter(|source| source.path().is_none());
        ensure!(piped.count() <= 1, "only one file can be standard input");
        let admit = &|n, complex| admit(n, complex).map_err(|error| error.to_string());
        let rules = |role: Role, triangle| {
            let mut rules = Rules::new::<T>(role);
            (rules.triangle, rules.max_n, rules.admit) = (triangle, max_n, admit);
            rules
        };
        let matrix = Loaded::read(&common.matrix, rules(Role::Matrix, common.triangle()))?;
        let n = matrix.shape().0;
        let mass = common
            .mass
            .as_ref()
            .map(|mass| Loaded::read(mass, rules(Role::Mass(n), common.triangle())))
            .transpose()?;
        let vectors =
            vectors.map(|vectors| Loaded::read(vectors, rules(role(n), None))).transpose()?;
        Ok(Self { matrix, mass, vectors })
    }

    pub fn is_complex(&self) -> bool {
        [Some(&self.matrix), self.mass.as_ref(), self.vectors.as_ref()]
            .into_iter()
            .flatten()
            .any(Loaded::is_complex)
    }

    pub fn convert<E: Number>(self) -> Result<(Problem<E>, Vectors<E>)> {
        let mut notices = Vec::new();
        let matrix = self.matrix.into_matrix(&mut notices)?;
        let mass = self.mass.map(|mass| mass.into_matrix(&mut notices)).transpose()?;
        let vectors = self.vectors.map(|vectors| vectors.into_vectors(&mut notices)).transpose()?;
        Ok((Problem { matrix, mass, notices }, vectors))
    }
}

impl<E: Number> Problem<E> {
    pub fn order(&self) -> usize {
        self.matrix.view().order()
    }

    /// A, and B if there is one.
    pub fn views(&self) -> (Symmetric<'_, E>, Option<Symmetric<'_, E>>) {
        (self.matrix.view(), self.mass.as_ref().map(Matrix::view))
    }
}

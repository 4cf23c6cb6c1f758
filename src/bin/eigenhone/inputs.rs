//! The files that a command reads. If any is complex, so is the problem.

use anyhow::{Result, ensure};
use eigenhone::Symmetric;
use eigenhone::files::{Dense, Graph, Loaded, Matrix, Number, Real, Role, Rules, Source};

use crate::arguments::{Common, GraphName};

pub struct Inputs {
    matrix: Loaded,
    /// B, or the low word of A.
    second: Option<Loaded>,
    vectors: Option<Loaded>,
}

/// The same, in the working type.
pub struct Problem<E> {
    pub given: Given<E>,
    pub notices: Vec<String>,
}

pub enum Given<E> {
    /// A, and B if there is one.
    Matrices(Matrix<E>, Option<Matrix<E>>),
    /// The words of A.
    Sum(Vec<Matrix<E>>),
    Samples(Dense<E>),
}

/// Vectors, with the Frobenius norm of what rounding took off them.
pub type Vectors<E> = Option<(Dense<E>, f64)>;

/// Sees the order, and whether the entries are complex, as soon as they are known.
type Admit<'a> = &'a dyn Fn(usize, bool) -> Result<()>;

impl Inputs {
    /// `low` is the low word of A, and `role` is that of the `vectors`, given the order.
    pub fn read<T: Real>(
        common: &Common,
        [low, vectors]: [Option<&Source>; 2],
        role: fn(usize) -> Role,
        (max_n, admit): (usize, Admit<'_>),
    ) -> Result<Self> {
        let second = common.mass.as_ref().or(low);
        let piped = [Some(&common.matrix), second, vectors]
            .into_iter()
            .flatten()
            .filter(|source| source.path().is_none());
        ensure!(piped.count() <= 1, "only one file can be standard input");
        let admit = &|n, complex| admit(n, complex).map_err(|error| error.to_string());
        let rules = |role: Role, triangle| {
            let mut rules = Rules::new::<T>(role);
            (rules.triangle, rules.is_list, rules.max_n, rules.admit) =
                (triangle, common.triplets, max_n, admit);
            rules
        };
        let own = match common.graph {
            Some(_) => Role::Graph,
            None if common.has_samples() => Role::Samples,
            None => Role::Matrix,
        };
        let matrix = Loaded::read(&common.matrix, rules(own, common.triangle()))?.into_graph(
            match common.graph {
                Some(GraphName::Laplacian) => Graph::Laplacian,
                Some(GraphName::Normalized) => Graph::Normalized,
                Some(GraphName::Adjacency) | None => Graph::Adjacency,
            },
        )?;
        let second = second
            .map(|second| Loaded::read(second, matrix.fit_mass(rules(own, common.triangle()))))
            .transpose()?;
        let vectors = vectors
            .map(|vectors| Loaded::read(vectors, rules(role(matrix.shape().1), None)))
            .transpose()?;
        Ok(Self { matrix, second, vectors })
    }

    pub fn is_complex(&self) -> bool {
        [Some(&self.matrix), self.second.as_ref(), self.vectors.as_ref()]
            .into_iter()
            .flatten()
            .any(Loaded::is_complex)
    }

    /// A is rounded to the working type, unless it is to be `unrounded`.
    pub fn convert<E: Number>(
        self,
        common: &Common,
        unrounded: bool,
    ) -> Result<(Problem<E>, Vectors<E>)> {
        let mut notices = Vec::new();
        let given = if common.has_samples() {
            Given::Samples(self.matrix.into_table(&mut notices)?)
        } else if unrounded {
            Given::Sum(self.matrix.into_words(&mut notices)?.into())
        } else {
            let matrix = self.matrix.into_matrix(&mut notices)?;
            match self.second.map(|second| second.into_matrix(&mut notices)).transpose()? {
                Some(low) if common.mass.is_none() => Given::Sum(vec![matrix, low]),
                mass => Given::Matrices(matrix, mass),
            }
        };
        let vectors = self.vectors.map(|vectors| vectors.into_vectors(&mut notices)).transpose()?;
        Ok((Problem { given, notices }, vectors))
    }
}

impl<E: Number> Problem<E> {
    pub fn order(&self) -> usize {
        match &self.given {
            Given::Samples(table) => table.shape().1,
            _ => self.views().0.order(),
        }
    }

    /// A or its first word, unless it is of samples; and B if there is one.
    pub fn matrices(&self) -> [Option<&Matrix<E>>; 2] {
        match &self.given {
            Given::Matrices(a, b) => [Some(a), b.as_ref()],
            Given::Sum(words) => [words.first(), None],
            Given::Samples(_) => [None; 2],
        }
    }

    /// The same. For samples A has no rows.
    pub fn views(&self) -> (Symmetric<'_, E>, Option<Symmetric<'_, E>>) {
        let [a, b] = self.matrices().map(|matrix| matrix.map(Matrix::view));
        (a.unwrap_or(Symmetric::diagonal(&[])), b)
    }
}

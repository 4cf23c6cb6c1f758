//! Reading a file.

use std::ffi::OsString;

use eigenhone::files::{self, Graph, Loaded, Role, Rules, Source};
use eigenhone::{Error, Triangle};
use numpy::{Complex64, IntoPyArray};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::arrays::{Number, Object, by_columns, triangle, zeros};
use crate::errors::OrRaise;
use crate::running::run;

/// Its shape; every entry, or some of the lower triangle; the rows and columns of those; and the notices.
type Read<'py> = ((usize, usize), Object<'py>, Option<[Object<'py>; 2]>, Vec<String>);

#[pyfunction]
pub fn load<'py>(
    py: Python<'py>,
    path: OsString,
    kind: &str,
    is_lower: Option<bool>,
    mass_of: Option<OsString>,
) -> PyResult<Read<'py>> {
    let (role, graph) = match kind {
        "matrix" => (Role::Matrix, None),
        "samples" => (Role::Samples, None),
        "adjacency" => (Role::Graph, Some(Graph::Adjacency)),
        "laplacian" => (Role::Graph, Some(Graph::Laplacian)),
        "normalized" => (Role::Graph, Some(Graph::Normalized)),
        _ => {
            return Err(PyValueError::new_err(
                "kind must be 'matrix', 'samples', 'adjacency', 'laplacian' or 'normalized'",
            ));
        }
    };
    let loaded =
        run(py, (None, 0.0), |_| Ok(read(path, (role, graph), is_lower.map(triangle), mass_of)))?
            .map_err(refusal)?;
    if loaded.is_complex() {
        convert::<Complex64>(py, loaded, role)
    } else {
        convert::<f64>(py, loaded, role)
    }
}

fn refusal(error: files::Error) -> PyErr {
    PyValueError::new_err(error.to_string())
}

fn read(
    path: OsString,
    (role, graph): (Role, Option<Graph>),
    triangle: Option<Triangle>,
    mass_of: Option<OsString>,
) -> Result<Loaded, files::Error> {
    let mut rules = Rules::new::<f64>(role);
    rules.triangle = triangle;
    let stiffness = mass_of.map(|path| Loaded::read(&Source::from(path), rules)).transpose()?;
    let loaded = Loaded::read(
        &Source::from(path),
        stiffness.as_ref().map_or(rules, |it| it.fit_mass(rules)),
    )?;
    graph.into_iter().try_fold(loaded, Loaded::into_graph)
}

fn convert<E: Number>(py: Python<'_>, loaded: Loaded, role: Role) -> PyResult<Read<'_>> {
    let (shape @ (m, n), mut notices) = (loaded.shape(), Vec::new());
    if role == Role::Samples {
        let (table, mut entries) =
            (loaded.into_table::<E>(&mut notices).map_err(refusal)?, zeros(m * n).or_raise()?);
        entries
            .iter_mut()
            .enumerate()
            .for_each(|(at, entry)| *entry = table.view()[(at % m, at / m)]);
        return Ok((shape, by_columns(py, entries, shape)?, None, notices));
    }
    let matrix = loaded.into_matrix::<E>(&mut notices).map_err(refusal)?;
    if !matrix.is_sparse() {
        let mut entries = zeros(n.saturating_mul(n)).or_raise()?;
        matrix.view().for_each(|i, j, entry| entries[i + j * n] = entry);
        return Ok((shape, by_columns(py, entries, shape)?, None, notices));
    }
    let mut count = 0;
    matrix.view().for_each(|_, _, _| count += 1);
    let lists = || Ok::<_, Error>((zeros(count)?, [zeros::<usize>(count)?, zeros(count)?]));
    let ((mut values, mut places), mut at) = (lists().or_raise()?, 0);
    matrix.view().for_each(|i, j, entry| {
        (places[0][at], places[1][at], values[at], at) = (i, j, entry, at + 1)
    });
    Ok((
        shape,
        values.into_pyarray(py).into_any(),
        Some(places.map(|it| it.into_pyarray(py).into_any())),
        notices,
    ))
}

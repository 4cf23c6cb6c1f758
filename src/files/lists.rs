//! Tables that list the entries of a matrix, as finite-element programs export them, or the edges of a graph.

use std::prelude::v1::*;

use anyhow::{Context, Result, bail, ensure};

use super::buffer::collect;
use super::contents::{Array, Contents, Mirror, Triplets};
use super::number::Wide;
use super::reading::{Numbering, Reading, Role};

/// The columns of triplets, and of Abaqus's node, direction, node, direction and value.
pub const WIDTHS: [usize; 2] = [3, 5];
/// Indices stay under this, so that none was rounded.
const LARGEST_INDEX: f64 = 1e15;

/// The cell of a `table` in some row and column, if it is a whole number.
fn whole(table: &Array, place: (usize, usize)) -> Option<i64> {
    let cell = table.at(place);
    (cell.im == 0.0 && cell.re.fract() == 0.0 && cell.re.abs() < LARGEST_INDEX)
        .then_some(cell.re as i64)
}

/// Whether a `table` could be a list of entries. Only Abaqus's own nodes are negative, and its directions count from 1.
pub fn could_list_entries(table: &Array) -> bool {
    let (rows, width) = table.shape;
    let least = |j: usize| if width == 3 { 0 } else { [i64::MIN, 1][j % 2] };
    WIDTHS.contains(&width)
        && (0..rows).all(|i| (0..width - 1).all(|j| whole(table, (i, j)) >= Some(least(j))))
}

/// The matrix of a `table` that [could be one](could_list_entries). One triangle stands for both.
pub fn entries(table: &Array, reading: &Reading<'_>) -> Result<Contents> {
    let (len, width) = table.shape;
    let index = |i: usize, j: usize| whole(table, (i, j)).unwrap_or_default();
    // A row's name, or with `end` 1 a column's.
    let name = |i: usize, end: usize| {
        if width == 3 { [index(i, end), 0] } else { [index(i, 2 * end), index(i, 2 * end + 1)] }
    };
    let names = || (0..len).flat_map(|i| [name(i, 0), name(i, 1)]);
    let largest = names().map(|name| name[0]).max().unwrap_or(0);
    // Some writers begin with the size, and the number of entries.
    let has_sizes = width == 3
        && len > 2
        && [0, 1, 2].map(|j| whole(table, (0, j))) == [largest, largest, len as i64 - 1].map(Some);
    if has_sizes {
        reading.notify("the first line is taken for the size", || {
            ", and the number of entries".into()
        });
    }

    let own = match (reading.rules.numbering, width) {
        (Some(Numbering::From(_)), 3) | (Some(Numbering::Nodes(_)), 5) => None,
        (Some(Numbering::Nodes(_)), _) => {
            bail!("the matrix is listed by nodes and directions, and this by rows")
        }
        (_, 3) => Some(Numbering::From(names().map(|name| name[0]).fold(1, i64::min))),
        _ => {
            let mut nodes = collect(names())?;
            nodes.sort_unstable();
            nodes.dedup();
            Some(Numbering::Nodes(nodes))
        }
    };
    let numbering = own.as_ref().or(reading.rules.numbering).context("the rows have no numbers")?;
    let n = match (reading.rules.role, numbering) {
        (_, Numbering::Nodes(nodes)) => nodes.len(),
        (Role::Mass(n), _) => n,
        (_, &Numbering::From(1)) => largest as usize,
        _ => largest as usize + usize::from(!has_sizes),
    };
    let row_of = |[node, direction]: [i64; 2]| match numbering {
        Numbering::From(first) => {
            usize::try_from(node - first).context("the matrix counts from 1, and this from 0")
        }
        Numbering::Nodes(nodes) => nodes
            .binary_search(&[node, direction])
            .ok()
            .with_context(|| format!("the matrix has no direction {direction} at node {node}")),
    };
    let mut list = Triplets::new(reading, (n, n), table.complex, Mirror::Nothing)?;
    for i in usize::from(has_sizes)..len {
        let mut push = || {
            list.push(reading, (row_of(name(i, 0))?, row_of(name(i, 1))?), table.at((i, width - 1)))
        };
        push().with_context(|| format!("entry {} of the list", i + 1))?;
    }
    list.merge();
    let has_side = |is_lower: bool| {
        list.entries.iter().map(|entry| entry.place()).any(|(i, j)| i != j && (i > j) == is_lower)
    };
    let has_pairs =
        list.entries.windows(2).any(|pair| pair[0].lower_place() == pair[1].lower_place());
    list.mirrored = !has_pairs && (width == 5 || !(has_side(true) && has_side(false)));

    reading.notify("the file is read as a list", || match numbering {
        Numbering::From(first) => format!(" of row, column and value, which count from {first}"),
        Numbering::Nodes(_) => {
            " of node, direction, node, direction and value; the rows go by node, then by direction"
                .into()
        }
    });
    reading.note(|remarks| {
        remarks.advice = Some("if the rows of the file are edges, give --graph, and if they are samples, --covariance");
        remarks.numbering = own;
    });
    Ok(Contents::Triplets(list))
}

/// The adjacency matrix of a `table` of edges, which are its columns if it has just two rows and over three of those. An edge
/// may be listed both ways. The weights of one that is listed twice the same way are added, if there are any.
pub fn edges(table: &Array, reading: &Reading<'_>) -> Result<Contents> {
    let is_across = table.shape.1 > 3;
    let (len, is_weighted) =
        if is_across { (table.shape.1, false) } else { (table.shape.0, table.shape.1 == 3) };
    let ends = |k: usize| {
        let vertex = |end: usize| {
            usize::try_from(whole(table, if is_across { (end, k) } else { (k, end) })?).ok()
        };
        vertex(0).zip(vertex(1)).with_context(|| {
            format!("edge {}: vertices must be whole numbers, from 0 or from 1", k + 1)
        })
    };
    let (mut first, mut largest) = (1, 0);
    for k in 0..len {
        let (i, j) = ends(k)?;
        (first, largest) = (first.min(i).min(j), largest.max(i).max(j));
    }
    let n = (largest + 1).saturating_sub(first);
    let mut list = Triplets::new(reading, (n, n), table.complex, Mirror::Nothing)?;
    for k in 0..len {
        let ((i, j), weight) = (ends(k)?, if is_weighted { table.at((k, 2)) } else { Wide::ONE });
        list.push(reading, (i - first, j - first), weight)
            .with_context(|| format!("edge {}", k + 1))?;
    }
    list.merge();
    list.entries.iter_mut().filter(|_| !is_weighted).for_each(|entry| entry.value = Wide::ONE);
    if reading.rules.triangle.is_none() {
        for pair in
            list.entries.windows(2).filter(|pair| pair[0].lower_place() == pair[1].lower_place())
        {
            let (i, j) = pair[0].place();
            ensure!(
                pair[0].value == pair[1].value.conj(),
                "the edge from {} to {} has another weight the other way; --triangle lower or --triangle upper says which counts",
                i + first,
                j + first
            );
        }
        list.entries.dedup_by_key(|entry| entry.lower_place());
    }
    list.mirrored = true;

    let mut vertices =
        collect(list.entries.iter().flat_map(|entry| <[usize; 2]>::from(entry.place())))?;
    vertices.sort_unstable();
    vertices.dedup();
    if vertices.len() < n {
        reading.notify("some vertices have no edge", || {
            format!(
                ": {} of those from {first} to {largest}; each still has its row",
                n - vertices.len()
            )
        });
    }
    Ok(Contents::Triplets(list))
}

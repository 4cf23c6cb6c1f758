//! What the caller will accept of a file, and what readers note on the way.

use std::cell::{Cell, RefCell};
use std::fmt;
use std::io::{self, Read};
use std::prelude::v1::*;

use anyhow::{Result, bail, ensure};

use super::number::{Real, Wide};
use crate::matrix::Triangle;

/// Compressed input may expand to this many bytes,
const FREE_BYTES: u64 = 64 << 20;
/// and this many more for each entry of a matrix in it. A complex entry in full digits takes 65.
const BYTES_PER_ENTRY: u64 = 256;
/// Only this many entries of a list count for each place of its matrix. Assembled elements give some
/// dozens, but on a few places only.
const LISTED_PER_PLACE: u64 = 16;

/// What a file is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// A.
    Matrix,
    /// B, of this order. It may be given as a vector, which is its diagonal.
    Mass(usize),
    /// A table with a sample in each row.
    Samples,
    /// A list of edges, or an adjacency matrix.
    Graph,
    /// From one to all vectors of this length.
    Start(usize),
    /// All of them.
    Basis(usize),
}

/// What is accepted of a file. Those who read files from others should set the limits.
#[derive(Clone, Copy)]
pub struct Rules<'a> {
    pub(super) role: Role,
    /// The one half that is to be read. With none, the two must agree to rounding.
    pub triangle: Option<Triangle>,
    /// Whether a table of three or five columns lists entries, even where it is square.
    pub is_list: bool,
    /// The most rows; or for samples, variables.
    pub max_n: usize,
    /// Sees the rows, and whether the entries are complex, before anything is allocated. It can refuse with
    /// a message.
    pub admit: &'a dyn Fn(usize, bool) -> Result<(), String>,
    /// That of the matrix, for its mass.
    pub(super) numbering: Option<&'a Numbering>,
    precision: &'static str,
    /// The least magnitude that rounds to infinity.
    overflow: f64,
}

impl Rules<'_> {
    /// For any file of a `role` whose numbers fit `T`.
    pub fn new<T: Real>(role: Role) -> Self {
        let half_step = T::power_of_two(T::MAX_EXPONENT - T::PRECISION).widen();
        let overflow = T::max_value().widen() + half_step;
        Self {
            role,
            triangle: None,
            is_list: false,
            numbering: None,
            max_n: usize::MAX,
            admit: &|_, _| Ok(()),
            precision: T::NAME,
            overflow,
        }
    }
}

impl fmt::Debug for Rules<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Rules");
        fields.field("role", &self.role).field("triangle", &self.triangle);
        fields.field("max_n", &self.max_n).finish_non_exhaustive()
    }
}

/// How a list of entries names the rows of its matrix.
#[derive(Clone)]
pub(super) enum Numbering {
    /// They count from this.
    From(i64),
    /// Each has a node and a direction, which ascend.
    Nodes(Vec<[i64; 2]>),
}

/// Decides, from its shape, whether a member of an archive is to be read on.
pub(super) type Sieve<'a> = &'a dyn Fn((usize, usize)) -> Result<()>;

/// What all the members of one file share.
#[derive(Default)]
struct Shared {
    member: RefCell<Option<String>>,
    /// The bytes that decompression has given, and those that entries have earned.
    expanded: Cell<u64>,
    earned: Cell<u64>,
}

/// What readers note on the way.
#[derive(Clone, Default)]
pub(super) struct Remarks {
    /// The unit roundoff of the file's numbers.
    pub roundoff: f64,
    /// Whether some number was too small for `f64`.
    pub underflowed: bool,
    /// The squared distance of the decimal numbers of a basis from the nearest of `f64`.
    pub decimal_squares: f64,
    pub numbering: Option<Numbering>,
    /// What else the file may mean, should its halves differ.
    pub advice: Option<&'static str>,
    pub notices: Vec<String>,
}

/// The reading of one matrix.
pub struct Reading<'a> {
    pub rules: Rules<'a>,
    /// How many archives and compressions it lies within.
    pub depth: usize,
    sieve: Option<Sieve<'a>>,
    shared: std::rc::Rc<Shared>,
    remarks: RefCell<Remarks>,
}

impl<'a> Reading<'a> {
    pub fn new(rules: Rules<'a>, member: Option<&str>) -> Self {
        let shared = Shared { member: member.map(String::from).into(), ..Shared::default() };
        Self { rules, depth: 0, sieve: None, shared: shared.into(), remarks: RefCell::default() }
    }

    /// The reading for something inside this file. With a `sieve`, it is one of several.
    pub fn inner<'b>(&'b self, sieve: Option<Sieve<'b>>) -> Reading<'b> {
        let (rules, shared) = (self.rules, self.shared.clone());
        Reading {
            rules,
            depth: self.depth + 1,
            sieve: sieve.or(self.sieve),
            shared,
            remarks: RefCell::default(),
        }
    }

    /// Takes over what was noted of something inside, which is to be the result.
    pub fn adopt(&self, inner: Reading<'_>) {
        self.remarks.swap(&inner.remarks);
    }

    /// The name that was asked for. Only one archive gets it.
    pub fn take_member(&self) -> Option<String> {
        self.shared.member.take()
    }

    pub fn remarks(&self) -> Remarks {
        self.remarks.take()
    }

    pub fn note_roundoff(&self, roundoff: f64) {
        self.remarks.borrow_mut().roundoff = roundoff;
    }

    pub fn note_underflow(&self) {
        self.remarks.borrow_mut().underflowed = true;
    }

    pub(super) fn note(&self, change: impl FnOnce(&mut Remarks)) {
        change(&mut self.remarks.borrow_mut());
    }

    /// Whether a proof will be about the numbers, so that their rounding counts.
    pub fn counts_rounding(&self) -> bool {
        matches!(self.rules.role, Role::Basis(_))
    }

    /// Adds a notice, unless there is one already of that `kind`, with which it starts.
    pub fn notify(&self, kind: &str, rest: impl FnOnce() -> String) {
        let notices = &mut self.remarks.borrow_mut().notices;
        if !notices.iter().any(|notice| notice.starts_with(kind)) {
            notices.push(format!("{kind}{}", rest()));
        }
    }

    /// Whether a list of numbers may stand for one column.
    pub fn wants_vectors(&self) -> bool {
        matches!(self.rules.role, Role::Start(_) | Role::Basis(_))
    }

    /// Whether a `shape` that suits the role should still yield to another member of an archive.
    pub fn is_second_best(&self, (rows, columns): (usize, usize)) -> bool {
        match self.rules.role {
            Role::Start(_) | Role::Basis(_) => false,
            Role::Samples => rows.min(columns) == 1,
            _ => rows != columns,
        }
    }

    /// Checks a shape against the role alone.
    pub fn check_shape(&self, shape @ (rows, columns): (usize, usize)) -> Result<()> {
        let n = match self.rules.role {
            Role::Start(n) | Role::Basis(n) => n,
            Role::Samples => return Ok(()),
            Role::Mass(n) => {
                ensure!(
                    [(n, n), (n, 1), (1, n)].contains(&shape),
                    "the mass matrix is {rows} × {columns}, but the matrix is {n} × {n}"
                );
                return Ok(());
            }
            Role::Graph => {
                ensure!(
                    rows == columns || (rows == 2 && columns > 3) || matches!(columns, 2 | 3),
                    "the graph is {rows} × {columns}; an adjacency matrix is square, and an edge has two vertices and \
                     perhaps a weight"
                );
                return Ok(());
            }
            Role::Matrix => {
                let edges =
                    if matches!(columns, 2 | 3) { ", and if they are edges, --graph" } else { "" };
                ensure!(
                    rows == columns,
                    "the matrix is {rows} × {columns}, and must be square; if its rows are samples, give --covariance \
                     or --gram{edges}"
                );
                return Ok(());
            }
        };
        let shapes = format!("the vectors are {rows} × {columns}, but the matrix is {n} × {n}");
        ensure!(columns != n || rows >= n, "{shapes}; the vectors must be columns");
        ensure!(rows == n && columns <= n && (columns > 0 || n == 0), "{shapes}");
        ensure!(
            columns == n || self.rules.role == Role::Start(n),
            "{shapes}; a proof needs all {n}, though --columns may pick a few"
        );
        Ok(())
    }

    /// Checks a number of rows or columns against `--max-n`.
    pub fn check_limit(&self, n: usize) -> Result<()> {
        let limit = self.rules.max_n.min(u32::MAX as usize);
        ensure!(
            n <= limit,
            "{n} rows are more than the limit of {limit}; --max-n raises it, and --lowest K, --highest K or \
             --nearest K find a few pairs of any order"
        );
        Ok(())
    }

    /// A reader calls this before it allocates a matrix.
    pub fn check_size(&self, shape: (usize, usize), complex: bool) -> Result<()> {
        if let Some(sieve) = self.sieve {
            // A member that is passed over must still be decompressed.
            sieve(shape).inspect_err(|_| self.earn(self.places(shape)))?;
        }
        self.check_shape(shape)?;
        ensure!(
            shape.0.max(shape.1) <= u32::MAX as usize || !self.is_table(shape),
            "the table has too many rows"
        );
        let order = match self.rules.role {
            Role::Graph if shape.0 != shape.1 => return Ok(()),
            Role::Samples => shape.1,
            _ => shape.0,
        };
        self.check_limit(order)?;
        (self.rules.admit)(order, complex).map_err(anyhow::Error::msg)
    }

    /// Whether the limit is not on the rows of this `shape`.
    fn is_table(&self, shape: (usize, usize)) -> bool {
        self.rules.role == Role::Samples || (self.rules.role == Role::Graph && shape.0 != shape.1)
    }

    fn places(&self, (rows, columns): (usize, usize)) -> u64 {
        let most = self.rules.max_n as u64;
        (rows as u64).saturating_mul(columns as u64).min(most.saturating_mul(most))
    }

    /// The most entries of a list that earn room to expand.
    pub fn most_listed(&self, shape: (usize, usize)) -> u64 {
        self.places(shape).saturating_mul(LISTED_PER_PLACE)
    }

    /// Lets compressed input expand further, for some `entries` of a matrix.
    #[inline]
    pub fn earn(&self, entries: u64) {
        let earned = &self.shared.earned;
        earned.set(earned.get().saturating_add(entries.saturating_mul(BYTES_PER_ENTRY)));
    }

    /// Holds a decompressor to what has been earned.
    pub fn limited<R: Read>(&self, reader: R) -> impl Read + use<R> {
        Limited { reader, shared: self.shared.clone() }
    }

    #[inline]
    pub fn is_finite(&self, part: f64) -> bool {
        part.abs() < self.rules.overflow
    }

    /// Checks that entry (i, j) is finite, unless it is in a triangle that will not be read.
    #[inline]
    pub fn check_entry(&self, (i, j): (usize, usize), value: Wide, mirrored: bool) -> Result<()> {
        let Some(part) = [value.re, value.im].into_iter().find(|&part| !self.is_finite(part))
        else {
            return Ok(());
        };
        if !mirrored && !is_read(self.rules.triangle, (i, j)) {
            return Ok(());
        }
        let (i, j, precision) = (i + 1, j + 1, self.rules.precision);
        ensure!(part.is_finite(), "entry ({i}, {j}) is {part}, and must be finite");
        bail!("entry ({i}, {j}) is {part:e}, which overflows {precision}")
    }
}

pub(super) fn is_read(triangle: Option<Triangle>, (i, j): (usize, usize)) -> bool {
    triangle.is_none_or(|triangle| if triangle == Triangle::Lower { i >= j } else { i <= j })
}

struct Limited<R> {
    reader: R,
    shared: std::rc::Rc<Shared>,
}

impl<R: Read> Read for Limited<R> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let Shared { expanded, earned, .. } = &*self.shared;
        if expanded.get() > earned.get().saturating_add(FREE_BYTES) {
            return Err(io::Error::other(format!(
                "the compressed data expand to over {} MiB and {BYTES_PER_ENTRY} bytes for each entry, \
                 which no matrix needs; if the file is sound, unpack it first",
                FREE_BYTES >> 20
            )));
        }
        let len = self.reader.read(into)?;
        expanded.set(expanded.get() + len as u64);
        Ok(len)
    }
}

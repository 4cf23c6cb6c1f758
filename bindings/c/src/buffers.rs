//! From a caller's pointers and sizes to slices and views.

use core::ffi::{c_char, c_int};
use core::mem::MaybeUninit;
use core::ops::Range;
use core::slice;

use core_crate::{
    Entry, MatMut, MatRef, Scalar, ScratchLen, Solver, Stack, Symmetric, Triangle, bytemuck,
};

use crate::status::*;

/// Options. A null pointer, or all zeros, gives the defaults.
#[derive(Clone, Copy, Default)]
#[repr(C)]
pub struct eigenhone_options {
    /// The most iterations of refinement; 0 stands for 40.
    pub max_iterations: c_int,
    /// With `count` above 0, the tolerance is asked of that many columns only, from `first` on. Columns
    /// count from 0, in ascending order of their eigenvalues.
    pub first: c_int,
    pub count: c_int,
    /// If not 0, a refinement keeps the sign or the phase of each starting vector.
    pub keep_signs: c_int,
}

impl eigenhone_options {
    pub fn columns(&self, n: usize) -> Result<Range<usize>, Refusal> {
        let [first, count] = [self.first, self.count].map(|number| number as usize);
        require(
            self.first >= 0 && self.count >= 0 && (count > 0 || first == 0),
            EIGENHONE_BAD_OPTION,
        )?;
        Ok(if count == 0 { 0..n } else { first..first + count })
    }

    #[inline(always)]
    pub fn solver<'o, T: Scalar>(&self, n: usize, delta: T) -> Result<Solver<'o, T>, Refusal> {
        let columns = self.columns(n)?;
        Ok(self.plain_solver(delta)?.columns(columns))
    }

    /// With no range of columns.
    #[inline(always)]
    pub fn plain_solver<'o, T: Scalar>(&self, delta: T) -> Result<Solver<'o, T>, Refusal> {
        let mut solver = Solver::new(delta);
        require(self.max_iterations >= 0, EIGENHONE_BAD_OPTION)?;
        if self.max_iterations > 0 {
            solver = solver.max_iterations(self.max_iterations as usize);
        }
        Ok(if self.keep_signs != 0 { solver.keep_signs() } else { solver })
    }
}

/// A matrix by columns, and its leading dimension.
pub type Strided<E> = (*const E, c_int);

/// What every call has.
pub struct Arguments<T, E> {
    pub uplo: c_char,
    pub n: c_int,
    pub a: Strided<E>,
    pub b: Option<Strided<E>>,
    pub delta: T,
    pub x: Strided<E>,
    pub work: (*mut E, isize),
    pub options: *const eigenhone_options,
}

/// The memory that a call has taken so far, in up to `MOST` buffers. It hands out no two references that could alias.
pub struct Buffers<const MOST: usize = 6> {
    pub n: usize,
    /// The addresses of each buffer, and whether it is written.
    taken: [(usize, usize, bool); MOST],
    count: usize,
}

impl<const MOST: usize> Buffers<MOST> {
    /// # Safety
    ///
    /// Each pointer that is later given to a method must be null, misaligned, or valid for what that
    /// method makes of it, for as long as the result is used.
    #[inline(always)]
    pub unsafe fn new(n: usize) -> Self {
        Self { n, taken: [(0, 0, false); MOST], count: 0 }
    }

    /// Checks a buffer, and returns a pointer that a slice of that length may have.
    fn take<V>(
        &mut self,
        start: *const V,
        len: usize,
        is_written: bool,
    ) -> Result<*mut V, Refusal> {
        if len == 0 {
            return Ok(core::ptr::dangling_mut());
        }
        require(start.is_aligned(), EIGENHONE_BAD_POINTER)?;
        self.take_bytes(start.addr(), len.saturating_mul(size_of::<V>()), is_written)?;
        Ok(start.cast_mut())
    }

    fn take_bytes(&mut self, start: usize, len: usize, is_written: bool) -> Result<(), Refusal> {
        require(start != 0, EIGENHONE_BAD_POINTER)?;
        let end = start.checked_add(len).filter(|_| isize::try_from(len).is_ok());
        let end = end.ok_or(Refusal(EIGENHONE_BAD_SIZE))?;
        let is_clear = |&(from, to, written): &(usize, usize, bool)| {
            to <= start || end <= from || !(written || is_written)
        };
        require(self.taken.iter().all(is_clear), EIGENHONE_OVERLAP)?;
        *self.taken.get_mut(self.count).ok_or(Refusal(EIGENHONE_OVERLAP))? =
            (start, end, is_written);
        self.count += 1;
        Ok(())
    }

    pub fn list<'a, V>(&mut self, start: *mut V, len: usize) -> Result<&'a mut [V], Refusal> {
        // SAFETY: it is valid by the contract of `new`, and `take` has seen that it is apart from the rest.
        Ok(unsafe { slice::from_raw_parts_mut(self.take(start, len, true)?, len) })
    }

    pub fn shared<'a, V>(&mut self, start: *const V, len: usize) -> Result<&'a [V], Refusal> {
        // SAFETY: it is valid by the contract of `new`, and `take` has seen that nothing writes to it.
        Ok(unsafe { slice::from_raw_parts(self.take(start, len, false)?, len) })
    }

    /// The entries that a matrix of some `columns` spans, and its strides.
    fn span(&self, leading: c_int, columns: usize) -> Result<(usize, (usize, usize)), Refusal> {
        let (n, stride) = (self.n, leading as usize);
        require(leading >= 0 && stride >= n, EIGENHONE_BAD_SIZE)?;
        Ok((
            columns.checked_sub(1).map_or(0, |last| last.saturating_mul(stride).saturating_add(n)),
            (1, stride),
        ))
    }

    #[inline(always)]
    pub fn input<'a, E: Entry>(
        &mut self,
        (start, leading): Strided<E>,
        columns: usize,
    ) -> Result<MatRef<'a, E>, Refusal> {
        let (len, strides) = self.span(leading, columns)?;
        Ok(MatRef::strided(self.shared(start, len)?, (self.n, columns), strides)?)
    }

    #[inline(always)]
    pub fn output<'a, E: Entry>(
        &mut self,
        (start, leading): Strided<E>,
        columns: usize,
    ) -> Result<MatMut<'a, E>, Refusal> {
        let (len, strides) = self.span(leading, columns)?;
        Ok(MatMut::strided(self.list(start.cast_mut(), len)?, (self.n, columns), strides)?)
    }

    #[inline(always)]
    pub fn symmetric<'a, E: Entry>(
        &mut self,
        matrix: Strided<E>,
        uplo: c_char,
    ) -> Result<Symmetric<'a, E>, Refusal> {
        let ((triangle, is_by_rows), view) = (layout::<E>(uplo)?, self.input(matrix, self.n)?);
        Ok(Symmetric::dense(if is_by_rows { view.transposed() } else { view }, triangle)?)
    }

    /// `count` matrices, each a `stride` after the last.
    pub fn stack<'a, E: Entry>(
        &mut self,
        (start, leading): Strided<E>,
        (count, stride): (usize, usize),
        uplo: c_char,
    ) -> Result<Stack<'a, E>, Refusal> {
        let ((triangle, is_by_rows), (each, (down, across))) =
            (layout::<E>(uplo)?, self.span(leading, self.n)?);
        let (row, column) = if is_by_rows { (across, down) } else { (down, across) };
        let last = count.checked_sub(1).filter(|_| each > 0);
        let len = last.map_or(0, |last| last.saturating_mul(stride).saturating_add(each));
        Ok(Stack::strided(
            self.shared(start, len)?,
            (count, self.n),
            (stride, row, column),
            triangle,
        )?)
    }

    /// A copy of what may be null, so it may overlap anything.
    pub fn copy<V: Copy>(&self, place: *const V) -> Result<Option<V>, Refusal> {
        require(place.is_aligned(), EIGENHONE_BAD_POINTER)?;
        // SAFETY: it is null or valid, by the contract of `new`. It is read before any buffer is taken.
        Ok(unsafe { place.as_ref() }.copied())
    }

    /// A place for a result that the caller need not ask for.
    #[inline(always)]
    pub fn optional<'a, V>(
        &mut self,
        place: *mut V,
    ) -> Result<Option<&'a mut MaybeUninit<V>>, Refusal> {
        Ok(self.list(place.cast(), usize::from(!place.is_null()))?.first_mut())
    }

    /// The workspace: first `lists` of n entries, and then the scratch of some `len`. For a query it
    /// writes the fastest length, and gives nothing.
    #[inline(always)]
    pub fn work<'a, T: Scalar, E: Entry<Real = T>>(
        &mut self,
        (start, given): (*mut E, isize),
        (lists, len): (usize, ScratchLen),
    ) -> Result<Option<[&'a mut [E]; 2]>, Refusal> {
        let [least, fastest] = [len.least(), len.fastest()].map(|len| work_len(self.n, lists, len));
        if given == -1 {
            require(fastest <= isize::MAX as usize / size_of::<E>(), EIGENHONE_BAD_SIZE)?;
            // It must not round down.
            let len = T::from(fastest).unwrap_or_else(T::infinity);
            let len = if len.to_usize() < Some(fastest) { len + len * T::epsilon() } else { len };
            let parts: &mut [T] =
                bytemuck::try_cast_slice_mut(self.list(start, 1)?).unwrap_or_default();
            parts.iter_mut().zip([len, T::zero()]).for_each(|(part, value)| *part = value);
            return Ok(None);
        }
        require(given >= 0 && given as usize >= least, EIGENHONE_SHORT_WORK)?;
        let parts = self.list(start, given as usize)?.split_at_mut_checked(lists * self.n);
        Ok(Some(parts.ok_or(Refusal(EIGENHONE_SHORT_WORK))?.into()))
    }
}

/// A size, which must not be negative.
pub fn size(number: impl TryInto<usize>) -> Result<usize, Refusal> {
    number.try_into().map_err(|_| Refusal(EIGENHONE_BAD_SIZE))
}

/// For `uplo`: the matrices are by rows, as a C array `a[i][j]` is, and the entries with i >= j are read.
pub const EIGENHONE_ROWS_LOWER: c_char = 1;
/// The same, and those with i <= j are read.
pub const EIGENHONE_ROWS_UPPER: c_char = 2;

/// The triangle of a dense matrix, and whether it must be transposed. A real one need not be.
#[inline(always)]
fn layout<E: Entry>(uplo: c_char) -> Result<(Triangle, bool), Refusal> {
    let is_complex = size_of::<E>() > size_of::<E::Real>();
    match (uplo, is_complex) {
        (EIGENHONE_ROWS_LOWER, true) | (EIGENHONE_ROWS_UPPER, false) => {
            Ok((Triangle::Lower, is_complex))
        }
        (EIGENHONE_ROWS_LOWER | EIGENHONE_ROWS_UPPER, _) => Ok((Triangle::Upper, is_complex)),
        _ => Ok((triangle(uplo)?, false)),
    }
}

pub fn triangle(uplo: c_char) -> Result<Triangle, Refusal> {
    match uplo as u8 {
        b'L' | b'l' => Ok(Triangle::Lower),
        b'U' | b'u' => Ok(Triangle::Upper),
        _ => Err(Refusal(EIGENHONE_BAD_UPLO)),
    }
}

pub fn work_len(n: usize, lists: usize, scratch: usize) -> usize {
    lists.saturating_mul(n).saturating_add(scratch)
}

/// Writes the first index of the range that each index is in, to a list of the workspace.
pub fn number_ranges<E: Entry>(
    list: &mut [E],
    ranges: impl Iterator<Item = Range<usize>>,
) -> *const c_int {
    let numbers: &mut [c_int] = bytemuck::try_cast_slice_mut(list).unwrap_or_default();
    (0..).zip(&mut *numbers).for_each(|(j, number)| *number = j);
    for range in ranges {
        let first = range.start as c_int;
        numbers.get_mut(range).unwrap_or_default().fill(first);
    }
    numbers.as_ptr()
}

//! Telling of the progress of long work, and being told to stop it.

use super::error::Error;

/// The observer asked to stop.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Cancelled;

/// Hears, before each block of a pass over some columns, how many are done and how many there are.
pub(crate) type Watch<'a> = &'a mut dyn FnMut(usize, usize) -> Result<(), Cancelled>;

/// The [`Watch`] of work that nobody observes.
#[inline]
pub(crate) fn unwatched(_: usize, _: usize) -> Result<(), Cancelled> {
    Ok(())
}

/// Why some work ended with no result.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Stop {
    Refused(Error),
    Cancelled,
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Refused(error)
    }
}

impl From<Cancelled> for Stop {
    fn from(Cancelled: Cancelled) -> Self {
        Self::Cancelled
    }
}

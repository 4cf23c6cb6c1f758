//! Choosing among the matrices of one file.

use std::cell::Cell;
use std::prelude::v1::*;

use anyhow::{Error, Result, anyhow, bail};

use super::contents::Contents;
use super::reading::Reading;

/// The most names that a message lists.
const LISTED: usize = 24;

/// How well a member suits, when no name was given. Only one may suit best.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Fit {
    None,
    /// 1 × 1, which is likely a parameter.
    Scalar,
    /// A vector where a matrix would suit too, or the like.
    SecondBest,
    Plain,
    /// The file marks it as its matrix.
    Principal,
    Named,
}

/// Members come one after another, and cannot be gone back to. So each is read whole if it is the best
/// so far, and otherwise only as far as its shape.
pub struct Chooser<'r, 'a> {
    reading: &'r Reading<'a>,
    wanted: Option<String>,
    /// Those that have a shape.
    seen: Vec<(String, (usize, usize), Fit)>,
    best: Option<(Fit, Result<Contents>)>,
    /// Why the first member that has none is no matrix.
    first_fault: Option<Error>,
}

impl<'r, 'a> Chooser<'r, 'a> {
    pub fn new(reading: &'r Reading<'a>) -> Self {
        Self {
            reading,
            wanted: reading.take_member(),
            seen: Vec::new(),
            best: None,
            first_fault: None,
        }
    }

    /// Offers a member, which may be the file's `principal` matrix. It answers to its whole `name`, and
    /// to any of its `short` ones.
    pub fn offer(
        &mut self,
        (name, short): (&str, &[&str]),
        principal: bool,
        read: impl FnOnce(&Reading<'_>) -> Result<Contents>,
    ) {
        let is_named =
            self.wanted.as_ref().map(|wanted| wanted == name || short.contains(&wanted.as_str()));
        let (to_beat, found) =
            (self.best.as_ref().map_or(Fit::None, |best| best.0), Cell::new(None));
        let sieve = |shape: (usize, usize)| {
            let fit = match is_named {
                Some(true) => Fit::Named,
                None if self.reading.check_shape(shape).is_ok() => match shape {
                    _ if principal && !self.reading.is_second_best(shape) => Fit::Principal,
                    (1, 1) | (0, 0) => Fit::Scalar,
                    _ if self.reading.is_second_best(shape) => Fit::SecondBest,
                    _ => Fit::Plain,
                },
                _ => Fit::None,
            };
            found.set(Some((shape, fit)));
            if fit > to_beat { Ok(()) } else { Err(anyhow!("it is passed over")) }
        };
        let inner = self.reading.inner(Some(&sieve));
        let outcome = read(&inner).map_err(|error| error.context(name.escape_debug().to_string()));
        let fit = found
            .get()
            .map_or(if is_named == Some(true) { Fit::Named } else { Fit::None }, |found| found.1);
        self.seen
            .extend(found.get().map(|(shape, fit)| (name.escape_debug().to_string(), shape, fit)));
        if fit > to_beat {
            self.reading.adopt(inner);
            self.best = Some((fit, outcome));
        } else if found.get().is_none() && self.first_fault.is_none() {
            self.first_fault = outcome.err();
        }
    }

    /// The one member that suits best.
    pub fn finish(self) -> Result<Contents> {
        let Self { reading, wanted, seen, best, first_fault } = self;
        let list = |least: Fit| {
            let fitting = seen.iter().filter(|member| member.2 >= least);
            let mut names: Vec<String> =
                fitting.map(|(name, (m, n), _)| format!("{name} ({m} × {n})")).collect();
            if names.len() > LISTED {
                let more = names.split_off(LISTED).len();
                names.push(format!("and {more} more"));
            }
            if names.is_empty() { "none".into() } else { names.join(", ") }
        };
        match (best, wanted, &seen[..], first_fault) {
            (Some((fit, _)), ..) if seen.iter().filter(|member| member.2 == fit).count() > 1 => {
                bail!("the file holds several matrices; pick one as FILE:NAME, from {}", list(fit))
            }
            (Some((_, outcome)), ..) => outcome,
            (_, Some(wanted), ..) => {
                bail!("there is no matrix named {wanted}; the file holds {}", list(Fit::None))
            }
            (_, _, [], fault) => Err(fault.unwrap_or_else(|| anyhow!("the file holds no matrix"))),
            (_, _, [(name, shape, _)], _) => Err(reading
                .check_shape(*shape)
                .err()
                .unwrap_or_else(|| anyhow!("it does not suit"))
                .context(name.clone())),
            _ => {
                bail!("no matrix has the shape that is needed; the file holds {}", list(Fit::None))
            }
        }
    }
}

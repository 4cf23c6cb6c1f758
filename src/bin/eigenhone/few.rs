//! `eigenhone solve`, for a few pairs.

use std::ops::ControlFlow;
use std::time::Instant;

use anyhow::{Result, anyhow};
use eigenhone::files::{Dense, Number, Real};
use eigenhone::{Error, Event, Few};

use crate::arguments::Wanted;
use crate::inputs::Inputs;
use crate::outputs::Staged;
use crate::plan::Planned;
use crate::report::{self, Rendered, Run, Solved};

impl Planned<'_> {
    pub fn solve_few<T: Real, E: Number<Real = T>>(
        &self,
        inputs: Inputs,
        wanted: Wanted,
    ) -> Result<Rendered> {
        let (arguments, (problem, start)) =
            (self.arguments, inputs.convert::<E>(&self.arguments.common, false)?);
        let (a, b) = problem.views();
        let mut few = match wanted {
            Wanted::Lowest(count) => Few::lowest(count),
            Wanted::Highest(count) => Few::highest(count),
            Wanted::Nearest(count, shift) => Few::nearest(count, T::narrow(shift)),
        };
        few = b.into_iter().fold(few, Few::mass).max_memory(self.memory.limit());
        few = start.iter().map(|(start, _)| start.view()).fold(few, Few::start);

        let began = Instant::now();
        let mut observer = |event: &Event<T>| {
            self.progress.show(event);
            ControlFlow::Continue(())
        };
        let solved = self.solver(false).observe(&mut observer).eigen_few(a, few);
        let eigen = solved.map_err(|error| match error {
            Error::OutOfMemory => anyhow!("{error}; ask for fewer pairs, or for --precision f32"),
            error => error.into(),
        })?;
        let run = Run::new(&arguments.common, &problem, Some(self.delta), began.elapsed());

        self.progress.say("writing");
        let (report, values, outputs) = (eigen.report(), eigen.values(), &self.outputs);
        let mut staged = Staged::default();
        for (output, numbers) in
            [(&outputs.values, values), (&outputs.value_errors, report.value_errors())]
        {
            let mut list = Dense::<T>::list(numbers.len())?;
            list.copy_from_slice(numbers);
            staged.add(output, &list, None::<fn() -> _>)?;
        }
        if outputs.vectors.is_some() {
            let mut vectors = Dense::zeros(a.order(), values.len())?;
            vectors.view_mut().copy_from(eigen.vectors())?;
            staged.add(&outputs.vectors, &vectors, None::<fn() -> _>)?;
        }
        let (columns, history) = (0..values.len(), eigen.history().to_vec());
        let shown = staged.is_empty().then(|| columns.clone().collect());
        staged.commit()?;
        let method = arguments.method;
        Ok(report::solved(
            run,
            &Solved { method, report, history, values, columns, matched: None, shown },
        ))
    }
}

//! A progress bar, on a terminal, for runs that take over half a second.

use std::cell::Cell;
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::thread::JoinHandle;
use std::time::Duration;

use eigenhone::Event;
use eigenhone::files::Real;
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

const DELAY: Duration = Duration::from_millis(500);

pub struct Progress {
    bar: ProgressBar,
    stage: Cell<&'static str>,
    /// Reveals the bar after the delay, unless its channel closes first.
    timer: Option<(Sender<()>, JoinHandle<()>)>,
}

impl Progress {
    pub fn start(message: &'static str) -> Self {
        let bar = ProgressBar::hidden()
            .with_style(style("{spinner} {elapsed:>4} {msg}"))
            .with_message(message);
        let (sender, receiver) = channel();
        let shown = bar.clone();
        let reveal = move || {
            if receiver.recv_timeout(DELAY) == Err(RecvTimeoutError::Timeout) {
                shown.set_draw_target(ProgressDrawTarget::stderr());
                shown.enable_steady_tick(Duration::from_millis(100));
            }
        };
        let on_terminal = std::io::IsTerminal::is_terminal(&std::io::stderr());
        let timer = on_terminal.then(|| std::thread::Builder::new().spawn(reveal).ok()).flatten();
        Self { bar, stage: Cell::new(message), timer: timer.map(|timer| (sender, timer)) }
    }

    pub fn say(&self, message: &'static str) {
        self.bar.set_message(message);
    }

    pub fn show<T: Real>(&self, event: &Event<T>) {
        match *event {
            Event::Start { done, total, .. } => self.advance("finding a start", done, total),
            Event::Progress { done, total, .. } => self.advance("refining", done, total),
            Event::Proof { done, total, .. } => self.advance("proving", done, total),
            Event::Iteration(iteration) => {
                let (number, estimate) = (iteration.number, iteration.estimate);
                self.bar.set_position(iteration.columns as u64);
                self.bar.set_message(format!("estimate {estimate:.1e} after iteration {number}"));
            }
            _ => {}
        }
    }

    fn advance(&self, stage: &'static str, done: usize, total: usize) {
        if self.bar.length().is_none() {
            self.bar
                .set_style(style("{spinner} {elapsed:>4} [{bar:30}] {pos}/{len} columns  {msg}"));
        }
        // The estimate after an iteration stays in view during the next.
        if self.stage.replace(stage) != stage {
            self.say(stage);
        }
        self.bar.set_length(total as u64);
        self.bar.set_position(done as u64);
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some((sender, timer)) = self.timer.take() {
            drop(sender);
            let _ = timer.join();
        }
        self.bar.finish_and_clear();
    }
}

fn style(template: &str) -> ProgressStyle {
    ProgressStyle::with_template(template)
        .unwrap_or_else(|_| ProgressStyle::default_bar())
        .progress_chars("=> ")
}

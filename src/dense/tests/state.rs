//! The parts that keep the columns in step, and the pace.

use std::vec;
use std::vec::Vec;

use crate::base::lists::typed_mut;
use crate::contract::{ClusterGaps, Readiness, Reason};
use crate::dense::columns::Links;
use crate::dense::pace::{Pace, Shortfall};
use crate::dense::state::State;
use crate::dense::testing::unit_vectors;

/// Unit vectors with these eigenvalues and residuals, each known to 1e-3.
fn state(values: &[f64], residuals: &[f64]) -> State<'static, f64> {
    let state = unit_vectors(values, &vec![1.0; values.len()]);
    state.estimate.residual.copy_from_slice(residuals);
    state.estimate.error.fill(1e-3);
    state
}

fn known(state: &State<'_, f64>) -> Vec<bool> {
    (0..state.order()).map(|j| state.estimate.is_known(j)).collect()
}

#[test]
fn a_column_that_changes_rank_is_unknown_unless_within_its_cluster() {
    let mut state = state(&[1.0, 0.0, 2.0, 4.0, 3.0], &[0.1, 0.2, 0.3, 0.4, 0.5]);
    state.clusters.set(3, true);
    state.sort();
    assert_eq!(known(&state), [false, false, true, true, true]);
    assert_eq!(state.estimate.residual, [0.2, 0.1, 0.3, 0.5, 0.4]);
    assert_eq!((state.spectrum.get(0).high(), state.basis.high.at(1, 0)), (0.0, 1.0));
}

#[test]
fn a_cluster_that_changes_is_unknown() {
    let mut state = state(&[0.0, 0.05, 0.5, 0.65, 1.0, 1.15, 1.5, 1.75], &[0.0; 8]);
    [2, 6].into_iter().for_each(|j| state.clusters.set(j, true));
    state.update_clusters(ClusterGaps { form: 0.1, hold: 0.2 });
    assert!(state.clusters.iter().eq([0..2, 2..4]));
    assert_eq!(known(&state), [false, false, true, true, true, true, false, false]);
}

#[test]
fn wanted_columns_are_widened_until_the_rest_are_clear() {
    let values = [0.0, 1.0, 2.0, 3.0, 4.0, 5.0];
    assert_eq!(state(&values, &[1e-3; 6]).closure(2..3), 2..3);
    // A poor column counts from afar, and not only as a neighbour.
    assert_eq!(state(&values, &[0.1, 0.0, 0.0, 0.0, 0.0, 0.0]).closure(3..4), 0..4);
    // So does the residual of the wanted one itself.
    assert_eq!(
        state(&values.map(|it| it / 4.0), &[0.0, 0.0, 0.0, 0.0, 0.0, 3e-3]).closure(5..6),
        4..6
    );
    let mut clustered = state(&values, &[0.0; 6]);
    clustered.clusters.set(2, true);
    assert_eq!([1..3, 3..5, 3..3].map(|wanted| clustered.closure(wanted)), [1..4, 2..5, 3..3]);
}

#[test]
fn links_that_overlap_are_one_range() {
    let mut room = [0.0; 9];
    let mut links = Links::<f64>::new(typed_mut(&mut room));
    links.clear(0..9);
    [1..4, 1..3, 3..5, 5..7].into_iter().for_each(|link| links.add(link));
    assert_eq!([0, 5, 7].map(|from| links.next_range(from)), [Some(1..5), Some(5..7), None]);
}

#[test]
fn a_stall_tries_each_remedy_and_then_ends() {
    let left =
        Shortfall { squares: 1.0, values: 0.0, was_cheap: false, level: 0, only_rounding: false };
    // When each remedy comes into force, and when it ends.
    let course = |left: Shortfall<f64>| {
        let (mut pace, mut remedies) = (Pace::new(false), Vec::new());
        while pace.note(left, Ok(())).is_ok() {
            remedies.push([pace.thorough, pace.takes_all, pace.readiness == Readiness::Wide]);
        }
        let first = |remedy: usize| remedies.iter().position(|in_force| in_force[remedy]).unwrap();
        ([0, 1, 2].map(first), remedies.len())
    };
    assert_eq!(course(left), ([2, 4, 8], 12));
    // Known columns that stay as they were get each remedy once. Two cheap iterations go uncounted.
    assert_eq!(course(Shortfall { squares: 1e-9, ..left }), ([1, 2, 3], 4));
    assert_eq!(course(Shortfall { squares: 1e-9, was_cheap: true, ..left }), ([3, 4, 5], 6));

    // Columns that become known one by one put off the last remedy, until none is left.
    let mut pace = Pace::new(false);
    for unknown in (80..100).rev() {
        assert_eq!(pace.note(Shortfall { squares: f64::from(unknown), ..left }, Ok(())), Ok(()));
    }
    assert!(pace.thorough && pace.readiness == Readiness::Usual);
    assert!((0..12).any(|_| pace.note(Shortfall { squares: 80.0, ..left }, Ok(())).is_err()));

    // Trouble with a cluster ends it only in an iteration that gains nothing.
    let (mut pace, trouble) = (Pace::new(false), Err(Reason::Diverged));
    assert_eq!(pace.note(left, trouble), Ok(()));
    assert_eq!(pace.note(Shortfall { level: -9, ..left }, trouble), Ok(()));
    assert_eq!(pace.note(left, trouble), trouble);

    let (mut pace, left) = (Pace::new(false), Shortfall { only_rounding: true, ..left });
    assert_eq!([(); 2].map(|()| pace.note(left, Ok(()))), [Ok(()), Err(Reason::Rounding)]);
}

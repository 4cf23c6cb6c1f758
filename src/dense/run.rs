//! A job from end to end. Only its first lines know what the entries are.

use super::columns::{Basis, Measures, Phases};
use super::duals::Duals;
use super::finish::Outcome;
use super::given::examine_start;
use super::lengths::Room;
use super::probes::Probes;
use super::published::Published;
use super::solve::{Problem, Solve};
use super::state::{STATE_LISTS, State};
use crate::arith::self_test::keeps_subnormals;
use crate::base::entry::Entry;
use crate::base::guarded::Subslices;
use crate::base::scalar::{Scalar, min};
use crate::base::scratch::take;
use crate::base::watch::Stop;
use crate::contract::{Event, check_flushed, watching};
use crate::gemm::DEPTH;
use crate::matrix::Symmetric;
use crate::problem::{
    Balance, Conditioning, Eigenpairs, Formed, Job, KnownResiduals, LowWords, PENCIL_LISTS, Pencil,
    Request, Root, Standard, find_sizes,
};
use crate::start::decompose_parts;

/// Takes a [`Solve`] from its first vectors to its outcome. It is told whether the caller's are to be used.
pub(super) type Course<'a, T> =
    &'a dyn Fn(&mut Solve<'_, T>, bool, &mut [T]) -> Result<Outcome, Stop>;

/// Solves A x = λ x, by a `published` method if one is given.
pub(crate) fn solve<T: Scalar, E: Entry<Real = T>>(
    a: Symmetric<'_, E>,
    published: Option<Published<T>>,
    job: &mut Job<'_, T>,
    scratch: &mut [T],
) -> Result<(), Stop> {
    match published {
        Some(method) => run_standard(
            a,
            (&|solve, _, scratch| Ok(method.refine(solve, scratch)), a.order()),
            job,
            scratch,
        ),
        None => run_standard(
            a,
            (&|solve, is_given, scratch| solve.refine(is_given, scratch), DEPTH),
            job,
            scratch,
        ),
    }
}

/// Solves A x = λ B x.
pub(crate) fn solve_pencil<T: Scalar, E: Entry<Real = T>>(
    a: Symmetric<'_, E>,
    b: Symmetric<'_, E>,
    job: &mut Job<'_, T>,
    scratch: &mut [T],
) -> Result<(), Stop> {
    run_pencil(a, b, &|solve, is_given, scratch| solve.refine(is_given, scratch), job, scratch)
}

/// The sums of its `course` are cut into blocks of some depth.
pub(super) fn run_standard<T: Scalar, E: Entry<Real = T>>(
    a: Symmetric<'_, E>,
    course: (Course<'_, T>, usize),
    job: &mut Job<'_, T>,
    scratch: &mut [T],
) -> Result<(), Stop> {
    let standard = Standard::new(a, E::entries_mut(scratch))?;
    run_checked(standard, None, course, job, scratch)
}

/// Solves A x = λ x for a matrix in three words.
pub(crate) fn solve_formed<T: Scalar, E: Entry<Real = T>>(
    formed: Formed<'_, T, E>,
    job: &mut Job<'_, T>,
    scratch: &mut [T],
) -> Result<(), Stop> {
    let standard = Standard::of_formed(formed, E::entries_mut(scratch))?;
    let course: Course<'_, T> = &|solve, is_given, scratch| solve.refine(is_given, scratch);
    run_checked(standard, Some(formed.low_words()), (course, DEPTH), job, scratch)
}

fn run_checked<T: Scalar, E: Entry<Real = T>>(
    standard: Standard<'_, T, E>,
    low_words: Option<LowWords<'_, T>>,
    course: (Course<'_, T>, usize),
    job: &mut Job<'_, T>,
    scratch: &mut [T],
) -> Result<(), Stop> {
    let a = standard.a.matrix;
    let (lists, mut scratch) = scratch.cut(a.order() * STATE_LISTS);
    let sizes = take(&mut scratch, a.order() * E::PARTS);
    let is_of_samples = low_words.is_some_and(|low| low.error > T::zero());
    let sizes = find_sizes(standard.a, is_of_samples, sizes).then_some(&*sizes);
    if !keeps_subnormals::<T>() {
        let squares = sizes.unwrap_or_default().iter().map(|&d| d * d);
        check_flushed(a, standard.scale, squares.fold(T::one(), min))?;
    }
    let problem = Problem {
        operator: standard.operator(job.request.engine, scratch),
        reduction: &standard,
        decompose: decompose_parts::<T, E>,
        measures: Measures { sizes, norms: None, mass: Conditioning::none() },
        balance: sizes.map(|sizes| Balance::new(standard.a, sizes, &mut scratch)),
        low_words,
        seed: standard.a.seed(),
        units: None,
    };
    run(&problem, course, job, lists, scratch)
}

pub(super) fn run_pencil<T: Scalar, E: Entry<Real = T>>(
    a: Symmetric<'_, E>,
    b: Symmetric<'_, E>,
    course: Course<'_, T>,
    job: &mut Job<'_, T>,
    scratch: &mut [T],
) -> Result<(), Stop> {
    let (engine, (lists, scratch)) = (job.request.engine, scratch.cut(a.order() * STATE_LISTS));
    let mut scratch = E::entries_mut(scratch);
    let pencil = Pencil::new(a, b, take(&mut scratch, a.order() * PENCIL_LISTS))?;
    let root = Root::new(
        engine,
        pencil,
        &mut scratch,
        &mut watching(job.observer, |done, total| Event::Start { done, total }),
    )?;
    if !keeps_subnormals::<T>() {
        [a, b].into_iter().try_for_each(|it| check_flushed(it, pencil.scale, T::one()))?;
    }
    let mut scratch = E::parts_mut(scratch);
    let sizes = take(&mut scratch, a.order() * E::PARTS);
    let sizes = find_sizes(pencil.a, true, sizes).then_some(&*sizes);
    let problem = Problem {
        operator: pencil.operator(engine, scratch),
        reduction: &root,
        decompose: decompose_parts::<T, E>,
        measures: Measures { sizes, norms: Some(root.norms), mass: root.conditioning },
        balance: sizes.map(|sizes| Balance::new(pencil.a, sizes, &mut scratch)),
        low_words: None,
        seed: root.seed,
        units: Some(pencil.units),
    };
    run(&problem, (course, DEPTH), job, lists, scratch)
}

/// `lists` is the storage of the [`State`].
#[inline(never)]
fn run<T: Scalar>(
    problem: &Problem<'_, T>,
    (course, depth): (Course<'_, T>, usize),
    job: &mut Job<'_, T>,
    lists: &mut [T],
    mut scratch: &mut [T],
) -> Result<(), Stop> {
    let Job {
        request,
        pairs: Eigenpairs { values, vectors, low },
        summary,
        observer,
        inspector,
        known,
    } = job;
    let (operator, n, kernel) = (&problem.operator, values.len(), request.engine.kernel);
    let mut is_given = request.has_start;
    if is_given && !request.polish {
        let x = operator.form(vectors.as_ref());
        // With no iterations a start is only assessed, however poor it is.
        is_given =
            examine_start(kernel, x, problem.reduction, scratch)? || request.max_iterations == 0;
    }
    let mut seed = problem.seed;
    for j in 0..if request.has_start { n } else { 0 } {
        (j * vectors.rows()..)
            .zip(vectors.column(j))
            .for_each(|(place, &part)| seed.absorb(place, part));
    }
    let mass = problem.measures.mass;
    let goal = request.goal.with_mass(mass.condition);
    let request = &Request { goal, ..request.clone() };
    summary.condition = mass.condition;

    let (values_low, low) = low.as_mut().map(|(values, low)| (&mut **values, low.as_mut())).unzip();
    let room = Room::new(n, operator.parts, operator.b.is_some(), low.is_some(), depth);
    let phases = Phases {
        kernel,
        units: problem.units.map(|units| units.factors),
        keep: request.keep_signs,
    };
    let basis = Basis {
        kernel,
        high: vectors.as_mut(),
        low,
        phases: (operator.parts > 1).then_some(phases),
    };
    let of_b = operator.b.map_or(0, |b| b.factor.most_repeats());
    let repeats = operator.a.factor.most_repeats().max(of_b);
    let state = State { repeats, ..State::new(basis, values, problem.measures, lists) };
    let duals = Duals::new(operator, state.height(), &mut scratch);
    let probes =
        Probes::new(operator, (problem.reduction, seed), problem.low_words, &state, &mut scratch);
    let mut solve = Solve {
        problem,
        request,
        room,
        probes,
        duals,
        state,
        summary: *summary,
        observer: *observer,
        inspector: inspector.as_mut(),
        known: known.as_mut().map(KnownResiduals::as_mut),
        first_defect: None,
        costliest: None,
    };

    let outcome =
        solve.begin(is_given, scratch).and_then(|()| course(&mut solve, is_given, scratch));
    let finished = outcome.map(|outcome| solve.finish(outcome, values_low, scratch));
    *summary = solve.summary;
    finished
}

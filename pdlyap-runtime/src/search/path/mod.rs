//! The search for a run that never settles: some first steps, and then a cycle that may drift.
//!
//! For each `shape` of run, the method's equations leave a space of runs along one direction, which is found exactly. The
//! interpolation inequalities are linear in the Gram matrix of a run over that space, so one semidefinite program maximises
//! their margin. Each column of a rounded factor of that matrix is one direction of the witness.

mod shape;

use std::sync::Arc;

use nalgebra::DMatrix;
use pdlyap_kernel::error::Result;
use pdlyap_kernel::exact::{Budget, Rational, Row, rational, rounded};
use pdlyap_kernel::problem::{Block, Datum, Model, Rule, Scope};
use pdlyap_kernel::theorem::{Direction, Path, Witness};
use pdlyap_kernel::window::Window;
use pdlyap_solver::cones::{pack, triangle, unpack};
use pdlyap_solver::sdp::Sdp;

use self::shape::{Runs, Shape};
use crate::search::shared::progress::{Monitor, Stop};
use crate::search::shared::scaling::Units;

/// The most points in all the steps of a run, the most steps in its cycle, and the most before that.
const POINTS: usize = 28;
const PERIOD: usize = 8;
const LEAD: usize = 3;
/// The most functions whose two ways of drifting are combined.
const DRIFTING: usize = 4;

/// A witness of the rate 1 that refutes convergence.
pub fn never_settling(model: &Arc<Model>, state_units: &[f64], stop: &Stop) -> Option<Witness> {
    model.has_one_map().then_some(())?;
    let start = Witness::start_interpolation(model).ok()?;
    let step = Witness::interpolation(model).ok()?;
    let start = start.as_ref().map(|start| start.window());
    let step = step.window();
    let fits = |shape: &Shape| (1..=POINTS).contains(&((shape.lead + shape.period) * step.points.len()));
    // Here the lead of a shape does not count the step that computes a start.
    let attempt = |start: Option<&Window>, shape: Shape| {
        let shape = Shape { lead: shape.lead + usize::from(start.is_some()), ..shape };
        let windows: Vec<&Window> =
            start.into_iter().chain(std::iter::repeat(step)).take(shape.lead + shape.period).collect();
        (!stop.is_stopped()).then(|| search(&windows, shape, state_units, stop).ok()?)?
    };
    let witness = |shape: Shape| Witness::path(model, attempt(start, shape)?).ok();
    // From a free start a cycle needs no lead. If there is one, a prescribed start may take some steps to reach it.
    let cycle = |period: usize| {
        let shape = Some(Shape { lead: 0, period, drift: None }).filter(fits)?;
        let free = attempt(None, shape)?;
        let mut leads = (0..=LEAD).map(|lead| Shape { lead, ..shape }).filter(fits);
        if start.is_none() { Witness::path(model, free).ok() } else { leads.find_map(witness) }
    };
    let drift = |lead: usize| {
        let kinds = 0..1 << model.functions().len().min(DRIFTING);
        let shapes =
            (1..=2).flat_map(|period| kinds.clone().map(move |kinds| Shape { lead, period, drift: Some(kinds) }));
        shapes.filter(fits).find_map(witness)
    };
    (1..=LEAD).find_map(drift).or_else(|| (2..=PERIOD).find_map(cycle))
}

/// The ends of the class of the matrix, and its null spaces.
fn directions(window: &Window) -> Vec<Direction> {
    let ends = |block: Block| match block {
        Block::Range => [window.spectrum.high.clone(), window.spectrum.low.clone()],
        _ => [Rational::ZERO; 2],
    };
    let blocks = window.model.blocks().iter();
    let mut all: Vec<Direction> =
        blocks.flat_map(|&block| ends(block).map(|singular_value| Direction { block, singular_value })).collect();
    all.dedup();
    all
}

/// A linear function of the Gram matrices, packed one after another, and of the values.
struct Functional {
    grams: Vec<f64>,
    values: Vec<(usize, f64)>,
}

fn search(windows: &[&Window], shape: Shape, state_units: &[f64], stop: &Stop) -> Result<Option<Path>> {
    let step = windows[windows.len() - 1];
    let units: Vec<Units> = windows.iter().map(|window| Units::new(window, state_units)).collect();
    let Some(runs) = Runs::new(windows, shape, directions(step), &units)? else { return Ok(None) };
    let mut rows = vec![Functional { grams: runs.movement(state_units), values: Vec::new() }];
    for (function, class) in step.model.functions().iter().enumerate() {
        let visits = (0..runs.visits.len()).filter(|&visit| runs.visits[visit].function == function).map(Some);
        let ends: Vec<Option<usize>> = visits.chain([None]).collect();
        for rule in class.sufficient_rules()? {
            let counts = |&(first, second): &(Option<usize>, Option<usize>)| match rule.scope {
                Scope::Ordered => true,
                Scope::Symmetric => first >= second,
                Scope::Alone => second.is_none(),
            };
            let pairs = ends.iter().flat_map(|&first| ends.iter().map(move |&second| (first, second)));
            rows.extend(pairs.filter(counts).flat_map(|(first, second)| coefficients(&runs, &rule, [first, second])));
        }
    }
    let Some((grams, values)) = solve(&runs, &rows, stop) else { return Ok(None) };
    let factor = |gram: DMatrix<f64>| {
        let eigen = gram.symmetric_eigen();
        let columns =
            eigen.eigenvalues.iter().zip(eigen.eigenvectors.column_iter()).filter(|(value, _)| **value > 1e-9);
        columns.map(|(value, vector)| vector * value.sqrt()).collect()
    };
    let tracks = runs.tracks(&grams.into_iter().map(factor).collect::<Vec<_>>(), &mut Budget::default())?;
    let value = |visit: &usize| rational(values[*visit] * runs.visits[*visit].unit);
    let values = runs.visit_of.iter().map(|visits| visits.iter().map(value).collect::<Result<Row>>());
    Ok(Some(Path { lead: shape.lead, tracks, values: values.collect::<Result<_>>()? }))
}

/// Each coefficient of a rule as a polynomial in the turns of its two ends, but for those that vanish on every run.
fn coefficients(runs: &Runs<'_>, rule: &Rule, ends: [Option<usize>; 2]) -> Vec<Functional> {
    let factors = [(0, 0), (0, 1), (0, 2), (1, 1), (1, 2), (2, 2)];
    let functional = |factor: (usize, usize)| {
        let form = |direction: usize| {
            let size = runs.size(direction);
            let terms = |datum: Datum| {
                let (end, side) = match datum {
                    Datum::First(side) => (0, side as usize),
                    Datum::Second(side) => (1, side as usize),
                };
                let vectors = ends[end].map(|visit| &runs.visits[visit].vectors[direction]);
                vectors.into_iter().flat_map(move |[fixed, drift]| [(0, &fixed[side]), (1 + end, &drift[side])])
            };
            let mut form = DMatrix::zeros(size, size);
            for (left, right, weight) in rule.expanded() {
                for ((i, left), (j, right)) in terms(left).flat_map(|left| terms(right).map(move |right| (left, right)))
                {
                    if (i.min(j), i.max(j)) == factor {
                        form.ger(rounded(&weight) / 2.0, left, right, 1.0);
                    }
                }
            }
            pack(&(&form + form.transpose())).collect::<Vec<f64>>()
        };
        let signed =
            ends.into_iter().zip([1.0, -1.0]).filter(|_| rule.has_values && factor == (0, 0) && ends[0] != ends[1]);
        let values = signed.filter_map(|(visit, sign)| Some((visit?, sign * runs.visits[visit?].unit)));
        Functional {
            grams: (0..runs.directions.len()).flat_map(form).collect(),
            values: values.filter(|(_, weight)| *weight != 0.0).collect(),
        }
    };
    let unit = ends.iter().flatten().map(|&visit| runs.visits[visit].reach).fold(0.0, f64::max);
    let is_seen = |row: &Functional| !row.values.is_empty() || row.grams.iter().any(|entry| entry.abs() > 1e-12 * unit);
    factors.into_iter().map(functional).filter(is_seen).collect()
}

/// The Gram matrices, of unit trace together, and the values at which the least of the rows is largest, if it is positive.
fn solve(runs: &Runs<'_>, rows: &[Functional], stop: &Stop) -> Option<(Vec<DMatrix<f64>>, Vec<f64>)> {
    let sizes: Vec<usize> = (0..runs.directions.len()).map(|direction| runs.size(direction)).collect();
    let trace: Vec<f64> =
        sizes.iter().flat_map(|&size| pack(&DMatrix::identity(size, size)).collect::<Vec<_>>()).collect();
    let mut columns: Vec<Vec<(usize, f64)>> = vec![Vec::new(); trace.len() + runs.visits.len() + 1];
    columns.iter_mut().zip(&trace).filter(|(_, entry)| **entry != 0.0).for_each(|(column, _)| column.push((0, 1.0)));
    for (row, Functional { grams, values }) in (1..).zip(rows) {
        let entries = || {
            grams.iter().copied().enumerate().chain(values.iter().map(|&(visit, weight)| (trace.len() + visit, weight)))
        };
        let norm = entries().map(|(_, entry)| entry).fold(0.0, f64::hypot);
        entries()
            .filter(|(_, entry)| *entry != 0.0)
            .for_each(|(column, entry)| columns[column].push((row, entry / norm)));
        columns[trace.len() + runs.visits.len()].push((row, -1.0));
    }
    (0..trace.len()).for_each(|entry| columns[entry].push((1 + rows.len() + entry, 1.0)));
    let offsets = (0..1 + rows.len() + trace.len()).map(|row| -f64::from(row == 0)).collect();
    let program =
        Sdp { is_sparse: false, equations: 1, scalars: rows.len(), matrices: sizes.clone(), columns, offsets };
    let mut variables = program.solve_until(1e-9, stop.test())?.variables;
    variables.pop().filter(|margin| *margin > 1e-8)?;
    let values = variables.split_off(trace.len());
    let mut start = 0;
    let gram = |&size: &usize| {
        start += triangle(size);
        unpack(size, &variables[start - triangle(size)..])
    };
    Some((sizes.iter().map(gram).collect(), values))
}

//! A problem on which a bound is nearly attained.
//!
//! The solver's primal for the whole problem is the Gram matrix of a run that satisfies every inequality strictly. Its factor
//! gives the vectors, and those give a matrix that has their products. The kernel then makes the run again, exactly.

use std::sync::Arc;

use nalgebra::DMatrix;
use pdlyap_kernel::error::Result;
use pdlyap_kernel::exact::{Row, rational, rounded};
use pdlyap_kernel::problem::{Block, Schedule};
use pdlyap_kernel::theorem::{ATTAINED_STEPS, Attainment, Direction, WorstRun};
use pdlyap_kernel::window::{Call, Chain, Coordinate, Link, Site, Window};
use pdlyap_solver::links::Blocks;

use super::attempt::prepare;
use super::program::{ChainProgram, has_value};
use super::rounds::follow;
use crate::search::Monitor;

/// The price of a unit of each scaled coordinate, as a share of the measure. It keeps a subgradient that no call bounds finite.
const PRICE: f64 = 1e-9;

/// Whether the kernel would accept one.
pub fn is_possible(schedule: &Schedule) -> bool {
    schedule.count() <= ATTAINED_STEPS && !schedule.model().has_varying_matrix() && schedule.model().has_one_map()
}

/// `None` if no iterate passes the check, or the whole problem is past a limit.
pub fn worst_problem(schedule: &Arc<Schedule>, monitor: &dyn Monitor) -> Option<Attainment> {
    let whole = Chain::actual(schedule, schedule.count().max(1)).ok()?;
    let short = Chain::actual(schedule, 1).ok()?;
    let mut program = prepare(&whole, 1.0).ok()?;
    let mut primals = Vec::new();
    let blocks = Block::ALL.into_iter().filter(|&block| !program.sizes[0].factors[block].is_empty()).count();
    for cone in &mut program.links[0].cones[..blocks] {
        cone.constant += DMatrix::identity(cone.constant.nrows(), cone.constant.nrows()) * (PRICE * program.unit);
    }
    follow(&program, schedule.count(), monitor, |iterate| primals.extend(iterate.primal()));
    let attained = |primal: &Blocks| Attainment::check(schedule, run(&whole, &short, &program, primal)?).ok();
    primals.iter().rev().take(primals.len().div_ceil(2)).find_map(attained)
}

/// Some rows of a window as the columns of a matrix, given each coordinate as a column.
fn columns<'a>(coordinates: &DMatrix<f64>, rows: impl Iterator<Item = &'a Row>) -> DMatrix<f64> {
    let rows: Vec<&Row> = rows.collect();
    coordinates * DMatrix::from_fn(coordinates.ncols(), rows.len(), |axis, row| rounded(rows[row].get(axis)))
}

/// The singular value of each direction of a block, and the coordinates along it. The longest come first.
fn directions(window: &Window, block: Block, factor: DMatrix<f64>) -> Option<Vec<(f64, Vec<f64>)>> {
    let (low, high) = window.model.singular_bounds();
    let size = factor.nrows();
    let is_spread = block == Block::Range && window.first_products().next().is_some();
    // With M = E·(QᵀE)⁻¹·Eᵀ, the queries Q have the excesses E, and M lies between 0 and the spread.
    let symmetric = if is_spread {
        let queries = columns(&factor, window.first_products().map(|(query, _)| query));
        let excesses = columns(&factor, window.first_products().map(|(_, excess)| excess));
        let root =
            queries.tr_mul(&excesses).symmetric_part().cholesky()?.l().solve_lower_triangular(&excesses.transpose())?;
        root.tr_mul(&root)
    } else {
        &factor * factor.transpose()
    };
    let eigen = symmetric.try_symmetric_eigen(f64::EPSILON, 100 * size)?;
    let turned = eigen.eigenvectors.tr_mul(&factor);
    let value = |axis: usize| match block {
        Block::Range => (low + f64::from(is_spread) * eigen.eigenvalues[axis]).clamp(low, high),
        _ => 0.0,
    };
    let mut order: Vec<usize> = (0..size).collect();
    order.sort_by(|&a, &b| turned.row(b).norm().total_cmp(&turned.row(a).norm()));
    Some(order.into_iter().map(|axis| (value(axis), turned.row(axis).iter().copied().collect())).collect())
}

/// The run of the `whole` chain's one link, written in the links of the `short` one, whose exact numbers are far shorter.
fn run(whole: &Chain, short: &Chain, program: &ChainProgram, primal: &Blocks) -> Option<WorstRun> {
    let link = &whole.links()[0];
    let sizes = &program.sizes[0];
    let window = link.interpolation.window();
    let mut tracks = Vec::new();
    let call = |site: Site| -> Option<&Call> { window.calls.iter().flatten().find(|call| call.site == site) };
    let exact = |entries: Vec<f64>| entries.into_iter().map(rational).collect::<Result<Row>>().ok();
    for (block, gram) in
        Block::ALL.into_iter().filter(|&block| !sizes.factors[block].is_empty()).zip(primal.cones(&program.links[0]))
    {
        // Each coordinate of the short chain, as a row of the whole one. A gap's own pair may have its position as the new one.
        let source = |(index, short_link): (usize, &Link)| {
            let row = |(axis, coordinate): (usize, &Coordinate)| match *coordinate {
                Coordinate::Excess(site, part)
                    if short_link
                        .interpolation
                        .window()
                        .calls
                        .iter()
                        .flatten()
                        .any(|call| call.site == site && call.excess[part as usize][block] == Row::unit(axis)) =>
                {
                    Some(call(site)?.excess[part as usize][block].rounded())
                }
                Coordinate::Excess(site, _) | Coordinate::Minimiser(site) => {
                    Some(call(site)?.position[block].rounded())
                }
                _ => Some(if index == 0 { Row::unit(axis).rounded() } else { Vec::new() }),
            };
            short_link.interpolation.window().coordinates[block].iter().enumerate().map(row).collect::<Option<Vec<_>>>()
        };
        let sources: Vec<Vec<Vec<f64>>> = short.links().iter().enumerate().map(source).collect::<Option<_>>()?;
        let factor = (&sizes.factors[block] * gram.cholesky()?.l()).transpose();
        for (singular_value, along) in directions(window, block, factor)? {
            let entry = |row: &Vec<f64>| row.iter().zip(&along).map(|(weight, value)| weight * value).sum();
            let rows = sources.iter().map(|rows| exact(rows.iter().map(entry).collect())).collect::<Option<_>>()?;
            tracks.push((Direction { block, singular_value: rational(singular_value).ok()? }, rows));
        }
    }
    let mut values = vec![0.0; window.points.len()];
    for (point, value) in
        (0..values.len()).filter(|&point| has_value(whole, window, point)).zip(primal.rows(&program.links[0]))
    {
        values[point] = value * sizes.values[point];
    }
    let values_of = |window: &Window| {
        let value = |site: Site| call(site).and_then(|call| call.point).map_or(0.0, |point| values[point]);
        exact(window.points.iter().map(|point| value(point.site)).collect())
    };
    Some(WorstRun {
        lifting: 1,
        tracks,
        values: short.links().iter().map(|link| values_of(link.interpolation.window())).collect::<Option<_>>()?,
    })
}

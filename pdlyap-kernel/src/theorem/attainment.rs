//! A ratio of the two measures of a schedule that one problem attains.
//!
//! The run is given along orthogonal directions, on each of which A acts as one number. It names the start and each excess of a
//! function, and the products follow. If every two pairs of a term satisfy its sufficient rules, some member of the class passes
//! through them all, and the method makes this run on it.

use std::sync::Arc;

use super::Direction;
use crate::error::{Result, at_most, require};
use crate::exact::{Budget, Echelon, Matrix, Poly, Rational, Row};
use crate::method::Kind;
use crate::problem::{Block, Datum, Schedule, Scope};
use crate::window::{Chain, Form, Link, Vector};

/// The most steps, and the most directions.
pub const ATTAINED_STEPS: usize = 50;
const DIRECTIONS: usize = 256;

/// A run, not yet checked. It is written in the links of [`Chain::actual`].
#[derive(Clone, Debug)]
pub struct WorstRun {
    pub lifting: usize,
    /// For each link, the coordinates along one direction. Those that are inherited or that a product fixes are not read.
    pub tracks: Vec<(Direction, Vec<Row>)>,
    /// For each link, the E of its points. Those that are inherited are not read.
    pub values: Vec<Row>,
}

/// On one problem of the class, and from one start, the measure of the end is `ratio` times that of the start.
pub struct Attainment {
    chain: Chain,
    run: WorstRun,
    /// By track and by link.
    coordinates: Vec<Vec<Row>>,
    /// By link and by point.
    values: Vec<Vec<Rational>>,
    ratio: Rational,
}

impl Attainment {
    pub fn check(schedule: &Arc<Schedule>, run: WorstRun) -> Result<Self> {
        at_most("the number of steps of a worst problem", schedule.count(), ATTAINED_STEPS)?;
        at_most("the number of directions of a worst problem", run.tracks.len(), DIRECTIONS)?;
        require(schedule.model().has_one_map(), || "a worst problem needs one matrix, and no quadratic".to_owned())?;
        let chain = Chain::actual(schedule, run.lifting)?;
        let links = chain.links();
        require(
            run.values.len() == links.len() && run.tracks.iter().all(|(_, rows)| rows.len() == links.len()),
            || format!("a worst problem needs numbers for each of {} links", links.len()),
        )?;
        let coordinates =
            run.tracks.iter().map(|(direction, rows)| follow(links, direction, rows)).collect::<Result<_>>()?;
        let mut values: Vec<Vec<Rational>> = Vec::new();
        for (index, (link, given)) in links.iter().zip(&run.values).enumerate() {
            let window = link.interpolation.window();
            let inherited = index
                .checked_sub(1)
                .into_iter()
                .flat_map(|last| links[last].handed_points.iter().map(move |&point| (last, point)));
            let inherited: Vec<Rational> = inherited.map(|(last, point)| values[last][point].clone()).collect();
            // Each normal of a set is zero at the solution here, and so is each E. With a least value of zero, each
            // premise is the measure at its step.
            let new_value = |point: usize| {
                let is_set = window.model.functions()[window.points[point].function].kind() == Kind::Set;
                if is_set || Some(point) == window.least() { Rational::ZERO } else { given.get(point).clone() }
            };
            values.push(
                inherited.into_iter().chain((window.memory.points..window.points.len()).map(new_value)).collect(),
            );
        }
        let mut attainment = Self { chain, run, coordinates, values, ratio: Rational::ZERO };
        (0..schedule.model().functions().len()).try_for_each(|function| attainment.require_fit(function))?;
        let start = attainment.form(0, &attainment.chain.links()[0].start)?;
        require(start > Rational::ZERO, || "the measure of the start is not positive".to_owned())?;
        attainment.ratio = attainment.end()? / start;
        Ok(attainment)
    }

    /// A vector of a link, with an entry for each direction.
    pub fn vector(&self, link: usize, vector: &Vector) -> Result<Row> {
        let tracks = self.run.tracks.iter().zip(&self.coordinates);
        let budget = &mut Budget::default();
        tracks.map(|((direction, _), coordinates)| vector[direction.block].dot(&coordinates[link], budget)).collect()
    }

    fn form(&self, link: usize, form: &Form) -> Result<Rational> {
        let mut sum = Rational::ZERO;
        let budget = &mut Budget::default();
        for (weight, left, right) in &form.products {
            sum += weight * self.vector(link, left)?.dot(&self.vector(link, right)?, budget)?;
        }
        form.values.iter().for_each(|(weight, point)| sum += weight * &self.values[link][*point]);
        Ok(sum)
    }

    /// The measure of the end.
    fn end(&self) -> Result<Rational> {
        let links = self.chain.links();
        let mut candidates = Vec::new();
        for (index, link) in links.iter().enumerate() {
            for (_, premise) in link.interpolation.premises().iter().flat_map(Poly::terms) {
                candidates.push(self.form(index, premise)?);
            }
        }
        candidates.into_iter().min().map_or_else(|| self.form(links.len() - 1, &links[links.len() - 1].end), Ok)
    }

    /// Requires the sufficient rules of a term for all its pairs, the solution among them.
    fn require_fit(&self, function: usize) -> Result<()> {
        let model = self.chain.schedule().model();
        let budget = &mut Budget::default();
        let zero = Rational::ZERO;
        let mut vectors = vec![Row::default(); 2];
        let mut values = vec![&zero];
        for (index, window) in self.chain.links().iter().map(|link| link.interpolation.window()).enumerate() {
            let points = window.points.iter().zip(&self.values[index]).skip(window.memory.points);
            for (point, value) in points.filter(|(point, _)| point.is_of(function)) {
                vectors.extend([self.vector(index, &point.position)?, self.vector(index, &point.excess)?]);
                values.push(value);
            }
        }
        let gram = Matrix::from_rows(&vectors, self.run.tracks.len())?.gram(budget)?;
        for rule in model.functions()[function].sufficient_rules()? {
            let terms: Vec<_> = rule.expanded().collect();
            let seconds = if rule.scope == Scope::Alone { 1 } else { values.len() };
            for (first, second) in (0..values.len()).flat_map(|first| (0..seconds).map(move |second| (first, second))) {
                let place = |datum: Datum| match datum {
                    Datum::First(side) => 2 * first + side as usize,
                    Datum::Second(side) => 2 * second + side as usize,
                };
                let change = if rule.has_values { values[first] - values[second] } else { Rational::ZERO };
                let products = terms.iter().map(|(left, right, weight)| (weight, place(*left), place(*right)));
                require(gram.is_at_least(products, &-change), || {
                    format!(
                        "no member of the class of `{}` is shown to fit the run",
                        model.lfr().functions[function].name
                    )
                })?;
            }
        }
        Ok(())
    }

    pub fn chain(&self) -> &Chain {
        &self.chain
    }

    pub fn run(&self) -> &WorstRun {
        &self.run
    }

    /// The E of a point of a link.
    pub fn value(&self, link: usize, point: usize) -> &Rational {
        &self.values[link][point]
    }

    pub fn ratio(&self) -> &Rational {
        &self.ratio
    }
}

/// The coordinates of each link along one direction.
fn follow(links: &[Link], direction: &Direction, given: &[Row]) -> Result<Vec<Row>> {
    let block = direction.block;
    let mut inherited = Vec::new();
    let mut all = Vec::new();
    for (link, given) in links.iter().zip(given) {
        let window = link.interpolation.window();
        let budget = &mut Budget::default();
        let gain = direction.excess_gain(window)?;
        let mut equations = Echelon::default();
        for (query, excess) in window.first_products().skip(window.memory.products).filter(|_| block == Block::Range) {
            let mut equation = excess.clone();
            equation.add(&-&gain, query, budget)?;
            equations.insert(equation, budget)?;
        }
        let known = inherited.len();
        let mut entries: Vec<Rational> =
            inherited.into_iter().chain(given.padded(window.coordinates[block].len()).skip(known)).collect();
        for equation in equations.rows() {
            let pivot = equation.len() - 1;
            require(pivot >= known, || "a product is not that of the matrix".to_owned())?;
            entries[pivot] = -equation.dot(&entries[..pivot].iter().cloned().collect(), budget)?;
        }
        let coordinates = Row::new(entries);
        inherited = link.handed[block].iter().map(|row| row.dot(&coordinates, budget)).collect::<Result<_>>()?;
        all.push(coordinates);
    }
    Ok(all)
}

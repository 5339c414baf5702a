//! The windows that rest at another solution.
//!
//! Along them V cannot fall and every inequality that is used must be tight, so the LMI at ρ = 1 has no margin there.
//! Such a window does not move, repeats each call, and has calls that agree. Two solutions also have the same point
//! at a strongly convex function, and the same gradient at a smooth or cocoercive one.

use pdlyap_kernel::error::Result;
use pdlyap_kernel::exact::{Budget, Echelon, Rational, Row};
use pdlyap_kernel::method::{Kind, Law};
use pdlyap_kernel::problem::{Block, Blocks, fixed_answers};
use pdlyap_kernel::theorem::fixed_point_residuals;
use pdlyap_kernel::window::{Map, Part, Point, Product, Vector, Window};

pub struct Resting {
    /// A basis of the span of those windows, over all singular values.
    pub vectors: Blocks<Vec<Row>>,
    /// A basis of the combinations of products whose query vanishes on them.
    pub idle_products: Vec<Row>,
}

impl Resting {
    pub fn new(window: &Window) -> Result<Self> {
        let budget = &mut Budget::default();
        let mut equations = equations(window, budget)?;
        let mut vectors = solutions(window, &equations, budget)?;
        // An operator that is only Lipschitz can have two values at rest, unless something else fixes its point. Likewise a linear map
        // is zero on each combination of its queries that is.
        let is_lipschitz = |point: &&Point| window.model.functions()[point.function].smoothness().is_finite();
        loop {
            let mut implied: Vec<Vector> = Vec::new();
            for point in window.points.iter().filter(is_lipschitz) {
                implied.extend(vanishes(&point.position, &vectors, budget)?.then(|| point.excess.clone()));
            }
            let idle = idle_products(window, &vectors, budget)?;
            for combination in
                idle.iter().filter(|row| matches!(window.products[row.len() - 1].map, Map::Further { .. }))
            {
                let terms = combination.terms().map(|(index, weight)| (weight, &window.products[index].excess));
                implied.push(Vector::combination(&terms.collect::<Vec<_>>(), budget)?);
            }
            let known = equations.len();
            for vector in implied {
                equations.extend((!vanishes(&vector, &vectors, budget)?).then_some(vector));
            }
            if equations.len() == known {
                return Ok(Self { idle_products: idle, vectors });
            }
            vectors = solutions(window, &equations, budget)?;
        }
    }
}

/// The inequality of a Hessian is tight at any other solution, so all its products are idle.
pub fn idle_products(window: &Window, vectors: &Blocks<Vec<Row>>, budget: &mut Budget) -> Result<Vec<Row>> {
    let (mut queries, count) = (Echelon::default(), window.products.len());
    let mut maps: Vec<Map> = Vec::new();
    for map in window.products.iter().map(|product| product.map).filter(|map| !matches!(map, Map::Hessian(_))) {
        maps.extend((!maps.contains(&map)).then_some(map));
    }
    for (block, vector) in
        Block::ALL.into_iter().flat_map(|block| vectors[block].iter().map(move |vector| (block, vector)))
    {
        for &map in &maps {
            let value = |product: &Product| {
                if product.map == map { product.query[block].dot(vector, budget) } else { Ok(Rational::ZERO) }
            };
            let values: Row = window.products.iter().rev().map(value).collect::<Result<_>>()?;
            queries.insert(values, budget)?;
        }
    }
    // Elimination starts from the end, so with the order turned round each combination is one product less the first few.
    let turned = |row: &Row| (0..count).rev().map(|index| row.get(index).clone()).collect();
    Ok(queries.null_space(count, budget)?.iter().rev().map(turned).collect())
}

fn vanishes(form: &Vector, vectors: &Blocks<Vec<Row>>, budget: &mut Budget) -> Result<bool> {
    let mut pairs =
        Block::ALL.into_iter().flat_map(|block| vectors[block].iter().map(move |vector| (&form[block], vector)));
    pairs.try_fold(true, |vanishes, (form, vector)| Ok(vanishes && form.dot(vector, budget)?.is_zero()))
}

fn solutions(window: &Window, equations: &[Vector], budget: &mut Budget) -> Result<Blocks<Vec<Row>>> {
    Blocks::try_from_fn(|block| {
        let common = Echelon::of(equations.iter().map(|equation| equation[block].clone()), budget)?;
        if block == Block::Range && window.first_products().next().is_some() {
            over_singular_values(window, &common, budget)
        } else {
            common.null_space(window.coordinates[block].len(), budget)
        }
    })
}

fn equations(window: &Window, budget: &mut Budget) -> Result<Vec<Vector>> {
    let mut equations = fixed_point_residuals(window, budget)?;
    for steps in window.calls.windows(2) {
        for (now, later) in steps[0].iter().zip(&steps[1]).flat_map(|(now, later)| now.excess.iter().zip(&later.excess))
        {
            equations.push(later.minus(now, budget)?);
        }
    }
    // The window alone does not see that AᵀAx + BᵀBx = 0 makes Ax and Bx zero.
    let (model, one) = (&window.model, &Rational::ONE);
    for channel in fixed_answers(model.lfr(), model.matrix(), model.invariants())? {
        let (law, call) = (model.lfr().channels[channel].oracle.law(), &window.calls[0][channel]);
        let (low, query) = (
            &window.spectrum.0 * Rational::from(u8::from(!law.is_further())),
            Vector::in_range(call.query[Block::Range].clone()),
        );
        if let Law::Product { .. } = law {
            equations.push(Vector::combination(
                &[
                    (one, &call.excess[Part::Matrix as usize]),
                    (one, &call.excess[Part::Transpose as usize]),
                    (&low, &query),
                ],
                budget,
            )?);
        }
    }
    for (function, class) in window.model.functions().iter().enumerate() {
        for call in window.first_calls(function) {
            equations.extend((class.strong_convexity() > 0.0).then(|| call.position.clone()));
            let is_cocoercive =
                class.cocoercivity() > 0.0 || (class.kind() == Kind::Function && class.smoothness().is_finite());
            equations.extend(is_cocoercive.then(|| call.function_excess().clone()));
        }
    }
    Ok(equations)
}

/// The solutions depend rationally on σ, so any few values in general position span them all. Zero is not in
/// general position, and counts if the class has it.
fn over_singular_values(window: &Window, common: &Echelon, budget: &mut Budget) -> Result<Vec<Row>> {
    let low = &window.spectrum.0;
    let mut span = Echelon::default();
    let mut grows = |sigma: Rational| -> Result<bool> {
        let (mut equations, gain) = (common.clone(), low - sigma);
        for (query, excess) in window.first_products() {
            let mut equation = excess.clone();
            equation.add(&gain, query, budget)?;
            equations.insert(equation, budget)?;
        }
        let solutions = equations.null_space(window.coordinates[Block::Range].len(), budget)?;
        solutions.into_iter().try_fold(false, |grew, solution| Ok(span.insert(solution, budget)? || grew))
    };
    let mut sample = 0;
    while grows(Rational::from(37 + 16 * sample) / Rational::from(29))? {
        sample += 1;
    }
    if low.is_zero() {
        grows(Rational::ZERO)?;
    }
    Ok(span.rows().cloned().collect())
}

//! The free windows that rest at another solution, as `face::resting` has them for one value.

use pdlyap_kernel::error::Result;
use pdlyap_kernel::exact::{Budget, Domain, Echelon, Poly, PolyRow, Rational, Row, Span};
use pdlyap_kernel::method::{Kind, Law};
use pdlyap_kernel::problem::{Block, Blocks};
use pdlyap_kernel::window::{FreeWindow, Map, Vector};

use crate::search::face::resting::idle_products;

/// The vectors on which every form vanishes, for all but a few values.
fn annihilator(forms: &[PolyRow], size: usize) -> Result<Vec<PolyRow>> {
    Ok(Span::solving(forms, size, &|_, _| Ok(true), &mut Budget::default())?.vectors)
}

/// A basis of the span of some vectors, in which each has an axis of its own throughout the domain.
pub fn basis(vectors: &[PolyRow], size: usize, domain: &Domain) -> Result<Vec<PolyRow>> {
    let (forms, budget) = (annihilator(vectors, size)?, &mut Budget::default());
    Ok(Span::solving(&forms, size, &|pivot, budget| domain.has_no_root(pivot, budget), budget)?.vectors)
}

/// Vectors that span them, in the w of each block.
pub fn resting(free: &FreeWindow) -> Result<Blocks<Vec<PolyRow>>> {
    let (window, budget) = (free.interpolation.window(), &mut Budget::default());
    let mut equations = equations(free, budget)?;
    loop {
        let vectors = Blocks::try_from_fn(|block| solutions(free, block, &equations, budget))?;
        let mut vanishes = |form: &Vector| -> Result<bool> {
            let mut pairs =
                Block::ALL.into_iter().flat_map(|block| vectors[block].iter().map(move |vector| (block, vector)));
            pairs.try_fold(true, |all, (block, vector)| {
                Ok(all && free.restricted(form, block, budget)?.dot(vector, budget)?.is_zero())
            })
        };
        // An operator that is only Lipschitz can have two values at rest, unless something else fixes its point.
        let known = equations.len();
        for point in
            window.points.iter().filter(|point| window.model.functions()[point.function].smoothness().is_finite())
        {
            equations.extend((vanishes(&point.position)? && !vanishes(&point.excess)?).then(|| point.excess.clone()));
        }
        // Likewise a linear map is zero on each combination of its queries that is.
        for combination in
            idle(free, &vectors)?.iter().filter(|row| matches!(window.products[row.len() - 1].map, Map::Further { .. }))
        {
            let terms: Vec<_> =
                combination.terms().map(|(index, weight)| (weight, &window.products[index].excess)).collect();
            let image = Vector::combination(&terms, &mut Budget::default())?;
            equations.extend((!vanishes(&image)?).then_some(image));
        }
        if equations.len() == known {
            return Ok(vectors);
        }
    }
}

/// Vectors on which R must vanish, for the inequality of the products to be tight along these.
pub fn busy_products(free: &FreeWindow, vectors: &Blocks<Vec<PolyRow>>) -> Result<Vec<PolyRow>> {
    let (count, budget) = (free.interpolation.window().products.len(), &mut Budget::default());
    Ok(Echelon::of(idle(free, vectors)?, budget)?.null_space(count, budget)?.iter().map(PolyRow::from).collect())
}

/// The combinations of products whose query vanishes along these vectors, at every value.
fn idle(free: &FreeWindow, vectors: &Blocks<Vec<PolyRow>>) -> Result<Vec<Row>> {
    let budget = &mut Budget::default();
    let constant = Blocks::try_from_fn(|block| {
        let mut rows: Vec<Row> = Vec::new();
        for vector in &vectors[block] {
            let entries = vector.combine(&free.spans[block].vectors, budget)?.0;
            let part = |powers| entries.iter().map(|entry| entry.get(powers).cloned().unwrap_or_default()).collect();
            rows.extend(entries.iter().flat_map(Poly::terms).map(|(powers, _)| part(powers)));
        }
        Ok(Echelon::of(rows, budget)?.rows().cloned().collect())
    })?;
    idle_products(free.interpolation.window(), &constant, budget)
}

fn equations(free: &FreeWindow, budget: &mut Budget) -> Result<Vec<Vector>> {
    let (model, mut equations) = (&free.interpolation.window().model, Vec::new());
    for stretch in 1..free.starts.len() {
        for (later, first) in free.states(stretch).iter().zip(free.states(0)) {
            equations.push(later.minus(first, budget)?);
        }
    }
    for (_, element, call) in &free.calls {
        let Some(class) = element.law.function().map(|function| model.functions()[function]) else { continue };
        let is_noise = matches!(element.law, Law::Noise { .. });
        let is_cocoercive =
            class.cocoercivity() > 0.0 || (class.kind() == Kind::Function && class.smoothness().is_finite());
        equations.extend((is_noise || class.strong_convexity() > 0.0).then(|| call.position.clone()));
        equations
            .extend((is_noise || is_cocoercive || model.lfr().is_feasibility).then(|| call.function_excess().clone()));
        if let Some((.., first)) = free.calls.iter().find(|(_, other, _)| other.law == element.law) {
            equations.push(call.position.minus(&first.position, budget)?);
            equations.push(call.function_excess().minus(first.function_excess(), budget)?);
        }
    }
    Ok(equations)
}

/// They depend rationally on σ, so a few values in general position span them all. Zero counts too if the class has it.
fn solutions(free: &FreeWindow, block: Block, equations: &[Vector], budget: &mut Budget) -> Result<Vec<PolyRow>> {
    let (window, size) = (free.interpolation.window(), free.spans[block].vectors.len());
    let (low, mut vectors) = (&window.spectrum.0, Vec::new());
    let common: Vec<PolyRow> =
        equations.iter().map(|equation| free.restricted(equation, block, budget)).collect::<Result<_>>()?;
    let mut grows = |sigma: Rational| -> Result<bool> {
        let mut all = common.clone();
        for (query, excess) in window.first_products().filter(|_| block == Block::Range) {
            let mut equation = excess.clone();
            equation.add(&(low - &sigma), query, budget)?;
            all.push(free.spans[block].values(&(&equation).into(), budget)?);
        }
        let before = annihilator(&vectors, size)?.len();
        vectors.extend(annihilator(&all, size)?);
        Ok(annihilator(&vectors, size)?.len() < before)
    };
    let mut sample = 0;
    while grows(Rational::from(37 + 16 * sample) / Rational::from(29))? {
        sample += 1;
    }
    if low.is_zero() {
        grows(Rational::ZERO)?;
    }
    Ok(vectors)
}

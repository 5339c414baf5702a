//! The windows that stay at another solution.
//!
//! Along them V cannot fall, and every inequality that is used must be tight. So a condition V⁺ ≤ V has no margin there, which is known
//! before any solver is asked. Such a window does not move, and the calls of each term agree. Two solutions also have the same point at
//! a strongly convex function, and the same gradient at a smooth or cocoercive one.

use pdlyap_kernel::error::Result;
use pdlyap_kernel::exact::{Budget, Poly, PolyRow, Rational, Row};
use pdlyap_kernel::method::{self, Law};
use pdlyap_kernel::problem::{Block, Blocks, Model, fixed_answers};
use pdlyap_kernel::theorem::Condition;
use pdlyap_kernel::window::{Map, Vector};

use super::assembly::products_like;
use super::cone::null_space;
use super::{Face, Kind};

/// The face that those windows expose, for the decrease condition of a `model`, which is the condition at this `index`.
pub fn at_fixed_points(condition: &Condition<'_>, index: usize, model: &Model) -> Result<Face> {
    let window = condition.window();
    let mut equations = equations(condition, model)?;
    loop {
        let vectors = Blocks::try_from_fn(|block| solutions(condition, block, &equations))?;
        let vanishes = |vector: &Vector| -> Result<bool> {
            Block::ALL.into_iter().try_fold(true, |all, block| {
                Ok(all && values(condition, block, &vector[block], &vectors[block])?.is_zero())
            })
        };

        // An operator that is only Lipschitz can have two values at its zeros, unless something else fixes its point. Likewise a linear
        // map is zero on each combination of its queries that is.
        let mut implied = Vec::new();
        for point in window.points.iter().filter(|point| model.functions()[point.function].smoothness().is_finite()) {
            implied.extend(vanishes(&point.position)?.then(|| point.excess.clone()));
        }
        let mut face: Face = Block::ALL.map(|block| (Kind::Slack(block).of(index), vectors[block].clone())).into();
        for first in 0..window.products.len() {
            let products = products_like(window, first, window.products.len());
            // The inequality of a Hessian is tight at any other solution.
            if products[0] != first || matches!(window.products[first].map, Map::Hessian(_)) {
                continue;
            }
            let queries = queries(condition, &products, &vectors)?;
            let idle = null_space(&queries, products.len())?;
            for combination in idle.iter().filter(|_| matches!(window.products[first].map, Map::Further { .. })) {
                let weights = combination.as_constant().unwrap_or_default();
                let terms = weights.terms().map(|(place, weight)| (weight, &window.products[products[place]].excess));
                implied.push(Vector::combination(&terms.collect::<Vec<_>>(), &mut Budget::default())?);
            }
            face.insert(Kind::Products(first).of(index), null_space(&idle, products.len())?);
        }

        let known = equations.len();
        for vector in implied {
            equations.extend((!vanishes(&vector)?).then_some(vector));
        }
        if equations.len() == known {
            return Ok(face);
        }
    }
}

/// The value of a row on each of some vectors.
fn values(condition: &Condition<'_>, block: Block, row: &Row, vectors: &[PolyRow]) -> Result<PolyRow> {
    if row.is_zero() || vectors.is_empty() {
        return Ok(PolyRow::default());
    }
    let row = condition.restricted(block, row)?;
    let budget = &mut Budget::default();
    vectors.iter().map(|vector| row.dot(vector, budget)).collect::<Result<_>>().map(PolyRow)
}

/// The queries of some products along each vector, as one row of numbers for each monomial.
fn queries(condition: &Condition<'_>, products: &[usize], vectors: &Blocks<Vec<PolyRow>>) -> Result<Vec<PolyRow>> {
    let mut rows = Vec::new();
    for block in Block::ALL {
        let query = |&product: &usize| {
            values(condition, block, &condition.window().products[product].query[block], &vectors[block])
        };
        for along in PolyRow::transposed(&products.iter().map(query).collect::<Result<Vec<_>>>()?) {
            let mut monomials: Vec<_> = along.0.iter().flat_map(Poly::terms).map(|(powers, _)| powers).collect();
            monomials.sort_unstable();
            monomials.dedup();
            let coefficient =
                |powers| along.0.iter().map(|entry| entry.get(powers).cloned().unwrap_or_default().into()).collect();
            rows.extend(monomials.into_iter().map(|powers| PolyRow(coefficient(powers))));
        }
    }
    Ok(rows)
}

/// Vectors that are zero on such a window.
fn equations(condition: &Condition<'_>, model: &Model) -> Result<Vec<Vector>> {
    let window = condition.window();
    let budget = &mut Budget::default();
    let mut equations = window.fixed_point_residuals(budget)?;
    for states in &window.trajectory[2..] {
        for (later, first) in states.iter().zip(&window.trajectory[0]) {
            equations.push(later.minus(first, budget)?);
        }
    }
    if let [now, next] = &condition.lyapunov[..] {
        for block in Block::ALL {
            for (now, next) in now.vectors[block].iter().zip(&next.vectors[block]) {
                let mut change = Vector::default();
                change[block] = next.clone();
                change[block].add(&Rational::NEG_ONE, now, budget)?;
                equations.push(change);
            }
        }
    }
    for (function, class) in model.functions().iter().enumerate() {
        let is_cocoercive =
            class.cocoercivity() > 0.0 || (class.kind() == method::Kind::Function && class.smoothness().is_finite());
        let mut calls = window.calls.iter().flatten().filter(|call| call.function == Some(function));
        let Some(first) = calls.next() else { continue };
        equations.extend((class.strong_convexity() > 0.0).then(|| first.position.clone()));
        equations.extend(is_cocoercive.then(|| first.function_excess().clone()));
        for call in calls {
            equations.push(call.position.minus(&first.position, budget)?);
            equations.push(call.function_excess().minus(first.function_excess(), budget)?);
        }
    }
    // The window alone does not see that AᵀAx + BᵀBx = 0 makes Ax and Bx zero.
    for channel in fixed_answers(model.lfr(), model.matrix(), model.invariants())? {
        if let Law::Product { .. } = model.lfr().channels[channel].oracle.law() {
            equations.extend(
                window.calls[0].iter().filter(|call| call.site.channel == channel).map(|call| call.answer.clone()),
            );
        }
    }
    Ok(equations)
}

/// A basis of the span of the solutions, over all singular values σ. They depend rationally on σ, so a few values in general
/// position span them all. Zero is not in general position, and counts if the class has it.
fn solutions(condition: &Condition<'_>, block: Block, equations: &[Vector]) -> Result<Vec<PolyRow>> {
    let window = condition.window();
    let rows = equations
        .iter()
        .filter(|vector| !vector[block].is_zero())
        .map(|vector| condition.restricted(block, &vector[block]));
    let common = null_space(&rows.collect::<Result<Vec<_>>>()?, condition.size(block))?;
    if block != Block::Range || common.is_empty() || window.first_products().next().is_none() {
        return Ok(common);
    }

    // From here on, a vector is a combination of the common ones.
    let budget = &mut Budget::default();
    let on_common = |row: &Row| values(condition, block, row, &common);
    let products = window.first_products().map(|(query, excess)| Ok([on_common(query)?, on_common(excess)?]));
    let products: Vec<[PolyRow; 2]> = products.collect::<Result<_>>()?;
    let low = &window.spectrum.low;
    let mut found = Vec::new();
    let mut annihilator = null_space(&found, common.len())?;
    let mut grows = |sigma: Rational| -> Result<bool> {
        let weights = PolyRow(vec![(low - sigma).into(), Poly::one()]);
        let rows: Vec<PolyRow> = products.iter().map(|pair| weights.combine(pair, budget)).collect::<Result<_>>()?;
        found.extend(null_space(&rows, common.len())?);
        let before = std::mem::replace(&mut annihilator, null_space(&found, common.len())?);
        Ok(annihilator.len() < before.len())
    };
    let scale = &window.spectrum.high - low;
    let mut sample = 0;
    while grows(&scale * Rational::from(37 + 16 * sample) / Rational::from(29))? {
        sample += 1;
    }
    if low.is_zero() {
        grows(Rational::ZERO)?;
    }
    null_space(&annihilator, common.len())?.iter().map(|weights| weights.combine(&common, budget)).collect()
}

//! A quantity that a method conserves. From a free start it keeps the method from every solution, or from a unique
//! fixed point.

use pdlyap_kernel::exact::{Budget, Echelon, Rational, Row};
use pdlyap_kernel::method::{Channel, Function, Instance, Kind, Lfr, Oracle, Prescription, Space};
use pdlyap_kernel::problem::{Block, Model, conserved, require_fixed_point};

use crate::method::{Speller, has_numbered_call};

pub struct Conserved {
    /// In words.
    pub quantity: String,
    /// The start of this state that makes it zero, as code.
    pub state: usize,
    pub value: String,
    /// The method with that start.
    pub started: Lfr,
}

/// What is conserved and how to prescribe it, if it is zero at the solution and no start has seen to that.
pub fn conserved_quantity(model: &Model, method: &Instance) -> Option<Conserved> {
    let lfr = model.lfr();
    let budget = &mut Budget::default();
    let quantities = conserved(lfr, model.matrix()).ok()?;
    let forms = model.blocks().iter().flat_map(|&block| quantities[block].iter().map(move |form| (block, form)));
    let (block, form) = forms.into_iter().find(|&(block, form)| {
        let mut relations = model.invariants().clone();
        let is_new =
            Echelon::of(relations[block].clone(), budget).and_then(|mut known| known.insert(form.clone(), budget));
        relations[block].push(form.clone());
        is_new == Ok(true)
            && form.terms().any(|(column, _)| column < lfr.states.len())
            && require_fixed_point(lfr, model.matrix(), &relations).is_ok()
    })?;

    // The state to prescribe is one that no call in the quantity reads.
    let calls: Vec<&Row> = form
        .terms()
        .filter_map(|(column, _)| Some(&lfr.channels.get(column.checked_sub(lfr.states.len())?)?.query))
        .collect();
    let states = || form.terms().map(|(column, _)| column).filter(|&column| column < lfr.states.len());
    let state =
        states().filter(|&state| calls.iter().all(|query| query.get(state).is_zero())).last().or(states().next())?;
    let form = form.scaled(&(Rational::ONE / form.get(state)), budget).ok()?;
    let mut value = Row::unit(state);
    value.add(&Rational::NEG_ONE, &form, budget).ok()?;

    let speller = Speller::new(lfr, Some(method));
    let quantity = speller.spell(&form);
    let quantity = match (block, lfr.matrices.first()) {
        (Block::PrimalKernel, Some(_)) if lfr.mixing => format!("the mean over the network of `{quantity}`"),
        (Block::PrimalKernel | Block::DualKernel, Some(_)) => {
            format!("the part of `{quantity}` in {}", model.block_name(block))
        }
        _ => format!("`{quantity}`"),
    };
    let code = match lfr.states[state].space {
        _ if !value.is_zero() => speller.spell(&value),
        space => lfr.language.zero(space),
    };
    // A rounded weight would be another start, and a numbered call is no code.
    (!code.contains('≈') && !has_numbered_call(&code)).then(|| Conserved {
        quantity,
        state,
        value: code,
        started: with_start(lfr, state, &value),
    })
}

/// A method such as Dykstra's, rewritten so that the point that it projects is in the problem and not in the start.
pub struct Nearest {
    /// What is conserved, in words.
    pub quantity: String,
    /// The name of the state that is taken out, and that of the term that is added.
    pub state: String,
    pub term: String,
    /// What stands in place of that state, as code.
    pub value: String,
    pub rewritten: Lfr,
}

/// If x + (other states) is always r, then x is ∇f*(−other states), for f = ½‖· − r‖².
pub fn nearest_point_form(model: &Model, method: &Instance) -> Option<Nearest> {
    let lfr = model.lfr();
    let budget = &mut Budget::default();
    (lfr.stated.is_none() && lfr.matrices.is_empty()).then_some(())?;
    let count = lfr.states.len();
    let quantities = conserved(lfr, None).ok()?;
    let form = model.blocks().iter().flat_map(|&block| &quantities[block]).find(|form| form.len() <= count)?;
    let is_free = |state: &usize| lfr.start.as_ref().is_none_or(|start| !start.states.contains(state));
    let state = form.terms().map(|(state, _)| state).find(is_free)?;
    let form = form.scaled(&(Rational::ONE / form.get(state)), budget).ok()?;
    let mut query = Row::unit(state);
    query.add(&Rational::NEG_ONE, &form, budget).ok()?;

    let is_taken = |name: &String| {
        let names = lfr.states.iter().map(|state| &state.name).chain(lfr.problem_names());
        names.chain(&method.definition.parameters).any(|taken| taken == name)
    };
    let term =
        std::iter::successors(Some("f".to_owned()), |name| Some(format!("{name}_"))).find(|name| !is_taken(name))?;
    let speller = Speller::new(lfr, Some(method));
    let value = format!("{term}.conj().grad({})", speller.spell(&query));

    // The new call is the first, so its answer has the column of the last state.
    let column = |old: usize| if old == state { count - 1 } else { old - usize::from(state < old && old < count) };
    let moved = |row: &Row| Row::sparse(row.terms().map(|(at, weight)| (column(at), weight.clone())));
    let mut rewritten = Lfr { start: None, is_feasibility: false, ..Lfr::clone(lfr) };
    let oracle = Oracle::ConjugateGradient { function: lfr.functions.len() };
    rewritten.channels.insert(0, Channel { label: value.clone(), oracle, query });
    rewritten.functions.push(Function { name: term.clone(), space: Space::Primal, kind: Kind::Function });
    let name = rewritten.states.remove(state).name;
    rewritten.next.remove(state);
    for row in rewritten.next.iter_mut().chain(rewritten.channels.iter_mut().map(|channel| &mut channel.query)) {
        *row = moved(row);
    }
    Some(Nearest { quantity: format!("`{}`", speller.spell(&form)), state: name, term, value, rewritten })
}

/// The method in which `state` starts at `value`, a combination of the step's own columns.
fn with_start(lfr: &Lfr, state: usize, value: &Row) -> Lfr {
    let count = lfr.states.len();
    let needed = Lfr { next: vec![value.clone()], ..lfr.clone() }.live_channels();
    let calls: Vec<usize> = (0..needed.len()).filter(|&call| needed[call]).collect();
    let empty = Prescription { states: Vec::new(), channels: Vec::new(), values: Vec::new() };
    let old = lfr.start.as_ref().unwrap_or(&empty);

    // The calls that the value needs go after those of the old start, and b after both.
    let first = count + old.channels.len();
    let rhs = count + old.channels.len() + calls.len();
    let from_old = |column: usize| if column < first { column } else { column + calls.len() };
    let from_step = |column: usize| match column.checked_sub(count) {
        None => column,
        Some(call) => {
            calls.binary_search(&call).map_or_else(|_| rhs + call - lfr.channels.len(), |place| first + place)
        }
    };
    let moved =
        |row: &Row, to: &dyn Fn(usize) -> usize| Row::sparse(row.terms().map(|(at, weight)| (to(at), weight.clone())));
    let new_calls = calls.iter().map(|&call| &lfr.channels[call]);
    let new_calls = new_calls.map(|channel| Channel { query: moved(&channel.query, &from_step), ..channel.clone() });
    let old_calls =
        old.channels.iter().map(|channel| Channel { query: moved(&channel.query, &from_old), ..channel.clone() });
    let kept = old.states.iter().zip(&old.values).filter(|(other, _)| **other != state);
    let mut starts: Vec<(usize, Row)> = kept.map(|(&other, row)| (other, moved(row, &from_old))).collect();
    starts.push((state, moved(value, &from_step)));
    starts.sort_by_key(|(state, _)| *state);
    let (states, values) = starts.into_iter().unzip();
    Lfr { start: Some(Prescription { states, channels: old_calls.chain(new_calls).collect(), values }), ..lfr.clone() }
}

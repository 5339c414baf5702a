//! A method as a family: in some of its parameters, or in the steps done.

use std::sync::Arc;

use pdlyap_kernel::decimal::exactly;
use pdlyap_kernel::error::{Error, Result, invalid};
use pdlyap_kernel::exact::{Domain, rounded};
use pdlyap_kernel::method::{Assigned, Instance, Lfr, Variables, place_of_name};
use pdlyap_kernel::problem::{Course, Family, FunctionClass, MatrixClass};
use pdlyap_kernel::window::Formulation;

use super::Analysis;
use crate::search::family::with_fitted_projections;

/// The place of a parameter among a method's.
pub fn place_of(method: &Instance, name: &str) -> Result<usize> {
    let names = &method.definition.parameters;
    place_of_name(name, names.iter().map(String::as_str)).ok_or_else(|| {
        let known =
            if names.is_empty() { "it has none".to_owned() } else { format!("those are `{}`", names.join("`, `")) };
        invalid(format!("`{name}`"), format!("is no parameter of {}; {known}", method.definition.name))
    })
}

/// The method with other values for the parameters in some places.
pub fn with_values(method: &Instance, places: &[usize], values: &[f64]) -> Instance {
    let mut parameters = method.parameters().to_vec();
    places.iter().zip(values).for_each(|(&place, &value)| parameters[place] = value);
    method.at(&parameters)
}

fn family_of(
    method: &Instance,
    (names, domain, course): (Vec<String>, Domain, Course),
    functions: &[FunctionClass],
    matrices: &[MatrixClass],
) -> Result<Arc<Family>> {
    let ranged = names.iter().filter(|_| course != Course::Counting);
    let places: Vec<usize> = ranged.map(|name| place_of(method, name)).collect::<Result<_>>()?;
    let least = with_values(method, &places, &domain.0.iter().map(|side| rounded(&side.low)).collect::<Vec<_>>());
    let variables = if course == Course::Counting { Variables::Iteration } else { Variables::Parameters(&places) };
    // Where both fail, the first says which parameter is not finite, and the second why there is no family.
    let (shape, scheme) = match (least.lfr(), least.scheme(variables, &domain)) {
        (Err(error @ Error::NotFinite { .. }), Ok(_) | Err(Error::NotFinite { .. }))
        | (_, Err(error))
        | (Err(error), _) => return Err(error),
        (Ok(shape), Ok(scheme)) => (shape, scheme),
    };
    let label = least.label_with(|place| {
        let side = &domain.0[places.iter().position(|&ranged| ranged == place)?];
        Some(Assigned::Range(exactly(&side.low), side.high.as_ref().map(exactly).unwrap_or_default()))
    });
    let (scheme, is_feasibility) = with_fitted_projections(scheme, &shape, &domain, matrices.first().copied())?;
    Family::new(&Lfr { label, is_feasibility, ..shape }, scheme, (names, domain, course), functions, matrices)
        .map(Arc::new)
}

/// The same family as `method` makes it, on these classes, if it does. The values that it has for the family's variables do not count.
pub fn same_family(
    family: &Family,
    method: &Instance,
    functions: &[FunctionClass],
    matrices: &[MatrixClass],
) -> Option<Arc<Family>> {
    let variables = (family.names().to_vec(), family.domain().clone(), family.course());
    family_of(method, variables, functions, matrices).ok().filter(|remade| remade.is_same(family))
}

impl Analysis {
    pub(super) fn family(&self, variables: (Vec<String>, Domain, Course)) -> Result<Arc<Family>> {
        match (self.lifting, self.formulation) {
            (Some(0), _) => Err(Error::ZeroLifting),
            (_, Formulation::Standard) => family_of(&self.method, variables, &self.functions, &self.matrices),
            _ => Err(invalid("a proof for a range, or for every k,", "needs the default formulation")),
        }
    }

    /// The method as a family in the number of steps done.
    pub(super) fn family_in_k(&self) -> Result<Arc<Family>> {
        self.family((vec!["k".to_owned()], Domain::half_line(), Course::Counting))
    }
}

//! A method at every value in a box of parameters, or at every step k, together with a class of problems.

use std::sync::Arc;

use super::class::require_convex_sum;
use super::fixed_point::remedy_for_unused;
use super::{FunctionClass, MatrixClass, Model, Relations};
use crate::error::{Result, at_most, invalid, malformed};
use crate::exact::{Budget, Domain, Fraction, Poly, Rational};
use crate::method::{Channel, Entries, Lfr, Scheme};

/// The most parameters with a range.
pub const RANGES: usize = 3;

/// How the variables change during a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Course {
    /// They keep their values.
    Fixed,
    /// They take any values at each step.
    Varying,
    /// The one variable is the number of steps done.
    Counting,
}

/// It exists only if, throughout its domain, no denominator is zero, each step is positive, and the classes can answer each call.
#[derive(Debug)]
pub struct Family {
    /// At the least value of each variable.
    model: Arc<Model>,
    /// With 1 for each coefficient that is not zero throughout.
    pattern: Model,
    names: Vec<String>,
    domain: Domain,
    course: Course,
    scheme: Scheme,
    relations: Relations,
}

impl Family {
    /// Of `shape` it takes all but the coefficients.
    pub fn new(
        shape: &Lfr,
        scheme: Scheme,
        (names, domain, course): (Vec<String>, Domain, Course),
        functions: &[FunctionClass],
        matrices: &[MatrixClass],
    ) -> Result<Self> {
        at_most("the number of parameters with a range", names.len(), RANGES)?;
        let budget = &mut Budget::default();
        let is_bounded = domain.0.iter().all(|side| side.high.is_some());
        let has_oracles = |(map, channels): (&Scheme, &[Channel])| {
            map.channels
                .iter()
                .map(|(oracle, _)| oracle.map(|_| ()))
                .eq(channels.iter().map(|channel| channel.oracle.map(|_| ())))
        };
        if !(domain.is_valid() && domain.0.len() == names.len() && !names.is_empty())
            || (1..names.len()).any(|at| names[..at].contains(&names[at]))
            || if course == Course::Counting { domain != Domain::half_line() } else { !is_bounded }
            || !(scheme.maps(shape).all(has_oracles) && scheme.start.is_some() == shape.start.is_some())
        {
            return Err(malformed(
                "a family needs a name of its own and an interval for each variable, and the oracles of its method",
            ));
        }
        let is_taken = |name: &String| {
            shape.states.iter().map(|state| &state.name).chain(shape.problem_names()).any(|taken| taken == name)
        };
        let is_misnamed = if course == Course::Counting { names != ["k"] } else { names.iter().any(is_taken) };
        if is_misnamed {
            return Err(malformed("the steps done are called k, and a parameter has the name of no other argument"));
        }
        if let Some(term) = shape.uncalled_term() {
            return Err(invalid(
                format!("`{}`", shape.functions[term].name),
                format!("is never called. {}", remedy_for_unused(shape, term)),
            ));
        }
        for (channel, (oracle, _)) in scheme.maps(shape).flat_map(|(map, channels)| channels.iter().zip(&map.channels))
        {
            for step in oracle.steps() {
                if !domain.is_positive(&step.numerator().times(step.denominator(), budget)?, budget)? {
                    let fault = format!("must be positive for every value of `{}`", names.join("` and `"));
                    return Err(invalid(format!("the step of `{}`", channel.label), fault));
                }
            }
        }
        for weight in scheme.maps(shape).flat_map(|(map, _)| map.rows()).flat_map(Entries::values) {
            if !weight.numerator().is_within(names.len()) {
                return Err(malformed("a coefficient has a variable with no range"));
            }
            if !domain.has_no_root(weight.denominator(), budget)? {
                return Err(invalid("a coefficient", "has a pole within the range"));
            }
        }
        let answerable = |lfr: Lfr| Model::answerable(lfr, functions.to_vec(), matrices.to_vec());
        let pattern = answerable(scheme.lfr(shape, |_| Ok(Rational::ONE))?)?;
        require_convex_sum(shape, &scheme, &domain, functions)?;
        let least: Vec<Rational> = domain.0.iter().map(|side| side.low.clone()).collect();
        let model = Arc::new(answerable(scheme.lfr(shape, |weight| weight.value(&least, budget))?)?);
        let relations = Relations::new(shape, &scheme)?;
        Ok(Self { model, pattern, names, domain, course, scheme, relations })
    }

    /// The method at the least value of each variable, with the classes.
    pub fn model(&self) -> &Arc<Model> {
        &self.model
    }

    /// The same with 1 for each coefficient that is not zero throughout.
    pub fn pattern(&self) -> &Model {
        &self.pattern
    }

    pub fn names(&self) -> &[String] {
        &self.names
    }

    pub fn domain(&self) -> &Domain {
        &self.domain
    }

    pub fn course(&self) -> Course {
        self.course
    }

    pub fn scheme(&self) -> &Scheme {
        &self.scheme
    }

    /// The method at one value of each variable.
    pub fn at(&self, point: &[Rational]) -> Result<Lfr> {
        let budget = &mut Budget::default();
        self.scheme.lfr(self.model.lfr(), |weight: &Fraction| weight.value(point, budget))
    }

    /// The equations of a step that is this many into a window.
    pub fn step(&self, later: usize) -> Result<Relations> {
        self.relations.at(&self.shift(later, 1))
    }

    /// The equations of the map from any state to the prescribed start, at the values of the first step.
    pub fn start(&self) -> Result<Option<Relations>> {
        let shape = self.pattern.lfr();
        let maps = shape.start_map().zip(self.scheme.start_map(shape));
        maps.map(|(shape, scheme)| Relations::new(&shape, &scheme)).transpose()
    }

    /// What the variables of some first `steps` become, this many steps later. If they vary, each step has its own.
    pub fn shift(&self, later: usize, steps: usize) -> Vec<Poly> {
        let count = self.names.len();
        match self.course {
            Course::Fixed => Vec::new(),
            Course::Varying => (later * count..(later + steps) * count).map(Poly::variable).collect(),
            Course::Counting => vec![Poly::line(0, later.into(), Rational::ONE)],
        }
    }

    /// The domain of some steps, each of which has its values in `part`.
    pub fn over_steps(&self, part: &Domain, steps: usize) -> Result<Domain> {
        part.repeated(if self.course == Course::Varying { steps } else { 1 })
    }

    /// Whether both are the same iterations on the same classes, whatever their names.
    pub fn is_same(&self, other: &Self) -> bool {
        self.model.is_same(&other.model)
            && (&self.domain, self.course, &self.scheme) == (&other.domain, other.course, &other.scheme)
    }
}

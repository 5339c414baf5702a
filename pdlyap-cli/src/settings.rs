//! A value for each parameter of a method and a class for each of its terms, from `--set`, `--class` and `--range`.

use std::sync::Arc;

use pdlyap::__private::Instance;
use pdlyap::__private::frontend::{AnyClass, Dialect, Variety, analysis_on, classed, summary};
use pdlyap::Analysis;
use pdlyap_kernel::method::{Definition, Kind};
use pdlyap_kernel::problem::Shape;
use serde_json::{Value, json};

use crate::arguments::{Effort, Formulation, Subject};
use crate::failure::{Failure, Result, listed, refuse};
use crate::numbers::{self, Fault, Formula, Range, assignment, constant, named};

/// A number, or a formula in the names of the ranges.
#[derive(Clone)]
pub enum Quantity {
    Fixed(f64),
    Varied(Formula),
    /// The value of the range with this index.
    Ranged(usize),
}

impl Quantity {
    fn read(text: &str, ranges: &[Range]) -> std::result::Result<Self, Fault> {
        let names: Vec<&str> = ranges.iter().map(|range| range.name.as_str()).collect();
        match (named(text.trim(), &names), Formula::read(text, &names)) {
            (Some(index), _) => Ok(Self::Ranged(index)),
            (_, Ok(formula)) if formula.variables().next().is_some() => Ok(Self::Varied(formula)),
            (_, Ok(formula)) => formula.at(&[]).map(Self::Fixed),
            // An infinity is no formula.
            (_, Err(fault)) => constant(text).map(Self::Fixed).map_err(|_| fault),
        }
    }

    /// Where a formula has no value this is NaN, which no method or class accepts.
    pub fn at(&self, point: &[f64]) -> f64 {
        match self {
            Self::Fixed(value) => *value,
            Self::Varied(formula) => formula.at(point).unwrap_or(f64::NAN),
            Self::Ranged(index) => point[*index],
        }
    }

    /// Whether it depends on the range with this index.
    fn uses(&self, range: usize) -> bool {
        match self {
            Self::Fixed(_) => false,
            Self::Varied(formula) => formula.variables().any(|index| index == range),
            Self::Ranged(index) => *index == range,
        }
    }
}

/// The place of this name among [`classed`].
fn class_index(definition: &Definition, name: &str) -> Option<usize> {
    named(name, &classed(definition).into_iter().map(|(known, _)| known).collect::<Vec<&str>>())
}

pub struct Class {
    name: String,
    variety: Variety,
    bounds: Vec<Quantity>,
}

impl Class {
    fn parse(name: &str, mut variety: Variety, text: &str, ranges: &[Range]) -> Result<Self> {
        let (shape, list) = text.split_once(':').map_or((None, text), |(shape, list)| (Some(shape.trim()), list));
        variety = match (variety, shape) {
            (_, None) | (Variety::Matrix(Shape::Wide), Some("wide")) => variety,
            (Variety::Matrix(Shape::Wide), Some("square")) => Variety::Matrix(Shape::Square),
            (Variety::Matrix(Shape::Wide), Some("tall")) => Variety::Matrix(Shape::Tall),
            (Variety::Matrix(Shape::Wide), Some("bounded" | "any")) => Variety::Matrix(Shape::Any),
            (Variety::Matrix(Shape::Wide), Some(other)) => {
                return refuse(format!("`{other}` is no shape; the shapes are `wide`, `square`, `tall` and `bounded`"));
            }
            (Variety::Matrix(Shape::Mixing), Some("varying")) => Variety::Varying,
            (Variety::Matrix(Shape::Mixing), _) => {
                return refuse(format!(
                    "`{name}` has no shape; write `--class {name}=low,high`, or `--class {name}=varying:low,high`"
                ));
            }
            (Variety::Term(Kind::Function), Some("quadratic")) => Variety::Quadratic,
            (Variety::Term(Kind::Function), _) => {
                return refuse(format!(
                    "`{name}` has no shape; write `--class {name}=m,L`, or `--class {name}=quadratic:m,L`"
                ));
            }
            _ => return refuse(format!("`{name}` has no shape; write `--class {name}={}`", variety.usage().1)),
        };
        let wrong = |detail: String| {
            refuse(format!(
                "`{text}` is no class for `{name}`{detail}; write `--class {name}={}` with numbers",
                variety.usage().1
            ))
        };
        let bounds = numbers::list(list);
        if !variety.usage().0.contains(&bounds.len()) {
            return wrong(String::new());
        }
        match bounds.into_iter().map(|bound| Quantity::read(bound, ranges)).collect() {
            Ok(bounds) => Ok(Self { name: name.to_owned(), variety, bounds }),
            Err(fault) => wrong(format!(", since {fault}")),
        }
    }

    fn at(&self, point: &[f64]) -> std::result::Result<AnyClass, pdlyap::Error> {
        self.variety.class(&self.bounds.iter().map(|bound| bound.at(point)).collect::<Vec<f64>>())
    }

    /// For a class with no bound that varies.
    pub fn fixed(&self) -> Result<AnyClass> {
        let named = |error: pdlyap::Error| {
            Failure::Input(format!("the class of `{}`: {}", self.name, Dialect::Command.explain(&error)))
        };
        self.at(&[]).map_err(named)
    }

    fn varies(&self) -> bool {
        self.bounds.iter().any(|bound| !matches!(bound, Quantity::Fixed(_)))
    }
}

/// The indices of the parameter of this name, or of all entries of the array.
pub fn entries(definition: &Definition, name: &str) -> Vec<usize> {
    let spellings = definition.parameters.iter().map(|full| match full.split_once('[') {
        Some((stem, _)) if !name.contains('[') => stem,
        _ => full,
    });
    let names: Vec<&str> = spellings.collect();
    let Some(first) = named(name, &names) else { return Vec::new() };
    (first..names.len()).filter(|&index| names[index] == names[first]).collect()
}

fn unknown_parameter<T>(definition: &Definition, name: &str) -> Result<T> {
    let hint = if class_index(definition, name).is_some() { ". It takes a `--class`" } else { "" };
    let known = listed(definition.parameters.iter().map(String::as_str));
    refuse(format!("{} has no parameter `{name}`; its parameters are {known}{hint}", definition.name))
}

fn fill<T>(slot: &mut Option<T>, name: &str, value: T) -> Result<()> {
    if slot.replace(value).is_some() { refuse(format!("`{name}` is given twice; keep one")) } else { Ok(()) }
}

/// What has been given for each parameter.
pub fn given_parameters(definition: &Definition, set: &[String], ranges: &[Range]) -> Result<Vec<Option<Quantity>>> {
    let mut values = vec![None; definition.parameters.len()];
    for text in set {
        let (name, list) = assignment("set", text, "alpha=0.2")?;
        let indices = entries(definition, name);
        if indices.is_empty() {
            return unknown_parameter(definition, name);
        }
        let list = list.strip_prefix('[').and_then(|inner| inner.strip_suffix(']')).unwrap_or(list);
        let formulas = numbers::list(list);
        if formulas.len() != indices.len() {
            let needed = if indices.len() == 1 {
                "one number".to_owned()
            } else {
                format!("{} numbers between commas", indices.len())
            };
            return refuse(format!("`{name}` needs {needed}, such as 0.5, 1/2 or 5e-1, and has `{list}`"));
        }
        for (index, formula) in indices.into_iter().zip(formulas) {
            let value = Quantity::read(formula, ranges).or_else(|fault| refuse(format!("for `{name}`, {fault}")))?;
            fill(&mut values[index], &definition.parameters[index], value)?;
        }
    }
    for (place, range) in ranges.iter().enumerate() {
        for index in entries(definition, &range.name) {
            fill(&mut values[index], &definition.parameters[index], Quantity::Ranged(place))?;
        }
    }
    Ok(values)
}

/// Requires a value for every parameter.
pub fn all_parameters(definition: &Definition, given: Vec<Option<Quantity>>) -> Result<Vec<Quantity>> {
    let missing: Vec<&str> = definition
        .parameters
        .iter()
        .zip(&given)
        .filter(|(_, value)| value.is_none())
        .map(|(name, _)| name.as_str())
        .collect();
    match missing.first() {
        None => Ok(given.into_iter().flatten().collect()),
        Some(first) => refuse(format!(
            "{} needs a value for {}, as in `--set {first}=0.5`; its parameters are {}",
            definition.name,
            listed(missing.iter().copied()),
            listed(definition.parameters.iter().map(String::as_str))
        )),
    }
}

fn class_usage(definition: &Definition) -> String {
    let options =
        classed(definition).into_iter().map(|(name, variety)| format!("--class {name}={}", variety.usage().1));
    match options.collect::<Vec<_>>().join(" ") {
        options if options.is_empty() => "it takes none".to_owned(),
        options => format!("it takes `{options}`"),
    }
}

/// What has been given for each of [`classed`].
pub fn given_classes(definition: &Definition, options: &[String], ranges: &[Range]) -> Result<Vec<Option<Class>>> {
    let arguments = classed(definition);
    let mut classes: Vec<Option<Class>> = arguments.iter().map(|_| None).collect();
    for text in options {
        let (name, bounds) = assignment("class", text, "f=1,4")?;
        let Some(index) = class_index(definition, name) else {
            return refuse(format!(
                "{} has no `{name}` that takes a class; {}",
                definition.name,
                class_usage(definition)
            ));
        };
        fill(&mut classes[index], name, Class::parse(arguments[index].0, arguments[index].1, bounds, ranges)?)?;
    }
    Ok(classes)
}

/// An analysis at each point of some ranges.
pub struct Study<'a> {
    pub definition: Arc<Definition>,
    parameters: Vec<Quantity>,
    classes: Vec<Class>,
    effort: &'a Effort,
}

impl<'a> Study<'a> {
    pub fn new(definition: Arc<Definition>, subject: &Subject, effort: &'a Effort, ranges: &[Range]) -> Result<Self> {
        let given = given_parameters(&definition, &subject.choice.set, ranges)?;
        let classes = given_classes(&definition, &subject.class, ranges)?;
        let bounds = classes.iter().flatten().flat_map(|class| &class.bounds);
        let used: Vec<&Quantity> = given.iter().flatten().chain(bounds).collect();
        if let Some(idle) = (0..ranges.len()).find(|&index| !used.iter().any(|quantity| quantity.uses(index))) {
            let name = &ranges[idle].name;
            if ranges[..idle].iter().any(|earlier| earlier.name == *name) {
                return refuse(format!("`{name}` has two ranges; keep one"));
            }
            return unknown_parameter(&definition, name);
        }
        let parameters = all_parameters(&definition, given)?;
        if classes.iter().any(Option::is_none) {
            let missing = classed(&definition).into_iter().zip(&classes).filter(|(_, class)| class.is_none());
            let missing = listed(missing.map(|((name, _), _)| name));
            return refuse(format!("{} needs a class for {missing}; {}", definition.name, class_usage(&definition)));
        }
        let classes: Vec<Class> = classes.into_iter().flatten().collect();
        classes.iter().filter(|class| !class.varies()).try_for_each(|class| class.fixed().map(drop))?;
        let study = Self { definition, parameters, classes, effort };
        study.replay(&Vec::from_iter(ranges.iter().map(|range| range.low)), None)?;
        if !ranges.is_empty() {
            study.replay(&Vec::from_iter(ranges.iter().map(|range| range.high)), None)?;
        }
        Ok(study)
    }

    pub fn replay(&self, point: &[f64], steps: Option<usize>) -> Result<()> {
        crate::host::replay(&self.parameters(point), steps).map_err(Failure::Source)
    }

    pub fn parameters(&self, point: &[f64]) -> Vec<f64> {
        self.parameters.iter().map(|parameter| parameter.at(point)).collect()
    }

    /// The summary of a report at a point, with the method there and the `text` that would be printed.
    pub fn with_method(&self, summary: Value, point: &[f64], text: &str) -> Value {
        let parameters = summary::parameters(&self.definition.parameters, &self.parameters(point));
        summary::merged(summary, json!({ "method": self.definition.name, "parameters": parameters, "report": text }))
    }

    /// The parameter of each range. A proof for every value cannot follow a formula, whose value is rounded.
    pub fn ranged_parameters(&self) -> Result<Vec<&str>> {
        let mut names = std::collections::BTreeMap::new();
        for (name, value) in self.definition.parameters.iter().zip(&self.parameters) {
            match value {
                Quantity::Ranged(range) if names.insert(range, name.as_str()).is_none() => {}
                Quantity::Fixed(_) => {}
                _ => {
                    return refuse(format!(
                        "`{name}` follows the range of another name, which a proof for every value cannot do; write that formula \
                         into the method, whose text `pdlyap show` prints"
                    ));
                }
            }
        }
        Ok(names.into_values().collect())
    }

    pub fn classes(&self, point: &[f64]) -> std::result::Result<Vec<AnyClass>, pdlyap::Error> {
        self.classes.iter().map(|class| class.at(point)).collect()
    }

    /// The classes, for a search in which only parameters may vary.
    pub fn fixed_classes(&self) -> Result<Vec<AnyClass>> {
        match self.classes.iter().find(|class| class.varies()) {
            Some(class) => refuse(format!(
                "the class of `{}` has a bound that varies, which only `pdlyap sweep` allows",
                class.name
            )),
            None => self.classes.iter().map(Class::fixed).collect(),
        }
    }

    pub fn analysis(&self, point: &[f64], classes: &[AnyClass]) -> Analysis {
        let mut analysis = analysis_on(Instance::new(self.definition.clone(), &self.parameters(point)), classes);
        if let Some(lifting) = self.effort.lifting {
            analysis = analysis.lifting(lifting);
        }
        if self.effort.thorough {
            analysis = analysis.thorough();
        }
        analysis.until(crate::interrupt::flag()).formulation(match self.effort.formulation {
            Formulation::Standard => pdlyap::Formulation::Standard,
            Formulation::Cdc2023 => pdlyap::Formulation::Cdc2023,
        })
    }
}

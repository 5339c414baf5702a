//! The language that a method was written in. Every piece of code in a label, a report or an error is spelled in it. No claim rests on that.

use serde::{Deserialize, Serialize};

use super::Space;

/// Each routine of Rust's floats that NumPy has too, with its name there. Its `rint` rounds a half to the even number, so that is not `round`.
#[rustfmt::skip]
pub const NUMPY_NAMES: [(&str, &str); 32] = [
    ("abs", "abs"), ("acos", "arccos"), ("acosh", "arccosh"), ("asin", "arcsin"), ("asinh", "arcsinh"), ("atan", "arctan"),
    ("atan2", "arctan2"), ("atanh", "arctanh"), ("cbrt", "cbrt"), ("ceil", "ceil"), ("copysign", "copysign"), ("cos", "cos"),
    ("cosh", "cosh"), ("exp", "exp"), ("exp2", "exp2"), ("exp_m1", "expm1"), ("floor", "floor"), ("hypot", "hypot"), ("ln", "log"),
    ("ln_1p", "log1p"), ("log10", "log10"), ("log2", "log2"), ("max", "maximum"), ("min", "minimum"), ("sin", "sin"), ("sinh", "sinh"),
    ("sqrt", "sqrt"), ("tan", "tan"), ("tanh", "tanh"), ("trunc", "trunc"), ("powf", "power"), ("rem_euclid", "remainder"),
];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Language {
    #[default]
    Rust,
    Python,
}

/// What a label gives for one parameter.
pub enum Assigned {
    Value(String),
    Range(String, String),
}

impl Language {
    /// The one of two spellings that is its own.
    pub fn pick<T>(self, rust: T, python: T) -> T {
        match self {
            Self::Rust => rust,
            Self::Python => python,
        }
    }

    /// The type of an argument, such as `Function`.
    pub fn kind(self, name: &str) -> String {
        format!("{}{name}", self.pick("", "pd."))
    }

    /// The same with a number or a space, such as `Function<Dual>`.
    pub fn kind_with(self, name: &str, argument: &str) -> String {
        let [open, close] = self.pick(['<', '>'], ['[', ']']);
        format!("{}{open}{argument}{close}", self.kind(name))
    }

    /// A type that takes the number of the matrix with this dual space, such as `Rhs<1>`.
    pub fn numbered(self, name: &str, space: Space) -> String {
        match space.matrix() {
            None | Some(0) => self.kind(name),
            Some(number) => self.kind_with(name, &number.to_string()),
        }
    }

    /// The type of a state.
    pub fn vector(self, space: Space) -> String {
        self.numbered(if space == Space::Primal { "Primal" } else { "Dual" }, space)
    }

    pub fn zero(self, space: Space) -> String {
        let vector = self.vector(space);
        self.pick(format!("{}::zero()", vector.replace('<', "::<")), format!("{vector}.zero()"))
    }

    /// The sign between a matrix and a vector.
    pub fn times(self) -> &'static str {
        self.pick("*", "@")
    }

    /// What follows a matrix to transpose it.
    pub fn transpose(self) -> &'static str {
        self.pick(".t()", ".T")
    }

    /// The source text of a call, which a file may have from a method in Rust, with its products by these `matrices` respelled.
    pub fn quote(self, call: &str, matrices: &[&str]) -> String {
        let ends_in_matrix = |code: &str| {
            let last_name =
                code.trim_end_matches(".t()").rsplit(|letter| !unicode_ident::is_xid_continue(letter)).next();
            last_name.is_some_and(|name| matrices.contains(&name))
        };
        let respell = |code: &str| match code.strip_suffix(" * ") {
            Some(left) if ends_in_matrix(left) => format!("{left} {} ", self.times()),
            _ => code.to_owned(),
        };
        call.split_inclusive(" * ").map(respell).collect::<String>().replace(".t()", self.transpose())
    }

    /// The call of a routine of Rust's floats. The `first` number comes twice: as it is, and with any brackets that a factor needs.
    pub fn routine(self, name: &str, [first, factor]: [&str; 2], others: &[String]) -> String {
        match (self, name, others) {
            (Self::Rust, ..) => format!("{factor}.{name}({})", others.join(", ")),
            (Self::Python, "powi", [exponent]) if !exponent.contains(' ') => format!("{factor}**{exponent}"),
            (Self::Python, ..) => {
                let known = NUMPY_NAMES.iter().find(|(rust, _)| *rust == if name == "powi" { "powf" } else { name });
                let arguments: Vec<&str> = std::iter::once(first).chain(others.iter().map(String::as_str)).collect();
                format!("np.{}({})", known.map_or(name, |(_, numpy)| numpy), arguments.join(", "))
            }
        }
    }

    /// An expression, as an option of a method takes it. In Python it is a function of those of the `names` that it has.
    pub fn formula(self, code: &str, names: &[&str]) -> String {
        let mut used: Vec<&str> = Vec::new();
        for word in code.split(|letter: char| !unicode_ident::is_xid_continue(letter)) {
            if names.contains(&word) && !used.contains(&word) {
                used.push(word);
            }
        }
        if self == Self::Rust || used.is_empty() {
            code.to_owned()
        } else {
            format!("lambda {}: {code}", used.join(", "))
        }
    }

    /// What to write where, to prescribe a start that is this [`formula`](Self::formula).
    pub fn start(self, state: &str, formula: &str) -> String {
        self.pick(
            format!("`#[start({formula})]` on `{state}`"),
            format!("`start={{\"{state}\": {formula}}}` in the decorator"),
        )
    }

    /// What states a problem, from a [`formula`](Self::formula) for its objective and for each constraint.
    pub fn problem(self, objective: &str, constraints: &[String]) -> String {
        let subject_to = match (self, constraints) {
            (Self::Rust, _) => constraints.iter().map(|constraint| format!(", subject_to = {constraint}")).collect(),
            (Self::Python, []) => String::new(),
            (Self::Python, [only]) => format!(", subject_to={only}"),
            (Self::Python, _) => format!(", subject_to=[{}]", constraints.join(", ")),
        };
        self.pick(
            format!("#[primal_dual(minimize = {objective}{subject_to})]"),
            format!("@pd.primal_dual(minimize={objective}{subject_to})"),
        )
    }

    /// A method with its parameters.
    pub fn label(self, method: &str, parameters: &[(&str, Assigned)]) -> String {
        let field = |(name, assigned): &(&str, Assigned)| match assigned {
            Assigned::Value(value) => self.pick(format!("{name}: {value}"), format!("{name}={value}")),
            Assigned::Range(low, high) => {
                self.pick(format!("{name}: {low}..={high}"), format!("{name} in [{low}, {high}]"))
            }
        };
        let fields = parameters.iter().map(field).collect::<Vec<_>>().join(", ");
        if fields.is_empty() {
            method.to_owned()
        } else {
            self.pick(format!("{method} {{ {fields} }}"), format!("{method}({fields})"))
        }
    }
}

/// The text of the value that a label of either language gives for a parameter.
pub fn value_in_label<'a>(label: &'a str, parameter: &str) -> Option<&'a str> {
    let fields = label.split_once(['{', '('])?.1.trim_end_matches(['}', ')']).split(',');
    let fields: Vec<(&str, &str)> = fields.filter_map(|field| field.trim().split_once([':', '='])).collect();
    Some(fields[place_of_name(parameter, fields.iter().map(|(name, _)| *name))?].1.trim())
}

/// Where a name is among some. Python writes the keyword `lambda` as `lambda_`, so a name may have one underscore more or less.
pub fn place_of_name<'a>(name: &str, mut names: impl Iterator<Item = &'a str> + Clone) -> Option<usize> {
    let without_underscore = |name: &str| {
        let (stem, entry) = name.split_at(name.find('[').unwrap_or(name.len()));
        [stem.strip_suffix('_').unwrap_or(stem), entry].concat()
    };
    let exact = names.clone().position(|known| known == name);
    exact.or_else(|| names.position(|known| without_underscore(known) == without_underscore(name)))
}

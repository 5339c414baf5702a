//! The kinds of term, as a table. The front ends, the files and the typesetting read all that they know of a kind here.

use serde::{Deserialize, Serialize};

/// What a term is. Each has a row of [`KINDS`], in this order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Kind {
    #[default]
    Function,
    /// A maximally monotone operator, which stands where a subdifferential would.
    Monotone,
    /// No part of the problem, but an error that is relative to its query.
    Noise,
    /// A closed convex set, which stands for its indicator.
    Set,
}

/// One of the three numbers of a class.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Slot {
    StrongConvexity,
    Lipschitz,
    Cocoercivity,
}

impl Slot {
    /// The value of each that is no condition.
    pub const VACUOUS: [f64; 3] = [0.0, f64::INFINITY, 0.0];
}

/// A number that the class of one kind takes.
#[derive(Debug)]
pub struct ClassBound {
    pub slot: Slot,
    pub symbol: &'static str,
    /// As in "is 2-smooth".
    pub property: &'static str,
}

/// How the term with its pairs turned round is written: a conjugate, or an inverse.
#[derive(Debug)]
pub struct Flip {
    pub method: &'static str,
    pub noun: &'static str,
    pub mark: &'static str,
    pub latex: &'static str,
}

#[derive(Debug)]
pub struct Traits {
    pub kind: Kind,
    /// The type of the argument.
    pub name: &'static str,
    pub noun: &'static str,
    /// The library's type for its class, if it has bounds, and what that prints as.
    pub class_type: &'static str,
    pub class_symbol: &'static str,
    /// What every member of a class is.
    pub nature: &'static str,
    /// In the order in which they are given. All after the first `required` may be left out.
    pub bounds: &'static [ClassBound],
    pub required: usize,
    /// Whether it is a term of the problem. If not, it has no space until it is used, and answers afresh at each call.
    pub in_problem: bool,
    /// Whether it has function values.
    pub has_values: bool,
    pub flip: Option<Flip>,
}

pub static KINDS: [Traits; 4] = [
    Traits {
        kind: Kind::Function,
        name: "Function",
        noun: "a function",
        class_type: "FunctionClass",
        class_symbol: "F",
        nature: "closed, proper and convex",
        bounds: &[
            ClassBound { slot: Slot::StrongConvexity, symbol: "m", property: "strongly convex" },
            ClassBound { slot: Slot::Lipschitz, symbol: "L", property: "smooth" },
        ],
        required: 2,
        in_problem: true,
        has_values: true,
        flip: Some(Flip { method: "conj", noun: "a conjugate", mark: "*", latex: "^*" }),
    },
    Traits {
        kind: Kind::Monotone,
        name: "Monotone",
        noun: "an operator",
        class_type: "MonotoneClass",
        class_symbol: "Monotone",
        nature: "maximally monotone",
        bounds: &[
            ClassBound { slot: Slot::StrongConvexity, symbol: "m", property: "strongly monotone" },
            ClassBound { slot: Slot::Lipschitz, symbol: "L", property: "Lipschitz" },
            ClassBound { slot: Slot::Cocoercivity, symbol: "β", property: "cocoercive" },
        ],
        required: 1,
        in_problem: true,
        has_values: false,
        flip: Some(Flip { method: "inverse", noun: "an inverse", mark: "⁻¹", latex: "^{-1}" }),
    },
    Traits {
        kind: Kind::Noise,
        name: "Noise",
        noun: "a noise",
        class_type: "NoiseClass",
        class_symbol: "Noise",
        nature: "an error, chosen afresh at each call",
        bounds: &[ClassBound { slot: Slot::Lipschitz, symbol: "level", property: "bounded relative to its argument" }],
        required: 1,
        in_problem: false,
        has_values: false,
        flip: None,
    },
    Traits {
        kind: Kind::Set,
        name: "ConvexSet",
        noun: "a set",
        class_type: "",
        class_symbol: "the closed convex sets",
        nature: "the indicator of a closed convex set that is not empty",
        bounds: &[],
        required: 0,
        in_problem: true,
        has_values: true,
        flip: None,
    },
];

impl std::ops::Deref for Kind {
    type Target = Traits;

    fn deref(&self) -> &Traits {
        self.traits()
    }
}

impl Kind {
    pub fn traits(self) -> &'static Traits {
        &KINDS[self as usize]
    }

    pub fn takes(self, slot: Slot) -> bool {
        self.bounds.iter().any(|bound| bound.slot == slot)
    }
}

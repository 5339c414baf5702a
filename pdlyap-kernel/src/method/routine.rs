//! What is computed in `f64` and not exactly: the methods and the operators of that type. A comparison gives 0 or 1.

/// A function of the nearest `f64`s to its arguments.
pub struct Routine {
    pub name: &'static str,
    /// The numbers that it takes, counting the receiver.
    pub arity: usize,
    pub body: fn(&[f64]) -> f64,
}

macro_rules! routines {
    ($($unary:ident)*; $($binary:ident)*; [$($operator:tt)*]; $($sign:tt)*) => {&[
        $(Routine { name: stringify!($unary), arity: 1, body: |given| given[0].$unary() },)*
        $(Routine { name: stringify!($binary), arity: 2, body: |given| given[0].$binary(given[1]) },)*
        Routine { name: "powi", arity: 2, body: |given| given[0].powi(given[1] as i32) },
        Routine { name: "mul_add", arity: 3, body: |given| given[0].mul_add(given[1], given[2]) },
        $(Routine { name: stringify!($operator), arity: 2, body: |given| given[0] $operator given[1] },)*
        $(Routine { name: stringify!($sign), arity: 2, body: |given| f64::from(given[0] $sign given[1]) },)*
    ]};
}

static ROUTINES: &[Routine] = routines! {
    abs acos acosh asin asinh atan atanh cbrt ceil cos cosh exp exp2 exp_m1 floor fract ln ln_1p log10 log2 round
        signum sin sinh sqrt tan tanh trunc;
    atan2 copysign hypot log max min powf rem_euclid;
    [+ - * / %];
    == != < <= > >=
};

impl Routine {
    pub fn find(name: &str, arity: usize) -> Option<&'static Self> {
        ROUTINES.iter().find(|routine| routine.name == name && routine.arity == arity)
    }

    /// Whether the routine of this name is not continuous, so that a rounding error in an argument can change its value by much.
    pub fn jumps(name: &str) -> bool {
        const NAMES: &str = "== != < <= > >= % rem_euclid ceil floor fract round trunc signum copysign atan2";
        NAMES.split(' ').any(|known| known == name)
    }
}

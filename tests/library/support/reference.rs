//! The rows of `tests/data`, which were computed independently of this project.
//!
//! In `rates.csv` a quadratic problem attains `lower`, and `upper` is a Lyapunov bound at ℓ = 2. In
//! `theorem.csv`, m = 1, L = 2 and the singular values are in [1, κ(A)].

use pdlyap::catalogue::*;
use pdlyap::prelude::*;

/// ADMM with a dual step of its own.
#[primal_dual]
pub fn long_dual_admm(z: Dual, u: Dual, f: Function, h: Function<Dual>, a: Matrix, r: f64, t: f64) -> (Dual, Dual) {
    let image = a * f.argmin(a, r, z - u);
    let z_next = h.prox(1.0 / r, image + u);
    (z_next, u + t * (image - z_next))
}

fn numbers(text: &str) -> Vec<f64> {
    text.split_whitespace().filter_map(|word| word.parse().ok()).collect()
}

fn records(csv: &'static str) -> impl Iterator<Item = (&'static str, Vec<&'static str>)> {
    csv.lines().skip(1).map(|line| (line, line.split(',').collect()))
}

/// A row of `rates.csv`, or of a file that starts with the same five columns.
#[derive(Clone, Debug)]
pub struct Row {
    pub line: &'static str,
    pub method: &'static str,
    pub parameters: Vec<f64>,
    /// (m, L) for each function.
    pub functions: Vec<(f64, f64)>,
    pub singular_values: Vec<f64>,
    pub shape: &'static str,
    pub lower: f64,
    pub upper: Option<f64>,
    /// The columns after the first five.
    pub rest: Vec<&'static str>,
}

pub fn rows() -> Vec<Row> {
    rows_of(include_str!("../../data/rates.csv"))
}

/// A parameter `t` is read as NaN, for [`Row::at`] to fill in.
pub fn rows_of(csv: &'static str) -> Vec<Row> {
    let row = |(line, fields): (&'static str, Vec<&'static str>)| Row {
        line,
        method: fields[0],
        parameters: numbers(&fields[1].replace('t', "NaN")),
        functions: fields[2].split(';').map(numbers).map(|bounds| (bounds[0], bounds[1])).collect(),
        singular_values: numbers(fields[3]),
        shape: fields[4],
        lower: fields[5].parse().unwrap_or(f64::NAN),
        upper: fields.get(6).and_then(|field| field.parse().ok()),
        rest: fields[5..].to_vec(),
    };
    records(csv).map(row).collect()
}

impl Row {
    pub fn at(&self, t: f64) -> Self {
        Self {
            parameters: self.parameters.iter().map(|&value| if value.is_nan() { t } else { value }).collect(),
            ..self.clone()
        }
    }

    pub fn is_met_by(&self, rate: Option<f64>) -> bool {
        match (rate, self.upper) {
            (Some(rate), Some(upper)) => {
                self.lower - 1e-7 <= rate && rate <= upper + f64::min(1e-5, (1.0 - upper) / 20.0)
            }
            (rate, upper) => rate.is_none() && upper.is_none(),
        }
    }

    pub fn analysis(&self) -> Analysis {
        let p = &self.parameters;
        let f: Vec<FunctionClass> = self.functions.iter().map(|&(m, l)| FunctionClass::new(m, l).unwrap()).collect();
        let a = || match (self.shape, self.singular_values.as_slice()) {
            ("wide", &[low, high]) => MatrixClass::new(low, high).unwrap(),
            ("square", &[low, high]) => MatrixClass::square(low, high).unwrap(),
            ("tall", &[low, high]) => MatrixClass::tall(low, high).unwrap(),
            ("any", &[_, high]) => MatrixClass::bounded(high).unwrap(),
            _ => panic!("no matrix class in {}", self.line),
        };
        match self.method {
            "extrapolated" => Extrapolated { alpha_x: p[0], alpha_y: p[1], gamma: p[2], mu: p[3] }.analysis(f[0], a()),
            "papc" => Papc { tau: p[0], sigma: p[1] }.analysis(f[0], a()),
            "extragradient" => Extragradient { alpha_x: p[0], alpha_y: p[1] }.analysis(f[0], a()),
            "optimistic" => Optimistic { alpha_x: p[0], alpha_y: p[1] }.analysis(f[0], a()),
            "gradient" => Gradient { alpha: p[0] }.analysis(f[0]),
            "momentum" => Momentum { alpha: p[0], beta: p[1], eta: p[2] }.analysis(f[0]),
            "multipliers" => Multipliers { mu: p[0] }.analysis(f[0], a()),
            "proximal_equality" => ProximalEquality { tau: p[0], sigma: p[1], theta: p[2] }.analysis(f[0], a()),
            "proximal_gradient" => ProximalGradient { alpha: p[0] }.analysis(f[0], f[1]),
            "douglas_rachford" => DouglasRachford { gamma: p[0], lambda: p[1] }.analysis(f[0], f[1]),
            "davis_yin" => DavisYin { gamma: p[0] }.analysis(f[0], f[1], f[2]),
            "chambolle_pock" => ChambollePock { tau: p[0], sigma: p[1], theta: p[2] }.analysis(f[0], f[1], a()),
            "condat_vu" => CondatVu { tau: p[0], sigma: p[1] }.analysis(f[0], f[1], f[2], a()),
            "loris_verhoeven" => LorisVerhoeven { tau: p[0], sigma: p[1] }.analysis(f[0], f[1], a()),
            "pd3o" => Pd3o { tau: p[0], sigma: p[1] }.analysis(f[0], f[1], f[2], a()),
            "admm" => Admm { r: p[0], lambda: p[1] }.analysis(f[0], f[1], a()),
            "inertial_proximal" => InertialProximalGradient { alpha: p[0], beta: p[1] }.analysis(f[0], f[1]),
            "long_dual_admm" => LongDualAdmm { r: p[0], t: p[1] }.analysis(f[0], f[1], a()),
            other => panic!("unknown method {other}"),
        }
    }

    /// The same iteration with the objective multiplied by `c` and A by `s`, so that y is c/s times as large.
    pub fn rescaled(&self, c: f64, s: f64) -> Self {
        let (primal, dual) = (1.0 / c, c / (s * s));
        let factors = match self.method {
            "extrapolated" => vec![primal, dual, 1.0, dual],
            "gradient" | "momentum" | "proximal_gradient" | "douglas_rachford" | "davis_yin" | "inertial_proximal" => {
                vec![primal]
            }
            "multipliers" | "admm" | "long_dual_admm" => vec![dual],
            _ => vec![primal, dual],
        };
        let mut row = self.clone();
        row.parameters.iter_mut().zip(factors).for_each(|(parameter, factor)| *parameter *= factor);
        for (bounds, text) in row.functions.iter_mut().zip(self.line.split(',').nth(2).unwrap().split(';')) {
            let factor = if text.trim().starts_with('h') { dual } else { c };
            *bounds = (bounds.0 * factor, bounds.1 * factor);
        }
        row.singular_values.iter_mut().for_each(|value| *value *= s);
        row
    }
}

/// A row of `theorem.csv`.
pub struct TheoremRow {
    pub line: &'static str,
    pub rule: StepSizeRule,
    pub f: FunctionClass,
    pub a: MatrixClass,
    pub published: f64,
    /// At ℓ = 1, 2 and 3.
    pub rates: [Option<f64>; 3],
}

pub fn theorem_rows() -> Vec<TheoremRow> {
    let row = |(line, fields): (&'static str, Vec<&'static str>)| TheoremRow {
        line,
        rule: if fields[0] == "du_hu" { StepSizeRule::DuHu } else { StepSizeRule::AlghunaimSayed },
        f: FunctionClass::new(1.0, 2.0).unwrap(),
        a: MatrixClass::new(1.0, fields[1].parse().unwrap()).unwrap(),
        published: fields[2].parse().unwrap(),
        rates: [3, 4, 5].map(|column| fields[column].parse().ok()),
    };
    records(include_str!("../../data/theorem.csv")).map(row).collect()
}

//! The numbers of a certificate under the user's own names. They are the very numbers that were checked.

use std::fmt;

use nalgebra::DMatrix;
use pdlyap_kernel::decimal::{approximately, exactly, labelled};
use pdlyap_kernel::exact::{Row, rounded};
use pdlyap_kernel::problem::Block;
use pdlyap_kernel::theorem::{DenseForm, LyapunovProof, Multipliers};
use pdlyap_kernel::window::{Coordinate, Extent, Interpolation, Map, Part, Window};

use crate::method::Speller;

/// A square matrix whose entry (i, j) goes with the vectors labelled i and j.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LabelledMatrix {
    /// What the matrix is.
    pub title: String,
    /// One label for each row, and the same for each column.
    pub labels: Vec<String>,
    /// The entries.
    pub matrix: DMatrix<f64>,
}

impl fmt::Display for LabelledMatrix {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.table(|i, j| approximately(self.matrix[(i, j)]).to_string()))
    }
}

impl LabelledMatrix {
    fn table(&self, entry: impl Fn(usize, usize) -> String) -> String {
        let numbers: Vec<String> = (1..=self.labels.len()).map(|number| format!("({number})")).collect();
        let rows: Vec<String> =
            self.labels.iter().zip(&numbers).map(|(label, number)| format!("{label} {number}")).collect();
        format!("{}:\n{}", self.title, labelled(entry, &rows, &numbers))
    }

    /// With the `rows` that it was rounded from.
    fn exact_table(&self, rows: &[Row]) -> String {
        self.table(|i, j| exactly(rows[i].get(j)))
    }
}

/// The weights with which interpolation inequalities prove one condition.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ConditionMultipliers {
    /// (i, j, λ): the weight of the inequality that bounds the function at point i by its expansion at point j.
    pub pairs: Vec<(String, String, f64)>,
    /// R, the positive semidefinite part of the weight on the products with the matrices, their transposes and any Hessians.
    pub symmetric: LabelledMatrix,
    /// S, the skew-symmetric part.
    pub skew: LabelledMatrix,
}

impl fmt::Display for ConditionMultipliers {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (first, second, weight) in self.pairs.iter().filter(|(.., weight)| *weight != 0.0) {
            write!(out, "\n  λ({first}, {second}) = {}", approximately(*weight))?;
        }
        let matrices =
            [&self.symmetric, &self.skew].into_iter().filter(|matrix| matrix.matrix.iter().any(|entry| *entry != 0.0));
        matrices.into_iter().try_for_each(|matrix| write!(out, "\n{matrix}"))
    }
}

pub(super) fn square(rows: &[Row]) -> DMatrix<f64> {
    DMatrix::from_fn(rows.len(), rows.len(), |i, j| rounded(rows[i].get(j)))
}

pub(super) fn coordinate_label(window: &Window, coordinate: Coordinate) -> String {
    match coordinate {
        Coordinate::State(index) => match &window.model.lfr().states[index] {
            state if window.absorbs(state.space) => format!("ν({})", state.name),
            state => state.name.clone(),
        },
        Coordinate::Excess(site, part) => format!("excess of {}", window.site_label(site, part)),
        Coordinate::Minimiser(site) => window.site_label(site, Part::Function),
        Coordinate::Preimage(index) => {
            let lfr = window.model.lfr();
            let matrix = window.model.lfr().matrix_name(0);
            let map = if lfr.mixing { format!("(I − {matrix})") } else { "Σ".to_owned() };
            format!("{map}⁻¹({})", Speller::new(lfr, None).spell(&window.extras.preimages[index]))
        }
    }
}

/// What the two kinds of certificate have in common.
#[derive(Clone, Copy)]
pub(super) struct Numbers<'a> {
    pub interpolation: &'a Interpolation,
    pub lyapunov: &'a LyapunovProof,
    /// A positive definite form that V is not below.
    pub floor: &'a DenseForm,
    /// The calls whose gaps are bounded.
    pub gap_calls: &'a [usize],
}

/// For a type with `numbers(&self) -> Numbers`.
macro_rules! lyapunov_methods {
    ($name:ident) => {
        impl $name {
            /// The ℓ of the proof.
            pub fn lifting(&self) -> usize {
                self.numbers().window().lifting
            }

            /// P, as one block for each subspace. Its vectors z are deviations from the fixed point: the state
            /// at step k, and the *excess* of each call at steps k to k + ℓ − 2. For a function in F(m, L) that is
            /// its subgradient less m times the point; for a product with A it is (Σ − low) times the query.
            pub fn quadratic(&self) -> Vec<super::LabelledMatrix> {
                self.numbers().quadratic()
            }

            /// The weights p. Each multiplies E = f(x) − f(x*) − ⟨g*, x − x*⟩ − m/2·‖x − x*‖² at the point of one call.
            pub fn value_weights(&self) -> Vec<(String, f64)> {
                self.numbers().value_weights()
            }

            /// The multipliers that prove that V falls.
            pub fn decrease_multipliers(&self) -> super::ConditionMultipliers {
                self.numbers().decrease_multipliers()
            }

            /// The multipliers that prove V > 0.
            pub fn positivity_multipliers(&self) -> super::ConditionMultipliers {
                self.numbers().positivity_multipliers()
            }

            /// V along runs of this method on one problem, whose fixed point is `fixed_point`. It takes a dense
            /// decomposition of A. V falls as certified only if the terms are in their classes, which cannot be checked.
            ///
            /// # Errors
            /// If `run` is of another method, the sizes disagree, or A is outside its class.
            pub fn lyapunov<'a>(
                &'a self,
                run: &'a crate::run::Run<'a>,
                fixed_point: &[nalgebra::DVector<f64>],
            ) -> Result<super::Lyapunov<'a>> {
                super::Lyapunov::new(self.numbers(), run, fixed_point)
            }
        }
    };
}
pub(super) use lyapunov_methods;

impl<'a> Numbers<'a> {
    pub fn window(&self) -> &'a Window {
        self.interpolation.window()
    }

    /// Those in which P has entries.
    fn blocks(&self) -> impl Iterator<Item = Block> {
        let window = self.window();
        window.model.blocks().iter().copied().filter(|&block| window.memory.coordinates[block] > 0)
    }

    pub fn quadratic(&self) -> Vec<LabelledMatrix> {
        let window = self.window();
        self.blocks()
            .map(|block| {
                let coordinates = window.remembered(block);
                LabelledMatrix {
                    title: format!("P on {}", window.model.block_name(block)),
                    labels: coordinates.iter().map(|&coordinate| coordinate_label(window, coordinate)).collect(),
                    matrix: square(&self.lyapunov.function.quadratic[block]),
                }
            })
            .collect()
    }

    pub fn value_weights(&self) -> Vec<(String, f64)> {
        self.lyapunov
            .function
            .values
            .iter()
            .enumerate()
            .map(|(point, weight)| (self.window().point_label(Some(point)), rounded(weight)))
            .collect()
    }

    pub fn decrease_multipliers(&self) -> ConditionMultipliers {
        self.multipliers(&self.lyapunov.decrease, &self.window().extent())
    }

    pub fn positivity_multipliers(&self) -> ConditionMultipliers {
        self.multipliers(&self.lyapunov.positivity, &self.window().memory)
    }

    fn multipliers(&self, weights: &Multipliers, extent: &Extent) -> ConditionMultipliers {
        let window = self.window();
        let pairs = self.interpolation.inequalities(extent).iter().zip(&weights.pairs);
        let labels: Vec<String> = window.products[..extent.products]
            .iter()
            .map(|product| match product.origin {
                Coordinate::Excess(site, part) if matches!(product.map, Map::Floor { .. }) => {
                    format!("{}, from below", window.site_label(site, part))
                }
                Coordinate::Excess(site, part) => window.site_label(site, part),
                other => coordinate_label(window, other),
            })
            .collect();
        let matrix = |title: &str, rows: &[Row]| LabelledMatrix {
            title: title.to_owned(),
            labels: labels.clone(),
            matrix: square(rows),
        };
        ConditionMultipliers {
            pairs: pairs
                .map(|(pair, weight)| {
                    (window.point_label(pair.first), window.point_label(pair.second), rounded(weight))
                })
                .collect(),
            symmetric: matrix("R", &weights.symmetric),
            skew: matrix("S", &weights.skew),
        }
    }

    /// Every number, exactly as it was checked.
    pub fn listing(&self, decrease: &str) -> String {
        let window = self.window();
        let lyapunov = self.lyapunov;
        let mut lines = vec!["\nV = Σ Pᵢⱼ⟨zᵢ, zⱼ⟩ + Σ pᵢEᵢ, in deviations from the fixed point.".to_owned()];
        for (matrix, block) in self.quadratic().iter().zip(self.blocks()) {
            lines.push(matrix.exact_table(&lyapunov.function.quadratic[block]));
        }
        for (point, weight) in lyapunov.function.values.iter().enumerate() {
            lines.push(format!("  p({}) = {}", window.point_label(Some(point)), exactly(weight)));
        }
        let positivity = (window.lifting > 1).then_some(("V > 0", &lyapunov.positivity, window.memory.clone()));
        for (name, weights, extent) in [(decrease, &lyapunov.decrease, window.extent())].into_iter().chain(positivity) {
            lines.push(format!("\nMultipliers for {name}:"));
            let ConditionMultipliers { pairs, symmetric, skew } = self.multipliers(weights, &extent);
            for ((first, second, _), weight) in pairs.iter().zip(&weights.pairs).filter(|pair| !pair.1.is_zero()) {
                lines.push(format!("  λ({first}, {second}) = {}", exactly(weight)));
            }
            for (matrix, rows) in [(symmetric, &weights.symmetric), (skew, &weights.skew)] {
                if !rows.iter().all(Row::is_zero) {
                    lines.push(matrix.exact_table(rows));
                }
            }
        }
        lines.join("\n")
    }
}

//! From a method and its classes to a report.

mod advice;
mod always;
mod answer;
mod bound;
mod changing;
mod closing;
mod conservation;
mod family;
mod findings;
mod instance;
mod range;
mod range_report;
mod report;
mod wording;

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use pdlyap_kernel::error::{Result, at_most, invalid};
use pdlyap_kernel::method;
use pdlyap_kernel::problem::{FunctionClass, MatrixClass, Model};
use pdlyap_kernel::theorem::{Theorem, Witness};
use pdlyap_kernel::window::{self, Formulation};

pub use self::advice::Advice;
pub use self::always::{Always, AlwaysReport};
pub use self::answer::Answer;
pub use self::bound::{After, BoundReport};
pub use self::family::same_family;
use self::findings::Findings;
pub use self::instance::{Embedded, Instance};
pub use self::range::ForAll;
pub use self::range_report::RangeReport;
pub use self::report::Report;
use crate::method::diagnosed;
use crate::proof::Certificate;
use crate::search::{Depth, Diagnostics, LiftingSearch, Monitor, Progress, Stop, USUAL_LIFTING, Watch};

/// A method and the class of problems over which its worst case is sought.
#[derive(Clone, Debug)]
#[must_use = "an analysis does nothing until `certify`, `after`, `always` or `for_all` is called"]
pub struct Analysis {
    method: method::Instance,
    functions: Vec<FunctionClass>,
    matrices: Vec<MatrixClass>,
    lifting: Option<usize>,
    formulation: Formulation,
    thorough: bool,
    request: Option<Arc<AtomicBool>>,
}

impl Analysis {
    pub(crate) fn new(method: method::Instance, functions: Vec<FunctionClass>, matrices: Vec<MatrixClass>) -> Self {
        Self {
            method,
            functions,
            matrices,
            lifting: None,
            formulation: Formulation::default(),
            thorough: false,
            request: None,
        }
    }

    /// Fixes ℓ, the number of iterations that the LMI sees at once, from 1 to 16.
    ///
    /// Unset, ℓ rises from 1 to at most 4, while a gap to the lower bound remains and the likely gain is worth
    /// the time. A fixed ℓ gives way to a smaller one only where rounding in the solver would make it worse;
    /// [`Report::lifting`] tells. A proof of convergence with no linear rate is sought at the liftings up to 3,
    /// and then at a fixed one.
    pub fn lifting(self, lifting: usize) -> Self {
        Self { lifting: Some(lifting), ..self }
    }

    /// Spends seconds, not milliseconds, on closing the gap to the witness.
    ///
    /// It goes to the least ℓ that the dual search shows to be enough, past 16 where the window is small, unless ℓ is
    /// fixed. A proof of convergence with no linear rate is sought up to ℓ = 6, and its O(1/k) constants are made small.
    /// It is for the default formulation. For a bound after some steps, see [`After::thorough`].
    pub fn thorough(self) -> Self {
        Self { thorough: true, ..self }
    }

    /// Chooses the family of Lyapunov functions.
    pub fn formulation(self, formulation: Formulation) -> Self {
        Self { formulation, ..self }
    }

    /// Ends every search of this analysis once `stop` is true, within about one solve. That includes those that a
    /// [`Report`] makes on first use, and any tuning, step limit or sweep that runs the analysis. What has been proved
    /// by then is kept, and [`Report::is_complete`] is false.
    pub fn until(self, stop: Arc<AtomicBool>) -> Self {
        Self { request: Some(stop), ..self }
    }

    /// Finds the least rate that can be proved, and a lower bound. A method whose coefficients change has no one rate, and for that it
    /// only seeks a quadratic problem on which it diverges.
    ///
    /// # Errors
    /// For bad input, which includes a method whose fixed point is not the solution. A method that does
    /// not converge gives a report with no rate.
    pub fn certify(&self) -> Result<Report> {
        self.certify_with(|_| ControlFlow::Continue(()))
    }

    /// [`certify`](Self::certify), calling `observer` after each rate that is tried. If that breaks, the best
    /// rate so far is checked and reported.
    ///
    /// # Errors
    /// As for [`certify`](Self::certify).
    pub fn certify_with(&self, mut observer: impl FnMut(Progress) -> ControlFlow<()> + Send) -> Result<Report> {
        if self.method.definition.changes() {
            let stop = self.stop();
            let (model, slowest, changing) = self.changing(&stop)?;
            let findings = Findings::new(model, None, Diagnostics::default(), slowest, Depth::Usual, stop);
            return Ok(Report::new(self.clone(), findings.with(Some(changing))));
        }
        let model = self.model().map_err(|error| match self.method.lfr() {
            Ok(lfr) => diagnosed(error, &lfr, self.matrices.first().copied()),
            Err(_) => error,
        })?;
        Ok(Report::new(self.clone(), self.search(&model, &mut observer)?))
    }

    pub(crate) fn stop(&self) -> Stop {
        Stop::on(self.request.clone())
    }

    /// The search for a rate, with these settings on any model.
    fn search(
        &self,
        model: &Arc<Model>,
        observer: &mut (dyn FnMut(Progress) -> ControlFlow<()> + Send),
    ) -> Result<Findings> {
        let watch = Watch::new(LiftingSearch::most_probes(self.lifting), observer, self.stop());
        let mut search = LiftingSearch::new(model, self.formulation, &watch)?;
        match self.lifting {
            Some(lifting) => search.fixed(lifting)?,
            None => search.automatic()?,
        }
        // Where no orbit tells which lifting will close a gap, a larger one is simply tried, if its window fits.
        if self.thorough && self.lifting.is_none() && !Witness::admits_orbits(model) {
            search.fixed(USUAL_LIFTING).unwrap_or_default();
        }
        search.require_in_scale()?;
        // An observer that breaks at the last rate has cut nothing short.
        let stop = self.stop();
        if search.is_cut() || stop.is_stopped() {
            stop.cut();
        }
        let LiftingSearch { bound, best, diagnostics, .. } = search;
        let depth = self.lifting.map_or(if self.thorough { Depth::Thorough } else { Depth::Usual }, Depth::Fixed);
        let mut findings =
            Findings::new(model.clone(), best.map(Certificate::new), diagnostics, bound.finish(), depth, stop);
        if depth == Depth::Thorough {
            match findings.close_gap(&watch) {
                Some(better) => findings.certificate = Some(Certificate::new(better)),
                None if watch.stop.has_cut() => findings.stop.cut(),
                None => {}
            }
        }
        Ok(findings)
    }

    /// The best rate of half a second, or else the first that is found, whatever has been asked of this analysis.
    #[cfg(feature = "design")]
    pub(crate) fn certify_briefly(self) -> Result<Report> {
        let started = std::time::Instant::now();
        let is_enough = |progress: Progress| {
            started.elapsed().as_secs_f64() > 0.5 && (progress.best_rate.is_some() || progress.done >= 3)
        };
        let observer = |progress| if is_enough(progress) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) };
        let report = Self { request: None, thorough: false, ..self }.certify_with(observer)?;
        report.findings.stop.cut();
        Ok(report)
    }

    /// The name of the method, and each parameter and class with its value in words.
    #[cfg(feature = "design")]
    pub(crate) fn describe(&self) -> (&str, Vec<(&str, String)>) {
        let definition = &self.method.definition;
        let parameters =
            self.method.parameters().iter().map(|&value| format!(" = {}", pdlyap_kernel::decimal::Short(value)));
        let classes = self.functions.iter().map(|class| format!(" in {class}"));
        let names = definition.parameters.iter().chain(definition.functions.iter().map(|term| &term.name));
        let values = parameters.chain(classes).chain(self.matrices.iter().map(|class| format!(": {class}")));
        (
            &definition.name,
            names
                .chain(definition.matrices.iter().map(|matrix| &matrix.name))
                .map(String::as_str)
                .zip(values)
                .collect(),
        )
    }

    #[cfg(feature = "design")]
    pub(crate) fn label(&self) -> String {
        self.method.label()
    }

    /// For each value, the one parameter that has it.
    #[cfg(feature = "design")]
    pub(crate) fn names_of(&self, values: &[f64]) -> Vec<Option<String>> {
        let name = |value: &f64| {
            let named = self.method.definition.parameters.iter().zip(self.method.parameters());
            let mut names = named.filter(|(_, known)| *known == value).map(|(name, _)| name.clone());
            names.next().filter(|_| names.next().is_none())
        };
        values.iter().map(name).collect()
    }

    /// The formulation, and the lifting if it is fixed.
    #[cfg(feature = "design")]
    pub(crate) fn settings(&self) -> (Formulation, Option<usize>) {
        (self.formulation, self.lifting)
    }

    /// The rate on some quadratic problems, whether or not the method has a fixed point.
    #[cfg(feature = "design")]
    pub(crate) fn rough_lower_bound(&self) -> Result<f64> {
        let model = Model::unchecked(self.method.lfr()?, self.functions.clone(), self.matrices.clone(), true)?;
        Ok(crate::search::LowerBound::new(&model)?.rate)
    }

    pub(crate) fn require_fixed_coefficients(&self) -> Result<()> {
        if self.method.definition.changes() {
            let fault = "has coefficients that change, and so no one rate; bound its error after n steps with \
                         `after(n).bound(measure)`, for every k with `always()`, or with the command `bound` and `--steps N` or `--steps all`";
            return Err(invalid(self.method.label(), fault));
        }
        Ok(())
    }

    pub(crate) fn model(&self) -> Result<Arc<Model>> {
        self.require_fixed_coefficients()?;
        let model = Model::new(self.method.lfr()?, self.functions.clone(), self.matrices.clone())?;
        at_most("the lifting ℓ", self.lifting.unwrap_or(1), window::LIFTING)?;
        window::admit(&model, self.formulation, self.lifting)?;
        Ok(Arc::new(model))
    }
}

macro_rules! is_about {
    ($($name:ident),*) => {$(
        impl crate::proof::$name {
            /// Whether the claim is about exactly this method, at these parameters and on these classes. Use it
            /// on a loaded proof, whose label no check covers. If the method has a measure with the name of one in the claim, it must be that one.
            ///
            /// For a proof of a range, the values of the parameters with a range do not count. It covers only those that are
            /// [`proved`](crate::RangeCertificate::proved).
            pub fn is_about(&self, analysis: &Analysis) -> bool {
                let theorem = &self.subject().theorem;
                let is_of_method = match theorem {
                    Theorem::Bound(bound, _) => {
                        let proved = bound.chain().schedule();
                        proved.of_method(&analysis.method, &analysis.functions, &analysis.matrices).is_some()
                    }
                    theorem if let Some(family) = theorem.family() => {
                        same_family(family, &analysis.method, &analysis.functions, &analysis.matrices).is_some()
                    }
                    theorem => analysis.model().is_ok_and(|model| model.is_same(theorem.model())),
                };
                is_of_method && crate::method::has_the_measures_of(&analysis.method, theorem)
            }
        }
    )*};
}
is_about!(AlwaysCertificate, BoundCertificate, Certificate, ConvergenceCertificate, RangeCertificate, Witness, Proof);

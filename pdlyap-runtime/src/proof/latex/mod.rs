//! A theorem and its proof as a LaTeX document. Every number in it is exact.
//!
//! Nothing is taken from a label but the line that quotes it. The `setting` comes from the LFR and the classes, the
//! `notation` from the window, and each `identity` from the forms that the kernel has checked.

mod always;
mod bound;
mod counterexample;
mod equations;
mod family;
mod identity;
mod lyapunov;
mod markdown;
mod measures;
mod notation;
mod page;
mod problem;
mod setting;
mod sheet;
mod squares;
mod symbols;

use pdlyap_kernel::error::Result;
use pdlyap_kernel::theorem::Theorem;
use pdlyap_kernel::window::Formulation;

pub use self::page::is_latex_proof;
use self::page::{Page, PagePart};
use self::setting::Setting;
use crate::search::simplify::in_fractions;

pub fn page(original: &Theorem) -> Result<Page> {
    let shortened = in_fractions(original);
    let theorem = shortened.as_ref().unwrap_or(original);
    let page = Page::default();
    let parameters = if let Theorem::Range(range) = theorem { range.family().names() } else { &[] };
    let setting = Setting::with_parameters(&page, theorem.model(), parameters);
    page.add(PagePart::Title(match theorem {
        Theorem::Rate(_) => "A linear rate of convergence",
        Theorem::Convergence(_) => "A proof of convergence",
        Theorem::Witness(witness) if witness.refutes() => "A counterexample to convergence",
        Theorem::Witness(_) => "A lower bound on the rate",
        Theorem::Bound(..) => "A bound after a number of steps",
        Theorem::Range(_) => "Convergence for a range of parameters",
        Theorem::Always(_) => "A bound for every number of steps",
    }));
    let paper =
        matches!(theorem, Theorem::Rate(rate) if rate.interpolation().window().formulation == Formulation::Cdc2023);
    setting.write_problem();
    if !matches!(theorem, Theorem::Bound(..)) && theorem.family().is_none() {
        setting.write_method(paper);
    }
    match theorem {
        Theorem::Rate(theorem) => lyapunov::write_rate(&setting, theorem)?,
        Theorem::Convergence(theorem) => lyapunov::write_convergence(&setting, theorem)?,
        Theorem::Witness(theorem) => counterexample::write(&setting, theorem)?,
        Theorem::Bound(theorem, worst) => bound::write(&page, theorem, worst.as_ref())?,
        Theorem::Range(theorem) => family::write_range(&setting, theorem)?,
        Theorem::Always(theorem) => always::write(&setting, theorem)?,
    }
    page.section("Source");
    let exactness = match theorem {
        Theorem::Range(range) if family::has_rounded_ends(range) => {
            "But for the ends of the intervals, the numbers here are exact."
        }
        _ => "Every number here is exact, the decimals too.",
    };
    page.line(format!(
        "{exactness} The program pdlyap found this proof, and checked it in rational \
         arithmetic, with each fact of linear algebra that it uses. Its label for the method, which is no part of the \
         claim, is"
    ));
    page.add(PagePart::Label(setting.lfr.label.clone()));
    if shortened.is_some() {
        page.line(
            "The method and the classes were given in floating point. Above, a coefficient may be the short fraction that it \
             stands for, and a long bound of a class may be rounded outwards. The check was made for the numbers above.",
        );
    }
    Ok(page.finish())
}

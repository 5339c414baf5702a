//! A theorem about a family in words. All is read from what the kernel checked.

use std::fmt;
use std::ops::RangeInclusive;

use pdlyap_kernel::decimal::{Short, digits_above, exactly, rate_above};
use pdlyap_kernel::exact::{Fraction, Poly, Powers, Rational, magnitude};
use pdlyap_kernel::method::{Entries, Lfr, Scheme};
use pdlyap_kernel::problem::{Course, Family};

use super::premises::{describe_family, describe_schedule};
use super::wording::{times_the_start, write_bound, write_label};
use super::{AlwaysCertificate, RangeCertificate, ends, spelled};
use crate::method::Limits;

/// As in "alpha in [0.1, 0.5] and beta in [0, 1]", with "or" between two boxes.
pub(crate) fn describe_boxes(family: &Family, boxes: &[Vec<RangeInclusive<f64>>]) -> String {
    let side = |(name, side): (&String, &RangeInclusive<f64>)| {
        format!("{name} in [{}, {}]", Short(*side.start()), Short(*side.end()))
    };
    let one =
        |sides: &Vec<RangeInclusive<f64>>| family.names().iter().zip(sides).map(side).collect::<Vec<_>>().join(" and ");
    boxes.iter().map(one).collect::<Vec<_>>().join(", or ")
}

fn polynomial(names: &[String], polynomial: &Poly) -> String {
    let term = |(place, (powers, weight)): (usize, (&Powers, &Rational))| {
        let factor = |(name, &power): (&String, &u8)| {
            (power > 0).then(|| if power == 1 { name.clone() } else { format!("{name}^{power}") })
        };
        let size = (!magnitude(weight).is_one() || *powers == Powers::default()).then(|| exactly(&magnitude(weight)));
        let factors: Vec<String> = size.into_iter().chain(names.iter().zip(powers).filter_map(factor)).collect();
        format!(
            "{}{}",
            [["", "-"], [" + ", " - "]][usize::from(place > 0)][usize::from(*weight < Rational::ZERO)],
            factors.join("·")
        )
    };
    if polynomial.is_zero() { "0".to_owned() } else { polynomial.terms().rev().enumerate().map(term).collect() }
}

fn fraction(names: &[String], fraction: &Fraction) -> String {
    let [above, below] = [fraction.numerator(), fraction.denominator()].map(|part| polynomial(names, part));
    let bracketed = |text: &str| if text.contains([' ', '/', '·']) { format!("({text})") } else { text.to_owned() };
    if below == "1" { above } else { format!("{}/{}", bracketed(&above), bracketed(&below)) }
}

/// Its LFR, with the variables as symbols.
fn write_family(out: &mut fmt::Formatter<'_>, family: &Family) -> fmt::Result {
    let (lfr, text) = (family.model().lfr(), |weight: &Fraction| fraction(family.names(), weight));
    let table = |out: &mut fmt::Formatter<'_>, lfr: &Lfr, scheme: &Scheme| {
        let rows: Vec<&Entries> = scheme.rows().collect();
        let entry = |row: usize, column: usize| rows[row].get(&column).map_or_else(|| "0".to_owned(), text);
        lfr.write_table(out, entry, |channel| scheme.channels[channel].0.map(text))
    };
    write_label(out, family.model())?;
    if family.course() == Course::Counting {
        writeln!(out, "  steps        in a coefficient, k is the number of steps done before this one")?;
    }
    table(out, lfr, family.scheme())?;
    let Some((map, scheme)) = lfr.start_map().zip(family.scheme().start_map(lfr)) else { return Ok(()) };
    writeln!(out, "\n{}", Lfr::START)?;
    table(out, &map, &scheme)
}

impl RangeCertificate {
    /// Lines of a report.
    pub(crate) fn details(&self) -> String {
        let (boxes, family) = (self.theorem.boxes(), self.theorem.family());
        let rate = self.rate().map(|rate| format!("  rate         {}\n", rate_above(rate))).unwrap_or_default();
        let part = if self.is_whole() {
            String::new()
        } else {
            format!("  proved       {}\n", describe_boxes(family, &self.proved()))
        };
        let lifting = boxes.iter().map(|patch| patch.windows().lifting()).max().unwrap_or(1);
        let functions = match boxes.len() {
            1 => format!("one Lyapunov function and lifting ℓ = {lifting}"),
            count => format!("{count} Lyapunov functions and liftings up to ℓ = {lifting}"),
        };
        let solution = Limits::lines_for_a_range(family.pattern());
        format!("{part}{solution}\n{rate}  proof        checked exactly, with {functions}")
    }
}

impl fmt::Display for RangeCertificate {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let family = self.theorem.family();
        let claim = match self.rate() {
            Some(rate) => format!("‖state − fixed point‖ ≤ c·ρᵏ with ρ = {}", rate_above(rate)),
            None => "the method converges".to_owned(),
        };
        writeln!(
            out,
            "Proved: {claim}, for every {}{}, on every finite-dimensional problem of the class that has a primal-dual solution.",
            describe_boxes(family, &self.proved()),
            if family.course() == Course::Varying { ", even if the values change at every step" } else { "" }
        )?;
        writeln!(out, "{}\n{}", describe_family(family, self.rate().is_some()), self.details())?;
        if !self.is_whole() {
            writeln!(out, "  open         {}", describe_boxes(family, &self.open()))?;
        }
        write_family(out, family)?;
        for patch in self.theorem.boxes().iter().filter(|_| out.alternate()).collect::<Vec<_>>() {
            let (part, degree) =
                (describe_boxes(family, &[ends(&patch.proof().domain)]), patch.proof().lyapunov.degree());
            write!(out, "\n  For {part}: ℓ = {}, and V has degree {degree}.", patch.windows().lifting())?;
        }
        Ok(())
    }
}

impl AlwaysCertificate {
    pub(crate) fn claim(&self) -> String {
        let over = match self.power() {
            1 => "k".to_owned(),
            2 => "k²".to_owned(),
            power => format!("k^{power}"),
        };
        let (end, constant) = (&spelled(self.schedule())[1], digits_above(self.constant(), 7));
        format!("{end} after every k ≥ 1 steps is at most {constant}/{over} {}", times_the_start(self.schedule()))
    }

    /// Lines of a report.
    pub(crate) fn details(&self) -> String {
        let degree = self.theorem.proof().lyapunov.degree();
        format!(
            "{}\n  lifting      ℓ = {}, one Lyapunov function of degree {degree} in k",
            describe_schedule(self.schedule()),
            self.lifting()
        )
    }
}

impl fmt::Display for AlwaysCertificate {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_bound(out, &self.claim(), &self.details())?;
        write_family(out, self.theorem.windows().family())?;
        if out.alternate() {
            write!(out, "\n\nThe constant is {}.", exactly(&self.theorem.proof().constant))
        } else {
            Ok(())
        }
    }
}

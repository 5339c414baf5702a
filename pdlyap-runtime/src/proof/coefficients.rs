//! Polynomials and their quotients, as text.

use pdlyap_kernel::decimal::exactly;
use pdlyap_kernel::exact::{Fraction, Poly, Powers, Rational, magnitude};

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

pub fn fraction(names: &[String], fraction: &Fraction) -> String {
    let [above, below] = [fraction.numerator(), fraction.denominator()].map(|part| polynomial(names, part));
    let bracketed = |text: &str| if text.contains([' ', '/', '·']) { format!("({text})") } else { text.to_owned() };
    if below == "1" { above } else { format!("{}/{}", bracketed(&above), bracketed(&below)) }
}

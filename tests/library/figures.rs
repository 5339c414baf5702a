//! The SVG figures, read back with an XML parser.

use crate::support::{assert_mentions, class};
use pdlyap::Sweep;
use pdlyap::catalogue::{Gradient, Momentum};
use pdlyap::plot::{RateMap, RatePlot, RunPlot};
use pdlyap::prelude::*;

const AWKWARD: &str = "<script>α & \"β\"</script><rect ";

fn texts(svg: &str) -> Vec<String> {
    let document = roxmltree::Document::parse(svg).unwrap();
    assert!(document.descendants().all(|node| !node.has_tag_name("script")));
    document
        .descendants()
        .filter(|node| node.has_tag_name("text"))
        .map(|node| node.text().unwrap_or_default().trim().to_owned())
        .collect()
}

fn assert_shows(svg: &str, expected: &[&str]) {
    let texts = texts(svg);
    assert!(expected.iter().all(|text| texts.contains(&text.trim().to_owned())), "{expected:?} in {texts:?}");
}

fn gradient_over(axis: Axis) -> Sweep<1> {
    sweep([axis], |[alpha]| Ok(Gradient { alpha }.analysis(class(1.0, 10.0)))).unwrap()
}

#[test]
fn a_rate_curve_turns_at_the_best_step_and_ends_where_the_method_diverges() {
    let steps = gradient_over(Axis::linear(AWKWARD, 0.02..=0.3, 15).unwrap());
    let plot = RatePlot::new(&steps).title("a\u{0}b").bound(AWKWARD, [(0.1, 0.95), (0.2, 0.99)]);
    let svg = plot.to_svg().unwrap();
    assert_shows(&svg, &[AWKWARD, "a b", "certified rate", "lower bound", "rate ρ", "0.10"]);

    let document = roxmltree::Document::parse(&svg).unwrap();
    let curve = document.descendants().find(|node| node.attribute("stroke") == Some("#0072B2")).unwrap();
    let depths: Vec<i32> = curve
        .attribute("points")
        .unwrap()
        .split_whitespace()
        .map(|point| point.split_once(',').unwrap().1.parse().unwrap())
        .collect();
    assert_eq!(depths.len(), 9, "the steps below 2/L");
    assert!(depths.is_sorted(), "the rate falls up to 2/(m + L)");
    assert_shows(&plot.iterations_per_digit().to_svg().unwrap(), &["iterations per digit", "100"]);
}

#[test]
fn a_map_names_the_regions_that_it_has() {
    let axes = [Axis::linear("α", 1.0 / 9.0..=0.2, 4).unwrap(), Axis::new(AWKWARD, [4.0 / 9.0, 0.9]).unwrap()];
    let grid = sweep(axes, |[alpha, beta]| Ok(Momentum { alpha, beta, eta: 0.0 }.analysis(class(1.0, 25.0)))).unwrap();
    let svg = RateMap::new(&grid).mark("here", [0.15, 0.5]).mark("outside", [9.0, 0.5]).to_svg().unwrap();
    assert_shows(&svg, &["diverges", "here", AWKWARD]);
    assert!(!texts(&svg).iter().any(|text| text == "outside" || text == "undecided" || text == "invalid input"));
}

#[test]
fn degenerate_data_gives_a_figure_or_an_error() {
    assert_shows(&RatePlot::new(&gradient_over(Axis::new("α", [0.1]).unwrap())).to_svg().unwrap(), &["α"]);
    assert_mentions(RatePlot::new(&gradient_over(Axis::new("α", [1.0]).unwrap())).to_svg().unwrap_err(), &["no point"]);
    assert_shows(
        &RunPlot::new(&[1.0, 1e-3, f64::NAN, 1e-9, 0.0], f64::INFINITY, 0.5).to_svg().unwrap(),
        &["observed", "10⁻⁴"],
    );
    assert_mentions(RunPlot::new(&[], 1.0, 0.5).to_svg().unwrap_err(), &["no point"]);
}

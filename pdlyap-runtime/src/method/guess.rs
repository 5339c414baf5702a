//! The problem that a method does solve, where it is not that of its signature. It is named, and never adopted.

use pdlyap_kernel::exact::Rational;
use pdlyap_kernel::method::{Affine, Argument, Channel, Function, Law, Lfr, Side, Space, Statement, Summand, Variable};
use pdlyap_kernel::problem::{MatrixClass, invariants, require_fixed_points_are_solutions};

/// The most problems that are tried, times the size of the method.
const WORK: usize = 4000;

/// A sentence that names the first problem whose solutions are just the method's fixed points.
pub fn solved_problem(lfr: &Lfr, matrix: Option<MatrixClass>) -> Option<String> {
    let is_solved = |statement: &Statement| {
        let lfr = Lfr { stated: Some(statement.clone()), ..lfr.clone() };
        let has_fixed_point = |invariants| require_fixed_points_are_solutions(&lfr, matrix, &invariants);
        lfr.validate().and_then(|()| invariants(&lfr, matrix)).and_then(has_fixed_point).is_ok()
    };
    let calls = |function: usize| lfr.channels.iter().any(|channel| channel.oracle.function() == Some(function));
    (!lfr.mixing && !lfr.has_several() && lfr.functions.len() <= 6 && (0..lfr.functions.len()).all(calls))
        .then_some(())?;
    // Many problems can be written either way. A method that asks a term for its point keeps a variable for it.
    let asks_for_slope = |channel: &Channel| matches!(channel.oracle.law(), Law::Graph { answer: Side::Slope, .. });
    let is_split = !lfr.channels.iter().any(asks_for_slope);
    let blocks = |first: bool| in_blocks(lfr).take_while(move |_| first == is_split);
    let found =
        blocks(true).chain(in_one_variable(lfr)).chain(blocks(false)).take(WORK / lfr.rhs_column()).find(is_solved)?;
    let language = lfr.language;
    let names: Vec<&str> =
        lfr.problem_names().chain(found.variables.iter().map(|variable| &variable.name)).map(String::as_str).collect();
    // Every weight here is ±1, so each dot follows a matrix.
    let as_formula = |text: String| {
        let code = text
            .replace("*(", ".conj()(")
            .replace("⁻¹(", ".conj()(")
            .replace('ᵀ', language.transpose())
            .replace('·', &format!(" {} ", language.times()))
            .replace('−', "-");
        language.formula(&code, &names)
    };
    let words = lfr.vocabulary();
    let constraints: Vec<String> =
        found.spell_constraints(words).into_iter().map(|sides| as_formula(sides.join(" == "))).collect();
    let attribute = language.problem(&as_formula(found.spell_objective(words, |_| true)), &constraints);
    Some(format!("As written, it solves {}; if that is meant, write `{attribute}`", found.spell(words)))
}

/// A source that lies in the space `from`, with a sign, and times the matrix unless that is the space `to`.
fn term(source: usize, sign: i8, [from, to]: [Space; 2]) -> Summand {
    Summand::alternating(source, from, usize::from(from != to), Rational::from(sign))
}

/// The digits of `index`, the first being the least significant.
fn digits(mut index: usize, bases: &[usize]) -> Vec<usize> {
    let digit = |base: &usize| {
        let rest = index / base;
        std::mem::replace(&mut index, rest) % base
    };
    bases.iter().map(digit).collect()
}

/// The variable's name, unless an argument has it.
fn variable(lfr: &Lfr, stem: &str, space: Space) -> Variable {
    let is_taken = |name: &String| lfr.problem_names().any(|taken| taken == name);
    let mut names = std::iter::successors(Some(stem.to_owned()), |name| Some(format!("{name}_")));
    Variable { name: names.find(|name| !is_taken(name)).unwrap_or_default(), space }
}

/// Each term of the dual space is at ±Ax, perhaps with b, and perhaps conjugated.
fn in_one_variable(lfr: &Lfr) -> impl Iterator<Item = Statement> {
    const SHIFTS: [(i8, i8); 5] = [(1, 0), (1, -1), (-1, 1), (-1, 0), (1, 1)];
    let options = |space: Space| if space == Space::Dual { 2 * SHIFTS.len() } else { 1 };
    let bases: Vec<usize> =
        std::iter::once(3).chain(lfr.functions.iter().map(|function| options(function.space))).collect();
    (0..bases.iter().product()).map(move |index| {
        let digits = digits(index, &bases);
        let dual = |(image, rhs): (i8, i8)| {
            Affine::new(Space::Dual, vec![term(0, image, [Space::Primal, Space::Dual]), term(1, rhs, [Space::Dual; 2])])
        };
        let argument = |(function, digit): (&Function, &usize)| match function.space {
            Space::Primal => {
                Argument { conjugate: false, value: Affine::new(Space::Primal, vec![term(0, 1, [Space::Primal; 2])]) }
            }
            _ => Argument { conjugate: digit % 2 == 1, value: dual(SHIFTS[digit / 2]) },
        };
        Statement {
            variables: vec![variable(lfr, "x", Space::Primal)],
            arguments: lfr.functions.iter().zip(&digits[1..]).map(argument).collect(),
            constraints: digits[0].checked_sub(1).map(|shift| dual(SHIFTS[1 - shift])).into_iter().collect(),
        }
    })
}

/// Each term has a variable of its own, and one equation joins them.
fn in_blocks(lfr: &Lfr) -> impl Iterator<Item = Statement> {
    const NAMES: [&str; 6] = ["x", "z", "w", "v", "u", "t"];
    let terms: Vec<usize> = (0..lfr.functions.len()).filter(|&index| lfr.functions[index].kind.in_problem).collect();
    let count = terms.len();
    let space = if !lfr.matrices.is_empty() { Space::Dual } else { Space::Primal };
    let bases: Vec<usize> = std::iter::repeat_n(2, count.saturating_sub(1)).chain([3]).collect();
    (0..bases.iter().product()).filter(move |_| count > 1).map(move |index| {
        let digits = digits(index, &bases);
        let variables: Vec<Variable> =
            terms.iter().zip(NAMES).map(|(&term, name)| variable(lfr, name, lfr.functions[term].space)).collect();
        let argument = |index: usize| {
            let space = lfr.functions[index].space;
            let summand = terms.iter().position(|&term| term == index).map(|source| term(source, 1, [space; 2]));
            Argument { conjugate: false, value: Affine::new(space, summand.into_iter().collect()) }
        };
        let signs = std::iter::once(1).chain(digits[..count - 1].iter().map(|&digit| 1 - 2 * digit as i8));
        let joined = variables
            .iter()
            .zip(signs)
            .enumerate()
            .map(|(source, (variable, sign))| term(source, sign, [variable.space, space]));
        let sum = joined.chain([term(count, [-1, 0, 1][digits[count - 1]], [Space::Dual; 2])]).collect();
        Statement {
            arguments: (0..lfr.functions.len()).map(argument).collect(),
            constraints: vec![Affine::new(space, sum)],
            variables,
        }
    })
}

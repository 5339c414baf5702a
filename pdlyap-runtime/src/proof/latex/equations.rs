//! The method as a paper would print it: each call written where it is used, and each weight by its parameter's name.
//!
//! All is read from the LFR. A label only suggests names, and the document defines each name as the number that it replaces.

use std::cell::RefCell;
use std::collections::BTreeSet;

use pdlyap_kernel::exact::{Rational, Row, magnitude, rational};
use pdlyap_kernel::method::Law;
use pdlyap_kernel::method::names::symbol;

use super::page::{PrintedTerm, indexed};
use super::setting::Setting;
use crate::search::simplify::digits::fraction;

impl Setting<'_> {
    /// With `all_calls`, also those that do not reach the next state.
    pub fn write_method(&self, all_calls: bool) {
        let page = self.page;
        let lfr = self.lfr;
        let k = self.k;
        page.section("Method");
        let now = self.states_at(k);
        let whole = if now.len() == 1 { now.concat() } else { format!("({})", now.join(",\\allowbreak ")) };
        page.line(format!("The state is ${} = {whole}$. For ${k} = 0, 1, \\dots$", self.state(k)));
        PrintedEquations::new(self).write();
        page.paragraph("The proof writes the same iteration with a name for the answer of each call:");
        let answers = (0..lfr.channels.len()).map(|channel| self.answer(channel, 0));
        let live = lfr.live_channels();
        let calls = lfr.channels.iter().enumerate().filter(|(index, _)| all_calls || live[*index]);
        self.write_map([now, answers.collect()], calls, self.states_at(&self.later(1)).into_iter().zip(&lfr.next));
        self.write_provisos(self.model, &|channel| indexed('t', channel));
    }
}

struct PrintedEquations<'a> {
    setting: &'a Setting<'a>,
    /// Each name in a label such as `Gradient { alpha: 0.5 }`, with the number that it may stand for here.
    parameters: Vec<(&'a str, Rational)>,
    used: RefCell<BTreeSet<usize>>,
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|letter: char| !(letter.is_alphanumeric() || letter == '_'))
}

impl<'a> PrintedEquations<'a> {
    pub fn new(setting: &'a Setting<'a>) -> Self {
        let lfr = setting.lfr;
        let fields = lfr.label.split_once('{').map_or("", |(_, fields)| fields).split([',', '}']);
        let taken = lfr.states.iter().map(|state| &state.name).chain(lfr.problem_names());
        let mut taken: Vec<String> = taken.map(|name| symbol(name)).collect();
        taken.extend([setting.k, "j", "\\xi", "\\varepsilon", "\\Sigma"].map(str::to_owned));
        let mut parameter = |field: &'a str| {
            let (name, value) = field.split_once(':').map(|(name, value)| (name.trim(), value.trim()))?;
            let is_new = words(name).eq([name]) && !name.is_empty() && !taken.contains(&symbol(name));
            taken.push(symbol(name));
            Some((name, rational(value.parse().ok()?).ok()?)).filter(|(_, value)| is_new && *value > Rational::ZERO)
        };
        let exact = |(name, value): (&'a str, Rational)| {
            let mut numbers = lfr
                .rows()
                .flat_map(Row::terms)
                .map(|(_, weight)| weight)
                .cloned()
                .chain(lfr.channels.iter().flat_map(|call| call.oracle.steps()));
            (name, if numbers.any(|number| magnitude(&number) == value) { value } else { fraction(&value) })
        };
        Self { setting, parameters: fields.filter_map(&mut parameter).map(exact).collect(), used: RefCell::default() }
    }

    /// A weight times a vector. The weight gets a name if just one parameter fits it, among those in `source` if any is.
    fn term(&self, weight: &Rational, vector: String, source: &str) -> PrintedTerm {
        let fits = || {
            (0..self.parameters.len())
                .filter(|&at| !magnitude(weight).is_one() && self.parameters[at].1 == magnitude(weight))
        };
        let mentioned: Vec<usize> =
            fits().filter(|&at| words(source).any(|word| word == self.parameters[at].0)).collect();
        match *if mentioned.is_empty() { fits().collect() } else { mentioned } {
            [only] => {
                self.used.borrow_mut().insert(only);
                (weight / magnitude(weight), format!("{}\\,{vector}", symbol(self.parameters[only].0)))
            }
            _ => (weight.clone(), vector),
        }
    }

    /// A row of the LFR, with what is added before what is taken away.
    fn sum(&self, row: &Row, names: &[String], source: &str) -> String {
        let mut terms: Vec<PrintedTerm> =
            row.terms().map(|(column, weight)| self.term(weight, names[column].clone(), source)).collect();
        if let Some(first) = terms.iter().position(|(weight, _)| *weight > Rational::ZERO) {
            terms[..=first].rotate_right(1);
        }
        self.setting.page.sum(terms)
    }

    pub fn write(&self) {
        let setting = self.setting;
        let page = self.setting.page;
        let lfr = self.setting.lfr;
        let live = lfr.live_channels();
        let next = setting.states_at(&setting.later(1));
        let mut names = setting.states_at(setting.k);
        names.resize(lfr.rhs_column(), String::new());
        names.extend(lfr.rhs_names().map(symbol));
        let mut written = vec![false; next.len()];
        for (index, channel) in lfr.channels.iter().enumerate().filter(|(index, _)| live[*index]) {
            let column = lfr.states.len() + index;
            let law = channel.oracle.law();
            let query = self.sum(&channel.query, &names, &channel.label);
            let is_bare = matches!(law, Law::Product { .. })
                && channel.query.terms().count() == 1
                && channel.query.last().is_one();
            let call = match law {
                Law::Product { from, to } if is_bare => setting.product(from, to) + &query,
                _ => setting.call(&law, &query, &|weight, what| page.sum([self.term(weight, what, &channel.label)])),
            };
            let queries = lfr.channels.iter().zip(&live).filter(|(_, live)| **live).map(|(channel, _)| &channel.query);
            let uses = queries.chain(&lfr.next).filter(|row| !row.get(column).is_zero()).count();
            let state = lfr.next.iter().position(|row| *row == Row::unit(column));
            // Each error is drawn afresh, so one that is used twice needs a name.
            let is_short = call.len() < 80
                && (uses == 1 || channel.query.terms().count() == 1 && !matches!(law, Law::Noise { .. }));
            names[column] = match state {
                None if is_short => call,
                _ => {
                    state.iter().for_each(|&state| written[state] = true);
                    let name = state.map_or_else(|| setting.answer(index, 0), |state| next[state].clone());
                    page.equation(&name, &call);
                    name
                }
            };
        }
        for ((name, row), _) in next.iter().zip(&lfr.next).zip(written).filter(|(_, written)| !written) {
            page.equation(name, &self.sum(row, &names, ""));
        }
        let value =
            |&at: &usize| format!("${} = {}$", symbol(self.parameters[at].0), page.number(&self.parameters[at].1));
        let values: Vec<String> = self.used.borrow().iter().map(value).collect();
        if !values.is_empty() {
            page.line(format!("where {}.", values.join(", ")));
        }
    }
}

//! What all points of a sweep have in common, so that its figure can stand alone and its parameters can be told.

use crate::analysis::Analysis;

/// A piece of text between separators, over some points.
#[derive(Clone, Debug, PartialEq)]
struct Word<const N: usize> {
    /// Unless it differs among them.
    text: Option<String>,
    /// Whether at each it is the value of an axis.
    follows: [bool; N],
    separator: String,
}

/// The method, and each of its parameters and classes. One whose text changes its shape has no words.
#[derive(Clone, Debug)]
pub struct Caption<const N: usize> {
    method: String,
    facts: Vec<(String, Option<Vec<Word<N>>>)>,
    /// That of any one point.
    pub sample: Analysis,
}

impl<const N: usize> PartialEq for Caption<N> {
    fn eq(&self, other: &Self) -> bool {
        (&self.method, &self.facts) == (&other.method, &other.facts)
    }
}

impl<const N: usize> Caption<N> {
    pub fn at(point: [f64; N], analysis: &Analysis) -> Self {
        let is_separator = |letter: char| " ,()[]".contains(letter);
        let word = |piece: &str| {
            let text = piece.trim_end_matches(is_separator);
            let follows = point.map(|value| text.parse() == Ok(value));
            Word { text: Some(text.to_owned()), follows, separator: piece[text.len()..].to_owned() }
        };
        let (method, facts) = analysis.describe();
        let fact = |(name, text): (&str, String)| {
            (name.to_owned(), Some(text.split_inclusive(is_separator).map(word).collect()))
        };
        Self { method: method.to_owned(), facts: facts.into_iter().map(fact).collect(), sample: analysis.clone() }
    }

    /// What holds at the points of both. The order of merging does not matter.
    pub fn merge(&mut self, other: &Self) {
        if self.method != other.method
            || !self.facts.iter().map(|fact| &fact.0).eq(other.facts.iter().map(|fact| &fact.0))
        {
            (self.method, self.facts) = Default::default();
        }
        for ((_, ours), (_, theirs)) in self.facts.iter_mut().zip(&other.facts) {
            let common = |(ours, theirs): (&Word<N>, &Word<N>)| {
                (ours.separator == theirs.separator).then(|| Word {
                    text: ours.text.clone().filter(|_| ours.text == theirs.text),
                    follows: std::array::from_fn(|axis| ours.follows[axis] && theirs.follows[axis]),
                    separator: ours.separator.clone(),
                })
            };
            let both = ours.as_ref().zip(theirs.as_ref()).filter(|(ours, theirs)| ours.len() == theirs.len());
            *ours = both.and_then(|(ours, theirs)| ours.iter().zip(theirs).map(common).collect());
        }
    }

    /// For each axis, the name that has its value, if nothing else differs among the points.
    pub fn followers(&self) -> Option<[&str; N]> {
        let mut names = [None; N];
        for (name, words) in &self.facts {
            for word in words.as_ref()?.iter().filter(|word| word.text.is_none()) {
                let axis = (0..N).find(|&axis| word.follows[axis] && names[axis].is_none())?;
                names[axis] = Some(name.as_str());
            }
        }
        names.iter().all(Option::is_some).then(|| names.map(Option::unwrap_or_default))
    }

    /// The method and then one phrase for each fact, with the `labels` of the axes for their values.
    #[cfg(feature = "plot")]
    pub fn phrases(&self, labels: [&str; N]) -> Vec<String> {
        let word = |Word { text, follows, separator }: &Word<N>| {
            Some(format!(
                "{}{separator}",
                text.as_deref().or((0..N).find(|&axis| follows[axis]).map(|axis| labels[axis]))?
            ))
        };
        let phrase = |(name, words): &(String, Option<Vec<Word<N>>>)| {
            let text = words.as_ref().and_then(|words| words.iter().map(word).collect::<Option<String>>());
            let text = text.unwrap_or_else(|| " varies".to_owned());
            (text != format!(" = {name}")).then(|| format!("{name}{text}"))
        };
        let method = Some(self.method.clone()).filter(|name| !name.is_empty());
        method.into_iter().chain(self.facts.iter().filter_map(phrase)).collect()
    }
}

//! Which of our names another tool means.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::diagnostic::Warning;
use crate::text::{counted, enumerate, words};

/// What joins the events in one cell, besides spaces and full stops.
const JOINERS: [char; 12] = [',', ';', '&', '*', '·', '•', '×', '∧', '+', '|', '\n', '\t'];
const MOST_WORDS_IN_A_NAME: usize = 24;

/// A name as it is, in lower case, and without its punctuation.
const KEYS: [fn(&str) -> String; 3] = [str::to_owned, str::to_lowercase, words];
const LOOSE: usize = KEYS.len() - 1;

pub(super) struct Matcher<'a> {
    ours: Vec<&'a str>,
    by_key: [FxHashMap<String, Vec<usize>>; KEYS.len()],
}

/// One of their names, and the position of ours that it stands for.
pub(super) type Meaning = (String, Option<usize>);

impl<'a> Matcher<'a> {
    pub fn new(ours: impl IntoIterator<Item = &'a str>) -> Self {
        let ours: Vec<&str> = ours.into_iter().collect();
        let by_key = KEYS.map(|key| {
            let mut positions = FxHashMap::<String, Vec<usize>>::default();
            ours.iter()
                .enumerate()
                .for_each(|(at, name)| positions.entry(key(name)).or_default().push(at));
            positions.remove("");
            positions
        });
        Self { ours, by_key }
    }

    /// Those that fit by the strictest key that any fits by.
    fn candidates(&self, name: &str, loosest: usize) -> &[usize] {
        // These marks negate an event, so they must not be lost as punctuation.
        let is_negated = name.starts_with(['/', '\\', '~', '!', '¬', '-']) || name.ends_with('\'');
        (0..=loosest.min(LOOSE - usize::from(is_negated)))
            .find_map(|level| self.by_key[level].get(&KEYS[level](name)))
            .map_or(&[], Vec::as_slice)
    }

    pub fn find(&self, name: &str) -> Option<usize> {
        if let [only] = self.candidates(name, LOOSE) { Some(*only) } else { None }
    }

    /// For names that a program wrote: two of them never mean the same.
    pub fn distinct<'b>(&self, theirs: impl Iterator<Item = &'b str> + Clone) -> Vec<Vec<Meaning>> {
        let mut claims = vec![0; self.ours.len()];
        theirs.clone().filter_map(|name| self.find(name)).for_each(|at| claims[at] += 1);
        theirs
            .map(|name| {
                vec![(
                    name.to_owned(),
                    self.find(name).filter(|&at| claims[at] == 1 || self.ours[at] == name),
                )]
            })
            .collect()
    }

    /// The events in one cell of a spreadsheet. Our names show where one ends, whatever it holds.
    pub fn split(&self, cell: &str) -> Vec<Meaning> {
        let inner = ["{}", "()", "[]"]
            .iter()
            .find_map(|pair| cell.strip_prefix(&pair[..1])?.strip_suffix(&pair[1..]))
            .unwrap_or(cell);
        let one = |name: &str| (name.to_owned(), self.find(name));
        let piece = |piece: &'_ str| -> Vec<Meaning> {
            let parts: Vec<&str> = spans(piece)
                .into_iter()
                .map(|span| &piece[span])
                .filter(|word| !word.eq_ignore_ascii_case("and"))
                .collect();
            let spaced: Vec<&str> =
                piece.split_whitespace().filter(|word| !word.eq_ignore_ascii_case("and")).collect();
            let has_known = |names: &Vec<&str>| names.iter().any(|name| self.find(name).is_some());
            let names = self
                .cover(piece)
                .or(self.find(piece).map(|_| vec![piece]))
                .or(Some(spaced).filter(has_known))
                .or(Some(parts).filter(has_known));
            names.unwrap_or(vec![piece]).into_iter().map(one).collect()
        };
        if let Some(names) = self.cover(cell).or_else(|| self.cover(inner)) {
            return names.into_iter().map(one).collect();
        }
        let pieces = inner.split(JOINERS).map(str::trim).filter(|piece| !piece.is_empty());
        let names: Vec<Meaning> = pieces.flat_map(piece).collect();
        // Nothing shows that a word such as `A+B` is a list, unless a part of it is ours.
        let is_list = cell.contains([' ', ',', ';']) || names.iter().any(|name| name.1.is_some());
        if is_list { names } else { vec![one(cell)] }
    }

    /// The text as a row of our names, each as long as it can be, if it is one.
    fn cover<'b>(&self, text: &'b str) -> Option<Vec<&'b str>> {
        let is_ours = |name: &str| !self.candidates(name, LOOSE - 1).is_empty();
        if is_ours(text) {
            return Some(vec![text]);
        }
        let (spans, mut names, mut at) = (spans(text), Vec::new(), 0);
        while at < spans.len() {
            let up_to = |last: usize| &text[spans[at].start..spans[last].end];
            let last = (at..spans.len().min(at + MOST_WORDS_IN_A_NAME))
                .rfind(|&last| is_ours(up_to(last)));
            names.extend(last.map(up_to));
            at = last.or(up_to(at).eq_ignore_ascii_case("and").then_some(at))? + 1;
        }
        Some(names).filter(|names| !names.is_empty())
    }

    /// Says which names could mean several of ours, and which match only without their punctuation.
    pub fn doubts<'b>(&self, meanings: impl Iterator<Item = &'b Meaning>) -> Vec<Warning> {
        let (mut warnings, mut loose) = (Vec::new(), indexmap::IndexSet::new());
        for (name, found) in meanings {
            match (found, self.candidates(name, LOOSE)) {
                (None, []) => {}
                (None, fitting) => {
                    let fitting =
                        enumerate(fitting.iter().map(|&at| format!("`{}`", self.ours[at])), "or");
                    let message = format!(
                        "`{name}` is not matched, because it is not clear that it means {fitting}"
                    );
                    warnings.push(Warning::new(message).help("spell it as the model does"));
                }
                (Some(at), _) if self.candidates(name, LOOSE - 1).is_empty() => {
                    _ = loose.insert((name, self.ours[*at]))
                }
                _ => {}
            }
        }
        warnings.extend(loose.first().map(|(theirs, ours)| {
            Warning::new(format!(
                "{} matched only without punctuation, such as `{theirs}` with `{ours}`",
                counted(loose.len(), "name")
            ))
        }));
        warnings
    }
}

/// Where the words of a cell stand.
fn spans(text: &str) -> Vec<Range<usize>> {
    let parts = text
        .split(|c: char| c.is_whitespace() || c == '.' || JOINERS.contains(&c))
        .filter(|part| !part.is_empty());
    let start = |part: &str| part.as_ptr().addr() - text.as_ptr().addr();
    parts.map(|part| start(part)..start(part) + part.len()).collect()
}

//! What the columns of failure data hold, and in which unit, by their titles.

use crate::expr::is_unit;
use crate::text::words;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Fault,
    Rate,
    MeanTime,
    Probability,
    Unit,
    Component,
    Source,
    Description,
}

/// Each role with its titles, as `words` gives them. The first is the one that messages name.
pub(super) const TITLES: [(Role, &[&str]); 8] = [
    (
        Role::Fault,
        &[
            "fault",
            "event",
            "basic event",
            "fault name",
            "event name",
            "name",
            "id",
            "failure mode",
        ],
    ),
    (Role::Rate, &["rate", "failure rate", "fault rate", "lambda", "λ", "fit", "fpmh"]),
    (Role::MeanTime, &["mttf", "mtbf", "mean"]),
    (Role::Probability, &["probability", "failure probability", "prob", "pfd", "q", "p"]),
    (Role::Unit, &["unit", "units"]),
    (Role::Component, &["component"]),
    (Role::Source, &["source", "data source", "reference"]),
    (Role::Description, &["description"]),
];

#[derive(Clone, PartialEq)]
pub(super) enum Unit {
    /// Failures in so many of a unit of time.
    Per(f64, String),
    Time(String),
    Percent,
}

/// The role of a title, how far down its list that title is, and the text that follows it.
pub(super) fn role(title: &str) -> Option<(Role, usize, &str)> {
    let find = |(end, _): (usize, char)| {
        let (name, rest) = (words(&title[..end]), title[end..].trim_start_matches(['_', ',', ' ']));
        let is_whole = !title[end..].starts_with(char::is_alphanumeric)
            && title[..end].ends_with(char::is_alphanumeric);
        let (role, rank) = TITLES.iter().find_map(|(role, titles)| {
            Some((*role, titles.iter().position(|known| *known == name)?))
        })?;
        let takes_unit = matches!(role, Role::Rate | Role::MeanTime | Role::Probability);
        let rest = if rest.is_empty() && matches!(&*name, "fit" | "fpmh") { title } else { rest };
        (is_whole && (takes_unit || rest.is_empty())).then_some((role, rank, rest))
    };
    // No title is longer, and a cell may be.
    let ends: Vec<_> = title.char_indices().chain([(title.len(), ' ')]).take(30).collect();
    ends.into_iter().rev().find_map(find).filter(|_| !title.starts_with('#'))
}

/// `FIT`, `1/h`, `per 1e6 h`, `years` or `%`, perhaps in brackets. `Some(None)` if it says that there is none.
pub(super) fn unit(text: &str) -> Option<Option<Unit>> {
    let text = text.to_lowercase().replace(['(', ')', '[', ']', '_'], " ").replace('/', " per ");
    let text = ["^-1", "-1", "⁻¹"]
        .iter()
        .find_map(|power| Some(format!("per {}", text.trim_end().strip_suffix(power)?)))
        .unwrap_or(text);
    let mut parts: Vec<&str> = text.split_whitespace().collect();
    parts.retain(|part| !matches!(*part, "in" | "failure" | "failures"));
    let per =
        |count: f64, unit: &str| is_unit(unit).then(|| Some(Unit::Per(count, unit.to_owned())));
    match *parts.strip_prefix(&["1"]).unwrap_or(&parts) {
        [] | ["-" | "demand"] | ["per" | "on", "demand"] => Some(None),
        ["%"] => Some(Some(Unit::Percent)),
        ["fit"] => per(1e9, "h"),
        ["fpmh"] => per(1e6, "h"),
        ["per", unit] => per(1.0, unit),
        ["per", "million" | "10^6", unit] => per(1e6, unit),
        ["per", "billion" | "10^9", unit] => per(1e9, unit),
        ["per", count, unit] => {
            per(count.parse().ok().filter(|count: &f64| count.is_normal() && *count > 0.0)?, unit)
        }
        [unit] => is_unit(unit).then(|| Some(Unit::Time(unit.to_owned()))),
        _ => None,
    }
}

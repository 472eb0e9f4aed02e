//! Small pieces of wording that messages and reports share.

use std::borrow::Cow;

/// Replaces what a terminal or an XML parser would act on instead of showing.
pub(crate) fn printable(text: &str) -> Cow<'_, str> {
    fn acts(c: char) -> bool {
        c.is_control()
            || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
    }
    if !text.contains(acts) {
        return Cow::Borrowed(text);
    }
    let shown = |c: char| match c {
        '\n' | '\t' | '\r' => ' ',
        c if acts(c) => '\u{fffd}',
        c => c,
    };
    Cow::Owned(text.chars().map(shown).collect())
}

/// Text as it stands in XML.
pub(crate) fn escaped(text: &str) -> String {
    maud::html! { (printable(text)) }.into_string()
}

/// "a", "a and b", "a, b and c".
pub(crate) fn enumerate<T: AsRef<str>>(items: impl IntoIterator<Item = T>, last: &str) -> String {
    let items: Vec<T> = items.into_iter().collect();
    let items: Vec<&str> = items.iter().map(AsRef::as_ref).collect();
    match items.split_last() {
        None => String::new(),
        Some((only, [])) => (*only).to_owned(),
        Some((end, rest)) => format!("{} {last} {end}", rest.join(", ")),
    }
}

/// "a, b and 3 more".
pub(crate) fn enumerate_first<T: AsRef<str>>(items: &[T], most: usize) -> String {
    let more = (items.len() > most).then(|| format!("{} more", items.len() - most));
    enumerate(items.iter().take(most).map(AsRef::as_ref).chain(more.as_deref()), "and")
}

/// "`a`, `b` and 3 more".
pub(crate) fn quoted_first<T: AsRef<str>>(
    names: impl IntoIterator<Item = T>,
    most: usize,
) -> String {
    let quoted: Vec<String> =
        names.into_iter().map(|name| format!("`{}`", name.as_ref())).collect();
    enumerate_first(&quoted, most)
}

/// "1 fault", "2 faults".
pub(crate) fn counted(count: impl ToString, noun: &str) -> String {
    let count = count.to_string();
    let plural = if count == "1" { "" } else { "s" };
    format!("{count} {noun}{plural}")
}

/// A number as a person would type it: all its digits, with an exponent only at the extremes.
pub(crate) fn exact_number(value: f64) -> String {
    if value == 0.0 || (1e-4..1e15).contains(&value.abs()) {
        format!("{value}")
    } else {
        format!("{value:e}")
    }
}

/// The least number of `digits` significant digits that is not below a non-negative value.
pub(crate) fn round_up(value: f64, digits: usize) -> f64 {
    round_outwards(value, digits, 1.0)
}

/// The greatest number of `digits` significant digits that is not above a non-negative value.
pub(crate) fn round_down(value: f64, digits: usize) -> f64 {
    round_outwards(value, digits, -1.0)
}

pub(crate) fn round_nearest(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
}

fn round_outwards(value: f64, digits: usize, direction: f64) -> f64 {
    let nearest = |value: f64| round_nearest(value, digits);
    if (nearest(value) - value) * direction >= 0.0 {
        return nearest(value);
    }
    nearest(value + direction * 0.5 * 10f64.powf(value.log10().floor() + 1.0 - digits as f64))
}

/// A share of at least 0 in percent, rounded up to two digits.
pub(crate) fn percent(share: f64) -> String {
    let rounded: f64 = format!("{:.10e}", 100.0 * share).parse().unwrap_or(share);
    format!("{} %", exact_number(round_up(rounded, 2)))
}

/// The letters and digits of a name in lower case, with one space for whatever stands between them.
pub(crate) fn words(name: &str) -> String {
    let words = name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join(" ").to_lowercase()
}

/// A number to six significant digits, without trailing zeros.
pub(crate) fn significant(value: f64) -> String {
    exact_number(round_nearest(value, 6))
}

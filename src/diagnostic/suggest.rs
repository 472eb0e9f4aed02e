//! The way forward from a name that is not known.

use crate::text::enumerate;

const MOST_LISTED: usize = 12;
/// Edit distance is quadratic, and a misspelling shows within this many characters.
const COMPARED_LENGTH: usize = 100;

/// Offers the nearest known name, or lists the known ones when none is near. `kinds` is a plural.
pub(crate) fn suggestion<T: AsRef<str>>(
    wrong: &str,
    kinds: &str,
    known: impl IntoIterator<Item = T>,
) -> String {
    let known: Vec<T> = known.into_iter().collect();
    let folded = |name: &str| name.to_lowercase().chars().take(COMPARED_LENGTH).collect::<String>();
    let wrong = folded(wrong);
    let nearest = known
        .iter()
        .map(|name| (strsim::osa_distance(&wrong, &folded(name.as_ref())), name.as_ref()))
        .min_by_key(|&(distance, _)| distance);
    let is_hidden = |c: char| matches!(c, '\u{a0}' | '\u{300}'..='\u{36f}' | '\u{200b}');
    match nearest {
        Some((_, name)) if wrong.contains(is_hidden) != name.contains(is_hidden) => {
            format!(
                "the nearest is `{name}`; one of the two has a separate accent or an unusual space"
            )
        }
        None => format!("there are no {kinds}"),
        Some((distance, name)) if distance <= wrong.chars().count().div_ceil(3) => {
            format!("did you mean `{name}`?")
        }
        Some((_, name)) if known.len() > MOST_LISTED => {
            format!("the nearest of the {} {kinds} is `{name}`", known.len())
        }
        Some(_) => {
            let quoted = known.iter().map(|name| format!("`{}`", name.as_ref()));
            format!("the {kinds} are {}", enumerate(quoted, "and"))
        }
    }
}

//! The advice on one hazard: what to improve first, and where the naive analysis misleads.

use super::{cut_sets, single_points};
use crate::importance::{Figure, Measure};
use crate::report::document::block::{Block, titled};
use crate::report::document::numbers::{self, at_time, short};
use crate::report::document::table::{Column, Table};
use crate::report::document::wording::is_model_based;
use crate::results::{Effect, FACTORS, RateSensitivity};
use crate::results::{HazardResults, MissionResults, Results, Verdict};
use crate::text::enumerate;

const MOST_NAMED: usize = 3;
/// A naive figure within this share of the true one does not mislead.
const NOTABLE: f64 = 0.02;
/// Gains within this share of each other are the same.
const TIE: f64 = 1e-3;

/// The figures behind the advice: the hazard's probability as each component's rates are scaled.
pub(super) fn rate_sensitivity(hazard: &HazardResults, unit: &str) -> Vec<Block> {
    let Some(sensitivities) = &hazard.rate_sensitivities else { return Vec::new() };
    let rows = || sensitivities.rows.iter();
    let noun = if sensitivities.of_components { "Component" } else { "Fault" };
    let mut columns = vec![Column::text(noun, rows().map(|row| &row.name))];
    for (at, factor) in FACTORS.iter().enumerate() {
        let cells = rows().map(|row| numbers::probability(row.probabilities[at], 1e-3));
        columns.push(Column::figures(&format!("× {factor}"), cells));
    }
    let title = format!(
        "Rate sensitivity{}: the hazard with the rates of one {} multiplied",
        at_time(hazard.longest().time, unit),
        sensitivities.noun()
    );
    titled(title, Table::new(columns))
}

pub(super) fn blocks(results: &Results, hazard: &HazardResults) -> Vec<Block> {
    let all_clear = "The naive analysis would not have misled: it comes within 2 % of the hazard, and \
        ranks the listed cut sets alike.";
    let is_exact = hazard.results.iter().all(|mission| !mission.probability.is_nan());
    let all_clear = hazard.longest().naive.filter(|_| is_exact).map(|_| all_clear.to_owned());
    let naive = misleading(results, hazard).or(all_clear);
    let sentences =
        [single_points::summary(hazard), improvement(hazard, &results.time_unit), naive];
    sentences.into_iter().flatten().map(Block::Finding).collect()
}

/// How the usual approximation differs from the true figures. `None` if it comes close.
pub(super) fn misleading(results: &Results, hazard: &HazardResults) -> Option<String> {
    let unit = &results.time_unit;
    if !is_model_based(results.kind) {
        let rare_event =
            |mission: &MissionResults| mission.rare_event.filter(|_| hazard.max_order.is_none());
        return off_by(hazard, "The rare-event sum, which many tools print,", rare_event, unit);
    }
    let longest = hazard.longest();
    let changed_ranking = [longest].into_iter().chain(&hazard.results).find_map(|mission| {
        let sentence = cut_sets::disagreement(mission)?;
        Some(format!("{}{}.", sentence.trim_end_matches('.'), at_time(mission.time, unit)))
    });
    let mut sentences = Vec::new();
    sentences.extend(off_by(hazard, "A fault tree of the same cut sets", |m| m.naive, unit));
    sentences.extend(cut_sets::understatement(longest));
    sentences.extend(changed_ranking);
    sentences.extend(other_leader(hazard));
    sentences.extend(beyond_cut_sets(hazard));
    (!sentences.is_empty())
        .then(|| format!("Where the naive analysis misleads. {}", sentences.join(" ")))
}

/// The components whose improvement lowers the risk, the most rewarding first.
fn helpful(hazard: &HazardResults) -> impl Iterator<Item = &RateSensitivity> {
    hazard.sensitivity_rows().iter().filter(|sensitivity| sensitivity.gain() > 0.0)
}

fn percent(share: f64) -> String {
    format!("{} %", short(100.0 * share, if share > 0.99 { 4 } else { 2 }))
}

/// Names the components to improve first.
fn improvement(hazard: &HazardResults, unit: &str) -> Option<String> {
    let gain = helpful(hazard).next()?.gain();
    let mission = hazard.longest();
    let (tied, rest): (Vec<&RateSensitivity>, Vec<&RateSensitivity>) =
        helpful(hazard).partition(|sensitivity| sensitivity.gain() >= gain * (1.0 - TIE));
    let next = rest
        .iter()
        .take(MOST_NAMED.saturating_sub(tied.len()))
        .map(|sensitivity| format!("{} ({})", sensitivity.name, percent(sensitivity.gain())));
    let next = Some(enumerate(next, "and"))
        .filter(|next| !next.is_empty())
        .map(|next| format!(" Next: {next}."));
    let others = (tied.len() > MOST_NAMED).then_some("one of their equals");
    let names = tied.iter().take(MOST_NAMED).map(|sensitivity| &*sensitivity.name).chain(others);
    Some(format!(
        "Improve {} first: ten times as reliable, {} would lower the risk{} by {}.{}",
        enumerate(names, "or"),
        if tied.len() == 1 { "it" } else { "each" },
        at_time(mission.time, unit),
        percent(gain),
        next.unwrap_or_default()
    ))
}

/// Says at which mission time the approximation `other` lies furthest from the true probability. A
/// time at which it would reverse a verdict takes precedence.
fn off_by(
    hazard: &HazardResults,
    analysed: &str,
    other: impl Fn(&MissionResults) -> Option<f64>,
    unit: &str,
) -> Option<String> {
    // Of a range, the end counts that is nearest to the approximation.
    let nearest = |mission: &MissionResults, figure: f64| {
        let sampled = mission.sampled.filter(|_| !mission.random_choices).map(|own| own.interval);
        sampled
            .or(mission.probability_bounds)
            .map_or(mission.probability, |[low, high]| figure.min(high).max(low))
    };
    let ratios = hazard.results.iter().filter_map(|mission| {
        let figure = other(mission)?;
        Some((mission, figure / nearest(mission, figure))).filter(|(_, ratio)| !ratio.is_nan())
    });
    let flips = |mission: &MissionResults| {
        let limit = mission.requirement.as_ref()?;
        let other = other(mission)?;
        match limit.verdict {
            // The other figure is that at the end of the mission, which says nothing of the peak.
            _ if limit.peak_time.is_some() => None,
            Verdict::Met if other > limit.allowed => {
                Some(", and would call the requirement violated")
            }
            Verdict::Violated if other <= limit.allowed => {
                Some(", and would call the requirement met")
            }
            _ => None,
        }
    };
    let notable =
        ratios.filter(|(mission, ratio)| ratio.ln().abs() > NOTABLE || flips(mission).is_some());
    let (mission, ratio) = notable.max_by(|(first, first_ratio), (second, second_ratio)| {
        let by_verdict = flips(first).is_some().cmp(&flips(second).is_some());
        by_verdict.then(first_ratio.ln().abs().total_cmp(&second_ratio.ln().abs()))
    })?;
    let size = match ratio {
        0.0 | f64::INFINITY => String::new(),
        2.0.. => format!(" by a factor of {}", short(ratio, 3)),
        ..0.5 => format!(" by a factor of {}", short(1.0 / ratio, 3)),
        _ => format!(" by {}", percent((ratio - 1.0).abs())),
    };
    let or_more = if mission.probability.is_nan() && !size.is_empty() { " or more" } else { "" };
    Some(format!(
        "{analysed} gives {}{}: it {} the hazard{size}{or_more}{}.",
        numbers::probability(other(mission)?, 1e-3),
        at_time(mission.time, unit),
        if ratio > 1.0 { "overstates" } else { "understates" },
        flips(mission).unwrap_or_default()
    ))
}

/// Says if the classical ranking would put the effort elsewhere.
fn other_leader(hazard: &HazardResults) -> Option<String> {
    let mission = hazard.longest();
    let best = helpful(hazard).next()?;
    let rows =
        if mission.components.is_empty() { &mission.importance } else { &mission.components };
    let classical = rows
        .first()
        .filter(|row| row.get(Measure::FussellVesely).and_then(Figure::exact).is_some())?;
    let is_first = |name: &str| rows.iter().any(|row| row.name == name && row.rank == 1);
    let is_as_good = |sensitivity: &RateSensitivity| {
        sensitivity.gain() > best.gain() * (1.0 - NOTABLE) && is_first(&sensitivity.name)
    };
    (!helpful(hazard).any(is_as_good)).then(|| {
        format!(
            "Fussell-Vesely puts {} first, but improving {} gains more.",
            classical.name, best.name
        )
    })
}

/// What no static fault tree can show: faults that add risk although they are in no minimal cut
/// set, and components whose improvement raises the risk.
fn beyond_cut_sets(hazard: &HazardResults) -> Vec<String> {
    let mut hidden: Vec<(&str, f64)> = hazard
        .failure_effects
        .iter()
        .filter_map(|row| match row.effect {
            Effect::Contributes { share } if share >= NOTABLE / 2.0 => Some((&*row.event, share)),
            _ => None,
        })
        .collect();
    hidden.sort_by(|(_, a), (_, b)| b.total_cmp(a));
    let hidden = hidden.into_iter().take(MOST_NAMED).map(|(name, share)| {
        format!(
            "{name} is in no minimal cut set, yet it accounts for {} of the risk.",
            percent(share)
        )
    });
    let harmful = hazard
        .sensitivity_rows()
        .iter()
        .rev()
        .filter(|sensitivity| sensitivity.gain() < -NOTABLE / 2.0)
        .take(MOST_NAMED);
    hidden
        .chain(harmful.map(|sensitivity| {
            format!(
                "Making {} ten times as reliable would raise the risk by {} %.",
                sensitivity.name,
                short(-100.0 * sensitivity.gain(), 3)
            )
        }))
        .collect()
}

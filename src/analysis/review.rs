//! What a report adds to an analysis: the effect of each fault, and the rates that matter most.

use indexmap::IndexMap;
use rayon::prelude::*;

use super::results::review::{Effect, FACTORS, Lever, Review};
use super::whatif::WhatIf;
use super::{Study, classical};
use crate::lts::CutSet;

pub(super) const MOST_LEVERS: usize = 6;
/// Rate sensitivity is shown with three digits.
pub(super) const LEVER_PRECISION: f64 = 1e-5;
/// A smaller change at a tenth of the rate would not show.
const NOTABLE: f64 = 1e-3;

/// The noun for what is ranked, and the faults of each: components, or faults where none is named.
pub(super) fn groups<'a>(
    study: &'a Study<'_>,
    faults: &[usize],
) -> (&'static str, IndexMap<&'a str, Vec<usize>>) {
    let all = &study.model.faults;
    match classical::components(all, faults) {
        none if none.is_empty() => {
            ("fault", faults.iter().map(|&fault| (&*all[fault].name, vec![fault])).collect())
        }
        components => ("component", components),
    }
}

/// Picks among some groups. `scaled` gives the hazard's probability with some faults' rates scaled.
pub(super) fn levers(
    groups: Vec<(&str, Vec<usize>)>,
    probability: f64,
    scaled: impl Fn(&[usize], f64) -> f64 + Sync,
) -> Vec<Lever> {
    let mut tried: Vec<_> = groups
        .par_iter()
        .map(|(name, faults)| (*name, faults, scaled(faults, FACTORS[0])))
        .collect();
    // Twins must keep the model's order, whatever the solver's last digits.
    let change = |tenth: f64| ((tenth / probability).ln() / NOTABLE * 10.0).round();
    tried.retain(|&(.., tenth)| change(tenth).abs() >= 10.0);
    tried.sort_by(|a, b| change(b.2).abs().total_cmp(&change(a.2).abs()));
    tried.truncate(MOST_LEVERS);
    tried.sort_by(|a, b| change(a.2).total_cmp(&change(b.2)));
    let lever = |(name, faults, tenth): (&str, &Vec<usize>, f64)| Lever {
        name: name.to_owned(),
        probabilities: FACTORS.map(|factor| match factor {
            1.0 => probability,
            _ if factor == FACTORS[0] => tenth,
            _ => scaled(faults, factor),
        }),
    };
    tried.into_par_iter().map(lever).collect()
}

/// The effect of a fault in no cut set, from the hazard's probabilities with and without it.
pub(super) fn indirect_effect(with: &[f64], without: &[f64], error: f64) -> Effect {
    let ratios = || {
        with.iter()
            .zip(without)
            .map(|(with, without)| if with == without { 1.0 } else { without / with })
    };
    let (least, most) = (ratios().fold(1.0, f64::min), ratios().fold(1.0, f64::max));
    match () {
        _ if ratios().any(f64::is_nan) => Effect::Unknown,
        _ if least < 1.0 - 2.0 * error => Effect::Furthers(1.0 - least),
        _ if most > 1.0 + 2.0 * error => Effect::Hinders(most),
        _ => Effect::Harmless,
    }
}

/// `probabilities` are the hazard's at each time, with a relative `error`.
pub(super) fn of_chart(
    study: &Study<'_>,
    what_if: WhatIf<'_>,
    cut_sets: &[CutSet],
    (probabilities, error): (&[f64], f64),
) -> Review {
    let faults: Vec<usize> = (0..study.model.faults.len()).collect();
    let effect = |&fault: &usize| {
        let orders = cut_sets.iter().filter(|cut_set| cut_set.contains(&fault)).map(Vec::len);
        orders.min().map(Effect::Causes).unwrap_or_else(|| {
            // The step scheduler keeps its rate here, or every fault would seem to matter.
            let without = what_if.lts.scaled(&[fault], 0.0).and_then(|lts| what_if.of(&lts).ok());
            without
                .map_or(Effect::Unknown, |without| indirect_effect(probabilities, &without, error))
        })
    };
    let rough = WhatIf {
        times: &study.times[study.last()..][..1],
        precision: what_if.precision.max(LEVER_PRECISION),
        ..what_if.clone()
    };
    let scaled = |faults: &[usize], factor: f64| {
        rough.scaled(faults, factor).ok().flatten().map_or(f64::NAN, |found| found[0])
    };
    let (noun, groups) = groups(study, &faults);
    Review {
        effects: faults.par_iter().map(effect).collect(),
        noun,
        levers: levers(groups.into_iter().collect(), probabilities[study.last()], scaled),
    }
}

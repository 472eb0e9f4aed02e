//! The cut sets of a hazard: their number, their table, and how their two rankings differ.

use std::cmp::Reverse;

use indexmap::IndexMap;

use crate::model::ModelKind;
use crate::report::document::numbers::{self, at_time, ordinal};
use crate::report::document::table::{Column, Table};
use crate::report::document::wording::{self, is_model_based};
use crate::results::{CutSetResults, HazardResults, LeftOut, MissionResults, RepeatedFault};
use crate::text::{counted, enumerate, enumerate_first, percent, round_up};

/// How many cut sets there are, and what none, or an empty one, means.
pub(super) fn count_by_order(hazard: &HazardResults, kind: ModelKind) -> String {
    let (Some(count), Some(by_order)) = (&hazard.cut_set_count, &hazard.cut_sets_by_order) else {
        let reason = if is_model_based(kind) {
            "Its cut sets were not worked out."
        } else {
            "The tree is too large for an exact diagram, so its cut sets are not counted."
        };
        return reason.to_owned();
    };
    let orders: Vec<_> =
        by_order.iter().enumerate().filter(|(_, count)| count.to_u64() != Some(0)).collect();
    let total =
        counted(count, if hazard.prime_implicants { "prime implicant" } else { "minimal cut set" });
    if let Some(order) =
        hazard.complete_to_order.filter(|&own| hazard.max_order.is_none_or(|most| own < most))
    {
        let counts =
            enumerate(orders.iter().map(|(order, n)| format!("{n} of order {order}")), "and");
        let counts = if counts.is_empty() { counts } else { format!(": {counts}") };
        return format!(
            "{total} of up to {}{counts}. There may be larger ones.",
            counted(order, "fault")
        );
    }
    let sentence = match orders[..] {
        [] if hazard.max_order.is_some() => {
            "There is no cut set within the limit on order.".to_owned()
        }
        [] => "There is no cut set: nothing can lead to this hazard.".to_owned(),
        [(0, _)] if !is_model_based(kind) => {
            "The one minimal cut set is empty: this holds when no fault has occurred.".to_owned()
        }
        [(0, _)] => {
            "The one minimal cut set is empty: the hazard can happen with no fault at all, so no \
                     fault is needed for it and the classical measures cannot rank any."
                .to_owned()
        }
        [(order, _)] => format!("{total}, of order {order}."),
        [(least, _), .., (most, _)] if orders.len() > 8 => {
            format!("{total}, of orders {least} to {most}.")
        }
        _ => format!(
            "{total}: {}.",
            enumerate(orders.iter().map(|(order, n)| format!("{n} of order {order}")), "and")
        ),
    };
    match hazard.max_order {
        Some(most) => format!(
            "{sentence} Any of more than {} is left out of the count and the list, but not of the probability.",
            counted(most, "fault")
        ),
        None => sentence,
    }
}

/// `with_ratio` adds each cut set's ratio to the hazard, for which a terminal has no room.
pub(super) fn table(mission: &MissionResults, kind: ModelKind, with_ratio: bool) -> Table {
    let rows = || mission.cut_sets.iter();
    let shown = |value: f64| numbers::probability(value, mission.shown_error());
    let rank = Column::figures("Rank", rows().map(|row| row.rank));
    let names = Column::text("Cut set", rows().map(|row| wording::cut_set(&row.events)));
    let error = mission.shown_error();
    let probability = |title: &str| {
        let cell = |row: &CutSetResults| {
            numbers::exact_bounded_or_sampled(
                row.probability,
                row.probability_bounds,
                row.sampled,
                error,
            )
        };
        Column::figures(title, rows().map(cell)).with_exact(rows().map(|row| row.probability))
    };
    let best_cases = rows().filter_map(|row| {
        Some(numbers::exact_or_bounded(row.best_case?, row.best_case_bounds, error))
    });
    let ratio = |row: &CutSetResults| match (row.ratio, row.approximately()) {
        (Some(ratio), _) => numbers::short(ratio, 3),
        (None, Some(figure)) if row.naive > 0.0 => {
            format!("~{}", numbers::short(figure / row.naive, 2))
        }
        _ => "n/a".to_owned(),
    };
    let are_exact = rows().all(|row| !row.probability.is_nan());
    let ratios = rows()
        .filter(|_| with_ratio && are_exact && mission.probability > 0.0)
        .map(|row| row.probability / mission.probability);
    let to_hazard = Column::numbers("Ratio to hazard", ratios, |ratio| numbers::short(ratio, 3));
    if !is_model_based(kind) {
        return Table::new([
            rank,
            names,
            Column::figures("Order", rows().map(|row| row.events.len())),
            probability("Probability"),
            to_hazard,
            Column::numbers(
                "Barlow-Proschan",
                rows().filter_map(|row| row.barlow_proschan),
                |share| numbers::short(share, 4),
            ),
        ]);
    }
    Table::new([
        rank,
        names,
        probability("Model-based"),
        Column::figures(
            "Error",
            rows()
                .filter_map(|row| row.relative_error)
                .map(|error| if error.is_finite() { percent(error) } else { "unknown".to_owned() }),
        ),
        Column::figures("Best case", best_cases).with_exact(rows().filter_map(|row| row.best_case)),
        to_hazard,
        Column::numbers("Naive", rows().map(|row| row.naive), shown),
        Column::figures(if with_ratio { "Ratio to naive" } else { "Ratio" }, rows().map(ratio))
            .with_exact(rows().map(|row| row.ratio.unwrap_or(f64::NAN))),
        Column::figures("Naive rank", rows().map(|row| row.naive_rank)),
    ])
}

/// What the limits on order and probability have dropped.
pub(super) fn left_out(
    hazard: &HazardResults,
    mission: &MissionResults,
    kind: ModelKind,
) -> Option<String> {
    let by_order = hazard.max_order.map(|most| format!("of more than {}", counted(most, "fault")));
    let by_probability = hazard.cut_off.map(|least| {
        if is_model_based(kind) {
            format!("with a model-based probability below {least:e}")
        } else {
            format!("below {least:e}")
        }
    });
    let Some(LeftOut { cut_sets, rare_event }) = &mission.left_out else {
        // What was dropped is not known. `count_by_order` mentions a limit on order.
        return by_probability.map(|limit| {
            format!(
                "Any cut set {limit} is left out of the list, but not of the hazard's probability."
            )
        });
    };
    let limits = enumerate(by_order.into_iter().chain(by_probability), "or");
    let mut text = format!("Left out: {} {limits}.", counted(cut_sets, "cut set"));
    if !rare_event.is_nan() {
        let sum = numbers::probability(round_up(*rare_event, 3), 1e-3);
        text += &format!(" Together they add at most {sum} to the probability.");
    }
    Some(text)
}

/// The heading of a list of `listed` cut sets, which says so if there are more.
pub(super) fn title(
    hazard: &HazardResults,
    mission: &MissionResults,
    listed: usize,
    unit: &str,
) -> String {
    let which = match &hazard.cut_set_count {
        _ if hazard.counts(listed) => String::new(),
        Some(count) if hazard.has_chosen_cut_sets => {
            format!(": {listed} of {count}, ranked among themselves")
        }
        Some(count) => format!(": the first {listed} of {count}"),
        None => format!(": the {listed} most probable that were found"),
    };
    let noun = if hazard.prime_implicants { "Prime implicants" } else { "Cut sets" };
    format!("{noun}{}{which}", at_time(mission.time, unit))
}

/// Whether the empty set is a cut set. A limit or a cut-off can keep it out of the list.
pub(super) fn needs_no_fault(hazard: &HazardResults) -> bool {
    let of_order_0 = hazard.cut_sets_by_order.as_ref().and_then(|counts| counts.first());
    of_order_0.is_some_and(|count| count.to_u64() != Some(0))
        || hazard.longest().cut_sets.iter().any(|row| row.events.is_empty())
}

/// Why the naive figures are lower than the model's, if they are.
pub(super) fn understatement(mission: &MissionResults) -> Option<String> {
    const MOST_NAMED: usize = 3;
    let repeated = |on_demand: bool| {
        mission.repeated_faults.iter().filter(move |fault| fault.on_demand == on_demand)
    };
    let count = |fault: &RepeatedFault| {
        fault.demands.map(|count| numbers::short(count, if count < 100.0 { 2 } else { 3 }))
    };
    let mut by_count = IndexMap::<Option<String>, Vec<&String>>::new();
    for fault in repeated(true) {
        by_count.entry(count(fault)).or_default().push(&fault.event);
    }
    let demanded = by_count.iter().take(2).map(|(count, names)| {
        let count = count.as_ref().map_or("more".to_owned(), |count| format!("{count} on average"));
        format!("one demand on {} where the model has {count}", enumerate_first(names, MOST_NAMED))
    });
    let restarted: Vec<&String> = repeated(false).map(|fault| &fault.event).collect();
    let restarted = (!restarted.is_empty()).then(|| {
        let names = enumerate_first(&restarted, MOST_NAMED);
        format!(
            "one life of {names} where the model starts afresh, and meets the early failures again"
        )
    });
    let reasons = demanded.chain(restarted).reduce(|all, next| all + "; and " + &next)?;
    Some(format!("Where a naive figure is lower than the model's, it counts {reasons}."))
}

/// Names the largest shift between the two rankings, if there is one.
pub(super) fn disagreement(mission: &MissionResults) -> Option<String> {
    // Shifts are compared by the ratio of the ranks: a move from 2nd to 6th matters more than one
    // from 30th to 20th.
    let shift = |row: &&CutSetResults| {
        let factor = 1000 * row.rank.max(row.naive_rank) / row.rank.min(row.naive_rank).max(1);
        (Reverse(factor), row.naive_rank)
    };
    // Where bounds leave a tie, the true place may be any in it, or behind the end of the list.
    let is_moved = |row: &&CutSetResults| {
        let next_rank =
            mission.cut_sets.iter().map(|other| other.rank).find(|&rank| rank > row.rank);
        let last = if row.probability.is_nan() {
            next_rank.map_or(usize::MAX, |next| next - 1)
        } else {
            row.rank
        };
        !(row.rank..=last).contains(&row.naive_rank)
    };
    let moved = mission.cut_sets.iter().filter(is_moved).min_by_key(shift)?;
    let placed = |row: &CutSetResults| {
        let by_model = ordinal(row.rank);
        let naive = ordinal(row.naive_rank);
        format!("{{{}}} {by_model} instead of {naive}", wording::cut_set(&row.events))
    };
    let first =
        mission.cut_sets.first().filter(|first| is_moved(first) && first.events != moved.events);
    Some(format!(
        "The two rankings differ: unlike the naive product, the model puts {}.",
        enumerate(first.into_iter().chain([moved]).map(placed), "and")
    ))
}

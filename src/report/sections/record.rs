//! What an assessor needs to repeat an analysis and to judge it. It holds no date and no folder, so
//! the same input gives the same bytes.

use indexmap::IndexSet;

use crate::diagnostic::Place;
use crate::model::ModelKind;
use crate::model::chart::Rules;
use crate::model::origin::Origin;
use crate::report::document::block::{Block, titled};
use crate::report::document::table::{self, Column, Table};
use crate::report::document::wording::is_model_based;
use crate::results::{HazardResults, Method, MissionResults, Results, Scheduler};
use crate::text::percent;

/// "FILE:LINE", with the file relative to the model's folder.
pub(super) fn place(origin: &Origin, place: &Place) -> String {
    format!("{}:{}", origin.relative(place.file()), place.line())
}

pub(super) fn blocks(results: &Results) -> Vec<Block> {
    let origin = &results.origin;
    let inputs: Vec<_> =
        origin.sources().map(|source| (origin.relative(&source.name), source.sha256())).collect();
    let files = origin.given.iter().map(|source| origin.relative(&source.name));
    let words = files.chain(origin.arguments.iter().chain(&results.arguments).cloned());
    let made_by = format!("Made by cutrank {}.", env!("CARGO_PKG_VERSION"));
    let mut blocks = vec![Block::Heading(2, "Record".to_owned())];
    if origin.given.is_empty() {
        blocks.push(Block::Paragraph(format!("{made_by} The model was built by a program.")));
    } else {
        let arguments = words.map(quoted).collect::<Vec<_>>().join(" ");
        blocks.extend([
            Block::Paragraph(format!(
                "{made_by} In the model's folder, this command gives this report again:"
            )),
            Block::Code(format!("cutrank analyze {arguments} --report report.html")),
        ]);
    }
    let measures = results
        .hazards
        .iter()
        .filter_map(|hazard| hazard.longest().importance.first())
        .flat_map(|row| row.measures());
    let measures = measures
        .collect::<IndexSet<_>>()
        .into_iter()
        .map(|measure| (measure.title(), measure.definition()));
    let ratio = (
        "Ratio to hazard",
        "A cut set's probability over the hazard's. Cut sets overlap, so these ratios do not add up to 1.",
    );
    let definitions: Vec<_> = measures
        .chain([ratio])
        .map(|(title, meaning)| (title.to_owned(), meaning.to_owned()))
        .collect();
    blocks.extend(titled("Inputs", table::pairs(["File", "SHA-256"], &inputs)));
    blocks.extend(titled("Parameters", table::pairs(["Parameter", "Value"], &results.parameters)));
    blocks.extend(titled("Methods and errors", methods(results)));
    blocks.push(Block::Heading(3, "Warnings".to_owned()));
    blocks.extend(
        results.warnings.is_empty().then(|| Block::Paragraph("There are none.".to_owned())),
    );
    let local = |text: String| {
        origin
            .sources()
            .fold(text, |text, source| text.replace(&source.name, &origin.relative(&source.name)))
    };
    blocks
        .extend(results.warnings.iter().map(|warning| Block::Finding(local(warning.to_string()))));
    blocks
        .extend([Block::Heading(3, "Assumptions".to_owned()), Block::Steps(assumptions(results))]);
    blocks.extend(titled("Measures", table::pairs(["Measure", "Meaning"], &definitions)));
    blocks.push(Block::Signatures);
    blocks
}

/// Quotes a word for a POSIX shell, if it needs that.
fn quoted(word: String) -> String {
    let is_plain =
        !word.is_empty() && word.chars().all(|c| c.is_alphanumeric() || "-_./=,:+".contains(c));
    if is_plain { word } else { format!("'{}'", word.replace('\'', r"'\''")) }
}

fn methods(results: &Results) -> Table {
    let rows = || results.missions();
    let method = |hazard: &HazardResults| match (hazard.method, results.scheduler) {
        (Method::Bdd, _) => "binary decision diagram",
        (Method::Sampling, _) => "random runs",
        (Method::Bounds, _) if is_model_based(results.kind) => {
            "bounds on a uniform CTMDP, timed scheduler"
        }
        (Method::Bounds, _) => "decision diagrams of simpler trees",
        (_, Scheduler::Step) => "uniform CTMDP, step scheduler",
        _ => "uniform CTMDP, timed scheduler",
    };
    let error = |mission: &MissionResults| match (mission.relative_error, mission.solver_error) {
        _ if mission.sampled.is_some() => "the confidence interval given".to_owned(),
        _ if mission.probability_bounds.is_some() => "the bounds given".to_owned(),
        _ if mission.probability.is_nan() => "no figure".to_owned(),
        (f64::INFINITY, _) => "unknown".to_owned(),
        (error, Some(solver)) => {
            format!("about {} with the fits; the solver's is {solver:e}", percent(error))
        }
        (error, None) if mission.error_is_estimate => format!("{error:e}, an estimate"),
        (error, None) => format!("at most {error:e}"),
    };
    Table::new([
        Column::text("Hazard", rows().map(|(hazard, _)| &hazard.name)),
        table::times(rows().map(|(_, mission)| mission.time), &results.time_unit),
        Column::text("Method", rows().map(|(hazard, _)| method(hazard))),
        Column::text("Relative error", rows().map(|(_, mission)| error(mission))),
    ])
}

fn assumptions(results: &Results) -> Vec<String> {
    let rules = results
        .analysed
        .as_ref()
        .and_then(|analysed| analysed.given.structure.chart())
        .map(|chart| chart.rules);

    let any =
        |has: fn(&MissionResults) -> bool| results.missions().any(|(_, mission)| has(mission));
    let mut all = vec![
        "The model is complete: a fault or a hazard that it lacks is in no figure.",
        "Rates and probabilities are exact as given. The errors above are those of the calculation, not of the data.",
    ];
    if results.kind == ModelKind::DynamicTree {
        all.push(
            "Basic events are independent, except as spare gates, dependencies and restrictions \
             tie them. None is repaired.",
        );
        all.push(
            "An event that a dependency fails is no fault of a cut set: only the fault behind its \
             trigger is.",
        );
    }
    if results.kind == ModelKind::Statechart {
        all.push(
            "Faults and delays run independently, except as the statechart and its common-cause \
             groups tie them.",
        );
        all.push(
            "Only faults and delays take time. The system starts in its initial states, and a run \
             ends at its first hazard.",
        );
    }
    if rules == Some(Rules::Statemate) {
        all.push(
            "Steps follow the STATEMATE rules: the outer transition wins, and all regions see an \
             event in the next step.",
        );
    }
    if matches!(rules, Some(Rules::Uml { .. })) {
        all.push(
            "Steps follow the UML rules: the inner transition wins, and events are queued and run \
             to completion.",
        );
    }
    if any(|mission| mission.best_case.is_some()) {
        all.push(
            "Open choices and inputs have no probabilities. They may depend on the clock and on \
             the whole past.",
        );
    }
    if !results.fits.is_empty() {
        all.push("Phase-type distributions stand in for the fitted ones.");
    }
    if results.kind == ModelKind::StaticTree {
        all.push(
            "Basic events are independent, except as common-cause groups tie them. The order of \
             failures plays no part.",
        );
        all.push(
            "A probability is that of the top event holding at the mission time. A random deviate \
             counts with its mean, except in trials.",
        );
    }
    if is_model_based(results.kind) && any(|mission| mission.uncertainty.is_some()) {
        all.push("A random deviate counts with its mean, except in trials.");
    }
    if any(|mission| mission.fleet.is_some()) {
        all.push("The units of a fleet are alike and independent.");
    }
    all.into_iter().map(String::from).collect()
}

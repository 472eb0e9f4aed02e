//! The order of the sections in the report of an analysis: the answer first, then the reasons.

use indexmap::IndexSet;

use super::importance::Ranking;
use super::methods;
use super::{
    advice, cut_sets, disagreements, failure_effects, fits, notes, probabilities, record,
    safety_integrity, scenarios, single_points, statechart, summary, uncertainty, verdicts,
};
use crate::report::document::block::{Block, Medium, titled};
use crate::report::document::numbers::at_time;
use crate::report::document::picture::{FileNames, Picture};
use crate::report::document::table;
use crate::report::document::wording::is_model_based;
use crate::report::{diagrams, plots};
use crate::results::{HazardResults, MissionResults, Results};
use crate::text::counted;

/// How many scenarios are shown in full. A report folds the others away.
const LEADING_SCENARIOS: usize = 5;

/// Collects the blocks of one report.
struct Outline<'a> {
    results: &'a Results,
    unit: &'a str,
    medium: Medium,
    blocks: Vec<Block>,
    file_names: FileNames,
}

pub(crate) fn blocks(results: &Results, medium: Medium) -> Vec<Block> {
    let mut outline = Outline {
        results,
        unit: &results.time_unit,
        medium,
        blocks: vec![Block::Heading(1, results.model.clone())],
        file_names: FileNames::default(),
    };
    let is_report = medium != Medium::Terminal;
    let leading = summary::leading(results);
    if is_report {
        outline.add(summary::blocks(results, &leading));
        outline.add([Block::Contents]);
    } else if results.hazards.len() > 1 {
        outline.add([Block::Table(probabilities::overview(results, false))]);
    }
    if !results.end_states.is_empty() {
        outline.add([Block::Table(probabilities::end_states(results))]);
    }
    for (at, hazard) in results.hazards.iter().enumerate() {
        outline.hazard(hazard, leading.contains(&at));
    }
    if is_report {
        outline.model();
    }
    if !results.fits.is_empty() {
        outline.add([
            Block::Heading(2, "Fitted distributions".to_owned()),
            Block::Table(fits::table(results)),
            Block::Paragraph(fits::HOW_TO_READ.to_owned()),
        ]);
    }
    outline.add([Block::Heading(2, "How to read the figures".to_owned())]);
    let notes: IndexSet<String> =
        results.hazards.iter().flat_map(|hazard| notes::of_hazard(results, hazard)).collect();
    outline.add(notes.into_iter().map(Block::Paragraph));
    if is_report {
        outline.add(record::blocks(results));
    }
    outline.blocks
}

impl Outline<'_> {
    fn add(&mut self, blocks: impl IntoIterator<Item = Block>) {
        self.blocks.extend(blocks);
    }

    /// Calls `draw` only if the medium shows pictures, and adds what it returns. The files are named
    /// after the hazard, the topic and the time. Returns whether any picture was added.
    fn draw<P: IntoIterator<Item = Picture>>(
        &mut self,
        hazard: Option<&HazardResults>,
        topic: &str,
        time: Option<f64>,
        draw: impl FnOnce() -> P,
    ) -> bool {
        if self.medium != Medium::Illustrated {
            return false;
        }
        let before = self.blocks.len();
        let hazard = hazard.map(|hazard| hazard.name.as_str());
        for (number, picture) in (1..).zip(draw()) {
            let topic = if number == 1 { topic.to_owned() } else { format!("{topic}_{number}") };
            self.blocks.push(Block::Picture(self.file_names.chart(hazard, &topic, time, picture)));
        }
        self.blocks.len() > before
    }

    fn hazard(&mut self, hazard: &HazardResults, is_in_summary: bool) {
        let unit = self.unit;
        self.answer(hazard);
        if self.medium != Medium::Terminal {
            self.draw(Some(hazard), "curves", None, || plots::hazard_curve(hazard, unit));
            if !is_in_summary {
                self.add(advice::blocks(self.results, hazard));
            }
            self.add(advice::rate_sensitivity(hazard, unit));
            self.draw(Some(hazard), "sensitivity", None, || plots::sensitivity(hazard, unit));
        }
        for mission in &hazard.results {
            let when = at_time(mission.time, unit);
            self.add(titled(format!("Alignments{when}"), probabilities::phases(mission)));
            self.uncertainty(hazard, mission);
            self.cut_sets(hazard, mission);
        }
        self.draw(Some(hazard), "cut_sets", None, || plots::cut_set_curves(hazard, unit));
        self.draw(Some(hazard), "orders", None, || plots::orders(hazard));
        if let Some(analysed) = &self.results.analysed
            && is_model_based(self.results.kind)
        {
            self.draw(Some(hazard), "tree", None, || {
                diagrams::generated_tree(hazard, analysed, unit)
            });
        }
        self.scenarios(hazard);
        for mission in &hazard.results {
            self.importance(hazard, mission);
        }
    }

    /// The start of a hazard's section: its probability, the verdict, and what qualifies them.
    fn answer(&mut self, hazard: &HazardResults) {
        let unit = self.unit;
        let title = match &hazard.initiating_event {
            Some(initiator) => format!("Sequence {}, given {initiator}", hazard.name),
            None => format!("Hazard {}", hazard.name),
        };
        self.add([Block::Heading(2, title), Block::Table(probabilities::answer(hazard, unit))]);
        for mission in &hazard.results {
            self.add(verdicts::verdict(mission, unit).map(Block::Finding));
            self.add(probabilities::fleet(mission, unit).map(Block::Finding));
        }
        self.add(methods::sentence(hazard).map(Block::Paragraph));
        self.add(fits::approximation(hazard, unit).map(Block::Finding));
        self.add(hazard.description.clone().map(Block::Paragraph));
        self.add([Block::Paragraph(cut_sets::count_by_order(hazard, self.results.kind))]);
        // A report names the single points of failure in its advice.
        if self.medium == Medium::Terminal {
            self.add(single_points::found(hazard).map(Block::Finding));
        }
        self.add(titled("Means over the mission", safety_integrity::table(hazard, unit)));
        self.add(safety_integrity::missing_bands(hazard, unit).into_iter().map(Block::Paragraph));
    }

    fn uncertainty(&mut self, hazard: &HazardResults, mission: &MissionResults) {
        let Some(spread) = &mission.uncertainty else { return };
        let unit = self.unit;
        let when = at_time(mission.time, unit);
        let title = format!("Uncertainty{when}, estimated from {} trials", spread.trials);
        self.add(titled(title, uncertainty::table(spread)));
        self.add(uncertainty::misses(spread).map(Block::Paragraph));
        self.add(uncertainty::fits(spread).map(Block::Paragraph));
        self.draw(Some(hazard), "uncertainty", mission.time, || {
            plots::histogram(hazard, mission, unit)
        });
    }

    fn cut_sets(&mut self, hazard: &HazardResults, mission: &MissionResults) {
        let unit = self.unit;
        let kind = self.results.kind;
        let is_terminal = self.medium == Medium::Terminal;
        // Of a list that is too long to hold, a report shows only the part that is held.
        if let Some(stream) = &mission.stream
            && is_terminal
        {
            self.add([
                Block::Heading(3, cut_sets::title(hazard, mission, stream.length, unit)),
                Block::Stream(stream.clone(), mission.relative_error),
            ]);
        } else {
            let title = cut_sets::title(hazard, mission, mission.cut_sets.len(), unit);
            self.add(titled(title, cut_sets::table(mission, kind, !is_terminal)));
        }
        self.add(cut_sets::left_out(hazard, mission, kind).map(Block::Paragraph));
        self.add(cut_sets::understatement(mission).map(Block::Finding));
        self.add(cut_sets::disagreement(mission).map(Block::Finding));
        self.draw(Some(hazard), "ranking", mission.time, || {
            plots::ranking(hazard, mission, kind, unit)
        });
    }

    fn scenarios(&mut self, hazard: &HazardResults) {
        let (leading, others) =
            hazard.scenarios.split_at(hazard.scenarios.len().min(LEADING_SCENARIOS));
        let model = self.results.analysed.as_ref().map(|analysed| &analysed.expanded);
        for (number, scenario) in (1..).zip(leading) {
            let pictures = || {
                if let Some(model) = model
                    && let Some(chart) = model.structure.chart()
                    && let Some(run) = &scenario.run
                {
                    diagrams::sequence(&scenarios::title(scenario), &hazard.name, run, model, chart)
                } else {
                    Vec::new()
                }
            };
            if self.draw(Some(hazard), &format!("run{number}"), None, pictures) {
                self.add(scenarios::order(scenario).map(Block::Paragraph));
                let steps = scenarios::steps(scenario);
                self.add([Block::Folded("This run in words".to_owned(), vec![steps])]);
            } else {
                self.add(scenarios::blocks(scenario));
            }
        }
        if others.is_empty() {
            return;
        }
        let rest = counted(others.len(), "more cut set");
        self.add([if self.medium == Medium::Terminal {
            Block::Paragraph(format!(
                "--report and --format json give the runs and orders of {rest}."
            ))
        } else {
            let folded = others.iter().flat_map(scenarios::blocks).collect();
            Block::Folded(format!("The runs of {rest}"), folded)
        }]);
    }

    fn importance(&mut self, hazard: &HazardResults, mission: &MissionResults) {
        let unit = self.unit;
        let kind = self.results.kind;
        let most_rows = match self.medium {
            Medium::Terminal => 25,
            Medium::Illustrated => 200,
            Medium::Unillustrated => usize::MAX,
        };
        let fault_topic = if mission.components.is_empty() { "measures" } else { "fault_measures" };
        for (noun, topic, rows) in [
            ("Component", "measures", &mission.components),
            ("Fault", fault_topic, &mission.importance),
        ] {
            self.add(Ranking { noun, rows, kind, mission, unit }.blocks(most_rows));
            self.draw(Some(hazard), topic, mission.time, || {
                plots::measures(hazard, mission, kind, &noun.to_lowercase(), rows, unit)
            });
        }
        if is_model_based(kind) {
            self.add(disagreements::sentences(mission).into_iter().map(Block::Finding));
        }
    }

    /// What a reviewer needs to check the model itself.
    fn model(&mut self) {
        let results = self.results;
        let Some(analysed) = &results.analysed else {
            let described = table::pairs(["Fault", "Description"], &results.described_faults);
            return self.add(titled("Faults", described));
        };
        let is_illustrated = self.medium == Medium::Illustrated;
        let most_rows = if is_illustrated { 2000 } else { usize::MAX };
        self.add(failure_effects::blocks(results, analysed, most_rows));
        if let Some(chart) = analysed.given.structure.chart() {
            self.add([Block::Heading(2, "Statechart".to_owned())]);
            if is_illustrated {
                self.diagram(
                    "statechart",
                    diagrams::statechart(chart, analysed.given.faults.len()),
                );
            }
            self.add(statechart::blocks(analysed, chart, most_rows));
        } else if let Some(tree) = analysed.expanded.structure.tree()
            && is_illustrated
        {
            self.add([Block::Heading(2, "Fault tree".to_owned())]);
            self.diagram("tree", diagrams::given_tree(results, analysed, tree));
        }
    }

    fn diagram(&mut self, topic: &str, pages: diagrams::Pages) {
        self.draw(None, topic, None, || pages.pictures);
        if !pages.is_complete {
            let text = "The model is too large to draw in full: its further parts are left out.";
            self.add([Block::Finding(text.to_owned())]);
        }
    }
}

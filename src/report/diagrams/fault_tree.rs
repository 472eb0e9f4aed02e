//! The fault tree to draw: the one that was given, or one made from a statechart's cut sets.

use rustc_hash::FxHashMap;

use super::gates::{Node, Symbol};
use super::pages::Pages;
use super::sheets;
use crate::importance::Figure;
use crate::model::ModelKind;
use crate::model::tree::{Argument, Connective, Tree};
use crate::report::document::numbers::{self, at_time, ordinal};
use crate::report::document::picture::Picture;
use crate::report::document::{ordering, wording};
use crate::results::AnalysedModel;
use crate::results::{CutSetResults, HazardResults, MissionResults, Results, Scenario};

const MOST_CUT_SETS: usize = 20;
/// The columns of a sheet that hold cut sets. One more holds the gate of the further cut sets.
const CUT_SET_COLUMNS: usize = 5;

fn node(name: &str, description: Option<String>, figures: Vec<String>, symbol: Symbol) -> Node {
    Node { name: name.to_owned(), description, figures, symbol, inputs: Vec::new() }
}

fn figure(lead: &str, probability: Option<f64>) -> Vec<String> {
    let known = probability.filter(|probability| !probability.is_nan());
    known
        .map(|probability| format!("{lead} {}", numbers::probability(probability, 1e-3)))
        .into_iter()
        .collect()
}

fn figure_of_hazard(mission: &MissionResults) -> Vec<String> {
    if let Some(sampled) = mission.sampled.filter(|_| !mission.random_choices) {
        return figure("P about", Some(sampled.estimate));
    }
    match mission.probability_bounds {
        Some([low, high]) => vec![format!("P: {}", numbers::figure(Figure::Bounds(low, high), 4))],
        None => figure(relation(mission), Some(mission.probability)),
    }
}

fn relation(mission: &MissionResults) -> &'static str {
    if mission.solver_error.is_some() { "P about" } else { "P =" }
}

fn pages(nodes: Vec<Node>, tops: &[usize], title: &str, explanation: &str) -> Pages {
    let (sheets, is_complete) = sheets::draw(nodes, tops);
    let count = sheets.len();
    let picture = |(at, sheet): (usize, &sheets::DrawnSheet)| {
        if count == 1 {
            return sheet.svg.framed(title.to_owned(), explanation, sheet.height);
        }
        let title = format!("{title}, sheet {} of {count}: {}", at + 1, sheet.top_name);
        let explanation = format!("{explanation} A triangle leads to the sheet with its number.");
        sheet.svg.framed(title, if at == 0 { &explanation } else { "" }, sheet.height)
    };
    Pages { pictures: sheets.iter().enumerate().map(picture).collect(), is_complete }
}

/// The sheets of all hazards. A gate that several of them share is drawn once.
pub(crate) fn given_tree(results: &Results, analysed: &AnalysedModel, tree: &Tree) -> Pages {
    let faults = &analysed.expanded.faults;
    let first_fault = tree.gates.len();
    let first_house = tree.gates.len() + faults.len();
    // The nodes are the gates, the faults, the house events, and then false and true.
    let position = |argument: &Argument| match *argument {
        Argument::Gate(gate) => gate,
        Argument::Fault(fault) => first_fault + fault,
        Argument::House(house) => first_house + house,
        Argument::Constant(value) => first_house + tree.houses.len() + usize::from(value),
    };
    let gates = tree.gates.iter().enumerate().map(|(index, gate)| {
        // In YAML, a named gate holds the gate of its formula.
        let logic = match (gate.connective, &gate.arguments[..]) {
            (Connective::Or, &[Argument::Gate(inner)]) if tree.gates[inner].name.is_none() => {
                &tree.gates[inner]
            }
            _ => gate,
        };
        let (symbol, word) = match logic.connective {
            Connective::And => (Symbol::And, "And"),
            Connective::Or => (Symbol::Or, "Or"),
            Connective::Not => (Symbol::Not, "Not"),
            Connective::Xor => (Symbol::Xor, "Xor"),
            Connective::PriorityAnd { is_strict: false } => (Symbol::PriorityAnd, "Priority-AND"),
            Connective::PriorityAnd { .. } => (Symbol::Worded("PAND <"), "Priority-AND"),
            Connective::PriorityOr { is_strict } => {
                (Symbol::Worded(if is_strict { "POR <" } else { "POR" }), "Priority-OR")
            }
            Connective::Spare => (Symbol::Worded("SPARE"), "Spare"),
            Connective::AtLeast(needed) => (Symbol::Vote(needed, logic.arguments.len()), "Vote"),
        };
        let name = gate
            .name
            .as_ref()
            .map_or_else(|| format!("{word} #{}", index + 1), |name| name.0.clone());
        let inputs = logic.arguments.iter().map(position).collect();
        Node {
            inputs,
            ..node(&name, gate.description.clone(), figure("P =", analysed.gates[index]), symbol)
        }
    });
    let faults = faults.iter().zip(&analysed.faults).map(|(fault, &probability)| {
        let symbol = if fault.time_fraction.is_some() { Symbol::House } else { Symbol::Basic };
        node(&fault.name, fault.description.clone(), figure("q =", Some(probability)), symbol)
    });
    let houses = tree
        .houses
        .iter()
        .map(|house| node(&house.name, None, vec![house.value.to_string()], Symbol::House));
    let constants = ["false", "true"].map(|name| node(name, None, Vec::new(), Symbol::House));
    let mut nodes = gates.chain(faults).chain(houses).chain(constants).collect::<Vec<_>>();
    let mut tops = Vec::new();
    for (hazard, &index) in results.hazards.iter().zip(&analysed.hazards) {
        let below = position(&tree.hazards[index]);
        let mut top = node(
            &hazard.name,
            hazard.description.clone(),
            figure_of_hazard(hazard.longest()),
            Symbol::Through,
        );
        match tree.gates.get(below).map(|gate| gate.name.as_ref().map(|name| &name.0)) {
            // The gate has the name of the hazard, so it is the top itself.
            Some(Some(name)) if *name == hazard.name && tree.substitutions.is_empty() => {
                nodes[below].figures = top.figures;
                tops.push(below);
                continue;
            }
            // The gate has no name, so the box of the hazard takes its place.
            Some(None) => {
                (top.symbol, top.inputs) = (nodes[below].symbol, nodes[below].inputs.clone())
            }
            _ => top.inputs.push(below),
        }
        tops.push(nodes.len());
        nodes.push(top);
    }
    let rules = tree.dependencies.iter().map(|rule| {
        let events = rule.events.iter().map(|&fault| Argument::Fault(fault));
        let probability =
            Some(rule.probability.point_value()).filter(|&probability| probability < 1.0);
        let word = if probability.is_some() { "PDEP" } else { "FDEP" };
        (
            &rule.name,
            word,
            figure("p =", probability),
            [rule.trigger].into_iter().chain(events).collect(),
        )
    });
    let restrictions = tree.restrictions.iter().map(|rule| {
        (
            &rule.name,
            if rule.is_exclusive { "MUTEX" } else { "SEQ" },
            Vec::new(),
            rule.members.clone(),
        )
    });
    for (name, word, figures, inputs) in restrictions.chain(rules) {
        tops.push(nodes.len());
        nodes.push(Node {
            inputs: inputs.iter().map(position).collect(),
            ..node(name, None, figures, Symbol::Worded(word))
        });
    }
    if results.kind == ModelKind::DynamicTree {
        spell_out_orders(&mut nodes);
    }
    let when = at_time(
        results.hazards.first().and_then(|hazard| hazard.longest().time),
        &results.time_unit,
    );
    let explanation = if results.kind == ModelKind::DynamicTree {
        "P is the probability of a hazard, and q that of a basic event if it were active and alone. A dependency's first input fails its others."
    } else {
        "P is the exact probability of a gate, and q that of a basic event. A gate whose own P would cost too much shows none."
    };
    pages(nodes, &tops, &format!("Fault tree{when}"), explanation)
}

/// The layout may move inputs, so a gate whose order counts spells it out.
fn spell_out_orders(nodes: &mut [Node]) {
    for at in 0..nodes.len() {
        let names: Vec<&str> = nodes[at].inputs.iter().map(|&input| &*nodes[input].name).collect();
        let order = match nodes[at].symbol {
            Symbol::Worded("MUTEX") => continue,
            Symbol::Worded("FDEP" | "PDEP") => format!("trigger: {}", names[0]),
            Symbol::Worded(_) | Symbol::PriorityAnd => format!("order: {}", names.join(", ")),
            _ => continue,
        };
        nodes[at].description = Some(match &nodes[at].description {
            Some(own) => format!("{order}. {own}"),
            None => order,
        });
    }
}

/// The faults of a cut set in groups, such that every run has each group before all later ones.
fn stages<'a>(events: &'a [String], scenario: Option<&Scenario>) -> Vec<Vec<&'a String>> {
    let precedes = |a: &str, b: &str| scenario.is_some_and(|scenario| scenario.precedes(a, b));
    let mut sorted: Vec<&String> = events.iter().collect();
    sorted.sort_by_cached_key(|event| events.iter().filter(|other| precedes(other, event)).count());
    let mut stages = Vec::new();
    let mut stage = Vec::new();
    for (at, &event) in sorted.iter().enumerate() {
        if at > 0 && sorted[..at].iter().all(|a| sorted[at..].iter().all(|b| precedes(a, b))) {
            stages.push(std::mem::take(&mut stage));
        }
        stage.push(event);
    }
    stages.push(stage);
    stages
}

struct GeneratedTree<'a> {
    nodes: Vec<Node>,
    probabilities: FxHashMap<&'a str, f64>,
}

impl GeneratedTree<'_> {
    fn add(&mut self, node: Node) -> usize {
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    fn fault(&mut self, name: &str, place: Option<String>) -> usize {
        self.add(node(
            name,
            place,
            figure("q =", self.probabilities.get(name).copied()),
            Symbol::Basic,
        ))
    }

    /// Adds the gate of a cut set. Returns its position, and the number of columns that it takes.
    fn cut_set(
        &mut self,
        row: &CutSetResults,
        scenario: Option<&Scenario>,
        relation: &str,
    ) -> (usize, usize) {
        let stages = stages(&row.events, scenario);
        let orders = |stage: &[&String]| {
            let pairs = scenario
                .into_iter()
                .flat_map(ordering::direct_orders)
                .filter(|(a, b)| stage.contains(a) && stage.contains(b));
            pairs.map(|(a, b)| format!("{a} before {b}")).collect::<Vec<_>>()
        };
        let relation = if row.probability.is_nan() { "P about" } else { relation };
        let figures =
            [figure(relation, row.approximately()), figure("naive", Some(row.naive))].concat();
        let mut gate = node(&format!("Cut set {}", row.rank), None, figures, Symbol::PriorityAnd);
        if let [only] = &stages[..] {
            let orders = orders(only);
            gate.description = match only.len() {
                0 => Some("No fault is needed".to_owned()),
                _ => (!orders.is_empty()).then(|| orders.join("; ")),
            };
            gate.symbol = match only.len() {
                0 => Symbol::House,
                1 => Symbol::Through,
                _ if orders.is_empty() => Symbol::And,
                _ => Symbol::PriorityAnd,
            };
            gate.inputs = only.iter().map(|name| self.fault(name, None)).collect();
            return (self.add(gate), 1);
        }
        for (place, stage) in (1..).map(ordinal).zip(&stages) {
            gate.inputs.push(match stage[..] {
                [name] => self.fault(name, Some(format!("comes {place}"))),
                _ => {
                    let orders = orders(stage);
                    let inputs = stage.iter().map(|name| self.fault(name, None)).collect();
                    let symbol = if orders.is_empty() { Symbol::And } else { Symbol::PriorityAnd };
                    let description = [format!("come {place}")]
                        .into_iter()
                        .chain(orders)
                        .collect::<Vec<_>>()
                        .join("; ");
                    self.add(Node {
                        inputs,
                        ..node("All of these", Some(description), Vec::new(), symbol)
                    })
                }
            });
        }
        (self.add(gate), stages.chunk_by(|a, b| a.len() == 1 && b.len() == 1).count())
    }
}

/// The union of the leading cut sets of a statechart or a dynamic tree.
pub(crate) fn generated_tree(
    hazard: &HazardResults,
    analysed: &AnalysedModel,
    unit: &str,
) -> Vec<Picture> {
    let mission = hazard.longest();
    let rows = &mission.cut_sets[..mission.cut_sets.len().min(MOST_CUT_SETS)];
    if rows.is_empty() {
        return Vec::new();
    }
    let names = analysed.expanded.faults.iter().map(|fault| &*fault.name);
    let figures = [figure_of_hazard(mission), figure("naive", mission.naive)].concat();
    let top = node(&hazard.name, hazard.description.clone(), figures, Symbol::Or);
    let mut tree = GeneratedTree {
        nodes: vec![top],
        probabilities: names.zip(analysed.faults.iter().copied()).collect(),
    };
    let mut union = 0;
    let mut columns = 0;
    for row in rows {
        let scenario = hazard.scenarios.iter().find(|scenario| scenario.events == row.events);
        let (gate, width) = tree.cut_set(row, scenario, relation(mission));
        if columns > 0 && columns + width > CUT_SET_COLUMNS {
            let further = tree.add(node("Further cut sets", None, Vec::new(), Symbol::Or));
            tree.nodes[union].inputs.push(further);
            (union, columns) = (further, 0);
        }
        tree.nodes[union].inputs.push(gate);
        columns += width;
    }
    if !hazard.counts(rows.len()) || hazard.max_order.is_some() {
        let rest = tree.add(node(
            "Any other cut set",
            Some("not drawn".to_owned()),
            Vec::new(),
            Symbol::Undeveloped,
        ));
        tree.nodes[union].inputs.push(rest);
    }
    let explanation = "P is model-based, so it is no product or sum of what lies below. q is a fault's own probability, without \
                       repair. An AND gate with a triangle in it is a priority-AND: the order matters.";
    let analysed = format!("generated fault tree{}", at_time(mission.time, unit));
    pages(
        tree.nodes,
        &[0],
        &wording::picture_title(&hazard.name, [mission], &analysed),
        explanation,
    )
    .pictures
}

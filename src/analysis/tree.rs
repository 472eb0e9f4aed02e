//! The analysis of one hazard of a fault tree.

use num_bigint::BigUint;

use super::Study;
use super::classical::{self, Rankings};
use super::curves::{self, Grid};
use super::ranking::{ROUNDING, ranks};
use super::results::{Count, Curve, CutSetResults, HazardResults, Method, MissionResults};
use crate::boolean::{Diagram, Family, Formula, Literal};
use crate::diagnostic::{Error, Result};
use crate::model::tree::{Argument, Connective, Tree};

/// The most cut sets that results may hold, for each time.
const MAX_LISTED: usize = 5_000_000;

pub(super) fn analyze(study: &Study<'_>, tree: &Tree, hazard: usize) -> Result<HazardResults> {
    let options = study.options;
    let (formula, top) = formula(tree, tree.hazards[hazard], study.model.faults.len());
    let diagram = Diagram::new(&formula, top)?;
    let family = Family::new(&diagram, options.max_order)?;
    let by_order = family.counts_by_order();
    let count: BigUint = by_order.iter().sum();
    if options.limit > MAX_LISTED && count > MAX_LISTED.into() {
        return Err(Error::limit(format!("{count} cut sets are too many to list"))
            .help(format!("give a --limit of at most {MAX_LISTED}, or use --max-order")));
    }
    let rankings =
        classical::rankings(study, &diagram, options.max_order.is_none().then_some(&family))?;
    let listed: Vec<_> =
        study.times.iter().map(|&time| most_probable(study, &family, time)).collect();

    let grid = Grid::new(study, curves::POINTS);
    let curve =
        |value: &dyn Fn(f64) -> f64| Curve { probability: grid.sample(value), ..Curve::default() };
    let leading = listed[study.last()].iter().take(curves::CUT_SETS);
    let curves = grid.curves(
        curve(&|time| classical::top_probability(study, &diagram, time)),
        leading
            .map(|(faults, row)| (row.events.clone(), curve(&|time| study.product(faults, time))))
            .collect(),
    );
    let mission = |(at, (listed, Rankings { faults, components })): (usize, (Vec<_>, Rankings))| {
        MissionResults {
            time: study.shown_time(at),
            probability: classical::top_probability(study, &diagram, study.times[at]),
            best_case: None,
            naive: None,
            relative_error: options.precision.max(ROUNDING),
            cut_sets: listed.into_iter().map(|(_, row)| row).collect(),
            importance: faults,
            components,
        }
    };
    Ok(HazardResults {
        name: study.model.hazards[hazard].name.clone(),
        method: Method::Bdd,
        cut_set_count: Count(count),
        cut_sets_by_order: by_order.into_iter().map(Count).collect(),
        max_order: options.max_order,
        results: listed.into_iter().zip(rankings).enumerate().map(mission).collect(),
        scenarios: Vec::new(),
        curves,
    })
}

fn most_probable(
    study: &Study<'_>,
    family: &Family,
    time: f64,
) -> Vec<(Vec<usize>, CutSetResults)> {
    let probabilities: Vec<f64> =
        study.model.faults.iter().map(|fault| fault.distribution.chance(time).yes).collect();
    let cut_sets = family.most_probable(&probabilities, study.options.limit);
    let products: Vec<f64> = cut_sets.iter().map(|faults| study.product(faults, time)).collect();
    let row = |((faults, rank), naive): ((Vec<usize>, usize), f64)| {
        let (events, ratio) = (study.names(&faults), (naive > 0.0).then_some(1.0));
        (
            faults,
            CutSetResults {
                events,
                probability: naive,
                best_case: None,
                naive,
                ratio,
                rank,
                naive_rank: rank,
            },
        )
    };
    let mut rows: Vec<_> =
        cut_sets.into_iter().zip(ranks(&products, ROUNDING)).zip(products).map(row).collect();
    rows.sort_by(|(_, a), (_, b)| {
        b.naive.total_cmp(&a.naive).then_with(|| a.events.cmp(&b.events))
    });
    rows
}

fn formula(tree: &Tree, top: Argument, fault_count: usize) -> (Formula, Literal) {
    let mut formula = Formula::new(fault_count);
    let mut gates = vec![Literal::FALSE; tree.gates.len()];
    let literal = |formula: &Formula, gates: &[Literal], argument: Argument| match argument {
        Argument::Fault(fault) => formula.event(fault),
        Argument::Gate(gate) => gates[gate],
        Argument::Constant(value) => Literal::FALSE.negated_if(value),
    };
    let (_, is_needed) = tree.under(&[top], fault_count);
    for &index in tree.bottom_up.iter().filter(|&&gate| is_needed[gate]) {
        let gate = &tree.gates[index];
        let arguments: Vec<Literal> =
            gate.arguments.iter().map(|&a| literal(&formula, &gates, a)).collect();
        gates[index] = match gate.connective {
            Connective::And => formula.and(arguments),
            Connective::Or => formula.or(arguments),
            Connective::Not => !arguments[0],
            Connective::Xor => arguments.into_iter().fold(Literal::FALSE, |a, b| formula.xor(a, b)),
            Connective::AtLeast(needed) => formula.at_least(needed, arguments),
        };
    }
    let top = literal(&formula, &gates, top);
    (formula, top)
}

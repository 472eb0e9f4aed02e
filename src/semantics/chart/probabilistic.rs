//! The joint distribution of a step in which some transitions have probabilistic branches.
//!
//! The transitions take their branches independently, with two exceptions.
//!
//! A fault on demand that several of them name is sampled once, for them all.
//!
//! A common cause on demand is sampled when one of its members is demanded. Each other member gets
//! a *token* with that outcome, and spends it on its own next demand. So the members fail together
//! whether they are demanded at once or one after another, and each demand has its full
//! probability. This scheme is the project's own.

use std::collections::BTreeSet;

use super::compiled::CompiledChart;
use super::errors::{MAX_COMBINATIONS, too_many_branches};
use super::field::Field;
use super::priority::Combinations;
use crate::diagnostic::Result;
use crate::model::chart::{Branch, DelayDistribution};
use crate::semantics::FaultId;

/// How far the probabilities of a step may be from adding up to 1.
const TOLERANCE: f64 = 1e-9;
/// The values of a token.
const NO_TOKEN: u64 = 0;
const SPARED: u64 = 1;
pub(super) const STRUCK: u64 = 2;

/// One joint outcome of a step.
#[derive(Clone)]
pub(super) struct JointOutcome {
    /// The branch that each transition takes, as an index into [`CompiledChart::branches`].
    pub branches: Vec<usize>,
    pub probability: f64,
    pub faults: Vec<FaultId>,
    /// The tokens to set, with their new values.
    pub tokens: Vec<(Field, u64)>,
    /// The demanded faults that a common cause brings about.
    struck: Vec<FaultId>,
}

/// Every joint outcome of some transitions that fire together in `from`.
pub(super) fn outcomes(
    compiled: &CompiledChart<'_>,
    from: &[u64],
    transitions: &[usize],
) -> Result<Vec<JointOutcome>> {
    let CompiledChart { chart, first_branches, group_demands, .. } = compiled;
    let place = &chart.transitions[transitions[0]].place;
    let mut combinations = Combinations::default();
    let count =
        combinations.restart(transitions.iter().map(|&t| first_branches[t]..first_branches[t + 1]));
    let demanded: Vec<FaultId> = transitions.iter().filter_map(|&t| group_demands[t]).collect();
    let causes = common_causes(compiled, from, &demanded, MAX_COMBINATIONS / count)
        .ok_or_else(|| too_many_branches(place))?;
    let shared = shared_faults(compiled, transitions);
    let mut outcomes = Vec::new();
    for _ in 0..count {
        for cause in &causes {
            let taken = transitions.iter().copied().zip(combinations.current());
            outcomes.extend(with_branches(compiled, cause.clone(), taken, &shared));
        }
        combinations.advance();
    }
    let total: f64 = outcomes.iter().map(|outcome| outcome.probability).sum();
    if !shared.is_empty() && (total - 1.0).abs() > TOLERANCE {
        let name = &chart.delays[shared[0]].name;
        let message = format!(
            "transitions that fire together here demand `{name}` in ways that cannot agree"
        );
        return Err(place
            .error(message)
            .help("demand it in one transition, and let the others react to that"));
    }
    Ok(outcomes)
}

/// Extends an outcome of the common causes by one compiled branch for each transition. `None` if
/// that combination is impossible.
fn with_branches(
    compiled: &CompiledChart<'_>,
    mut outcome: JointOutcome,
    taken: impl Iterator<Item = (usize, usize)>,
    shared: &[FaultId],
) -> Option<JointOutcome> {
    // The shared faults that an earlier transition has sampled, and whether they fired.
    let mut sampled: Vec<(FaultId, bool)> = Vec::new();
    for (transition, index) in taken {
        let siblings = &compiled.chart.transitions[transition].branches;
        let declared = &siblings[index - compiled.first_branches[transition]];
        let probability_of = |declared: &Branch| match compiled.group_demands[transition] {
            None => Some(declared.probability),
            Some(member) => {
                let is_struck = outcome.struck.contains(&member);
                given_common_cause(compiled, declared, siblings, member, is_struck)
            }
        };
        outcome.probability *= probability_of(declared)?;
        for fault in shared {
            if !siblings.iter().any(|sibling| sibling.faults.contains(fault)) {
                continue;
            }
            let fires = declared.faults.contains(fault);
            match sampled.iter().find(|(earlier, _)| earlier == fault) {
                None => sampled.push((*fault, fires)),
                Some(&(_, fired)) if fired != fires => return None,
                Some(_) => {
                    // The fault's probability is already counted, so condition on its outcome.
                    let agreeing =
                        siblings.iter().filter(|other| other.faults.contains(fault) == fires);
                    let condition: f64 = agreeing.filter_map(probability_of).sum();
                    outcome.probability /= condition.max(f64::MIN_POSITIVE);
                }
            }
        }
        let is_new =
            |fault: &FaultId| !outcome.struck.contains(fault) && !outcome.faults.contains(fault);
        let new: Vec<FaultId> = declared.faults.iter().copied().filter(is_new).collect();
        outcome.faults.extend(new);
        outcome.branches.push(index);
    }
    Some(outcome)
}

/// The faults on demand that more than one of the transitions can fire.
fn shared_faults(compiled: &CompiledChart<'_>, transitions: &[usize]) -> Vec<FaultId> {
    let own = |&transition: &usize| {
        let declared = &compiled.chart.transitions[transition].branches;
        declared.iter().flat_map(|branch| branch.faults.iter().copied()).collect::<BTreeSet<_>>()
    };
    let mut all: Vec<FaultId> = transitions.iter().flat_map(own).collect();
    all.sort_unstable();
    all.chunk_by(|a, b| a == b).filter(|copies| copies.len() > 1).map(|copies| copies[0]).collect()
}

fn probability_on_demand(compiled: &CompiledChart<'_>, fault: FaultId) -> f64 {
    match compiled.chart.delays[fault].timing {
        DelayDistribution::OnDemand(probability) => probability,
        _ => 0.0,
    }
}

/// The probability of a branch, given whether a common cause has struck `member`. A member that is
/// struck fires for certain, so a branch without it is impossible and gives `None`. Otherwise the
/// member fires with its own, independent probability.
fn given_common_cause(
    compiled: &CompiledChart<'_>,
    branch: &Branch,
    siblings: &[Branch],
    member: FaultId,
    is_struck: bool,
) -> Option<f64> {
    let fires = |branch: &Branch| branch.faults.contains(&member);
    let agreeing = || siblings.iter().filter(|other| fires(other) == fires(branch));
    let total: f64 = agreeing().map(|other| other.probability).sum();
    let share =
        if total > 0.0 { branch.probability / total } else { 1.0 / agreeing().count() as f64 };
    let independent = probability_on_demand(compiled, member);
    match (is_struck, fires(branch)) {
        (true, true) => Some(share),
        (true, false) => None,
        (false, true) => Some(share * independent),
        (false, false) => Some(share * (1.0 - independent)),
    }
}

/// Every outcome of the common causes of the demanded faults, as yet without branches. `None` if
/// there are more than `limit`.
fn common_causes(
    compiled: &CompiledChart<'_>,
    from: &[u64],
    demanded: &[FaultId],
    limit: usize,
) -> Option<Vec<JointOutcome>> {
    let mut outcomes = vec![JointOutcome {
        branches: Vec::new(),
        probability: 1.0,
        faults: Vec::new(),
        tokens: Vec::new(),
        struck: Vec::new(),
    }];
    for &shock in compiled.shocks.iter().filter(|_| !demanded.is_empty()) {
        let members =
            || compiled.chart.delays[shock].members.iter().zip(&compiled.layout.tokens[shock]);
        let demanded_members = || members().filter(|(member, _)| demanded.contains(member));
        if demanded_members().all(|(_, token)| token.get(from) != NO_TOKEN) {
            // An earlier demand has sampled this cause, so the tokens are spent.
            for outcome in &mut outcomes {
                for (&member, &token) in demanded_members() {
                    if token.get(from) == STRUCK {
                        outcome.struck.push(member);
                    }
                    outcome.tokens.push((token, NO_TOKEN));
                }
            }
            continue;
        }
        let probability = probability_on_demand(compiled, shock);
        let extended = |mut outcome: JointOutcome, token: u64| {
            for (member, &field) in members() {
                outcome
                    .tokens
                    .push((field, if demanded.contains(member) { NO_TOKEN } else { token }));
            }
            if token == STRUCK {
                outcome.probability *= probability;
                outcome.faults.push(shock);
                outcome.struck.extend(demanded_members().map(|(member, _)| member));
            } else {
                outcome.probability *= 1.0 - probability;
            }
            outcome
        };
        outcomes = outcomes
            .into_iter()
            .flat_map(|outcome| [extended(outcome.clone(), SPARED), extended(outcome, STRUCK)])
            .collect();
        if outcomes.len() > limit {
            return None;
        }
    }
    (limit > 0).then_some(outcomes)
}

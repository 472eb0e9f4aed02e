//! The outcomes of a step that involves chance.
//!
//! A common cause on demand is drawn when one of its members is demanded. Each other member gets a
//! token with that outcome, and spends it on its own next demand. So the members fail together
//! whether they are demanded at once or one after another, and each demand has its full probability.

use std::collections::BTreeSet;

use super::layout::Field;
use super::priority::Picks;
use super::program::Program;
use super::{MAX_COMBINATIONS, too_many};
use crate::diagnostic::Result;
use crate::model::chart::{Branch, Timing};
use crate::semantics::FaultId;

const TOLERANCE: f64 = 1e-9;
const NO_TOKEN: u64 = 0;
const SPARED: u64 = 1;
pub(super) const STRUCK: u64 = 2;

#[derive(Clone)]
pub(super) struct Outcome {
    /// The branch that each transition takes.
    pub arms: Vec<usize>,
    pub probability: f64,
    pub faults: Vec<FaultId>,
    pub tokens: Vec<(Field, u64)>,
    /// The demanded faults that a common cause brings about.
    struck: Vec<FaultId>,
}

pub(super) fn outcomes(
    program: &Program<'_>,
    from: &[u64],
    transitions: &[usize],
) -> Result<Vec<Outcome>> {
    let Program { chart, first_arms, group_demands, .. } = program;
    let (mut picks, mut outcomes) = (Picks::default(), Vec::new());
    let count = picks.restart(transitions.iter().map(|&t| first_arms[t]..first_arms[t + 1]));
    let demanded: Vec<FaultId> = transitions.iter().filter_map(|&t| group_demands[t]).collect();
    let causes =
        common_causes(program, from, &demanded, MAX_COMBINATIONS / count).ok_or_else(|| {
            too_many("combinations of branches").at(&chart.transitions[transitions[0]].place)
        })?;
    let shared = shared_faults(program, transitions);
    for _ in 0..count {
        for cause in &causes {
            let mut settled = Vec::new();
            let take = |mut outcome: Outcome, (&transition, arm): (&usize, usize)| {
                let branches = &chart.transitions[transition].branches;
                let member = group_demands[transition].map(|member| {
                    (member, (!cause.struck.contains(&member)).then(|| chance(program, member)))
                });
                let weight = |branch: &Branch| {
                    member.map_or(Some(branch.probability), |(member, alone)| {
                        share(branch, branches, member, alone)
                    })
                };
                let branch = &branches[arm - first_arms[transition]];
                outcome.probability *= weight(branch)?;
                for fault in shared
                    .iter()
                    .filter(|fault| branches.iter().any(|branch| branch.faults.contains(fault)))
                {
                    let fires = branch.faults.contains(fault);
                    match settled.iter().find(|(earlier, _)| earlier == fault) {
                        None => settled.push((*fault, fires)),
                        Some(&(_, fired)) if fired != fires => return None,
                        Some(_) => {
                            let alike = branches
                                .iter()
                                .filter(|other| other.faults.contains(fault) == fires);
                            outcome.probability /=
                                alike.filter_map(weight).sum::<f64>().max(f64::MIN_POSITIVE);
                        }
                    }
                }
                let new: Vec<FaultId> = branch
                    .faults
                    .iter()
                    .copied()
                    .filter(|fault| {
                        !cause.struck.contains(fault) && !outcome.faults.contains(fault)
                    })
                    .collect();
                outcome.faults.extend(new);
                outcome.arms.push(arm);
                Some(outcome)
            };
            outcomes.extend(transitions.iter().zip(picks.current()).try_fold(cause.clone(), take));
        }
        picks.advance();
    }
    let total: f64 = outcomes.iter().map(|outcome| outcome.probability).sum();
    if !shared.is_empty() && (total - 1.0).abs() > TOLERANCE {
        return Err(chart.transitions[transitions[0]]
            .place
            .error(format!(
                "transitions that fire together here draw `{}` in ways that cannot agree",
                chart.delays[shared[0]].name
            ))
            .help("draw it in one transition, and let the others react to that"));
    }
    Ok(outcomes)
}

/// The faults that several of the transitions can draw. Each is drawn once, for them all.
fn shared_faults(program: &Program<'_>, transitions: &[usize]) -> Vec<FaultId> {
    let own = |&transition: &usize| {
        program.chart.transitions[transition]
            .branches
            .iter()
            .flat_map(|branch| branch.faults.iter().copied())
            .collect::<BTreeSet<_>>()
    };
    let mut all: Vec<FaultId> = transitions.iter().flat_map(own).collect();
    all.sort_unstable();
    all.chunk_by(|a, b| a == b).filter(|copies| copies.len() > 1).map(|copies| copies[0]).collect()
}

fn chance(program: &Program<'_>, fault: FaultId) -> f64 {
    if let Timing::OnDemand(probability) = program.chart.delays[fault].timing {
        probability
    } else {
        0.0
    }
}

/// The probability of a branch when `member` comes with the chance `alone`, or with `None` for certain.
fn share(branch: &Branch, all: &[Branch], member: FaultId, alone: Option<f64>) -> Option<f64> {
    let has_it = |branch: &Branch| branch.faults.contains(&member);
    let alike = || all.iter().filter(|other| has_it(other) == has_it(branch));
    let total: f64 = alike().map(|other| other.probability).sum();
    let among_them =
        if total > 0.0 { branch.probability / total } else { 1.0 / alike().count() as f64 };
    Some(among_them * if has_it(branch) { alone.unwrap_or(1.0) } else { 1.0 - alone? })
}

/// Each way in which the common causes of some faults can turn out, unless there are more than `most`.
fn common_causes(
    program: &Program<'_>,
    from: &[u64],
    demanded: &[FaultId],
    most: usize,
) -> Option<Vec<Outcome>> {
    let mut ways = vec![Outcome {
        arms: Vec::new(),
        probability: 1.0,
        faults: Vec::new(),
        tokens: Vec::new(),
        struck: Vec::new(),
    }];
    for &shock in program.shocks.iter().filter(|_| !demanded.is_empty()) {
        let members =
            || program.chart.delays[shock].members.iter().zip(&program.layout.tokens[shock]);
        let asking = || members().filter(|(member, _)| demanded.contains(member));
        if asking().all(|(_, token)| token.get(from) != NO_TOKEN) {
            for way in &mut ways {
                way.struck.extend(
                    asking()
                        .filter(|(_, token)| token.get(from) == STRUCK)
                        .map(|(member, _)| member),
                );
                way.tokens.extend(asking().map(|(_, &token)| (token, NO_TOKEN)));
            }
            continue;
        }
        let turned_out = |mut way: Outcome, token: u64| {
            way.tokens.extend(members().map(|(member, &field)| {
                (field, if demanded.contains(member) { NO_TOKEN } else { token })
            }));
            way.probability *=
                if token == STRUCK { chance(program, shock) } else { 1.0 - chance(program, shock) };
            if token == STRUCK {
                way.faults.push(shock);
                way.struck.extend(asking().map(|(member, _)| member));
            }
            way
        };
        ways = ways
            .into_iter()
            .flat_map(|way| [turned_out(way.clone(), SPARED), turned_out(way, STRUCK)])
            .collect();
        if ways.len() > most {
            return None;
        }
    }
    (most > 0).then_some(ways)
}

//! What can happen while a chart rests: phases end, delays run out, common causes strike.

use super::fire::Cause;
use super::priority::{Candidate, yields};
use super::{Program, Stepper};
use crate::diagnostic::Result;
use crate::model::chart::{Clock, Rules, Trigger};
use crate::semantics::{Explanation, Moves, Race};

/// Stands in for a transition where a started delay runs without one. It sorts last.
pub(super) const NO_TRANSITION: usize = usize::MAX;

impl Stepper<'_> {
    pub(super) fn races(&mut self, from: &[u64], moves: &mut Moves) -> Result<()> {
        let Program { chart, layout, started, shocks, .. } = self.program;
        let is_running = |delay: usize| match chart.delays[delay].clock {
            Clock::WhileEnabled(_) => true,
            Clock::Started { .. } => {
                (1..=chart.delays[delay].phases()).contains(&layout.progress[delay].get(from))
            }
        };
        let mut running = self.waiting_transitions(from, is_running)?;
        running.extend(
            started.iter().filter(|&&delay| is_running(delay)).map(|&delay| (delay, NO_TRANSITION)),
        );
        running.sort_unstable();
        running
            .chunk_by(|a, b| a.0 == b.0)
            .try_for_each(|rivals| self.race(from, rivals, moves))?;
        shocks.iter().for_each(|&shock| self.shock(from, shock, &running, moves));
        self.enabled = running;
        Ok(())
    }

    /// The enabled transitions that name one of some delays, each after its delay, sorted.
    pub(super) fn waiting_transitions(
        &mut self,
        from: &[u64],
        counts: impl Fn(usize) -> bool,
    ) -> Result<Vec<Candidate>> {
        let Program { chart, outgoing, .. } = self.program;
        self.program.active_under(0, from, &mut self.active);
        let mut waiting = std::mem::take(&mut self.enabled);
        waiting.clear();
        for &transition in self.active.iter().flat_map(|&state| &outgoing[state]) {
            if let Some(Trigger::After(delay)) = chart.transitions[transition].trigger
                && counts(delay)
                && self.is_enabled(transition, from)?
            {
                waiting.push((delay, transition));
            }
        }
        if chart.rules != Rules::Statemate {
            let all = waiting.clone();
            waiting.retain(|&(delay, transition)| {
                !yields(
                    chart,
                    transition,
                    all.iter().filter(|other| other.0 == delay).map(|other| other.1),
                )
            });
        }
        waiting.sort_unstable();
        Ok(waiting)
    }

    pub(super) fn race(
        &mut self,
        from: &[u64],
        rivals: &[Candidate],
        moves: &mut Moves,
    ) -> Result<()> {
        let (index, Program { chart, layout, inputs, fault_count, .. }) =
            (rivals[0].0, self.program);
        let (delay, field) = (&chart.delays[index], layout.progress[index]);
        let first_phase = u64::from(matches!(delay.clock, Clock::Started { .. }));
        for way in &delay.phase_type.phases[(field.get(from) - first_phase) as usize] {
            let first_move = moves.len();
            if way.next.is_some() || rivals[0].1 == NO_TRANSITION {
                from.clone_into(&mut self.next);
                field.set(
                    &mut self.next,
                    first_phase + way.next.map_or(delay.phases(), |next| next as u64),
                );
                moves.push(None, None, &self.next, || {
                    Explanation::of_delay(&delay.name, "runs out")
                });
            } else {
                for &(_, transition) in rivals.iter().filter(|rival| rival.1 != NO_TRANSITION) {
                    self.varied.clone_from(&inputs[transition].of_actions);
                    self.for_each_input(|this| this.fire(from, Cause::Own, &[transition], moves))?;
                }
            }
            let (fault, runs_out) = ((index < *fault_count).then_some(index), way.next.is_none());
            moves.races.push(Race {
                rate: way.rate,
                clock: index,
                fault,
                runs_out,
                moves: first_move..moves.len(),
            });
        }
        Ok(())
    }

    /// A common cause marks those of its members that are running. The next steps fire them.
    pub(super) fn shock(
        &mut self,
        from: &[u64],
        index: usize,
        running: &[Candidate],
        moves: &mut Moves,
    ) {
        let Program { chart, layout, .. } = self.program;
        let shock = &chart.delays[index];
        from.clone_into(&mut self.next);
        for &member in shock
            .members
            .iter()
            .filter(|&member| running.binary_search_by_key(member, |candidate| candidate.0).is_ok())
        {
            layout.struck[member].set(&mut self.next, 1);
            if matches!(chart.delays[member].clock, Clock::Started { .. }) {
                layout.progress[member].set(&mut self.next, chart.delays[member].phases() + 1);
            }
        }
        if self.next != from {
            moves.push(Some(index), None, &self.next, || {
                Explanation::of_delay(&shock.name, "strikes")
            });
            let (rate, last) = (shock.phase_type.fastest(), moves.len() - 1..moves.len());
            moves.races.push(Race {
                rate,
                clock: index,
                fault: Some(index),
                runs_out: true,
                moves: last,
            });
        }
    }
}

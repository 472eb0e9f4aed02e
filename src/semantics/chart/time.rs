//! What can happen while time passes in a chart: phases end, delays expire and common causes
//! strike.

use super::compiled::CompiledChart;
use super::priority::Candidate;
use super::step::StepCause;
use super::stepper::ChartStepper;
use crate::diagnostic::Result;
use crate::model::chart::Clock;
use crate::semantics::{Explanation, Moves, TimedTransition};

/// Stands in for the transition of a [`Candidate`] where a delay with `start` runs although no
/// transition waits for it. It sorts last.
pub(super) const NO_TRANSITION: usize = usize::MAX;

impl ChartStepper<'_> {
    /// Lists the timed transitions of every running delay and of every common cause.
    pub(super) fn list_timed_transitions(&mut self, from: &[u64], moves: &mut Moves) -> Result<()> {
        let CompiledChart { chart, layout, started, shocks, .. } = self.compiled;
        let is_running = |delay: usize| match chart.delays[delay].clock {
            Clock::WhileEnabled(_) => true,
            Clock::Started { .. } => {
                (1..=chart.delays[delay].phases()).contains(&layout.progress[delay].get(from))
            }
        };
        let multiplicities = std::mem::take(&mut self.twins.multiplicities);
        let multiplicity = |delay: usize| multiplicities.get(delay).copied().unwrap_or(1);
        // A common cause must see all its members, even those that a twin stands for.
        let is_needed = |delay: usize| multiplicity(delay) > 0 || !shocks.is_empty();
        let mut running =
            self.waiting_transitions(from, |delay| is_needed(delay) && is_running(delay))?;
        running.extend(
            started
                .iter()
                .filter(|&&delay| is_running(delay))
                .map(|&delay| Candidate { key: delay, transition: NO_TRANSITION }),
        );
        running.sort_unstable();
        running
            .chunk_by(|a, b| a.key == b.key)
            .filter(|rivals| multiplicity(rivals[0].key) > 0)
            .try_for_each(|rivals| self.end_phase(from, rivals, moves))?;
        for &shock in shocks.iter().filter(|&&shock| multiplicity(shock) > 0) {
            self.shock(from, shock, &running, moves);
        }
        for timed in &mut moves.timed_transitions {
            timed.rate *= multiplicity(timed.clock) as f64;
        }
        // Hand the buffers back, to be used again.
        self.enabled = running;
        self.twins.multiplicities = multiplicities;
        Ok(())
    }

    /// Lists the timed transitions out of the current phase of one delay. `rivals` are the
    /// candidates that wait for it: when it expires, one of them fires.
    pub(super) fn end_phase(
        &mut self,
        from: &[u64],
        rivals: &[Candidate],
        moves: &mut Moves,
    ) -> Result<()> {
        let CompiledChart { chart, layout, inputs, fault_count, .. } = self.compiled;
        let index = rivals[0].key;
        let delay = &chart.delays[index];
        let field = layout.progress[index];
        // A delay with `start` uses 0 for idle, so its phases count from 1.
        let first_phase = u64::from(matches!(delay.clock, Clock::Started { .. }));
        for exit in &delay.phase_type.phases[(field.get(from) - first_phase) as usize] {
            let first_move = moves.len();
            if exit.next.is_some() || rivals[0].transition == NO_TRANSITION {
                from.clone_into(&mut self.next);
                field.set(
                    &mut self.next,
                    first_phase + exit.next.map_or(delay.phases(), |next| next as u64),
                );
                moves.push(None, None, &self.next, || {
                    Explanation::of_delay(&delay.name, "runs out")
                });
            } else {
                for &Candidate { transition, .. } in
                    rivals.iter().filter(|rival| rival.transition != NO_TRANSITION)
                {
                    self.varied.clone_from(&inputs[transition].of_actions);
                    self.for_each_input(|this| {
                        this.fire(from, StepCause::Own, &[transition], moves)
                    })?;
                }
            }
            moves.timed_transitions.push(TimedTransition {
                rate: exit.rate,
                clock: index,
                fault: (index < *fault_count).then_some(index),
                expires: exit.next.is_none(),
                moves: first_move..moves.len(),
            });
        }
        Ok(())
    }

    /// Lists the timed transition of a common cause, as in a shock model. It only marks those of
    /// its members that are running; the steps that follow fire them.
    pub(super) fn shock(
        &mut self,
        from: &[u64],
        index: usize,
        running: &[Candidate],
        moves: &mut Moves,
    ) {
        let CompiledChart { chart, layout, .. } = self.compiled;
        let shock = &chart.delays[index];
        from.clone_into(&mut self.next);
        let is_running = |member: &&usize| {
            running.binary_search_by_key(*member, |candidate| candidate.key).is_ok()
        };
        for &member in shock.members.iter().filter(is_running) {
            layout.struck[member].set(&mut self.next, 1);
            if matches!(chart.delays[member].clock, Clock::Started { .. }) {
                layout.progress[member].set(&mut self.next, chart.delays[member].phases() + 1);
            }
        }
        if self.next != from {
            moves.push(Some(index), None, &self.next, || {
                Explanation::of_delay(&shock.name, "strikes")
            });
            moves.timed_transitions.push(TimedTransition {
                rate: shock.phase_type.fastest(),
                clock: index,
                fault: Some(index),
                expires: true,
                moves: moves.len() - 1..moves.len(),
            });
        }
    }
}

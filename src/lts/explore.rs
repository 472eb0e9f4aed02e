//! Builds the folded LTS of a system.
//!
//! States are taken in batches. Threads find the edges of a batch, and then where the steps after
//! them end; one thread numbers what is new, in the order of the batch.

use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::atlas::{Atlas, Origin};
use super::survey::{End, Failure, Sheet, Surveyor};
use super::{ChoiceId, Edge, Lts, Outcome, SetId, StateId, blame, loops};
use crate::diagnostic::{Result, Warning};
use crate::resources::Resources;
use crate::semantics::System;

const BATCH: usize = 4096;
/// The items of one sheet.
const SHARE: usize = 128;
/// What is built from an LTS later takes about twice its memory again.
const LATER_GROWTH: usize = 3;
/// The configurations that a probe stores.
const PROBED: usize = 2000;
/// Stands for the choice of a configuration whose steps are about to be followed.
const PENDING: ChoiceId = ChoiceId::MAX - 1;

type Survey<T> = std::result::Result<T, Failure>;

struct Explorer<'a, S> {
    system: &'a mut S,
    resources: &'a Resources,
    lts: Lts,
    atlas: Atlas,
    pending: Vec<u32>,
}

pub(crate) fn explore(system: &mut impl System, resources: &Resources) -> Result<(Lts, Atlas)> {
    let initial = system.initial();
    explore_from(system, &[&initial], resources)
}

/// The LTS has one start for each of these configurations.
pub(crate) fn explore_from(
    system: &mut impl System,
    starts: &[&[u64]],
    resources: &Resources,
) -> Result<(Lts, Atlas)> {
    resources.progress.begin("exploring");
    let mut explorer = Explorer::new(system, resources);
    let outcome = explorer.run(starts).and_then(|()| explorer.inspect());
    let (mut lts, atlas) = explorer.finish(outcome)?;
    lts.layout = atlas.sorted();
    lts.configurations = atlas.configurations.len();
    let name = format!("Exploration, {} configurations stored", lts.configurations);
    resources.progress.finish(name, Some(lts.size()));
    Ok((lts, atlas))
}

/// Explores only near the start, for the errors and the warnings there. Tells whether it met a choice.
pub(crate) fn probe(
    system: &mut impl System,
    resources: &Resources,
) -> Result<(Vec<Warning>, bool)> {
    let (initial, resources) = (
        system.initial(),
        Resources { max_states: resources.max_states.min(PROBED), ..resources.clone() },
    );
    let mut explorer = Explorer::new(system, &resources);
    let outcome = match explorer.run(&[&initial]) {
        Ok(()) => explorer.inspect(),
        Err(Failure::TooManyStates | Failure::TooManyBytes) => Ok(()),
        wrong => wrong,
    };
    explorer.finish(outcome).map(|(lts, _)| (lts.warnings, lts.offers_choices))
}

impl<'a, S: System> Explorer<'a, S> {
    fn new(system: &'a mut S, resources: &'a Resources) -> Self {
        let lts = Lts::new(system.fault_count());
        Self { system, resources, lts, atlas: Atlas::default(), pending: Vec::new() }
    }

    fn finish(self, outcome: Survey<()>) -> Result<(Lts, Atlas)> {
        let Self { system, resources, mut lts, atlas, .. } = self;
        outcome.map_err(|failure| blame::error(failure, system, &atlas, resources))?;
        lts.warnings.splice(..0, system.warnings());
        Ok((lts, atlas))
    }

    fn run(&mut self, starts: &[&[u64]]) -> Survey<()> {
        let stored: Vec<u32> = starts.iter().map(|start| self.atlas.store(start)).collect();
        stored.iter().for_each(|&start| self.want_choice(start));
        self.follow_steps()?;
        self.lts.starts = stored.iter().filter_map(|&start| self.atlas.choice(start)).collect();
        while self.lts.state_count() < self.atlas.origins.len() {
            let first = self.lts.state_count();
            let batch: Vec<StateId> = (first..self.atlas.origins.len())
                .take(BATCH)
                .map(|state| state as StateId)
                .collect();
            let mut sheets = self.survey(&batch, |surveyor, state| surveyor.edges(state))?;
            for sheet in &mut sheets {
                self.number(sheet);
            }
            for &state in &batch {
                if let (Origin::Rest(stored), Some(_)) =
                    (self.atlas.origins[state as usize], self.atlas.configuration(state))
                {
                    self.want_choice(stored);
                }
            }
            self.follow_steps()?;
            sheets.iter().for_each(|sheet| self.add_states(sheet));
            self.resources.progress.count(self.atlas.origins.len());
        }
        Ok(())
    }

    fn survey(
        &mut self,
        items: &[u32],
        work: impl Fn(&mut Surveyor<'_, S>, u32) -> Survey<()> + Sync,
    ) -> Survey<Vec<Sheet>> {
        let Resources { max_states, max_bytes, .. } = *self.resources;
        let room = max_states.checked_sub(self.atlas.configurations.len());
        let room = room.ok_or(Failure::TooManyStates)?;
        let held = AtomicUsize::new(LATER_GROWTH * self.lts.bytes() + self.atlas.bytes());
        let fill = |items: &[u32]| {
            let mut surveyor = Surveyor::new(self.system.fork(), &self.atlas, room);
            let mut counted = 0;
            let outcome = items.iter().enumerate().try_for_each(|(at, &item)| {
                work(&mut surveyor, item)?;
                let more = surveyor.sheet.bytes() - counted;
                if at == 0 || more > 1 << 16 {
                    counted += more;
                    let is_full = held.fetch_add(more, Ordering::Relaxed) + more > max_bytes;
                    // A sheet numbers its words in 32 bits.
                    if is_full || counted > u32::MAX as usize {
                        return Err(Failure::TooManyBytes);
                    }
                }
                Ok(())
            });
            (surveyor.system, outcome.map(|()| surveyor.sheet))
        };
        let filled: Vec<_> = if items.len() > SHARE {
            items.par_chunks(SHARE).map(fill).collect()
        } else {
            vec![fill(items)]
        };
        let take = |(system, sheet): (S, Survey<Sheet>)| {
            self.system.join(system);
            sheet.inspect(|sheet| self.lts.offers_choices |= sheet.offers_choices)
        };
        filled.into_iter().map(take).collect()
    }

    /// Stores what is new on a sheet, and gives its sets of faults the numbers of the LTS.
    fn number(&mut self, sheet: &mut Sheet) {
        let Sheet { words, fault_sets, ends, drafts, .. } = sheet;
        let sets: Vec<SetId> =
            fault_sets.iter().map(|set| self.lts.fault_sets.adopt(set)).collect();
        drafts.iter_mut().for_each(|draft| draft.faults = sets[draft.faults.0 as usize]);
        let part = |range: &std::ops::Range<u32>| &words[range.start as usize..range.end as usize];
        for (end, faults) in ends {
            *faults = sets[faults.0 as usize];
            match end {
                End::NewRest(configuration) => {
                    let stored = self.atlas.store(part(configuration));
                    *end = End::State(self.atlas.add_state(stored));
                }
                End::NewSteps(configuration) => {
                    *end = End::Steps(self.atlas.store(part(configuration)))
                }
                End::NewDraw(draw, from) => {
                    *end = End::State(self.atlas.add_draw(part(draw), part(from)))
                }
                End::State(_) | End::Steps(_) => {}
            }
            if let End::Steps(stored) = *end {
                self.want_choice(stored);
            }
        }
    }

    fn want_choice(&mut self, stored: u32) {
        if self.atlas.choice(stored).is_none() {
            self.atlas.set_choice(stored, PENDING);
            self.pending.push(stored);
        }
    }

    fn follow_steps(&mut self) -> Survey<()> {
        let (pending, mut outcomes) = (std::mem::take(&mut self.pending), Vec::new());
        let sheets = self.survey(&pending, |surveyor, stored| surveyor.outcomes(stored))?;
        for (mut sheet, configurations) in sheets.into_iter().zip(pending.chunks(SHARE)) {
            self.number(&mut sheet);
            let mut rest = &sheet.ends[..];
            for (&stored, &count) in configurations.iter().zip(&sheet.counts) {
                let choice = self.choice_among(&mut rest, count, &mut outcomes);
                self.atlas.set_choice(stored, choice);
            }
        }
        Ok(())
    }

    /// Takes the first `count` of some numbered ends.
    fn choice_among(
        &mut self,
        ends: &mut &[(End, SetId)],
        count: u32,
        outcomes: &mut Vec<Outcome>,
    ) -> ChoiceId {
        let own = ends.split_off(..count as usize).unwrap_or_default();
        let choice = |stored: u32| self.atlas.choice(stored).expect("its steps have been followed");
        if let [(End::Steps(only), _)] = own {
            return choice(*only);
        }
        outcomes.clear();
        for (end, faults) in own {
            match *end {
                End::State(state) => outcomes.push(Outcome { state, faults: *faults }),
                End::Steps(stored) => outcomes.extend(self.lts.outcomes(choice(stored))),
                _ => unreachable!("the sheet has been numbered"),
            }
        }
        self.lts.add_choice(outcomes)
    }

    fn add_states(&mut self, sheet: &Sheet) {
        let (mut drafts, mut ends, mut outcomes) =
            (sheet.drafts.iter(), &sheet.ends[..], Vec::new());
        for &count in &sheet.counts {
            for draft in drafts.by_ref().take(count as usize) {
                let choice = self.choice_among(&mut ends, draft.ends, &mut outcomes);
                self.lts.edges.push(Edge {
                    rate: draft.rate,
                    faults: draft.faults,
                    choice,
                    clock: draft.clock,
                });
            }
            match self.atlas.origins[self.lts.state_count()] {
                Origin::Draw(..) => _ = self.lts.close_draw(),
                Origin::Rest(stored) => {
                    let exits = self.atlas.choice(stored).unwrap_or_else(|| self.lts.staying());
                    self.lts.close_state(exits);
                }
            }
        }
    }

    /// Looks at the loops of draws.
    fn inspect(&mut self) -> Survey<()> {
        let (findings, atlas) = (loops::inspect(&self.lts), &self.atlas);
        let origin = |state: StateId| atlas.origins[state as usize];
        if let Some(Origin::Draw(draw, _)) = findings.trapped.map(origin) {
            let possible = atlas.shares(draw).into_iter().find(|share| share.probability > 0.0);
            let target = possible.expect("the probabilities of a draw add up to 1").target;
            return Err(Failure::Timelock(target.to_vec()));
        }
        if let Some(Origin::Draw(_, from)) = findings.repeatable.map(origin) {
            self.lts
                .warnings
                .extend(blame::repeatable(self.system, atlas.configurations.get(from)));
        }
        Ok(())
    }
}

//! Where the parts of a configuration lie in its words.
//!
//! Each exclusive state has a field that holds the position, from 1, of its active child, and 0
//! while it is inactive. So a configuration has one encoding, and `in(State)` is one comparison.

use super::events::Pending;
use super::history;
use crate::model::chart::{Chart, Clock, Rules, StateKind, Timing};

/// Some bits within one word.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Field {
    pub word: usize,
    shift: u32,
    mask: u64,
}

impl Field {
    #[inline]
    pub fn get(self, words: &[u64]) -> u64 {
        (words[self.word] >> self.shift) & self.mask
    }

    #[inline]
    pub fn set(self, words: &mut [u64], value: u64) {
        words[self.word] = words[self.word] & !self.bits(self.mask) | self.bits(value);
    }

    pub fn has_bits(self) -> bool {
        self.mask != 0
    }

    /// Counted through all words.
    pub fn bit_positions(self) -> std::ops::Range<usize> {
        let first = self.word * u64::BITS as usize + self.shift as usize;
        first..first + self.mask.count_ones() as usize
    }

    pub fn bits(self, value: u64) -> u64 {
        (value & self.mask) << self.shift
    }
}

pub(super) struct Layout {
    pub words: usize,
    /// For each state, the field of its active child; without bits unless it is exclusive.
    pub children: Vec<Field>,
    /// For each state, the field and value that show it to be active.
    pub activity: Vec<(Field, u64)>,
    pub variables: Vec<Field>,
    /// The phases done. With `start`: 0 when idle, then the phase from 1, then one more when due.
    pub progress: Vec<Field>,
    /// For each delay, whether a common cause has struck it and its transition is yet to fire.
    pub struck: Vec<Field>,
    /// For a common cause on demand, the outcome that each member has yet to meet.
    pub tokens: Vec<Vec<Field>>,
    pub pending: Pending,
    /// For each state: the position of the child that it remembers, the state whose history needs
    /// that, and the states whose memory it is the holder of.
    pub memories: Vec<Field>,
    pub holders: Vec<Option<usize>>,
    pub held: Vec<Vec<usize>>,
    /// Set until the entry actions of the first states have run; without bits if there are none.
    pub starting: Field,
}

impl Layout {
    pub fn new(chart: &Chart) -> Self {
        let (mut word, mut used) = (0, 0);
        let mut field = |largest: u64| {
            let width = u64::BITS - largest.leading_zeros();
            if width == 0 {
                return Field::default();
            }
            if used + width > u64::BITS {
                (word, used) = (word + 1, 0);
            }
            used += width;
            Field { word, shift: used - width, mask: u64::MAX >> (u64::BITS - width) }
        };
        let mut children = Vec::new();
        let mut activity = vec![(Field::default(), 0); chart.states.len()];
        for (index, state) in chart.states.iter().enumerate() {
            let exclusive = matches!(state.kind, StateKind::Exclusive { .. });
            let own = field(if exclusive { state.children.len() as u64 } else { 0 });
            children.push(own);
            for (position, &child) in (1..).zip(&state.children) {
                activity[child] = if exclusive { (own, position) } else { activity[index] };
            }
        }
        let variables = chart.variables.iter().map(|v| field(v.domain.size() - 1)).collect();
        let progress = chart.delays.iter().map(|delay| match delay.clock {
            Clock::WhileEnabled(_) => field(delay.phases() - 1),
            Clock::Started { .. } => field(delay.phases() + 1),
        });
        let progress = progress.collect();
        let mut is_member = vec![false; chart.delays.len()];
        chart
            .delays
            .iter()
            .flat_map(|delay| &delay.members)
            .for_each(|&member| is_member[member] = true);
        let struck = is_member.into_iter().map(|is_member| field(is_member.into())).collect();
        let tokens = chart.delays.iter().map(|delay| {
            let is_on_demand = matches!(delay.timing, Timing::OnDemand(_));
            delay.members.iter().filter(|_| is_on_demand).map(|_| field(2)).collect()
        });
        let tokens = tokens.collect();
        let pending = match chart.rules {
            Rules::Uml { queue } if !chart.events.is_empty() => {
                Pending::Queue((0..queue).map(|_| field(chart.events.len() as u64)).collect())
            }
            _ => Pending::Flags(chart.events.iter().map(|_| field(1)).collect()),
        };
        let (holders, mut held) = (history::holders(chart), vec![Vec::new(); chart.states.len()]);
        let memory = |(index, holder): (usize, &Option<usize>)| {
            holder.iter().for_each(|&holder| held[holder].push(index));
            field(holder.map_or(0, |_| chart.states[index].children.len() as u64))
        };
        let memories = holders.iter().enumerate().map(memory).collect();
        let acts_at_start = chart
            .entered(0, 0)
            .into_iter()
            .chain([0])
            .any(|state| !chart.states[state].entry.is_empty());
        let starting = field(acts_at_start.into());
        Self {
            words: word + 1,
            children,
            activity,
            variables,
            progress,
            struck,
            tokens,
            pending,
            memories,
            holders,
            held,
            starting,
        }
    }

    #[inline]
    pub fn is_active(&self, state: usize, words: &[u64]) -> bool {
        let (field, value) = self.activity[state];
        field.get(words) == value
    }
}

//! Where the parts of a configuration lie in its words.
//!
//! Each exclusive state has a field that holds the position, from 1, of its active child, and 0
//! while it is inactive. So a configuration has one encoding, and `in(State)` is one comparison.

use crate::model::chart::{Chart, Clock, StateKind};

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
            Clock::WhileEnabled(_) => field(u64::from(delay.phases) - 1),
            Clock::Started { .. } => field(u64::from(delay.phases) + 1),
        });
        let progress = progress.collect();
        Self { words: word + 1, children, activity, variables, progress }
    }

    #[inline]
    pub fn is_active(&self, state: usize, words: &[u64]) -> bool {
        let (field, value) = self.activity[state];
        field.get(words) == value
    }
}

//! The events that have been sent and not yet taken.

use super::layout::Field;

pub(super) enum Pending {
    /// One bit for each event. The next internal step sees them all.
    Flags(Vec<Field>),
    /// Each slot holds an event's number from 1, or 0. A step takes the first.
    Queue(Vec<Field>),
}

impl Pending {
    pub fn fields(&self) -> &[Field] {
        let (Pending::Flags(fields) | Pending::Queue(fields)) = self;
        fields
    }

    /// A colour for each field, from those of the events.
    pub fn colours(&self, of_events: &[u64]) -> Vec<u64> {
        match self {
            Pending::Flags(_) => of_events.to_vec(),
            Pending::Queue(slots) => (0..slots.len() as u64).collect(),
        }
    }

    pub fn any(&self, words: &[u64]) -> bool {
        self.fields().iter().any(|field| field.get(words) != 0)
    }

    /// Whether a step could react to this event now.
    pub fn offers(&self, event: usize, words: &[u64]) -> bool {
        match self {
            Pending::Flags(flags) => flags[event].get(words) != 0,
            Pending::Queue(slots) => slots[0].get(words) == event as u64 + 1,
        }
    }

    /// False if the queue is full.
    pub fn send(&self, event: usize, words: &mut [u64]) -> bool {
        let place = match self {
            Pending::Flags(flags) => Some((flags[event], 1)),
            Pending::Queue(slots) => {
                slots.iter().find(|slot| slot.get(words) == 0).map(|&slot| (slot, event as u64 + 1))
            }
        };
        place.map(|(field, value)| field.set(words, value)).is_some()
    }

    /// Removes what is on offer.
    pub fn take(&self, words: &mut [u64]) {
        for (at, field) in self.fields().iter().enumerate() {
            let behind = if let Pending::Queue(slots) = self { slots.get(at + 1) } else { None };
            field.set(words, behind.map_or(0, |slot| slot.get(words)));
        }
    }

    pub fn list(&self, words: &[u64]) -> Vec<usize> {
        let held = self
            .fields()
            .iter()
            .map(|field| field.get(words) as usize)
            .enumerate()
            .filter(|slot| slot.1 != 0);
        held.map(|(at, value)| if let Pending::Flags(_) = self { at } else { value - 1 }).collect()
    }
}

//! Numbers distinct slices in the order in which they arrive, and stores them end to end.

use std::hash::{BuildHasher, Hash};

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use rustc_hash::FxBuildHasher;

#[derive(Clone)]
pub(super) struct Interner<T> {
    items: Vec<T>,
    starts: Vec<usize>,
    table: HashTable<u32>,
}

impl<T> Default for Interner<T> {
    fn default() -> Self {
        Self { items: Vec::new(), starts: vec![0], table: HashTable::new() }
    }
}

impl<T: Copy + Eq + Hash> Interner<T> {
    /// The slice's number, and whether it is new.
    pub fn insert(&mut self, slice: &[T]) -> (u32, bool) {
        let Self { items, starts, table } = self;
        let stored = |id: &u32| &items[starts[*id as usize]..starts[*id as usize + 1]];
        let rehash = |id: &u32| FxBuildHasher.hash_one(stored(id));
        match table.entry(FxBuildHasher.hash_one(slice), |id| stored(id) == slice, rehash) {
            Entry::Occupied(entry) => (*entry.get(), false),
            Entry::Vacant(entry) => {
                let id = (starts.len() - 1) as u32;
                entry.insert(id);
                items.extend_from_slice(slice);
                starts.push(items.len());
                (id, true)
            }
        }
    }

    pub fn find(&self, slice: &[T]) -> Option<u32> {
        self.table.find(FxBuildHasher.hash_one(slice), |&id| self.get(id) == slice).copied()
    }

    pub fn get(&self, id: u32) -> &[T] {
        &self.items[self.starts[id as usize]..self.starts[id as usize + 1]]
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.items[..]) + size_of_val(&self.starts[..]) + self.table.allocation_size()
    }

    pub fn clear(&mut self) {
        self.items.clear();
        self.starts.truncate(1);
        self.table.clear();
        // Clearing costs in proportion to capacity, and most uses are tiny.
        self.table.shrink_to(64, |_| 0);
    }
}

//! Numbers distinct slices in the order in which they arrive, and stores them end to end.

use std::hash::{BuildHasher, Hash};

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use rustc_hash::FxBuildHasher;

#[derive(Clone)]
pub(super) struct Interner<T> {
    slices: Slices<T>,
    /// Each number with its hash, so that growing and most misses never read a slice.
    table: HashTable<(u32, u32)>,
}

#[derive(Clone)]
struct Slices<T> {
    items: Vec<T>,
    count: usize,
    /// Empty while all slices have the same `length`.
    starts: Vec<usize>,
    length: usize,
}

impl<T> Default for Interner<T> {
    fn default() -> Self {
        Self {
            slices: Slices { items: Vec::new(), count: 0, starts: Vec::new(), length: 0 },
            table: HashTable::new(),
        }
    }
}

/// The table takes its bits from both ends.
fn spread(hash: u32) -> u64 {
    u64::from(hash).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

impl<T: Copy + Eq> Slices<T> {
    #[inline]
    fn get(&self, id: u32) -> &[T] {
        match self.starts.get(id as usize..id as usize + 2) {
            Some(ends) => &self.items[ends[0]..ends[1]],
            None => &self.items[id as usize * self.length..][..self.length],
        }
    }

    /// Slices are short, so a call to compare their memory would cost more.
    #[inline]
    fn holds(&self, id: u32, slice: &[T]) -> bool {
        self.get(id).iter().eq(slice)
    }

    fn push(&mut self, slice: &[T]) -> u32 {
        if self.count == 0 {
            self.length = slice.len();
        }
        if slice.len() != self.length && self.starts.is_empty() {
            self.starts.extend((0..=self.count).map(|id| id * self.length));
        }
        self.items.extend_from_slice(slice);
        if !self.starts.is_empty() {
            self.starts.push(self.items.len());
        }
        self.count += 1;
        (self.count - 1) as u32
    }
}

impl<T: Copy + Eq + Hash> Interner<T> {
    /// The slice's number, and whether it is new.
    pub fn insert(&mut self, slice: &[T]) -> (u32, bool) {
        let (Self { slices, table }, hash) = (self, FxBuildHasher.hash_one(slice) as u32);
        let is_same = |entry: &(u32, u32)| entry.1 == hash && slices.holds(entry.0, slice);
        match table.entry(spread(hash), is_same, |entry| spread(entry.1)) {
            Entry::Occupied(entry) => (entry.get().0, false),
            Entry::Vacant(entry) => (entry.insert((slices.push(slice), hash)).get().0, true),
        }
    }

    /// Numbers a slice that the caller keeps track of, and that will never be looked for here.
    pub fn push(&mut self, slice: &[T]) -> u32 {
        self.slices.push(slice)
    }

    pub fn find(&self, slice: &[T]) -> Option<u32> {
        let hash = FxBuildHasher.hash_one(slice) as u32;
        let is_same = |entry: &(u32, u32)| entry.1 == hash && self.slices.holds(entry.0, slice);
        self.table.find(spread(hash), is_same).map(|entry| entry.0)
    }

    #[inline]
    pub fn get(&self, id: u32) -> &[T] {
        self.slices.get(id)
    }

    pub fn len(&self) -> usize {
        self.slices.count
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.slices.items[..])
            + size_of_val(&self.slices.starts[..])
            + self.table.allocation_size()
    }

    pub fn clear(&mut self) {
        self.slices.items.clear();
        self.slices.starts.clear();
        self.slices.count = 0;
        self.table.clear();
        // Clearing costs in proportion to capacity, and most uses are tiny.
        self.table.shrink_to(64, |_| 0);
    }
}

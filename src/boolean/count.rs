//! How many sets a family has of each order.

use num_bigint::BigUint;

use super::family::{Family, Part};

/// Counts from the order `first` up.
#[derive(Clone)]
struct Counts<T> {
    first: usize,
    counts: Vec<T>,
}

trait Count: Clone + From<u8> {
    /// Adds a product, or fails if the sum does not fit.
    fn add_product(&mut self, a: &Self, b: &Self) -> Option<()>;
}

impl Count for u64 {
    fn add_product(&mut self, a: &Self, b: &Self) -> Option<()> {
        *self = self.checked_add(a.checked_mul(*b)?)?;
        Some(())
    }
}

impl Count for BigUint {
    fn add_product(&mut self, a: &Self, b: &Self) -> Option<()> {
        *self += a * b;
        Some(())
    }
}

impl Family {
    /// The number of sets of each order, from 0 to the largest.
    pub fn counts_by_order(&self) -> Vec<BigUint> {
        match self.count_as::<u64>() {
            Some(counts) => counts.into_iter().map(BigUint::from).collect(),
            None => self.count_as::<BigUint>().expect("big integers do not overflow"),
        }
    }

    fn count_as<T: Count>(&self) -> Option<Vec<T>> {
        let used_by = |index: usize| {
            let split = self.nodes[index];
            let part = if let Part::Node(node) = self.part(split.slot) { node } else { 0 };
            [part, split.with as usize, split.without as usize]
        };
        let mut last_use = vec![0; self.nodes.len()];
        (2..self.nodes.len())
            .for_each(|index| used_by(index).into_iter().for_each(|node| last_use[node] = index));
        last_use[self.top()] = usize::MAX;
        let one = |first: usize| Counts { first, counts: vec![T::from(1)] };
        let (event, unit) = (one(1), one(0));
        let mut all = vec![Counts { first: 0, counts: Vec::new() }, one(0)];
        for (index, split) in self.nodes.iter().enumerate().skip(2) {
            let part =
                if let Part::Node(node) = self.part(split.slot) { &all[node] } else { &event };
            let products =
                [(part, &all[split.with as usize]), (&unit, &all[split.without as usize])];
            let counts = Counts::sum_of_products(products)?;
            all.push(counts);
            for node in used_by(index).into_iter().filter(|&node| last_use[node] == index) {
                all[node].counts = Vec::new();
            }
        }
        let Counts { first, counts } = all.swap_remove(self.top());
        Some(std::iter::repeat_n(T::from(0), first).chain(counts).collect())
    }
}

impl<T: Count> Counts<T> {
    fn sum_of_products(products: [(&Self, &Self); 2]) -> Option<Self> {
        let products =
            || products.iter().filter(|(a, b)| !a.counts.is_empty() && !b.counts.is_empty());
        let first = products().map(|(a, b)| a.first + b.first).min().unwrap_or(0);
        let end =
            products().map(|(a, b)| a.first + b.first + a.counts.len() + b.counts.len() - 1).max();
        let mut counts = vec![T::from(0); end.unwrap_or(0) - first];
        for (a, b) in products() {
            for (offset, factor) in (a.first + b.first - first..).zip(&a.counts) {
                for (sum, other) in counts[offset..].iter_mut().zip(&b.counts) {
                    sum.add_product(factor, other)?;
                }
            }
        }
        Some(Self { first, counts })
    }
}

//! Ways to relabel a dynamic tree that leave it the same, so that configurations which differ only by
//! one are stored once.
//!
//! Candidates come from colour refinement, and each is then checked in full. One that is missed only
//! costs states.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::cell::Cell;
use crate::model::dynamic::Dft;

/// The links that the search may read in all.
const MOST_WORK: usize = 30_000_000;

/// Each element that moves, in their order, with its image.
pub(super) type Permutation = Vec<(u32, u32)>;

struct Search<'a> {
    dft: &'a Dft,
    /// Each neighbour, with what it is to the element.
    neighbours: Vec<Vec<(usize, u64)>>,
    work: usize,
}

/// Those that exchange neighbouring inputs of a gate.
pub(super) fn generators(dft: &Dft) -> Vec<Permutation> {
    let mut neighbours = vec![Vec::new(); dft.elements.len()];
    for (index, element) in dft.elements.iter().enumerate() {
        let role =
            |position: usize| if element.kind.is_commutative() { 0 } else { position as u64 + 1 };
        for (position, &input) in element.inputs.iter().enumerate() {
            neighbours[index].push((input, 2 * role(position)));
            neighbours[input].push((index, 2 * role(position) + 1));
        }
    }
    let mut search = Search { dft, neighbours, work: 0 };
    let own = dft
        .elements
        .iter()
        .enumerate()
        .map(|(index, element)| mix((element.kind.behaviour(), index == dft.top)));
    let Some(colours) = search.refined(own.collect()) else { return Vec::new() };
    let (mut found, mut exchanged) = (Vec::new(), FxHashSet::default());
    for gate in dft.elements.iter().filter(|gate| gate.kind.is_commutative()) {
        let mut latest = FxHashMap::default();
        for &input in &gate.inputs {
            let Some(twin) = latest.insert(colours[input], input).filter(|&twin| twin != input)
            else {
                continue;
            };
            if !exchanged.contains(&(twin as u32, input as u32))
                && let Some(images) = search
                    .exchanging(&colours, twin, input)
                    .filter(|images| search.preserves(images))
            {
                let moved = (0..)
                    .zip(images)
                    .map(|(from, to)| (from, to as u32))
                    .filter(|(from, to)| from != to);
                let permutation: Permutation = moved.collect();
                exchanged.extend(permutation.iter().copied());
                found.push(permutation);
            }
        }
    }
    found
}

/// Relabels the cells for as long as that makes them smaller, which sorts parts that are alike.
pub(super) fn normalise(symmetries: &[Permutation], cells: &mut [Cell], buffer: &mut Vec<Cell>) {
    let mut is_changed = true;
    while std::mem::take(&mut is_changed) {
        for permutation in symmetries {
            let pairs = || {
                permutation.iter().map(|&(at, image)| (cells[at as usize], cells[image as usize]))
            };
            if pairs().find(|(own, other)| own != other).is_some_and(|(own, other)| other < own) {
                buffer.clear();
                buffer.extend(pairs().map(|pair| pair.1));
                permutation
                    .iter()
                    .zip(&*buffer)
                    .for_each(|(&(at, _), &cell)| cells[at as usize] = cell);
                is_changed = true;
            }
        }
    }
}

/// The hashes are summed, so they must not be linear in their parts.
fn mix(value: impl std::hash::Hash) -> u64 {
    let hash = FxBuildHasher.hash_one(value);
    (hash ^ hash >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9).rotate_left(31)
}

fn classes(colours: &[u64]) -> FxHashMap<u64, Vec<usize>> {
    let mut classes = FxHashMap::<u64, Vec<usize>>::default();
    colours
        .iter()
        .enumerate()
        .for_each(|(element, &colour)| classes.entry(colour).or_default().push(element));
    classes
}

impl Search<'_> {
    /// Tells elements apart by their neighbours' colours, until that splits no class.
    fn refined(&mut self, mut colours: Vec<u64>) -> Option<Vec<u64>> {
        let mut count = 0;
        loop {
            self.work += self.neighbours.iter().map(|around| around.len() + 1).sum::<usize>();
            let distinct = colours.iter().collect::<FxHashSet<_>>().len();
            if self.work > MOST_WORK || std::mem::replace(&mut count, distinct) >= distinct {
                return (self.work <= MOST_WORK).then_some(colours);
            }
            let next = |(own, around): (&u64, &Vec<(usize, u64)>)| {
                mix((
                    own,
                    around
                        .iter()
                        .map(|&(other, role)| mix((colours[other], role)))
                        .fold(0, u64::wrapping_add),
                ))
            };
            colours = colours.iter().zip(&self.neighbours).map(next).collect();
        }
    }

    /// The image of each element, under a guess that exchanges two and moves as little else as it can.
    fn exchanging(&mut self, colours: &[u64], a: usize, b: usize) -> Option<Vec<usize>> {
        let (mut before, mut after, mut pairs) =
            (colours.to_vec(), colours.to_vec(), vec![(a, b), (b, a)]);
        loop {
            if self.work > MOST_WORK {
                return None;
            }
            for (mark, (from, to)) in pairs.into_iter().enumerate() {
                (before[from], after[to]) = (mix((before[from], mark)), mix((after[to], mark)));
            }
            (before, after) = (self.refined(before)?, self.refined(after)?);
            let (sources, targets) = (classes(&before), classes(&after));
            let mut images: Vec<usize> = (0..before.len()).collect();
            pairs = Vec::new();
            for (element, colour) in before.iter().enumerate() {
                let (own, other) = (&sources[colour], targets.get(colour)?);
                match own.len() {
                    length if length != other.len() => return None,
                    1 => images[element] = other[0],
                    _ if pairs.is_empty() && own[0] == element && own != other => {
                        pairs.push((element, other[0]))
                    }
                    _ => {}
                }
            }
            if pairs.is_empty() {
                return Some(images);
            }
        }
    }

    fn preserves(&self, images: &[usize]) -> bool {
        let elements = &self.dft.elements;
        let is_kept = |(index, &image): (usize, &usize)| {
            let (own, other) = (&elements[index], &elements[image]);
            let mut lists =
                [own.inputs.iter().map(|&input| images[input]).collect(), other.inputs.clone()];
            if own.kind.is_commutative() {
                lists.iter_mut().for_each(|list| list.sort_unstable());
            }
            own.kind.behaviour() == other.kind.behaviour()
                && lists[0] == lists[1]
                && own.dormant_in.map(|module| images[module]) == other.dormant_in
        };
        images[self.dft.top] == self.dft.top && images.iter().enumerate().all(is_kept)
    }
}

//! Finds the like parts in the graph of a chart.
//!
//! Colour refinement (Weisfeiler and Leman, 1968) leaves a colour of its own to each vertex that no
//! symmetry can move. Without those vertices the graph falls into connected components, which are
//! the candidates, and each is taken apart in the same way. Two candidates are alike only if their
//! exchange proves to be an automorphism. So a poor guess can miss a symmetry, but cannot invent one.

use std::hash::BuildHasher;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::graph::{ChartGraph, Role, Vertex};
use super::parts::{Element, Part, Symmetry};

/// The most rounds of refinement. What is further apart than this has no bearing on a colour.
const MOST_ROUNDS: usize = 48;
/// The deepest nesting of parts that is looked for.
const MOST_LEVELS: usize = 16;

struct Detector<'a> {
    graph: &'a ChartGraph,
    fault_count: usize,
    colours: Vec<u64>,
}

/// A connected component, taken apart.
struct Candidate {
    /// In an order that makes like candidates correspond.
    vertices: Vec<Vertex>,
    inner: Symmetry,
}

pub(super) fn detect(graph: &ChartGraph, fault_count: usize) -> Symmetry {
    let detector = Detector { graph, fault_count, colours: refined_colours(graph) };
    detector.take_apart((0..graph.colours.len()).collect(), 0).inner
}

/// Each round hashes every colour with those of its neighbours, until no colour splits.
fn refined_colours(graph: &ChartGraph) -> Vec<u64> {
    // Sums of hashes stand for multisets, which needs hashes that are far from linear.
    let scramble =
        |hash: u64| (hash ^ hash >> 31).wrapping_mul(0xbf58_476d_1ce4_e5b9).rotate_left(29);
    let mut colours: Vec<u64> = graph.colours.iter().map(|&colour| colour as u64).collect();
    let mut count = 0;
    for _ in 0..MOST_ROUNDS {
        let around = |neighbours: &[(Role, Vertex)]| {
            let hashes = neighbours.iter().map(|&(role, other)| (role, colours[other]));
            hashes.fold(0u64, |sum, pair| sum.wrapping_add(scramble(FxBuildHasher.hash_one(pair))))
        };
        let refined = |vertex: Vertex| {
            let neighbours = [&graph.uses[vertex], &graph.users[vertex]].map(|list| around(list));
            scramble(FxBuildHasher.hash_one((colours[vertex], neighbours)))
        };
        colours = (0..colours.len()).map(refined).collect();
        let distinct = colours.iter().collect::<FxHashSet<_>>().len();
        if std::mem::replace(&mut count, distinct) == distinct {
            break;
        }
    }
    colours
}

impl Detector<'_> {
    fn take_apart(&self, mut vertices: Vec<Vertex>, level: usize) -> Candidate {
        vertices.sort_unstable_by_key(|&vertex| (self.colours[vertex], vertex));
        let of_each_colour = || vertices.chunk_by(|&a, &b| self.colours[a] == self.colours[b]);
        // If no vertex stands alone, as with two like buses that all parts are wired to, the
        // rarest ones are held fixed.
        let rarest = of_each_colour().map(<[Vertex]>::len).min().unwrap_or(0);
        let is_fixed = |alike: &&[Vertex]| alike.len() == rarest || level == MOST_LEVELS;
        let (fixed, free): (Vec<&[Vertex]>, Vec<&[Vertex]>) = of_each_colour().partition(is_fixed);
        let mut own = Candidate { vertices: fixed.concat(), inner: Symmetry::default() };

        let mut by_colours = IndexMap::<Vec<u64>, Vec<Candidate>>::new();
        for component in self.components(free.concat()) {
            let candidate = self.take_apart(component, level + 1);
            let colours = candidate.vertices.iter().map(|&vertex| self.colours[vertex]).collect();
            by_colours.entry(colours).or_default().push(candidate);
        }
        by_colours.sort_keys();
        for candidates in by_colours.into_values() {
            own.vertices.extend(candidates.iter().flat_map(|candidate| &candidate.vertices));
            for class in self.classes_among(candidates) {
                let parts: Vec<Part> = class.into_iter().map(|like| self.part(like)).collect();
                let moves = |element: &Element| matches!(element, Element::Transition(_));
                if parts.len() > 1 && parts[0].elements.iter().any(moves) {
                    own.inner.classes.push(parts);
                } else {
                    own.inner.classes.extend(parts.into_iter().flat_map(|part| part.inner.classes));
                }
            }
        }
        own
    }

    /// The connected components of the graph within some vertices, in the order of the chart.
    fn components(&self, mut vertices: Vec<Vertex>) -> Vec<Vec<Vertex>> {
        vertices.sort_unstable();
        let mut unseen: FxHashSet<Vertex> = vertices.iter().copied().collect();
        let mut components = Vec::new();
        for first in vertices {
            let mut component = Vec::from_iter(unseen.take(&first));
            let mut done = 0;
            while let Some(&vertex) = component.get(done) {
                let neighbours = self.graph.uses[vertex].iter().chain(&self.graph.users[vertex]);
                component.extend(neighbours.filter_map(|(_, other)| unseen.take(other)));
                done += 1;
            }
            components.extend((done > 0).then_some(component));
        }
        components
    }

    /// If two candidates can each change places with a third, they can with each other.
    fn classes_among(&self, candidates: Vec<Candidate>) -> Vec<Vec<Candidate>> {
        let mut classes: Vec<Vec<Candidate>> = Vec::new();
        for candidate in candidates {
            match classes.iter_mut().find(|class| self.can_exchange(&class[0], &candidate)) {
                Some(class) => class.push(candidate),
                None => classes.push(vec![candidate]),
            }
        }
        classes
    }

    fn can_exchange(&self, first: &Candidate, second: &Candidate) -> bool {
        let pairs = || first.vertices.iter().copied().zip(second.vertices.iter().copied());
        let images: FxHashMap<Vertex, Vertex> =
            pairs().flat_map(|(a, b)| [(a, b), (b, a)]).collect();
        let correspond = |own: &[(Role, Vertex)], theirs: &[(Role, Vertex)]| {
            let image =
                |&(role, other): &(Role, Vertex)| (role, *images.get(&other).unwrap_or(&other));
            let (mut mapped, mut theirs) = (Vec::from_iter(own.iter().map(image)), theirs.to_vec());
            mapped.sort_unstable();
            theirs.sort_unstable();
            mapped == theirs
        };
        let ChartGraph { colours, uses, users, .. } = self.graph;
        pairs().all(|(a, b)| {
            colours[a] == colours[b]
                && correspond(&uses[a], &uses[b])
                && correspond(&users[a], &users[b])
        })
    }

    fn part(&self, Candidate { vertices, inner }: Candidate) -> Part {
        let elements = vertices.iter().filter_map(|&vertex| self.graph.elements[vertex]).collect();
        let mut part = Part { elements, faults: Vec::new(), inner };
        part.faults = part.delays().filter(|&delay| delay < self.fault_count).collect();
        part
    }
}

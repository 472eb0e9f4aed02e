//! Classes of like parts, and what follows from them for sets of faults.

/// Something that a chart declares, by its position there.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Element {
    State(usize),
    Variable(usize),
    Delay(usize),
    Event(usize),
    Transition(usize),
}

/// Some classes, none of which lies within another.
#[derive(Debug, Clone, Default)]
pub(crate) struct Symmetry {
    pub classes: Vec<Class>,
}

/// Two or more like parts.
pub(crate) type Class = Vec<Part>;

#[derive(Debug, Clone)]
pub(crate) struct Part {
    /// All that it is made of. Like parts have corresponding elements at the same positions.
    pub elements: Vec<Element>,
    /// Its faults, in the same way.
    pub faults: Vec<usize>,
    /// The classes within it.
    pub inner: Symmetry,
}

impl Symmetry {
    pub fn is_trivial(&self) -> bool {
        self.classes.is_empty()
    }

    /// Only the classes of at least so many parts.
    pub fn with_at_least(&self, size: usize) -> Self {
        let mut classes = Vec::new();
        for class in &self.classes {
            let parts = class.iter().map(|part| Part {
                elements: part.elements.clone(),
                faults: part.faults.clone(),
                inner: part.inner.with_at_least(size),
            });
            if class.len() >= size {
                classes.push(parts.collect());
            } else {
                classes.extend(parts.flat_map(|part| part.inner.classes));
            }
        }
        Self { classes }
    }

    /// Every class, each after those within its parts.
    pub fn innermost_first(&self) -> Vec<&Class> {
        let mut all = Vec::new();
        for class in &self.classes {
            all.extend(class.iter().flat_map(|part| part.inner.innermost_first()));
            all.push(class);
        }
        all
    }

    /// The same set of faults for all sets that the symmetry maps onto each other. It is sorted,
    /// and lies in the first parts of each class.
    pub fn representative(&self, faults: &[usize]) -> Vec<usize> {
        let mut moved = faults.to_vec();
        for class in self.innermost_first() {
            let mut patterns: Vec<Vec<usize>> = Vec::new();
            for part in class {
                let pattern = part.positions_of(&moved);
                if !pattern.is_empty() {
                    moved.retain(|fault| !part.faults.contains(fault));
                    patterns.push(pattern);
                }
            }
            patterns.sort_unstable();
            for (part, pattern) in class.iter().zip(patterns) {
                moved.extend(pattern.into_iter().map(|position| part.faults[position]));
            }
        }
        moved.sort_unstable();
        moved
    }

    /// For each of the first so many delays, such as the faults, the same one of all those that the
    /// symmetry maps it onto.
    pub fn first_of_each_delay(&self, count: usize) -> Vec<usize> {
        let mut firsts: Vec<usize> = (0..count).collect();
        for class in self.innermost_first() {
            for part in &class[1..] {
                for (own, first) in
                    part.delays().zip(class[0].delays()).filter(|pair| pair.0 < count)
                {
                    firsts[own] = firsts[first];
                }
            }
        }
        firsts
    }

    /// The largest number of parts of one class that hold some of these faults.
    pub fn most_parts_holding(&self, faults: &[usize]) -> usize {
        let holds_one = |part: &&Part| part.faults.iter().any(|fault| faults.contains(fault));
        let of_class = |class: &Class| {
            let holding = class.iter().filter(holds_one);
            let inner = holding.clone().map(|part| part.inner.most_parts_holding(faults));
            inner.fold(holding.count(), usize::max)
        };
        self.classes.iter().map(of_class).max().unwrap_or(0)
    }

    /// The faults of the parts that come after the first `kept` of their class.
    pub fn faults_beyond(&self, kept: usize) -> Vec<usize> {
        let parts = self.innermost_first().into_iter().flat_map(|class| class.iter().skip(kept));
        parts.flat_map(|part| part.faults.iter().copied()).collect()
    }
}

impl Part {
    pub fn delays(&self) -> impl Iterator<Item = usize> {
        self.elements.iter().filter_map(|element| match element {
            Element::Delay(delay) => Some(*delay),
            _ => None,
        })
    }

    /// Where those of some faults that it holds stand among its own.
    pub fn positions_of(&self, faults: &[usize]) -> Vec<usize> {
        (0..self.faults.len()).filter(|&at| faults.contains(&self.faults[at])).collect()
    }
}

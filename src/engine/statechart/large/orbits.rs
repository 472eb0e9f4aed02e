//! The orbit of a set of faults: all the sets that a symmetry maps it onto. Each function takes the
//! orbit's [representative](Symmetry::representative).

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use crate::bdd::{Budget, Diagram, Family, Formula, Literal};
use crate::diagnostic::Result;
use crate::lts::CutSet;
use crate::model::chart::symmetry::{Class, Part, Symmetry};

/// Each way in which a set touches the parts of a class, with the number of parts that it touches
/// in that way. A way is a list of positions among a part's faults.
fn patterns(class: &Class, faults: &[usize]) -> IndexMap<Vec<usize>, usize> {
    let mut patterns = IndexMap::new();
    let touched = class.iter().map(|part| part.positions_of(faults)).filter(|own| !own.is_empty());
    touched.for_each(|pattern| *patterns.entry(pattern).or_default() += 1);
    patterns
}

fn faults_at(part: &Part, positions: &[usize]) -> Vec<usize> {
    positions.iter().map(|&position| part.faults[position]).collect()
}

/// The number of sets in the orbit.
pub(super) fn size(symmetry: &Symmetry, faults: &[usize]) -> f64 {
    let mut count = 1.0;
    for class in &symmetry.classes {
        let mut free = class.len();
        for (pattern, parts) in patterns(class, faults) {
            let within = size(&class[0].inner, &faults_at(&class[0], &pattern));
            for chosen in 1..=parts {
                count = count * within * free as f64 / chosen as f64;
                free -= 1;
            }
        }
    }
    count.round()
}

/// The condition that all faults of some set in the orbit have occurred.
pub(super) fn any_set(formula: &mut Formula, symmetry: &Symmetry, faults: &[usize]) -> Literal {
    let is_in_a_class =
        |fault: &usize| symmetry.classes.iter().flatten().any(|part| part.faults.contains(fault));
    let fixed = faults.iter().filter(|fault| !is_in_a_class(fault));
    let mut factors: Vec<Literal> = fixed.map(|&fault| formula.event(fault)).collect();
    factors.extend(symmetry.classes.iter().map(|class| in_distinct_parts(formula, class, faults)));
    formula.and(factors)
}

/// The condition that each pattern has occurred in as many parts as the set has it in, with no part
/// counted twice.
fn in_distinct_parts(formula: &mut Formula, class: &Class, faults: &[usize]) -> Literal {
    let patterns = patterns(class, faults);
    let mut in_each_part = |pattern: &Vec<usize>| -> Vec<Literal> {
        class.iter().map(|part| any_set(formula, &part.inner, &faults_at(part, pattern))).collect()
    };
    let mut occurred: Vec<Vec<Literal>> = patterns.keys().map(&mut in_each_part).collect();
    let needed: Vec<usize> = patterns.into_values().collect();
    if let [count] = needed[..] {
        return formula.at_least(count, occurred.remove(0));
    }
    // For each list of counts, the condition that the parts so far supply at least those.
    let mut supplied = IndexMap::from([(vec![0; needed.len()], Literal::TRUE)]);
    for part in (0..class.len()).rev() {
        for (counts, before) in supplied.clone() {
            for pattern in (0..needed.len()).filter(|&at| counts[at] < needed[at]) {
                let mut more = counts.clone();
                more[pattern] += 1;
                let with_this = formula.and([occurred[pattern][part], before]);
                let known = supplied.entry(more).or_insert(Literal::FALSE);
                *known = formula.or([with_this, *known]);
            }
        }
    }
    supplied[&needed]
}

/// The condition that some set in one of some orbits has occurred.
pub(super) fn union(formula: &mut Formula, symmetry: &Symmetry, orbits: &[CutSet]) -> Literal {
    let mut terms: Vec<Literal> =
        orbits.iter().map(|own| any_set(formula, symmetry, own)).collect();
    // A diagram takes its variables as it meets them, and stays small only if those of each part
    // come together. A first term of all faults in that order sees to it, and adds no cut set.
    if orbits.len() > 1 && !symmetry.is_trivial() {
        let firsts = symmetry.first_of_each_delay(formula.event_count());
        let used: FxHashSet<usize> = orbits.iter().flatten().map(|&f| firsts[f]).collect();
        let in_parts = symmetry.classes.iter().flatten().flat_map(|part| &part.faults);
        let in_parts = in_parts.filter(|&&fault| used.contains(&firsts[fault]));
        let all: Vec<Literal> =
            in_parts.chain(&orbits[0]).map(|&fault| formula.event(fault)).collect();
        terms.insert(0, formula.and(all));
    }
    formula.or(terms)
}

/// Up to so many sets of the orbit: those with the largest product of the faults' `factors`, and
/// among equals those in the first parts. Each is sorted.
pub(super) fn first_sets(
    symmetry: &Symmetry,
    faults: &[usize],
    most: usize,
    factors: &[f64],
    budget: Budget,
) -> Result<Vec<CutSet>> {
    let mut formula = Formula::new(factors.len());
    let top = any_set(&mut formula, symmetry, faults);
    let family = Family::new(&Diagram::new(&formula, top, budget)?, None)?;
    let firsts = symmetry.first_of_each_delay(factors.len());
    let are_alike = (0..factors.len()).all(|fault| factors[fault] == factors[firsts[fault]]);
    let weights: Vec<f64> = match are_alike {
        true => (1..=factors.len()).map(|fault| 1.0 / fault as f64).collect(),
        false => factors.iter().map(|factor| factor.max(f64::MIN_POSITIVE)).collect(),
    };
    let mut sets: Vec<CutSet> = family.by_probability(&weights).take(most).collect();
    sets.iter_mut().for_each(|set| set.sort_unstable());
    if are_alike {
        sets.sort_unstable();
    }
    Ok(sets)
}

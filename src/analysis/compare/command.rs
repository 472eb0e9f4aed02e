//! The steps of a comparison: match each entry of the file to a hazard, analyse those hazards,
//! match the names of the events, and compare each entry at its mission time.

use indexmap::IndexSet;

use super::causes::is_same_time;
use super::entry::Comparer;
use super::importance;
use super::names::{Matcher, Meaning};
use crate::diagnostic::{Error, Result, Setting, Warning, add_new, suggestion};
use crate::engine::{Feature, Options};
use crate::formats::results::{Entry, Form, OtherResults};
use crate::model::Model;
use crate::results::comparison::{Comparison, HazardComparison};
use crate::results::{HazardResults, Method, MissionResults};
use crate::text::{exact_number, words};

/// An entry of the file, and the position of the hazard that it is about.
struct MatchedEntry<'a> {
    hazard: usize,
    entry: &'a Entry,
}

impl Model {
    /// Sets this model's results beside others, and names the likely causes of what differs.
    /// Without a time in the options, that of the other results is used. [`Options::limit`] applies
    /// to each list of differences.
    pub fn compare(&self, other: &OtherResults, options: &Options) -> Result<Comparison> {
        if !(0.0..1.0).contains(&other.tolerance) {
            return Err(Error::input(format!(
                "the tolerance cannot be {}",
                exact_number(other.tolerance)
            ))
            .help("give a relative difference below 1, such as 0.01"));
        }
        let other = &*other.in_unit(&self.time_unit)?;
        let mut warnings = other.warnings.clone();
        let wanted = self.hazards_named(&options.hazards)?;
        let hazard_of_entry = self.hazards_of_entries(other, &wanted, &mut warnings)?;
        let mut matched = Vec::new();
        for (hazard, entry) in hazard_of_entry.iter().zip(&other.entries) {
            if let Some(hazard) = hazard.filter(|hazard| wanted.contains(hazard)) {
                matched.push(MatchedEntry { hazard, entry });
            }
        }
        let results = self.analyze(&self.options_for(&matched, options))?;
        refuse_bounds(&results.hazards)?;

        let faults: Vec<String> =
            self.expanded()?.faults.iter().map(|fault| fault.name.clone()).collect();
        let meanings = match_names(&faults, other, &matched, &mut warnings);
        add_new(&mut warnings, results.warnings.clone());
        let negated = faults.iter().map(|name| format!("not {name}"));
        let names: Vec<String> = faults.iter().cloned().chain(negated).collect();
        let comparer = Comparer {
            results: &results,
            names: &names,
            other,
            meanings: &meanings,
            limit: options.limit,
        };
        let mut hazards = Vec::new();
        for hazard in &results.hazards {
            let entries: Vec<&Entry> = matched
                .iter()
                .filter(|matched| self.hazards[matched.hazard].name == hazard.name)
                .map(|matched| matched.entry)
                .collect();
            hazards.extend(compare_hazard(&comparer, hazard, &entries)?);
        }

        // A file that does not name its hazards cannot be said to lack any, or to have too many.
        let compares_all =
            options.hazards.is_empty() && other.entries.iter().all(|entry| entry.hazard.is_some());
        let mut missing_hazards = Vec::new();
        if compares_all || !options.hazards.is_empty() {
            let missing = wanted.iter().filter(|&&hazard| !hazard_of_entry.contains(&Some(hazard)));
            missing_hazards.extend(missing.map(|&hazard| self.hazards[hazard].name.clone()));
        }
        let extra: IndexSet<&String> = hazard_of_entry
            .iter()
            .zip(&other.entries)
            .filter(|(hazard, _)| compares_all && hazard.is_none())
            .filter_map(|(_, entry)| entry.hazard.as_ref())
            .collect();
        Ok(Comparison {
            format: 1,
            model: self.name.clone(),
            with: other.file.clone(),
            with_format: other.form,
            time_unit: self.time_unit.clone(),
            tolerance: other.tolerance,
            agrees: missing_hazards.is_empty()
                && extra.is_empty()
                && hazards.iter().all(|hazard| hazard.agrees),
            hazards,
            missing_hazards,
            extra_hazards: extra.into_iter().cloned().collect(),
            warnings,
        })
    }

    /// For each entry, the hazard that it is about. If each side has just one hazard, the two are
    /// compared even if their names differ.
    fn hazards_of_entries(
        &self,
        other: &OtherResults,
        wanted: &[usize],
        warnings: &mut Vec<Warning>,
    ) -> Result<Vec<Option<usize>>> {
        let matcher = Matcher::new(self.hazards.iter().map(|hazard| &*hazard.name));
        let found: Vec<Option<usize>> =
            other.entries.iter().map(|entry| self.hazard_of_entry(entry, &matcher)).collect();
        if found.iter().flatten().any(|hazard| wanted.contains(hazard)) {
            return Ok(found);
        }
        let theirs: IndexSet<_> =
            other.entries.iter().map(|entry| (&entry.hazard, &entry.initiating_event)).collect();
        let their_name = &other.entries[0].hazard;
        if let [only] = *wanted
            && theirs.len() == 1
            && found[0].is_none()
        {
            if let Some(name) = their_name {
                let ours = &self.hazards[only].name;
                warnings.push(Warning::new(format!("their `{name}` is taken for `{ours}`")));
            }
            return Ok(vec![Some(only); found.len()]);
        }
        let ours = wanted.iter().map(|&hazard| &self.hazards[hazard].name);
        Err(match their_name {
            Some(name) => {
                Error::input(format!("{} is about other hazards, such as `{name}`", other.file))
                    .help(suggestion(name, "hazards", ours))
            }
            None => Error::input(format!("{} does not say which hazard it is about", other.file))
                .help(format!("name one; {}", suggestion("", "hazards", ours)))
                .setting(Setting::Hazard),
        })
    }

    /// A sequence of an event tree is known by its name together with its initiating event.
    fn hazard_of_entry(&self, entry: &Entry, matcher: &Matcher<'_>) -> Option<usize> {
        let name = entry.hazard.as_deref()?;
        let (Some(initiator), Some(tree)) = (&entry.initiating_event, self.structure.tree()) else {
            return matcher.find(name);
        };
        let (name, initiator) = (words(name), words(initiator));
        self.hazards.iter().position(|hazard| {
            hazard.sequence.as_ref().is_some_and(|sequence| {
                words(&tree.initiators[sequence.initiator].name) == initiator
                    && (words(&sequence.name) == name || words(&hazard.name) == name)
            })
        })
    }

    /// The options for an analysis that gives all that the entries hold, and no more.
    fn options_for(&self, matched: &[MatchedEntry<'_>], given: &Options) -> Options {
        let entries = || matched.iter().map(|matched| matched.entry);
        let mut options = Options {
            hazards: Vec::new(),
            runs: false,
            max_order: None,
            cut_off: None,
            trials: None,
            ..given.clone()
        };
        for MatchedEntry { hazard, entry } in matched {
            options = options.hazard(&self.hazards[*hazard].name);
            if let Some(time) = entry.time.filter(|_| given.times.is_empty()) {
                options = options.time(time);
            }
        }
        options.prime_implicants |= self.kind().supports(Feature::PrimeImplicants)
            && entries().any(|entry| entry.prime_implicants);
        let needs_cut_sets =
            entries().any(|entry| entry.cut_sets.is_some() || !entry.importance.is_empty());
        options
            .limit(if needs_cut_sets { None } else { Some(0) })
            .curves(false)
            .report(false)
            .measures(importance::measures(entries()))
    }
}

fn refuse_bounds(hazards: &[HazardResults]) -> Result<()> {
    let is_inexact = |hazard: &&HazardResults| {
        let mut rows = hazard.results.iter().flat_map(|mission| &mission.cut_sets);
        matches!(hazard.method, Method::Bounds | Method::Sampling)
            || hazard.complete_to_order.is_some()
            || rows.any(|row| row.probability_bounds.is_some())
    };
    let Some(bounded) = hazards.iter().find(is_inexact) else {
        return Ok(());
    };
    Err(Error::limit(format!(
        "`{}` is too large for the exact figures that a comparison needs",
        bounded.name
    ))
    .help("allow more memory, or get its bounds from `cutrank analyze`")
    .setting(Setting::MaxMemory))
}

/// For each name in the file, the faults that it stands for. Only a spreadsheet's cell can hold
/// several.
fn match_names(
    faults: &[String],
    other: &OtherResults,
    matched: &[MatchedEntry<'_>],
    warnings: &mut Vec<Warning>,
) -> Vec<Vec<Meaning>> {
    let matcher = Matcher::new(faults.iter().map(String::as_str));
    let theirs = other.names.0.iter().map(String::as_str);
    let meanings: Vec<Vec<Meaning>> = if other.form == Form::Spreadsheet {
        theirs.map(|cell| matcher.match_cell(cell)).collect()
    } else {
        matcher.match_distinct(theirs).into_iter().map(|meaning| vec![meaning]).collect()
    };
    // The name of a component is not meant to match a fault, so it gets no warning.
    let components: IndexSet<usize> = matched
        .iter()
        .flat_map(|matched| &matched.entry.importance)
        .filter(|score| score.is_component)
        .map(|score| score.name)
        .collect();
    let of_faults = (0..meanings.len()).filter(|name| !components.contains(name));
    add_new(warnings, matcher.warnings(of_faults.flat_map(|name| &meanings[name])));
    meanings
}

/// Compares each entry at its own mission time. If none has one of our times, and all have the same
/// time or none, each is compared at the time that gives the fewest differences.
fn compare_hazard(
    comparer: &Comparer<'_>,
    hazard: &HazardResults,
    entries: &[&Entry],
) -> Result<Vec<HazardComparison>> {
    let at_own_times: Vec<HazardComparison> = entries
        .iter()
        .filter_map(|entry| Some(comparer.compare(hazard, mission_of(entry, hazard)?, entry)))
        .collect();
    if !at_own_times.is_empty() {
        return Ok(at_own_times);
    }
    if entries.iter().any(|entry| entry.time != entries[0].time) {
        let times: IndexSet<String> =
            entries.iter().filter_map(|entry| entry.time.map(exact_number)).collect();
        return Err(Error::input(format!(
            "{} has no figures at the time that was asked for",
            comparer.other.file
        ))
        .help(suggestion("", "times in it", times)));
    }
    Ok(entries.iter().filter_map(|entry| compare_at_best_time(comparer, hazard, entry)).collect())
}

/// Our results at the entry's mission time. Results that do not depend on time suit any entry.
fn mission_of<'a>(entry: &Entry, hazard: &'a HazardResults) -> Option<&'a MissionResults> {
    let suits = |mission: &&MissionResults| {
        mission.time.is_none_or(|ours| entry.time.is_some_and(|theirs| is_same_time(theirs, ours)))
    };
    let gap =
        |mission: &MissionResults| (mission.time.unwrap_or(0.0) - entry.time.unwrap_or(0.0)).abs();
    hazard.results.iter().filter(suits).min_by(|a, b| gap(a).total_cmp(&gap(b)))
}

/// Among times with equally few differences, one that finds a cause for them wins, and then the
/// last.
fn compare_at_best_time(
    comparer: &Comparer<'_>,
    hazard: &HazardResults,
    entry: &Entry,
) -> Option<HazardComparison> {
    let all = hazard.results.iter().rev().map(|mission| comparer.compare(hazard, mission, entry));
    let mut best =
        all.min_by_key(|found| (found.figures.count.clone(), found.causes.is_empty()))?;
    if entry.time.is_none() && hazard.results.len() > 1 {
        let note = "The file gives no mission time, so the one that fits best is taken. Give a time to set it.";
        best.notes.push(note.to_owned());
    }
    Some(best)
}

//! The rules for a tree's groups, alignments and substitutions, whichever format they came from.

use rustc_hash::FxHashMap;

use super::Fault;
use super::tree::{Alignment, Argument, CommonCause, Shares, Tree};
use crate::diagnostic::Result;
use crate::text::exact_number;

/// A group of n members has up to 2ⁿ events.
const MAX_MEMBERS: usize = 12;
/// Shares that are printed to four digits add up to 1 this closely.
const SUM_TOLERANCE: f64 = 1e-4;

impl Tree {
    /// Checks the tree, and sorts its gates.
    pub fn validate(&mut self, faults: &[Fault]) -> Result<()> {
        self.sort()?;
        self.validate_dynamic()?;
        CommonCause::validate_all(&self.common_causes, faults)?;
        let mut setter = FxHashMap::default();
        for alignment in &self.alignments {
            alignment.validate()?;
            for &(house, _) in alignment.phases.iter().flat_map(|phase| &phase.settings) {
                if let Some(other) =
                    setter.insert(house, &alignment.name).filter(|&other| *other != alignment.name)
                {
                    let message =
                        format!("`{other}` sets the house event `{}` too", self.houses[house].name);
                    return Err(alignment
                        .place
                        .error(message)
                        .help("merge the two alignments into one"));
                }
            }
        }
        for rule in self.substitutions.iter().filter(|rule| !rule.removed.is_empty()) {
            let (used, _) =
                self.under(&[&rule.removed[..], &[rule.when, rule.added]].concat(), faults.len());
            let is_member = self
                .common_causes
                .iter()
                .flat_map(|group| &group.members)
                .any(|&member| used[member]);
            if is_member
                || rule
                    .removed
                    .iter()
                    .chain([&rule.added])
                    .any(|a| matches!(a, Argument::Gate(_) | Argument::House(_)))
            {
                let message = format!(
                    "`{}` edits cut sets, so it can name only faults outside common-cause groups",
                    rule.name
                );
                return Err(rule
                    .place
                    .error(message)
                    .help("without faults to remove, it could name any event"));
            }
        }
        Ok(())
    }
}

impl Tree {
    fn validate_dynamic(&self) -> Result<()> {
        let groups = self.common_causes.iter().map(|group| {
            (
                &group.place,
                "a common-cause group",
                "write the common cause as a fault that triggers a dependency",
            )
        });
        let alignments = self.alignments.iter().map(|alignment| {
            (&alignment.place, "an alignment", "analyse each phase with --set on its house events")
        });
        let rules = self.substitutions.iter().map(|rule| {
            (&rule.place, "a substitution", "write the rule as a restriction or a dependency")
        });
        match groups.chain(alignments).chain(rules).next().filter(|_| self.is_dynamic()) {
            Some((place, noun, help)) => Err(place
                .error(format!("a dynamic tree cannot have {noun}, which says nothing of order"))
                .help(help)),
            None => Ok(()),
        }
    }
}

impl CommonCause {
    pub fn validate_all(groups: &[CommonCause], faults: &[Fault]) -> Result<()> {
        let mut group_of = FxHashMap::default();
        for group in groups {
            group.validate(faults)?;
            for &member in &group.members {
                if let Some(other) = group_of.insert(member, &group.name) {
                    let message =
                        format!("`{}` is already a member of `{other}`", faults[member].name);
                    return Err(group
                        .place
                        .error(message)
                        .help("a fault belongs to one group, once"));
                }
            }
        }
        Ok(())
    }

    fn validate(&self, faults: &[Fault]) -> Result<()> {
        let size = self.members.len();
        let most_factors = match self.shares {
            Shares::Beta => 1,
            Shares::Greek => size.saturating_sub(1),
            Shares::Alpha | Shares::Phi => size,
        };
        let values: Vec<f64> = self.factors.iter().map(|factor| factor.point_value()).collect();
        let sum: f64 = values.iter().sum();
        let (problem, help) = match self.shares {
            _ if size < 2 => {
                ("has fewer than two members".to_owned(), "add members, or remove the group")
            }
            Shares::Greek | Shares::Alpha | Shares::Phi if size > MAX_MEMBERS => {
                (format!("has more than {MAX_MEMBERS} members"), "use a beta factor")
            }
            _ if !(1..=most_factors).contains(&values.len()) => (
                format!("has {} factors, but takes 1 to {most_factors}", values.len()),
                "give one for each level",
            ),
            _ if values.iter().any(|value| !(0.0..=1.0).contains(value)) => {
                ("has a factor outside 0 to 1".to_owned(), "factors are constant shares")
            }
            Shares::Alpha if sum == 0.0 => {
                ("has only factors of 0".to_owned(), "alpha factors are shares of all failures")
            }
            Shares::Phi if (sum - 1.0).abs() > SUM_TOLERANCE => (
                format!("has factors that add up to {}", exact_number(sum)),
                "phi factors add up to 1",
            ),
            _ if self
                .members
                .iter()
                .any(|&member| faults[member].law != faults[self.members[0]].law) =>
            {
                (
                    "has members with different distributions".to_owned(),
                    "write the same one for each",
                )
            }
            _ => return Ok(()),
        };
        Err(self.place.error(format!("common-cause group `{}` {problem}", self.name)).help(help))
    }
}

impl Alignment {
    fn validate(&self) -> Result<()> {
        let sum = self.phases.iter().fold(0.0, |sum, phase| sum + phase.fraction);
        if (sum - 1.0).abs() <= SUM_TOLERANCE {
            return Ok(());
        }
        let message =
            format!("the phases of `{}` add up to {} of the time", self.name, exact_number(sum));
        Err(self.place.error(message).help("their fractions must add up to 1"))
    }
}

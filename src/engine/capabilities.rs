//! What each kind of model cannot do, and why. `docs/reference/kinds.md` has the same table.

use crate::diagnostic::{Error, Result, Setting};
use crate::model::ModelKind::{self, DynamicTree, Statechart, StaticTree};

/// Something that not every kind of model has.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Feature {
    PrimeImplicants,
    CutSetImportance,
    BoundsEngine,
    SamplingEngine,
    Simulation,
    Explanation,
    QuestionWithAvoid,
    ProcessOfCutSet,
    OpenPsaExport,
    LtsDrawing,
}

struct Refusal {
    feature: Feature,
    kind: ModelKind,
    reason: &'static str,
    help: &'static str,
    setting: Option<Setting>,
}

const REFUSALS: [Refusal; 13] = [
    Refusal {
        feature: Feature::PrimeImplicants,
        kind: Statechart,
        reason: "prime implicants are for static fault trees, but this is a statechart",
        help: "its cut sets hold no working events, so they are their own prime implicants",
        setting: Some(Setting::PrimeImplicants),
    },
    Refusal {
        feature: Feature::PrimeImplicants,
        kind: DynamicTree,
        reason: "prime implicants are for static fault trees, but this one is dynamic",
        help: "its cut sets hold no working events, so they are their own prime implicants",
        setting: Some(Setting::PrimeImplicants),
    },
    Refusal {
        feature: Feature::CutSetImportance,
        kind: Statechart,
        reason: "the importance of cut sets is for static fault trees, but this is a statechart",
        help: "each cut set's model-based probability ranks it",
        setting: Some(Setting::CutSetImportance),
    },
    Refusal {
        feature: Feature::CutSetImportance,
        kind: DynamicTree,
        reason: "the importance of cut sets is for static fault trees, but this one is dynamic",
        help: "each cut set's model-based probability ranks it",
        setting: Some(Setting::CutSetImportance),
    },
    Refusal {
        feature: Feature::BoundsEngine,
        kind: DynamicTree,
        reason: "a dynamic tree has no engine for bounds",
        help: "its modules are solved exactly",
        setting: Some(Setting::Engine),
    },
    Refusal {
        feature: Feature::SamplingEngine,
        kind: StaticTree,
        reason: "a static fault tree has no runs to sample",
        help: "it gets exact figures or bounds",
        setting: Some(Setting::Engine),
    },
    Refusal {
        feature: Feature::SamplingEngine,
        kind: DynamicTree,
        reason: "the analysis of a dynamic tree does not sample",
        help: "`cutrank simulate` does",
        setting: Some(Setting::Engine),
    },
    Refusal {
        feature: Feature::Simulation,
        kind: StaticTree,
        reason: "a static fault tree has no runs to simulate",
        help: "`cutrank analyze` gives its exact figures",
        setting: None,
    },
    Refusal {
        feature: Feature::Explanation,
        kind: StaticTree,
        reason: "`explain` is for statecharts and dynamic trees; a static fault tree has no choices",
        help: "`cutrank analyze` gives its cut sets",
        setting: None,
    },
    Refusal {
        feature: Feature::QuestionWithAvoid,
        kind: DynamicTree,
        reason: "a dynamic tree takes no `avoid`",
        help: "ask about a `por` gate of the two conditions",
        setting: None,
    },
    Refusal {
        feature: Feature::ProcessOfCutSet,
        kind: StaticTree,
        reason: "a static fault tree has a process only for a whole hazard",
        help: "the probability of its cut set is the product of the faults' own",
        setting: None,
    },
    Refusal {
        feature: Feature::OpenPsaExport,
        kind: DynamicTree,
        reason: "Open-PSA has no dynamic gates, dependencies or restrictions",
        help: "export it as YAML, or as PRISM, JANI or DRN for another checker",
        setting: Some(Setting::ExportFormat),
    },
    Refusal {
        feature: Feature::LtsDrawing,
        kind: StaticTree,
        reason: "a static fault tree has no LTS to draw",
        help: "give a model with a `chart`, or a dynamic tree",
        setting: None,
    },
];

impl ModelKind {
    pub(crate) fn supports(self, feature: Feature) -> bool {
        self.refusal(feature).is_none()
    }

    /// Refuses a feature that this kind lacks.
    pub(crate) fn require(self, feature: Feature) -> Result<()> {
        self.refusal(feature).map_or(Ok(()), Err)
    }

    /// Why this kind lacks a feature, if it does.
    pub(crate) fn refusal(self, feature: Feature) -> Option<Error> {
        let refusal = REFUSALS.iter().find(|row| row.feature == feature && row.kind == self)?;
        let error = Error::input(refusal.reason).help(refusal.help);
        Some(match refusal.setting {
            Some(setting) => error.setting(setting),
            None => error,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// In the order of the manual's table.
    const FEATURES: [Feature; 10] = [
        Feature::PrimeImplicants,
        Feature::CutSetImportance,
        Feature::BoundsEngine,
        Feature::SamplingEngine,
        Feature::Simulation,
        Feature::Explanation,
        Feature::QuestionWithAvoid,
        Feature::ProcessOfCutSet,
        Feature::OpenPsaExport,
        Feature::LtsDrawing,
    ];

    #[test]
    fn the_manual_has_the_same_table() {
        let page = include_str!("../../docs/reference/kinds.md");
        let documented: Vec<Vec<bool>> = page
            .lines()
            .filter(|line| line.contains("| No |"))
            .map(|row| row.split(" | ").skip(1).take(3).map(|cell| cell == "Yes").collect())
            .collect();
        let row =
            |feature| [Statechart, StaticTree, DynamicTree].map(|kind| kind.supports(feature));
        assert_eq!(documented, FEATURES.map(row));
        assert!(REFUSALS.iter().all(|refusal| FEATURES.contains(&refusal.feature)));
    }
}

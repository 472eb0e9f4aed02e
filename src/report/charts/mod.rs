//! Charts as SVG. Line style and shape carry each distinction as well as colour does, so that
//! they survive colour blindness and a grey printer.

mod axis;
mod bars;
mod canvas;
mod curves;
mod histogram;
mod ranking;

use rustc_hash::FxHashSet;

use crate::analysis::results::Results;
use crate::text::exact_number;
pub(super) use bars::measures;
pub(super) use canvas::Picture;
pub(super) use curves::curves;
pub(super) use histogram::histogram;
pub(super) use ranking::ranking;

/// One chart.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Chart {
    /// A name that is safe as a file's, and unique among the charts of one analysis.
    pub file_name: String,
    /// The whole image.
    pub svg: String,
}

pub(super) fn all(results: &Results) -> Vec<Chart> {
    let (mut charts, mut taken, unit) = (Vec::new(), FxHashSet::default(), &results.time_unit);
    for hazard in &results.hazards {
        let safe = |c: char| if c.is_alphanumeric() { c } else { '_' };
        let stem: String = hazard.name.chars().map(safe).take(50).collect();
        let candidates =
            (1..).map(|number| if number == 1 { stem.clone() } else { format!("{stem}-{number}") });
        // Some file systems ignore case.
        let stem = candidates
            .into_iter()
            .find(|name| taken.insert(name.to_lowercase()))
            .unwrap_or_default();
        let mut add = |kind: &str, time: Option<f64>, picture: Option<Picture>| {
            let time = time.map_or(String::new(), |time| format!("-{}", exact_number(time)));
            charts.extend(
                picture
                    .map(|p| Chart { file_name: format!("{stem}-{kind}{time}.svg"), svg: p.svg }),
            );
        };
        add("curves", None, curves(hazard, unit));
        for mission in &hazard.results {
            add("ranking", mission.time, ranking(hazard, mission, unit));
            add("uncertainty", mission.time, histogram(hazard, mission, unit));
            add("measures", mission.time, measures(hazard, mission, unit));
        }
    }
    charts
}

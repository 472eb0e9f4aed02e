//! Charts as SVG. Line style and shape carry each distinction as well as colour does, so that
//! they survive colour blindness and a grey printer.

mod axis;
mod bars;
mod canvas;
mod curves;
mod histogram;
mod ranking;
mod sweep;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::analysis::results::Results;
use crate::text::exact_number;
pub(super) use bars::measures;
pub(super) use canvas::Picture;
pub(super) use curves::curves;
pub(super) use histogram::histogram;
pub(super) use ranking::ranking;
pub(super) use sweep::Course;

/// One chart.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Chart {
    /// A name that is safe as a file's, and unique among the charts of one analysis.
    pub file_name: String,
    /// The whole image.
    pub svg: String,
}

/// Hands out file names for the charts of each hazard.
#[derive(Default)]
struct Gallery {
    stems: FxHashMap<String, String>,
    taken: FxHashSet<String>,
    charts: Vec<Chart>,
}

impl Gallery {
    fn add(&mut self, hazard: &str, kind: &str, time: Option<f64>, picture: Option<Picture>) {
        let stem = self.stems.entry(hazard.to_owned()).or_insert_with(|| {
            let safe = |c: char| if c.is_alphanumeric() { c } else { '_' };
            let stem: String = hazard.chars().map(safe).take(50).collect();
            let candidates = (1..)
                .map(|number| if number == 1 { stem.clone() } else { format!("{stem}-{number}") });
            // Some file systems ignore case.
            candidates
                .into_iter()
                .find(|name| self.taken.insert(name.to_lowercase()))
                .unwrap_or_default()
        });
        let time = time.map_or(String::new(), |time| format!("-{}", exact_number(time)));
        self.charts.extend(picture.map(|picture| Chart {
            file_name: format!("{stem}-{kind}{time}.svg"),
            svg: picture.svg,
        }));
    }
}

pub(super) fn all(results: &Results) -> Vec<Chart> {
    let (mut gallery, unit) = (Gallery::default(), &results.time_unit);
    for hazard in &results.hazards {
        gallery.add(&hazard.name, "curves", None, curves(hazard, unit));
        for mission in &hazard.results {
            gallery.add(&hazard.name, "ranking", mission.time, ranking(hazard, mission, unit));
            gallery.add(
                &hazard.name,
                "uncertainty",
                mission.time,
                histogram(hazard, mission, unit),
            );
            gallery.add(&hazard.name, "measures", mission.time, measures(hazard, mission, unit));
        }
    }
    gallery.charts
}

pub(super) fn of_sweep(courses: &[Course<'_>], parameters: &[String], unit: &str) -> Vec<Chart> {
    let mut gallery = Gallery::default();
    courses.iter().for_each(|course| {
        gallery.add(course.hazard, "sweep", course.time, sweep::draw(course, parameters, unit))
    });
    gallery.charts
}

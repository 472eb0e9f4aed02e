//! Results in the report layer of Open-PSA, as SCRAM's schema has it.

use std::io::{self, Write};

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashMap;

use super::identifier::identifier;
use super::xml::{DECLARATION, Xml};
use crate::export::names::UniqueNames;
use crate::importance::{Figure, Measure};
use crate::model::ModelKind;
use crate::results::{HazardResults, Method, MissionResults, Results};
use crate::text::exact_number;

/// For each name in the results, the nearest that the format allows.
struct WrittenNames(IndexMap<String, String>);

impl Results {
    /// Writes an Open-PSA report: each hazard's probability and listed cut sets, and the importance of
    /// faults if Birnbaum, criticality, diagnostic, RAW and RRW were all asked for.
    pub fn write_open_psa(&self, mut out: impl Write) -> io::Result<()> {
        let names = WrittenNames::new(self);
        write!(
            out,
            "{DECLARATION}<report>\n{}  <results>\n",
            self.information(&names).indented(1)
        )?;
        for (hazard, mission) in self.missions() {
            SumOfProducts { hazard, mission, names: &names }.write(&mut out)?;
        }
        writeln!(out, "  </results>\n</report>")
    }

    fn information(&self, names: &WrittenNames) -> Xml {
        let first = self.hazards.first();
        let method = match first.map(|hazard| hazard.method) {
            Some(Method::Sampling) => "Monte Carlo Simulation",
            _ if self.kind != ModelKind::StaticTree => {
                "Uniform Continuous-Time Markov Decision Process"
            }
            _ => "Binary Decision Diagram",
        };
        let quantity = |name: &str, limits: &[(&'static str, Option<f64>)]| {
            let limits = limits
                .iter()
                .filter_map(|&(tag, value)| Some(Xml::text(tag, &exact_number(value?))));
            Xml::named(
                "calculated-quantity",
                name,
                [Xml::named("calculation-method", method, [Xml::new("limits", limits)])],
            )
        };
        let products = if first.is_some_and(|hazard| hazard.prime_implicants) {
            "Prime Implicants"
        } else {
            "Minimal Cut Sets"
        };
        let order = first.and_then(|hazard| Some(hazard.max_order? as f64));
        let uses = |method: Method| self.hazards.iter().any(|hazard| hazard.method == method);
        let approximation = if uses(Method::Sampling) {
            "sampling"
        } else if uses(Method::Bounds) {
            "bounds"
        } else if self.fits.is_empty() {
            "none"
        } else {
            "phase-type fits"
        };
        let renamed = names
            .0
            .iter()
            .filter(|(name, written)| name != written)
            .map(|(name, written)| format!("{written} stands for {name}"));
        let warnings = self.warnings.iter().map(ToString::to_string).chain(renamed);
        let parts = [
            Xml::named("software", "cutrank", []).with("version", env!("CARGO_PKG_VERSION")),
            // The same input must give the same bytes.
            Xml::new("time", []),
            quantity(
                products,
                &[("product-order", order), ("cut-off", first.and_then(|hazard| hazard.cut_off))],
            ),
            quantity(
                "Probability Analysis",
                &[("mission-time", first.and_then(|hazard| hazard.longest().time))],
            )
            .with("approximation", approximation),
            Xml::named("model-features", &identifier(&self.model), []),
        ];
        Xml::new(
            "information",
            parts.into_iter().chain(warnings.map(|warning| Xml::text("warning", &warning))),
        )
    }
}

impl WrittenNames {
    fn new(results: &Results) -> Self {
        let mut all = IndexSet::<&str>::new();
        for hazard in &results.hazards {
            all.extend(
                [&hazard.name].into_iter().chain(&hazard.initiating_event).map(String::as_str),
            );
            for mission in &hazard.results {
                let listed = mission
                    .cut_sets
                    .iter()
                    .flat_map(|row| &row.events)
                    .chain(mission.stream.iter().flat_map(|stream| &*stream.names));
                all.extend(
                    listed
                        .map(|name| literal(hazard, name).event)
                        .chain(mission.importance.iter().map(|row| &*row.name)),
                );
            }
        }
        // A name that is allowed as it is must not lose its place to a changed one.
        all.sort_by_cached_key(|name| identifier(name) != *name);
        let mut taken = UniqueNames::default();
        Self(
            all.into_iter().map(|name| (name.to_owned(), taken.claim(&identifier(name)))).collect(),
        )
    }
}

/// A member of a cut set or of a prime implicant.
struct Literal<'a> {
    event: &'a str,
    /// Whether the event must not occur.
    is_negated: bool,
}

fn literal<'a>(hazard: &HazardResults, name: &'a str) -> Literal<'a> {
    match name.strip_prefix("not ") {
        Some(event) if hazard.prime_implicants => Literal { event, is_negated: true },
        _ => Literal { event: name, is_negated: false },
    }
}

/// One hazard at one mission time.
struct SumOfProducts<'a> {
    hazard: &'a HazardResults,
    mission: &'a MissionResults,
    names: &'a WrittenNames,
}

impl<'a> SumOfProducts<'a> {
    /// Passes on the events and the probability of each listed cut set.
    fn each(&self, mut take: impl FnMut(Vec<&'a str>, f64) -> io::Result<()>) -> io::Result<()> {
        match &self.mission.stream {
            Some(stream) => stream.each(|events, product, _| {
                take(events.iter().map(|&event| &*stream.names[event]).collect(), product)
            }),
            None => self.mission.cut_sets.iter().try_for_each(|row| {
                take(row.events.iter().map(String::as_str).collect(), row.probability)
            }),
        }
    }

    fn identified(&self, element: Xml) -> Xml {
        let element = element.with("name", &self.names.0[&self.hazard.name]);
        let initiator = self.hazard.initiating_event.as_ref().map(|name| &self.names.0[name]);
        let time = self.mission.time.map(|time| format!("at time {}", exact_number(time)));
        element.with_any("initiating-event", initiator).with_any("description", time)
    }

    fn write(&self, out: &mut impl Write) -> io::Result<()> {
        let Self { hazard, mission, names } = self;
        let mut occurrences = FxHashMap::<&str, usize>::default();
        let mut by_order = vec![0usize];
        self.each(|events, _| {
            by_order.resize(by_order.len().max(events.len()), 0);
            by_order[events.len().max(1) - 1] += 1;
            events
                .into_iter()
                .for_each(|name| *occurrences.entry(literal(hazard, name).event).or_default() += 1);
            Ok(())
        })?;
        let listed: usize = by_order.iter().sum();
        let cautions = [
            mission.probability_bounds.map(|[low, high]| format!("The probability lies from {low:e} to {high:e}.")),
            hazard.cut_set_count.as_ref().filter(|_| !hazard.counts(listed)).map(|all| format!("These are the first {listed} of {all} products.")),
            mission.sampled.map(|own| format!("Random runs put it from {:e} to {:e}, at a confidence of {}.", own.interval[0], own.interval[1], own.confidence)),
            hazard.complete_to_order.map(|order| format!("There may be products of more than {order} events.")),
            (hazard.method == Method::Uctmdp || !hazard.techniques.is_empty()).then(|| "Probabilities are model-based, not products; importance is that of the naive fault tree.".to_owned()),
            mission.solver_error.map(|_| format!("The relative error is estimated at {:e}.", mission.relative_error)),
        ];
        let caution = cautions.into_iter().flatten().reduce(|all, next| all + " " + &next);
        let head = self
            .identified(Xml::new("sum-of-products", []))
            .with_any("warning", caution)
            .with("basic-events", occurrences.len())
            .with("products", listed)
            .with_any("probability", number(mission.probability))
            .with(
                "distribution",
                by_order.iter().map(usize::to_string).collect::<Vec<_>>().join(" "),
            );
        writeln!(out, "{}>", head.opening(2))?;
        self.each(|events, probability| {
            let literals = events.iter().map(|name| {
                let Literal { event, is_negated } = literal(hazard, name);
                let event = Xml::named("basic-event", &names.0[event], []);
                if is_negated { Xml::new("not", [event]) } else { event }
            });
            let product = Xml::new("product", literals).with("order", events.len().max(1));
            out.write_all(
                product.with_any("probability", number(probability)).indented(3).as_bytes(),
            )
        })?;
        writeln!(out, "    </sum-of-products>")?;
        let rows = mission.importance.iter().filter_map(|row| {
            let event = Xml::named("basic-event", &names.0[&row.name], [])
                .with("occurrence", occurrences.get(&*row.name).unwrap_or(&0));
            let add = |event: Xml, (key, measure): (&'static str, Measure)| {
                Some(event.with(key, number(row.get(measure).and_then(Figure::exact)?)?))
            };
            // The schema has an event's importance only with all of these.
            Measure::IN_OPEN_PSA
                .into_iter()
                .try_fold(event.with("probability", number(row.probability)?), add)
        });
        match rows.collect::<Vec<_>>() {
            none if none.is_empty() => Ok(()),
            rows => {
                let count = rows.len();
                out.write_all(
                    self.identified(Xml::new("importance", rows))
                        .with("basic-events", count)
                        .indented(2)
                        .as_bytes(),
                )
            }
        }
    }
}

fn number(value: f64) -> Option<String> {
    (!value.is_nan())
        .then(|| if value.is_infinite() { "INF".to_owned() } else { exact_number(value) })
}

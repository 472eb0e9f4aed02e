//! Statecharts that are too large for their whole state space: reference figures, and what each
//! command makes of bounds and of sampled figures.

use cutrank::{EngineChoice, Loader, Measure, Method, Model, Options, Technique, Verdict};

use crate::support::{
    self, Scratch, assert_close, assert_mentions, by, cut_set, project, reference,
};

fn large(name: &str, settings: &str) -> Model {
    let folder = if name == "channels.yaml" { "models" } else { "tests/data/large" };
    let settings = settings.split_whitespace().map(|setting| setting.split_once('=').unwrap());
    let loader = settings.fold(Loader::new(), |loader, (name, value)| loader.set(name, value));
    loader.load([project(folder).join(name)]).unwrap()
}

fn scratch(name: &str) -> Scratch {
    Scratch::with_copy_of(&format!("tests/data/large/{name}.yaml"))
}

#[test]
fn the_reference_figures_are_met() {
    for row in reference("large.csv") {
        let mut options =
            Options::new().time(row["time"].parse().unwrap()).curves(false).measures([]);
        options = match &*row["cut_set"] {
            "*" => options.limit(Some(0)),
            faults => options.cut_set(faults.split(' ')),
        };
        let is_bounded = row["model"] == "steering.yaml";
        if is_bounded {
            options = options.engine(EngineChoice::Bounds).gap(2e-3);
        }
        let hazard = large(&row["model"], &row["set"]).analyze(&options).unwrap().hazards.remove(0);
        let (mission, expected) = (&hazard.results[0], row["probability"].parse::<f64>().unwrap());
        if is_bounded {
            // The reference has five digits.
            let [low, high] = mission.probability_bounds.unwrap();
            assert!(
                low <= expected * 1.0001 && expected <= high * 1.0001 && high <= 1.002 * low,
                "{row:?}"
            );
        } else {
            let found = mission.cut_sets.first().map_or(mission.probability, |row| row.probability);
            assert_close(found, expected, 2e-8, &row);
            assert_eq!(hazard.method, Method::Uctmdp);
        }
    }
}

#[test]
fn nearly_alike_parts_get_all_cut_sets_and_close_bounds() {
    let results = large("plant.yaml", "count=100 jitter=1e-5").analyze(&Options::new()).unwrap();
    let (hazard, mission) = (&results.hazards[0], &results.hazards[0].results[0]);
    assert!(
        hazard.techniques.contains(&Technique::AveragedRates) && hazard.method == Method::Bounds
    );
    // Any two channels, each with its monitor or both with the supply.
    assert_eq!(hazard.cut_set_count.as_ref().unwrap().to_u64(), Some(2 * 4950));
    // The figures of the plant without jitter, which moves none by more than 1e-4.
    for (bounds, expected) in [
        (mission.probability_bounds, 1.57490189e-4),
        (mission.cut_sets[0].probability_bounds, 3.53873230e-7),
    ] {
        let [low, high] = bounds.unwrap();
        assert!(low <= expected * 1.0001 && expected <= high * 1.0001 && high <= 1.01 * low);
    }
    assert!(mission.cut_sets.iter().all(|row| row.rank == 1 && row.probability.is_nan()));
    // Among the first hundred numbers, these two have the largest sines.
    assert_eq!(
        mission.cut_sets[0].events,
        ["channel[33].sensor", "channel[77].sensor", "supply_fails"]
    );
    assert!(!support::text(&results).contains("rankings differ"));
}

#[test]
fn counting_and_truncating_give_what_the_whole_state_space_does() {
    let model = large("plant.yaml", "count=6 grades=2");
    let options =
        Options::new().measures([Measure::ModelRrw, Measure::ModelElasticity]).limit(Some(8));
    let whole = model.analyze(&options.clone().max_states(1_000_000)).unwrap().hazards.remove(0);
    let counted =
        model.analyze(&options.engine(EngineChoice::Bounds).gap(1e-6)).unwrap().hazards.remove(0);
    assert!(whole.techniques.is_empty() && counted.techniques.contains(&Technique::Symmetry));
    for (row, expected) in counted.results[0].cut_sets.iter().zip(&whole.results[0].cut_sets) {
        let [low, high] = row.probability_bounds.unwrap();
        assert!(
            low <= expected.probability * (1.0 + 1e-8)
                && expected.probability <= high * (1.0 + 1e-8)
        );
    }
}

/// Forty like pumps, each put on a light or a heavy duty at the start, and all stopped by a trip.
const DUTIES: &str = "
mission_times: [10]
components:
  Pump:
    ports: {lost: {out: bool, is: in(Lost)}, running: {in: bool}}
    faults: {wear: {rate: 1e-4}, shock: {rate: 1e-3}}
    chart:
      states: [Idle, Light, Heavy, Lost]
      transitions:
        - {from: Idle, to: Light}
        - {from: Idle, to: Heavy}
        - {from: Light, to: Lost, after: wear, when: running}
        - {from: Heavy, to: Lost, after: shock, when: running}
instances:
  pump[k in 1..40]: {type: Pump, running: in(On)}
delays: {trip: {rate: 0.1}}
chart: {states: [On, Off], transitions: [{from: On, to: Off, after: trip}]}
hazards:
  h: {when: 'any(pump[k].lost for k in 1..40)', at_most: 0.1}
";

#[test]
fn like_parts_that_all_choose_at_once_are_counted() {
    let results = support::analyze(DUTIES, Options::new());
    let mission = &results.hazards[0].results[0];
    // The first failure races the trip.
    let race = |rate: f64| rate / (rate + 0.1) * by(rate + 0.1, 10.0);
    assert_close(mission.probability, race(40e-3), 1e-8, "all heavy");
    assert_close(mission.best_case.unwrap(), race(40e-4), 1e-8, "all light");
    let row = cut_set(mission, "pump[7].shock");
    assert_close(row.probability, race(1e-3 + 39e-4) * 1e-3 / (1e-3 + 39e-4), 1e-8, "one heavy");
    assert_eq!(row.best_case, Some(0.0));
}

#[test]
fn a_cut_set_may_hold_several_like_parts_of_one_module() {
    let trains = "
mission_times: [1e5]
components:
  Pump:
    ports: {lost: {out: bool, is: in(Lost)}}
    faults: {fails: {rate: 1e-4}}
    delays: {repair: {rate: 0.1}}
    chart:
      states: [Good, Lost]
      transitions: [{from: Good, to: Lost, after: fails}, {from: Lost, to: Good, after: repair}]
instances: {'a[k in 1..20]': {type: Pump}, 'b[k in 1..20]': {type: Pump}}
hazards: {h: 'any(a[k].lost and b[k].lost for k in 1..20)'}
";
    let results = support::analyze(trains, Options::new());
    let mission = &results.hazards[0].results[0];
    // The roots of the characteristic equation of a pair with two repairers.
    let (sum, product) = (3e-4f64 + 0.1, 2e-8);
    let fast = (sum + (sum * sum - 4.0 * product).sqrt()) / 2.0;
    let slow = product / fast;
    let pair = (fast * by(slow, 1e5) - slow * by(fast, 1e5)) / (fast - slow);
    assert_close(mission.probability, 1.0 - (1.0 - pair).powi(20), 1e-8, "any pair");
    assert_eq!(mission.cut_sets.len(), 20);
    assert!(mission.cut_sets.iter().all(|row| row.probability > mission.probability / 20.0));
}

#[test]
fn sampling_with_open_choices_never_meets_a_requirement() {
    let few = DUTIES.replace("1..40", "1..4");
    let options = Options::new().engine(EngineChoice::Sampling).gap(0.2);
    let verdict = |text: &str| {
        let results = support::analyze(text, options.clone());
        (
            results.hazards[0].results[0].requirement.clone().unwrap().verdict,
            support::text(&results),
        )
    };
    // Even the worst case is only 0.025.
    let (open, text) = verdict(&few);
    assert_eq!(open, Verdict::TooCloseToCall);
    assert_mentions(&text, &["no worst case", "not determined", "95 % confidence interval"]);
    assert_eq!(verdict(&few.replace("at_most: 0.1", "at_most: 1e-4")).0, Verdict::Violated);
    let (decided, text) = verdict(&few.replace("- {from: Idle, to: Light}", ""));
    assert_eq!(decided, Verdict::Met);
    assert_mentions(&text, &["by the confidence interval above, which is no guarantee"]);
}

#[test]
fn a_figure_that_is_not_exact_is_null_in_the_json() {
    let scratch = scratch("plant");
    let json =
        scratch.json("analyze model.yaml --set count=12 --engine bounds --max-states 8 --limit 2");
    let mission = &json["hazards"][0]["results"][0];
    for figure in [mission, &mission["cut_sets"][0]] {
        assert!(figure["probability"].is_null() && figure["probability_bounds"][1].is_number());
    }
    assert_mentions(&json["warnings"].to_string(), &["could not be brought within 1 %"]);
    let json =
        scratch.json("analyze model.yaml --engine sampling --gap 0.2 --limit 2 --report r.html");
    let mission = &json["hazards"][0]["results"][0];
    assert_eq!(json["hazards"][0]["method"], "sampling");
    assert!(mission.get("elasticity_error").is_none());
    assert!(!scratch.read("r.html").contains("ranked by Elasticity"));
    assert_mentions(
        &json["warnings"].to_string(),
        &["only the naive fault tree ranks", "a more probable one may be missing"],
    );
    for figure in [mission, &mission["cut_sets"][0]] {
        let [low, high] = [0, 1].map(|end| figure["probability_interval"][end].as_f64().unwrap());
        assert!((low..high).contains(&figure["probability_estimate"].as_f64().unwrap()));
        assert!(figure["probability"].is_null() && figure["confidence"] == 0.95);
    }
}

#[test]
fn a_limit_on_states_is_final_unless_it_is_a_budget() {
    let scratch = scratch("plant");
    for (arguments, message) in [
        ("--max-states 1000", "more than 1000 configurations"),
        ("--max-states 5000000", "far more than 5000000"),
        ("--max-states 20 --engine exact", "too large for an exact figure"),
    ] {
        let run = scratch.run(&format!("analyze model.yaml --set count=60 {arguments}"));
        assert_eq!(run.status, 3, "{}", run.err);
        assert_mentions(&run.err, &[message]);
    }
    for arguments in ["--gap 0", "--gap nan", "--engine bounds --scheduler step"] {
        assert_eq!(
            scratch.run(&format!("analyze model.yaml {arguments}")).status,
            2,
            "{arguments}"
        );
    }
}

#[test]
fn a_search_that_ends_early_says_up_to_which_order_it_is_complete() {
    // Each part reads its neighbour, so none is independent or like another.
    let chain = "
mission_times: [10]
components:
  Part:
    ports: {lost: {out: bool, is: in(Lost)}, spared: {in: bool}}
    faults: {fails: {rate: 1e-5}}
    chart: {states: [Good, Lost], transitions: [{from: Good, to: Lost, after: fails, when: not spared}]}
instances:
  first: {type: Part, spared: false}
  part[k in 1..90]: {type: Part, spared: 'if(k == 1, first.lost, part[max(k - 1, 1)].lost)'}
hazards:
  h: first.lost and part[5].lost or atleast(6, part[k].lost for k in 1..90)
";
    let results = support::analyze(chain, Options::new().max_order(2).engine(EngineChoice::Bounds));
    let hazard = &results.hazards[0];
    assert!(hazard.complete_to_order.is_some_and(|order| (2..6).contains(&order)));
    assert_eq!(support::cut_sets(&hazard.results[0]), ["first.fails part[5].fails"]);
    assert_mentions(&results.warnings[0].to_string(), &["complete only up to order"]);
    let [low, high] = hazard.results[0].probability_bounds.unwrap();
    assert!(low < 1e-8 && 0.999e-8 < high);
}

#[test]
fn a_named_cut_set_is_listed_for_every_kind_of_model() {
    let faults = "mission_times: [1]\nfaults: {a: {rate: 1}, b: {rate: 2}, c: {rate: 3}}\n";
    let chart = "chart: {parallel: {
      A: {states: [A0, A1], transitions: [{from: A0, to: A1, after: a}]},
      B: {states: [B0, B1], transitions: [{from: B0, to: B1, after: b}]},
      C: {states: [C0, C1], transitions: [{from: C0, to: C1, after: c}]}}}
hazards: {h: in(A1) and in(B1) or in(C1)}";
    for rest in
        [chart, "hazards: {h: a and b or c}", "gates: {g: {pand: [a, b]}}\nhazards: {h: g or c}"]
    {
        let scratch = Scratch::with("model.yaml", format!("{faults}{rest}"));
        let rows = |arguments: &str| {
            scratch.json(&format!("analyze model.yaml {arguments}"))["hazards"][0]["results"][0]["cut_sets"].clone()
        };
        let (all, named) = (rows(""), rows("--cut-set b,a"));
        assert_eq!((named.as_array().unwrap().len(), &named[0]["events"]), (1, &all[1]["events"]));
        let [found, expected] =
            [&named[0], &all[1]].map(|row| row["probability"].as_f64().unwrap());
        assert_close(found, expected, 1e-8, rest);
        for (wrong, message) in
            [("a,c", "no minimal cut set"), ("a", "no minimal cut set"), ("a,d", "`d`")]
        {
            let run = scratch.run(&format!("analyze model.yaml --cut-set {wrong}"));
            assert_eq!(run.status, 2);
            assert_mentions(&run.err, &[message]);
        }
    }
}

#[test]
fn a_budget_of_a_large_chart_puts_the_hazard_on_its_limit() {
    let text = std::fs::read_to_string(project("tests/data/large/plant.yaml")).unwrap();
    let with_supply = |rate: f64| {
        let text =
            text.replace("supply_fails: {rate: 1e-6}", &format!("supply_fails: {{rate: {rate}}}"));
        Loader::new().set("count", "12").parse("model.yaml", &text).unwrap()
    };
    let options = Options::new().precision(1e-5).curves(false);
    let budgets = with_supply(1e-6).budget(&options, Some(3e-6)).unwrap();
    let supply = budgets.hazards[0].faults.iter().find(|row| row.name == "supply_fails").unwrap();
    let at_the_end =
        with_supply(1e-6 * supply.factors[0][1]).analyze(&options.limit(Some(0))).unwrap();
    assert_close(at_the_end.hazards[0].results[0].probability, 3e-6, 1e-4, supply);
}

#[test]
fn reports_sweeps_and_budgets_show_bounds_as_bounds() {
    let scratch = scratch("steering");
    let common = "model.yaml --engine bounds --gap 0.02";
    let run = scratch.run(&format!("analyze {common} --set n=6 --report r.html --tables tables"));
    assert_eq!(run.status, 0, "{}", run.err);
    assert_mentions(&run.out, &["Probability (bounds)", "is met at 10000 h by the bounds above"]);
    let report = scratch.read("r.html");
    assert_mentions(&report, &["guaranteed bounds", "(approximate): the two rankings", "or more"]);
    assert!(
        !report.replace("isNaN", "").contains("NaN") && !report.contains("would not have misled")
    );
    let sweep = scratch.json(&format!("sweep {common} --vary n=3,6"));
    assert!(sweep["points"][1]["hazards"][0]["results"][0]["probability_bounds"].is_array());
    let budget = scratch.json(&format!("budget {common} --set n=3"));
    assert!(
        budget["hazards"][0]["value"].is_null() && budget["hazards"][0]["value_bounds"].is_array()
    );
}

#[test]
fn no_figure_depends_on_the_threads() {
    let scratch = scratch("steer-by-wire");
    let [one, three] = ["1", "3"].map(|threads| {
        let mut command = scratch.command("analyze model.yaml --format json --limit 20");
        support::Run::of(command.env("RAYON_NUM_THREADS", threads)).out
    });
    assert!(one.contains("truncation") && one == three);
}

#[cfg(target_os = "linux")]
#[test]
fn an_interruption_prints_what_is_known_so_far() {
    use std::os::unix::process::ExitStatusExt;
    use std::process::{Command, Stdio};

    // The tests may run with the signal ignored. A child inherits that, but no handler.
    signal_hook::flag::register_conditional_default(2, std::sync::Arc::new(true.into())).unwrap();
    let scratch = scratch("steering");
    // It has rough bounds soon, and takes minutes over all its cut sets. A slow machine gets longer.
    for seconds in [2, 8, 30] {
        let mut command = scratch.command("analyze model.yaml --set n=75 --gap 1e-9 --limit all");
        let child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        std::thread::sleep(std::time::Duration::from_secs(seconds));
        Command::new("sh").args(["-c", &format!("kill -2 {}", child.id())]).status().unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.signal(), output.stdout.len()), (Some(2), 0));
        if String::from_utf8_lossy(&output.stderr)
            .contains("steering_lost at 10000 h: a probability from")
        {
            return;
        }
    }
    panic!("it printed no bounds");
}

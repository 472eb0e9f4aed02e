//! What the report says, in each of its forms.

use std::collections::HashMap;

use crate::support::{HOSTILE, Scratch, assert_close, assert_mentions, both_by, by};

/// `pipe` alone, or `monitor` and then `pump`, lead to the hazard. `wear` shortens the warm-up, and
/// `lamp` does nothing.
const PLANT: &str = "
parameters: {pipe_rate: 0.001}
mission_times: [1]
faults:
  lamp: {rate: 1}
  wear: {rate: 3}
  monitor: {rate: 1, source: Field data}
  pump: {rate: 2}
  pipe: {rate: pipe_rate}
delays: {warm_up: {rate: 1}}
chart:
  parallel:
    Lamp:
      states: [Lit, Dark]
      transitions: [{from: Lit, to: Dark, after: lamp}]
    Plant:
      states: [Cold, Warm, Blind, Down]
      transitions:
        - {from: Cold, to: Warm, after: warm_up}
        - {from: Cold, to: Warm, after: wear}
        - {from: Warm, to: Blind, after: monitor}
        - {from: Blind, to: Down, after: pump}
        - {from: [Cold, Warm, Blind], to: Down, after: pipe}
hazards: {down: {when: in(Down), at_most: 0.4}}";

const ORDERED: &str = "
mission_times: [1]
faults: {first: {rate: 1, component: Monitor}, second: {rate: 2, component: Pump}}
chart:
  states: [Up, Blind, Down]
  transitions: [{from: Up, to: Blind, after: first}, {from: Blind, to: Down, after: second}]
hazards: {down: {when: in(Down), at_most: 0.5}}";

fn table(scratch: &Scratch, name: &str) -> Vec<HashMap<String, String>> {
    let text = scratch.read(&format!("tables/{name}.csv"));
    csv::Reader::from_reader(text.as_bytes()).deserialize().map(Result::unwrap).collect()
}

/// All that a picture shows, on hover too.
fn texts(scratch: &Scratch, name: &str) -> String {
    let svg = scratch.read(&format!("charts/{name}"));
    let document = roxmltree::Document::parse(&svg).unwrap();
    let texts = document.descendants().filter(|node| node.is_text()).filter_map(|node| node.text());
    texts.collect::<Vec<_>>().join(" ")
}

#[test]
fn the_summary_gives_the_verdict_the_advice_and_the_naive_error() {
    let report = Scratch::with("model.yaml", ORDERED).run("analyze model.yaml --format markdown");
    let (exact, naive) = (both_by(1.0, 2.0, 1.0), by(1.0, 1.0) * by(2.0, 1.0));
    let gain = |first, second| 100.0 * (1.0 - both_by(first, second, 1.0) / exact);
    assert_mentions(
        report.out.split("## Hazard").next().unwrap(),
        &[
            &format!("| down | 1 h | {exact:.5e} | at most 0.5 | met |"),
            "Improve Monitor first",
            &format!("by {:.0} %. Next: Pump ({:.0} %).", gain(0.1, 2.0), gain(1.0, 0.2)),
            &format!("overstates the hazard by {:.0} %", 100.0 * (naive / exact - 1.0)),
            "would call the requirement violated",
        ],
    );
}

#[test]
fn equal_components_are_named_together() {
    let tree = "faults: {a: {probability: 0.1}, b: {probability: 0.1}}\nhazards: {top: a and b}";
    let report = Scratch::with("model.yaml", tree).run("analyze model.yaml --format markdown").out;
    assert_mentions(&report, &["Improve a or b first", "each would lower the risk by 90 %"]);
}

#[test]
fn tables_hold_full_figures() {
    let scratch = Scratch::with("model.yaml", ORDERED);
    scratch.run("analyze model.yaml --tables tables");
    let figure = |name: &str, row: usize, column: &str| -> f64 {
        table(&scratch, &format!("hazard_down-{name}_at_1_h"))[row][column].parse().unwrap()
    };
    assert_close(figure("cut_sets", 0, "Model-based"), both_by(1.0, 2.0, 1.0), 1e-8, "cut set");
    assert_close(figure("cut_sets", 0, "Ratio to hazard"), 1.0, 1e-7, "ratio");
    assert_close(figure("rate_sensitivity", 0, "x 5"), both_by(5.0, 2.0, 1.0), 5e-3, "Monitor");
    assert_close(figure("rate_sensitivity", 1, "x 0.1"), both_by(1.0, 0.2, 1.0), 5e-3, "Pump");
}

#[test]
fn failure_modes_start_with_single_points_and_end_with_the_harmless() {
    let scratch = Scratch::with("model.yaml", PLANT);
    let run = scratch.run("analyze model.yaml --tables tables");
    assert_eq!(run.status, 0, "{}", run.err);
    let rows = table(&scratch, "failure_modes_and_effects");
    let expected = [
        ("pipe", "alone"),
        ("pump", "with 1 other"),
        ("monitor", "with 1 other"),
        ("wear", "makes it likelier"),
        ("lamp", "harmless"),
    ];
    assert_eq!(rows.len(), expected.len());
    for (row, (fault, effect)) in rows.iter().zip(expected) {
        assert!(row["Fault"] == fault && row["Leads to a hazard"].starts_with(effect), "{row:?}");
    }
    assert_eq!([&rows[2]["Rate"], &rows[2]["Source"]], ["1 /h", "Field data (model.yaml:7)"]);
}

#[test]
fn the_record_repeats_the_report_byte_for_byte() {
    let scratch = Scratch::with("model.yaml", PLANT);
    scratch
        .run("analyze model.yaml --set pipe_rate=0.002 --time 0.5 --limit 1 --report first.html");
    let first = scratch.read("first.html");
    // The digest is from Python's `hashlib`.
    assert_mentions(
        &first,
        &[
            "4904d67275fca3e97a79e74630da7566363ac6fdc5ce26f87428705e394da726",
            "<td class=\"text\">pipe_rate</td>",
        ],
    );
    let command = first.split_once("<pre>cutrank ").unwrap().1.split_once("</pre>").unwrap().0;
    let elsewhere = Scratch::with("model.yaml", PLANT);
    elsewhere.command(command).env("RAYON_NUM_THREADS", "1").output().unwrap();
    assert!(elsewhere.read("report.html") == first, "{command}");
}

#[test]
fn diagrams_show_order_lifelines_faults_and_gate_probabilities() {
    let scratch = Scratch::with("model.yaml", ORDERED);
    scratch.run("analyze model.yaml --charts charts");
    let shows = |name: &str, parts: &[&str]| assert_mentions(&texts(&scratch, name), parts);
    shows("down-tree.svg", &["first comes 1st q = 6.32e-1", "second comes 2nd", "P = 4.00e-1"]);
    shows("down-run1.svg", &["Monitor", "Pump", "fault first", "Blind → Down", "Hazard down"]);
    shows("statechart.svg", &["Up", "Blind", "T2 fault second"]);
    shows("down-curves.svg", &["Requirement", "Naive"]);

    let events: Vec<String> = (0..200).map(|number| format!("e{number}")).collect();
    let faults = events.iter().map(|name| format!("{name}: {{probability: 0.001}}"));
    let (faults, gate) = (faults.collect::<Vec<_>>().join(", "), events.join(" or "));
    let tree =
        format!("faults: {{{faults}}}\ngates: {{any: {gate}}}\nhazards: {{top: any and e0}}");
    let scratch = Scratch::with("model.yaml", tree);
    scratch.run("analyze model.yaml --charts charts");
    let sheets = scratch.files("charts").into_iter().filter(|name| name.starts_with("tree"));
    let sheets: Vec<String> = sheets.map(|name| texts(&scratch, &name)).collect();
    assert!(sheets.len() > 1);
    let mut parts: Vec<String> = events.iter().map(|name| format!("{name} q = 1.00e-3")).collect();
    parts.push(format!("any P = {:.2e}", 1.0 - 0.999f64.powi(200)));
    assert_mentions(&sheets.join(" "), &parts.iter().map(String::as_str).collect::<Vec<_>>());
}

#[test]
fn names_stay_text_in_every_form() {
    let scratch = Scratch::with("model.yaml", HOSTILE);
    let run = scratch.run(
        "analyze model.yaml --report report.html --charts charts --chart-format svg,png \
         --tables tables --format open-psa",
    );
    assert_eq!(run.status, 0, "{}", run.err);
    let xml = roxmltree::Document::parse(&run.out).unwrap();
    assert!(xml.descendants().filter_map(|node| node.text()).any(|text| text.ends_with("=1+1")));

    let html = scratch.read("report.html");
    assert!(html.contains("&lt;/script&gt;&lt;b&gt;"));
    assert!(["<b>", "<i>", "\u{1b}", "src="].iter().all(|part| !html.contains(part)));
    assert_eq!(["<script", "</script"].map(|tag| html.matches(tag).count()), [1, 1]);

    let (svg, png): (Vec<_>, Vec<_>) =
        scratch.files("charts").into_iter().partition(|name| name.ends_with(".svg"));
    assert_eq!([svg.len(), png.len()], [html.matches("<svg").count(); 2]);
    assert_mentions(
        &svg.iter().map(|name| texts(&scratch, name)).collect::<String>(),
        &["a,\"b\" & <i>", "../<top>: the two rankings", "Überdruck 弁", "<b>\"x\""],
    );
    let image = std::fs::read(scratch.0.path().join("charts").join(&png[0])).unwrap();
    assert!(image.starts_with(b"\x89PNG"));

    for name in scratch.files("tables") {
        for cell in table(&scratch, name.trim_end_matches(".csv")).iter().flat_map(HashMap::values)
        {
            assert!(!cell.starts_with(['=', '+', '@']), "{name}: {cell}");
        }
    }
    let row = &table(&scratch, "failure_modes_and_effects")[1];
    assert_eq!([&row["Fault"], &row["Component"]], ["'=1+1", "a,\"b\" & <i>"]);

    let markdown = scratch.run("analyze model.yaml --format markdown").out;
    assert_mentions(&markdown, &[r"&lt;/script\>&lt;b\> \*a\* \[b\](c) \| d"]);
    assert!(!markdown.contains('<'));
}

#[test]
fn markdown_links_to_its_pictures() {
    let scratch = Scratch::with("model.yaml", ORDERED);
    std::fs::create_dir(scratch.0.path().join("text")).unwrap();
    scratch.run("analyze model.yaml --report text/report.md --charts charts");
    let report = scratch.read("text/report.md");
    let mut links: Vec<&str> =
        report.split("](../charts/").skip(1).filter_map(|rest| rest.split(')').next()).collect();
    links.sort_unstable();
    assert!(!links.is_empty());
    assert_eq!(links, scratch.files("charts"));
}

#[test]
fn the_summary_names_a_misleading_hazard_that_it_has_no_room_for() {
    let model = ORDERED.replace(
        "{down: {when: in(Down), at_most: 0.5}}",
        "{a: in(Blind), b: not in(Up), down: in(Down)}",
    );
    let report = Scratch::with("model.yaml", model).run("analyze model.yaml --format markdown").out;
    assert_mentions(
        report.split("## Hazard").next().unwrap(),
        &["The naive analysis misleads on down."],
    );
}

#[test]
fn a_requirement_without_a_figure_is_not_determined() {
    let tree = "faults: {a: {probability: unknown}, b: {probability: 0.1}}\nhazards: {top: {when: a or b, at_most: 0.5}}";
    let scratch = Scratch::with("model.yaml", tree);
    assert_eq!(scratch.run("analyze model.yaml --report report.html").status, 1);
    let report = scratch.read("report.html");
    let page = report.split("<script").next().unwrap();
    assert!(
        page.contains("not determined") && !page.contains("too close") && !page.contains("NaN")
    );
}

//! `cutrank sweep`, against closed forms and single analyses.

use cutrank::{Loader, Options, Points};

use crate::support::{Scratch, assert_close, assert_mentions, assert_same, by, project};

const MODEL: &str = "mission_times: [10]\nparameters: {x: 1, y: 0.02}\nfaults: {a: {rate: x}, b: {rate: y}}\nhazards: {h: {when: a or b, at_most: 0.5}}";

#[test]
fn each_point_equals_an_analysis_of_its_own_whether_or_not_the_structure_changes() {
    for (model, grid, count) in [
        (
            "models/odometer-slow-repair.yaml",
            [("monitor_fail", "0.01,0"), ("radar_fail", "0,0.004,0.4")],
            6,
        ),
        ("models/channels.yaml", [("count", "2..3"), ("needed", "1,2")], 4),
        ("models/etcs.yaml", [("tracks", "1"), ("phases", "1,3")], 2),
    ] {
        let (paths, options) = ([project(model)], Options::new().time(5.0).measures([]));
        let points = grid
            .into_iter()
            .try_fold(Points::new(), |points, (name, values)| points.vary(name, values))
            .unwrap();
        let sweep = Loader::new().sweep(&paths, &points, &options).unwrap();
        assert_eq!(sweep.points.len(), count);
        for point in &sweep.points {
            let loader = sweep
                .parameters
                .iter()
                .zip(&point.values)
                .fold(Loader::new(), |loader, (name, value)| loader.set(name, value));
            assert_same(
                &point.hazards[0].results[0],
                &loader.load(&paths).unwrap().analyze(&options).unwrap().hazards[0].results[0],
                1e-8,
            );
        }
    }
}

#[test]
fn a_crossing_is_found_across_a_tie_and_drawn() {
    let scratch = Scratch::with("model.yaml", MODEL);
    let sweep = scratch.json("sweep model.yaml --vary x=2e-4..2:5:log --charts charts");
    for (point, x) in sweep["points"].as_array().unwrap().iter().zip([2e-4, 2e-3, 0.02, 0.2, 2.0]) {
        assert_close(
            point["hazards"][0]["results"][0]["probability"].as_f64().unwrap(),
            by(x + 0.02, 10.0),
            1e-12,
            x,
        );
    }
    assert_eq!(
        sweep["crossings"],
        serde_json::json!([{"hazard": "h", "time": 10.0, "between": [2, 4], "overtaking": ["a"], "overtaken": ["b"]}])
    );
    assert_eq!(scratch.read("charts/h-sweep-10.svg").matches("r=\"8\"").count(), 1);
    let run = scratch.run("sweep model.yaml --vary x=0.01,0.1");
    assert_mentions(
        &run.out,
        &["1 0.01 2.59182e-1 met b", "violated a", "Between points 1 and 2, {a} overtakes {b}."],
    );
    assert_eq!(run.status, 0);
}

#[test]
fn shards_together_are_the_whole() {
    let scratch = Scratch::with("model.yaml", MODEL);
    let rows = |shard: &str| {
        scratch
            .run(&format!("sweep model.yaml --vary x=0..1:3 --vary y=1,2 --format csv {shard}"))
            .out
            .lines()
            .skip(1)
            .map(String::from)
            .collect::<Vec<_>>()
    };
    assert_eq!(rows("").len(), 18);
    for parts in [4, 9] {
        assert_eq!(
            (1..=parts)
                .flat_map(|part| rows(&format!("--shard {part}/{parts}")))
                .collect::<Vec<_>>(),
            rows("")
        );
    }
}

#[test]
fn points_come_from_a_table_as_a_spreadsheet_saves_it() {
    let scratch = Scratch::with("model.yaml", MODEL);
    let expected = scratch.run("sweep model.yaml --vary x=0.5,1.5 --vary y=0.25 --format csv").out;
    for table in [
        "x,y\n0.5,0.25\n1.5,0.25\n",
        "sep=;\nx;y\n0,5;0,25\n1,5;0,25\n",
        "\u{feff}x;y;\r\n;;\r\n0,5;0,25;\r\n\r\n1,5 ; 0,25;\r\n",
        "x\ty\n0.5\t0.25\n\"1.5\"\t0.25",
    ] {
        scratch.write("points.csv", table);
        assert_eq!(
            scratch.run("sweep model.yaml --points points.csv --format csv").out,
            expected,
            "{table}"
        );
    }
    for (table, options, message) in [
        ("x,y\n1,2\n\n3\n", "", "points.csv:4:"),
        ("x,y\n\"1,000\",2\n", "", "thousands separator"),
        ("x\n\"1,000\"\n", "", "thousands separator"),
        ("x;y\n1.000;0,5\n", "", "thousands separator"),
        ("x,z\n1,2\n", "", "cannot set `z`"),
        ("x\n-1\n", "", "at point 1 of the sweep: x = -1"),
        ("x\n1\n\nn/a\n", "--vary y=0.1,0.2", "from points.csv:4"),
        ("x\n", "", "has 0 points"),
        ("x\n1\n", "-o points.csv", "it is an input"),
        ("x\n1\n", "--set x=2", "both set and varied"),
        ("x\n1\n", "--shard 0/2", "no shard 0"),
        ("x\n1\n", "--vary y=0..1:5:log", "no list or range"),
    ] {
        scratch.write("points.csv", table);
        let run = scratch.run(&format!("sweep model.yaml --points points.csv {options}"));
        assert_eq!(run.status, 2, "{table}");
        assert_mentions(&run.err, &[message]);
    }
}

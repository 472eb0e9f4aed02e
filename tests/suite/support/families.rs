//! Statechart models of any size, as JSON. The benchmarks use them too.

use serde_json::{Map, Value, json};

#[derive(Default)]
struct Parts {
    variables: Map<String, Value>,
    faults: Map<String, Value>,
    delays: Map<String, Value>,
    regions: Map<String, Value>,
}

impl Parts {
    /// Adds a region from lines of `from > to | key: value | …`, with `#` standing for `number`
    /// and `@` for the number before it. The first source is the initial state.
    fn region(&mut self, name: &str, number: usize, lines: &[impl AsRef<str>]) {
        let numbered = |text: &str| {
            text.replace('#', &number.to_string())
                .replace('@', &number.saturating_sub(1).to_string())
        };
        let (mut states, mut transitions) = (Vec::new(), Vec::new());
        for line in lines.iter().map(|line| numbered(line.as_ref())) {
            let mut parts = line.split(" | ");
            let (from, to) = parts.next().and_then(|ends| ends.split_once(" > ")).unwrap();
            for state in [from, to].map(String::from) {
                if !states.contains(&state) {
                    states.push(state);
                }
            }
            let keys = [("from", from), ("to", to)]
                .into_iter()
                .chain(parts.filter_map(|part| part.split_once(": ")));
            transitions.push(
                keys.map(|(key, value)| (key.to_owned(), json!(value))).collect::<Map<_, _>>(),
            );
        }
        self.regions.insert(numbered(name), json!({"states": states, "transitions": transitions}));
    }

    fn flags(&mut self, number: usize, names: &[&str]) {
        self.variables.extend(
            names
                .iter()
                .map(|name| (format!("{name}{number}"), json!({"type": "bool", "init": false}))),
        );
    }

    fn model(self, hazard: String) -> String {
        let Self { variables, faults, delays, regions } = self;
        json!({"variables": variables, "faults": faults, "delays": delays, "chart": {"parallel": regions}, "hazards": {"top": hazard}}).to_string()
    }
}

fn rate(rate: f64) -> Value {
    json!({"rate": (rate * 1e9).round() / 1e9})
}

/// Monitored channels, of which `needed` must hide a sensor fault. With `duties`, each is put on
/// light or heavy duty at the start and after every repair.
pub fn channels(count: usize, needed: usize, duties: bool) -> String {
    let mut parts = Parts::default();
    parts.variables.insert("hidden".into(), json!({"type": format!("0..{count}"), "init": 0}));
    for k in 1..=count {
        parts.faults.insert(format!("monitor{k}"), rate(2e-4 * (1.0 + (count - k) as f64 / 3.0)));
        parts
            .delays
            .extend([(format!("repair{k}"), rate(0.05)), (format!("inspect{k}"), rate(0.002))]);
        let modes = if duties {
            vec![("Light", "drift", 1.0), ("Heavy", "shock", 20.0)]
        } else {
            vec![("Good", "sensor", 1.0)]
        };
        let (home, mut lines) = (if duties { "Idle" } else { "Good" }, Vec::new());
        for (mode, fault, factor) in modes {
            parts
                .faults
                .insert(format!("{fault}{k}"), rate(1e-3 * (1.0 + k as f64 / 4.0) * factor));
            lines.extend(duties.then(|| format!("Idle# > {mode}#")));
            lines.extend([
                format!("{mode}# > Down# | after: {fault}#"),
                format!("{mode}# > Blind{mode}# | after: monitor#"),
                format!("Blind{mode}# > {home}# | after: inspect#"),
                format!("Blind{mode}# > Hidden# | after: {fault}# | do: hidden := hidden + 1"),
            ]);
        }
        lines.push(format!("Down# > {home}# | after: repair#"));
        parts.region("Channel#", k, &lines);
    }
    parts.model(format!("hidden >= {needed}"))
}

/// The train hand-over of Böde et al., "Compositional Dependability Evaluation for STATEMATE".
pub fn etcs(tracks: usize, speeds: usize, phases: usize) -> String {
    let mut parts = Parts::default();
    parts.flags(0, &["announce", "grant", "enter"]);
    parts.delays.insert("NEW_TRAIN".into(), json!({"rate": 0.4, "start": ["INIT", "NEW_TRAIN"]}));
    parts.region(
        "Entry",
        0,
        &[
            "NoNewTrain > EntryWaits | after: NEW_TRAIN | do: announce0 := true",
            "EntryWaits > NoNewTrain | when: grant0 | do: enter0 := true; grant0 := false",
            "EntryWaits > Braking0 | label: SYNC",
        ],
    );
    for k in 1..=tracks {
        track(&mut parts, k, speeds, phases);
    }
    parts.region(
        "Exit",
        tracks,
        &[
            "ExitIdle > ExitGranted | when: announce# | do: grant# := true; announce# := false",
            "ExitGranted > ExitIdle | when: enter# | do: enter# := false",
        ],
    );
    parts.model((0..=tracks).map(|k| format!("in(Braking{k})")).collect::<Vec<_>>().join(" or "))
}

fn track(parts: &mut Parts, k: usize, speeds: usize, phases: usize) {
    parts.flags(k, &["announce", "grant", "enter", "entered", "border", "authority", "cleared"]);
    parts
        .variables
        .insert(format!("speed{k}"), json!({"type": format!("0..{}", speeds - 1), "init": 0}));
    parts.faults.insert(format!("LOSS{k}"), rate(0.001));
    parts.delays.insert(format!("RECONNECT{k}"), rate(10.0));
    parts.delays.insert(
        format!("BRAKE_TIMER{k}"),
        json!({"rate": 3, "start": [format!("START{k}")], "break": [format!("BREAK{k}")]}),
    );
    let mut track = Vec::new();
    let mut centre = [
        "NoTrain# > Choosing# | when: announce@ | do: grant@ := true; announce@ := false",
        "Granted# > Busy# | when: enter@ | do: entered# := true; enter@ := false",
        "Busy# > Requested# | when: border# and in(Connected#) | do: announce# := true; border# := false",
        "Requested# > Leaving# | when: grant# and in(Connected#) | do: authority# := true; grant# := false",
        "Leaving# > NoTrain# | when: cleared# | do: enter# := true; cleared# := false",
    ].map(String::from).to_vec();
    for s in 0..speeds {
        parts.delays.insert(
            format!("PASS{k}_{s}"),
            json!({"erlang": {"phases": phases, "rate": phases as f64 * (1.0 + s as f64 / 2.0)}}),
        );
        track.push(format!(
            "Free# > Passing#_{s} | when: entered# and speed# == {s} | do: entered# := false"
        ));
        track.push(format!("Passing#_{s} > AtBorder# | after: PASS#_{s}"));
        centre.push(format!("Choosing# > Granted# | do: speed# := {s}"));
    }
    track.extend(
        [
            "AtBorder# > Waiting# | label: START# | do: border# := true",
            "Waiting# > Braking# | after: BRAKE_TIMER#",
            "Waiting# > Authorised# | when: authority# | do: authority# := false",
            "Authorised# > Free# | label: BREAK# | do: cleared# := true",
        ]
        .map(String::from),
    );
    parts.region("Track#", k, &track);
    parts.region("Centre#", k, &centre);
    parts.region(
        "Radio#",
        k,
        &["Connected# > Lost# | after: LOSS#", "Lost# > Connected# | after: RECONNECT#"],
    );
}

//! Small random statecharts that are made of parts: independent or coupled, alike or nearly so.

use std::fmt::Write;

use fastrand::Rng;

/// What all parts of one model have in common.
struct Design {
    is_coupled: bool,
    has_counter: bool,
    /// Transitions, in which `#` stands for the part's number.
    transitions: Vec<String>,
    sensor_phases: usize,
}

fn pick<'a>(random: &mut Rng, options: &[&'a str]) -> &'a str {
    options[random.usize(..options.len())]
}

fn design(random: &mut Rng) -> Design {
    let is_coupled = random.bool();
    let has_counter = random.u8(..5) == 0;
    let [up, down] = match has_counter {
        true => [", do: lost := lost + 1", ", do: lost := lost - 1"],
        false => ["", ""],
    };
    let guards = ["true", "in(Powered)", "not busy", "in(Powered) or not busy"];
    let guard = if is_coupled { pick(random, &guards) } else { "true" };
    let mut transitions = vec![
        format!("{{from: Good#, to: Down#, after: a#, when: {guard}}}"),
        "{from: Good#, to: Blind#, after: b#}".to_owned(),
        format!("{{from: Blind#, to: Lost#, after: a#{up}}}"),
    ];
    let mut optional = vec![
        (2, "{from: Down#, to: Good#, after: repair#}".to_owned()),
        (3, format!("{{from: Down#, to: Lost#, after: b#{up}}}")),
        (4, format!("{{from: Lost#, to: Good#, after: repair#{down}}}")),
        // A choice, and a state that is left at once.
        (6, "{from: Good#, to: Blind#, after: a#}".to_owned()),
        (9, format!("{{from: Lost#, to: Down#{down}}}")),
        (
            4,
            format!(
                "{{from: Blind#, after: repair#, branches: [{{fault: c#, to: Lost#{up}}}, {{to: Good#, probability: rest}}]}}"
            ),
        ),
    ];
    if is_coupled {
        optional.extend([
            (2, "{from: Blind#, to: Good#, on: tested}".to_owned()),
            (3, format!("{{from: Down#, to: Lost#, when: in(Dark){up}}}")),
            // Choices that all parts make in the same step.
            (5, "{from: Blind#, to: Down#, on: tested}".to_owned()),
            (5, "{from: Down#, to: Good#, after: crew}".to_owned()),
        ]);
    }
    optional.retain(|(odds, _)| random.u8(..*odds) == 0);
    transitions.extend(optional.into_iter().map(|(_, transition)| transition));
    Design {
        is_coupled,
        has_counter,
        transitions,
        sensor_phases: if random.u8(..6) == 0 { 2 } else { 1 },
    }
}

fn hazard(random: &mut Rng, count: usize, has_counter: bool) -> String {
    let each = |term: &str| Vec::from_iter((1..=count).map(|k| term.replace('#', &k.to_string())));
    let lost = each("in(Lost#)");
    let needed = random.usize(1..=count);
    let when = match random.u8(..9) {
        _ if has_counter => format!("lost >= {needed}"),
        0 => format!("count({}) <= {}", each("not in(Lost#)").join(", "), count - needed),
        1 => format!("atleast({needed}, {})", each("in(Lost#) or in(Down#)").join(", ")),
        2 => format!("in(Lost1) and in(Lost2) or {}", lost[2..].join(" and ")),
        3 => format!("in(Lost1) and (in(Lost2) or in(Down1)) or in(Down2) and {}", lost[count - 1]),
        4 => format!("atleast(2, {}) and not in(Blind1)", lost.join(", ")),
        5 => format!("in(Lost1) and in(Lost2) or in(Lost1) and {}", lost[count - 1]),
        _ => format!("atleast({needed}, {})", lost.join(", ")),
    };
    format!("{{when: \"{when}\", settled: {}}}", random.u8(..5) == 0)
}

pub fn model(seed: u64) -> String {
    let random = &mut Rng::with_seed(seed);
    let count = random.usize(3..=4);
    let Design { is_coupled, has_counter, transitions, sensor_phases } = design(random);
    // Alike, in two grades, nearly alike, or all different.
    let spread = random.u8(..5);
    let factor = |k: usize| match spread {
        0 | 1 => 1.0,
        2 => 1.0 + f64::from(k == count),
        3 => 1.0 + 1e-3 * k as f64,
        _ => k as f64,
    };
    let rarity = [1.0, 0.1, 1e-3][random.usize(..3)];
    let odd_one = random.usize(..3 * count);
    let (mut faults, mut delays, mut regions) = (String::new(), String::new(), String::new());
    for k in 1..=count {
        let mut own = transitions.clone();
        // A near miss: one part differs a little, or reads its neighbour.
        match (k == odd_one, random.u8(..3)) {
            (false, _) => {}
            (_, 0) => {
                own[1] = own[1].replace('}', &format!(", when: not in(Down{})}}", k % count + 1))
            }
            (_, 1) => own.push("{from: Down#, to: Blind#, after: b#}".to_owned()),
            _ => own.reverse(),
        }
        let rate = rarity * factor(k);
        let sensor = format!(
            "erlang: {{phases: {sensor_phases}, rate: {}}}, interrupted: resume",
            0.3 * rate
        );
        writeln!(
            faults,
            "  a{k}: {{{sensor}}}\n  b{k}: {{rate: {}}}\n  c{k}: {{probability: 0.1}}",
            0.2 * rate
        )
        .unwrap();
        writeln!(delays, "  repair{k}: {{rate: 1}}").unwrap();
        let region = format!(
            "    P#: {{states: [Good#, Down#, Blind#, Lost#], transitions: [{}]}}\n",
            own.join(", ")
        );
        regions += &region.replace('#', &k.to_string());
    }
    let mut rest = format!("variables: {{lost: {{type: 0..{count}, init: 0}}}}\n");
    if is_coupled {
        let down = Vec::from_iter((1..=count).map(|k| format!("in(Down{k})"))).join(", ");
        writeln!(rest, "events: [tested]\nconditions: {{busy: \"atleast(2, {down})\"}}").unwrap();
        writeln!(faults, "  supply: {{rate: {}}}", 0.1 * rarity).unwrap();
        delays += "  mend: {rate: 2}\n  test: {rate: 0.5}\n  crew: {rate: 1.5}\n";
        regions += "    Supply: {states: [Powered, Dark], transitions: [{from: Powered, to: Dark, after: supply}, \
            {from: Dark, to: Powered, after: mend}]}\n    Tester: {states: [Waiting], transitions: \
            [{from: Waiting, stay: true, after: test, do: send tested}]}\n";
    }
    if random.u8(..6) == 0 {
        let members = Vec::from_iter((1..=count).map(|k| format!("b{k}"))).join(", ");
        rest.extend(
            (spread < 2)
                .then(|| format!("common_causes: {{all: {{members: [{members}], beta: 0.1}}}}\n")),
        );
    }
    let hazard = hazard(random, count, has_counter);
    format!(
        "mission_times: [3]\nfaults:\n{faults}delays:\n{delays}{rest}chart:\n  parallel:\n{regions}hazards: {{h: {hazard}}}\n"
    )
}

//! Models that are long but simple, in which each fault has the rate 1e-6.

fn each(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(line).collect()
}

fn faults(count: usize) -> String {
    format!("mission_times: [1]\nfaults:\n{}", each(count, |k| format!("  e{k}: {{rate: 1e-6}}\n")))
}

/// Each gate joins a fault and the next gate, by these words in turn.
pub fn chain(count: usize, words: [&str; 2]) -> String {
    let gates = each(count - 1, |k| format!("  g{k}: e{k} {} g{}\n", words[k % 2], k + 1));
    format!("{}gates:\n{gates}  g{1}: e{1}\nhazards: {{top: g0}}\n", faults(count), count - 1)
}

pub fn wide_or(count: usize) -> String {
    format!("{}hazards:\n  top: false{}\n", faults(count), each(count, |k| format!(" or e{k}")))
}

pub fn open_psa_chain(count: usize) -> String {
    let link = |k: usize| {
        let next = if k + 1 < count { format!("<gate name='g{}'/>", k + 1) } else { String::new() };
        format!(
            "<define-gate name='g{k}'><or><basic-event name='e{k}'/>{next}</or></define-gate>\
             <define-basic-event name='e{k}'><exponential><float value='1e-6'/><system-mission-time/></exponential></define-basic-event>\n"
        )
    };
    format!(
        "<opsa-mef><define-fault-tree name='t'>{}</define-fault-tree></opsa-mef>",
        each(count, link)
    )
}

pub fn galileo_chain(count: usize) -> String {
    let links = each(count, |k| format!("g{k} or e{k} g{};\ne{k} lambda=1e-6;\n", k + 1));
    format!("toplevel g0;\n{links}g{count} lambda=0;\n")
}

/// A ring of states, from each of which one fault leads to the hazard.
pub fn ring(count: usize) -> String {
    let step = |k: usize| {
        format!(
            "    - {{from: S{k}, to: S{}, after: turn}}\n    - {{from: S{k}, to: Down, after: e0}}\n",
            (k + 1) % count
        )
    };
    let (states, steps) = (each(count, |k| format!("S{k}, ")), each(count, step));
    format!(
        "{}delays: {{turn: {{rate: 1}}}}\nchart:\n  states: [{states}Down]\n  transitions:\n{steps}hazards: {{top: in(Down)}}\n",
        faults(1)
    )
}

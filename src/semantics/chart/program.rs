//! A chart compiled for stepping: all that can be worked out before exploration starts.

use rustc_hash::FxHashMap;

use super::footprint::Footprint;
use super::layout::Layout;
use super::liveness::{Dead, dead_variables};
use crate::diagnostic::Place;
use crate::expr::{Action, Atom, Environment};
use crate::model::chart::{Branch, Chart, Clock, Interrupted, State, Transition, Trigger};

pub(crate) struct Program<'a> {
    pub(super) chart: &'a Chart,
    pub(super) fault_count: usize,
    pub(super) layout: Layout,
    /// The transitions out of each state.
    pub(super) outgoing: Vec<Vec<usize>>,
    /// The branches of all transitions, and last the start of the chart.
    pub(super) arms: Vec<Arm<'a>>,
    /// Where each transition's arms begin, and where the last one's end.
    pub(super) first_arms: Vec<usize>,
    pub(super) inputs: Vec<InputsRead>,
    /// The delays with `start`.
    pub(super) started: Vec<usize>,
    /// The delays that lose their phases when interrupted, with the transitions that name them.
    pub(super) restarting: Vec<(usize, Vec<usize>)>,
    /// The common causes, and the faults that they can strike.
    pub(super) shocks: Vec<usize>,
    pub(super) members: Vec<usize>,
    /// For each transition, the one of those that its branches can draw.
    pub(super) group_demands: Vec<Option<usize>>,
    /// The variables that are reset where they are dead.
    pub(super) dead: Vec<Dead>,
}

/// The inputs that a transition reads.
pub(super) struct InputsRead {
    pub of_guard: Vec<usize>,
    pub of_actions: Vec<usize>,
}

/// What taking one branch of a transition involves. The start of the chart has neither.
pub(super) struct Arm<'a> {
    pub transition: Option<usize>,
    pub branch: Option<&'a Branch>,
    pub trigger: Option<Trigger>,
    pub is_drawn: bool,
    pub place: &'a Place,
    pub actions: &'a [Action],
    /// The states with actions that it may leave, and those that it may enter, outermost first.
    pub exits: Vec<usize>,
    pub entries: Vec<usize>,
    /// Of all those actions.
    pub footprint: Footprint,
    /// Whether the order among the exits, or among the entries, may be open and matter.
    pub has_races: bool,
    /// The delays with `start` that it makes idle, and those that it then starts.
    pub stops: Vec<usize>,
    pub starts: Vec<usize>,
    /// The bits that enter the target, by word, unless history has a say.
    pub enters: Vec<(usize, u64)>,
    pub meets_history: bool,
}

/// What an expression sees.
pub(super) struct View<'a> {
    pub program: &'a Program<'a>,
    pub states: &'a [u64],
    pub variables: &'a [u64],
    pub inputs: &'a [u64],
}

impl Environment for View<'_> {
    #[inline]
    fn read(&self, atom: Atom) -> f64 {
        let Program { chart, layout, .. } = self.program;
        match atom {
            Atom::State(state) => f64::from(layout.is_active(state, self.states)),
            Atom::Variable(v) => {
                chart.variables[v].domain.value(layout.variables[v].get(self.variables))
            }
            Atom::Input(input) => chart.inputs[input].domain.value(self.inputs[input]),
            Atom::Fault(_) | Atom::Gate(_) | Atom::House(_) => {
                unreachable!("a chart declares no such names")
            }
        }
    }
}

/// The delays that each trigger stops, and those that it starts.
type Listeners = FxHashMap<Trigger, (Vec<usize>, Vec<usize>)>;

impl<'a> Program<'a> {
    pub fn new(chart: &'a Chart, fault_count: usize) -> Self {
        let layout = Layout::new(chart);
        let (mut started, mut restarting, mut listeners) =
            (Vec::new(), Vec::new(), Listeners::default());
        for (index, (delay, naming)) in
            chart.delays.iter().zip(chart.transitions_by_delay()).enumerate()
        {
            match &delay.clock {
                Clock::Started { start, stop, .. } => {
                    started.push(index);
                    for &trigger in stop.iter().chain([&Trigger::After(index)]) {
                        listeners.entry(trigger).or_default().0.push(index);
                    }
                    for &trigger in start {
                        listeners.entry(trigger).or_default().1.push(index);
                    }
                }
                Clock::WhileEnabled(Some(Interrupted::Resume)) => {}
                Clock::WhileEnabled(_) if delay.phases() > 1 => restarting.push((index, naming)),
                Clock::WhileEnabled(_) => {}
            }
        }
        let mut outgoing = vec![Vec::new(); chart.states.len()];
        for (index, transition) in chart.transitions.iter().enumerate() {
            outgoing[transition.source].push(index);
        }
        let workshop = Workshop::new(chart, &layout, listeners);
        let (mut arms, mut first_arms, mut inputs) = (Vec::new(), vec![0], Vec::new());
        for (index, transition) in chart.transitions.iter().enumerate() {
            arms.extend(
                transition.branches.iter().map(|branch| workshop.arm(index, transition, branch)),
            );
            let input = |atom| if let Atom::Input(input) = atom { Some(input) } else { None };
            inputs.push(InputsRead {
                of_guard: transition.guard.atoms().into_iter().filter_map(input).collect(),
                of_actions: arms[first_arms[index]..]
                    .iter()
                    .flat_map(|arm| arm.footprint.inputs.clone())
                    .collect(),
            });
            first_arms.push(arms.len());
        }
        arms.push(workshop.start());
        let shocks =
            (0..fault_count).filter(|&fault| !chart.delays[fault].members.is_empty()).collect();
        let members = (0..fault_count).filter(|&fault| layout.struck[fault].bits(1) != 0).collect();
        let demand = |transition: &Transition| {
            transition
                .branches
                .iter()
                .flat_map(|branch| branch.faults.iter().copied())
                .find(|&fault| layout.struck[fault].bits(1) != 0)
        };
        let group_demands = chart.transitions.iter().map(demand).collect();
        Self {
            group_demands,
            dead: Vec::new(),
            chart,
            fault_count,
            layout,
            outgoing,
            arms,
            first_arms,
            inputs,
            started,
            restarting,
            shocks,
            members,
        }
    }

    /// From now on, resets the variables that are dead for a hazard. Gives their number.
    pub fn reset_dead_variables(&mut self, hazard: usize) -> usize {
        self.dead = dead_variables(self.chart, hazard);
        self.dead.len()
    }

    pub(super) fn view<'b>(&'b self, configuration: &'b [u64], inputs: &'b [u64]) -> View<'b> {
        View { program: self, states: configuration, variables: configuration, inputs }
    }

    /// Lists the active states among `root` and its descendants, parents first.
    pub(super) fn active_under(&self, root: usize, configuration: &[u64], active: &mut Vec<usize>) {
        active.clear();
        active.push(root);
        let mut next = 0;
        while let Some(&state) = active.get(next) {
            next += 1;
            let children = &self.chart.states[state].children;
            match self.layout.children[state].get(configuration) {
                0 => active.extend(children),
                position => active.push(children[position as usize - 1]),
            }
        }
    }

    /// The active states of a configuration.
    pub fn active(&self, configuration: &[u64]) -> Vec<usize> {
        let mut active = Vec::new();
        self.active_under(0, configuration, &mut active);
        active
    }
}

impl Arm<'_> {
    pub fn does_the_same_as(&self, other: &Self) -> bool {
        (self.actions, &self.exits, &self.entries) == (other.actions, &other.exits, &other.entries)
    }
}

/// What arms are made from.
struct Workshop<'a, 'b> {
    chart: &'a Chart,
    layout: &'b Layout,
    listeners: Listeners,
    /// The states with exit actions, with entry actions and with a memory, in order.
    exiting: Vec<usize>,
    entering: Vec<usize>,
    remembering: Vec<usize>,
}

impl<'a, 'b> Workshop<'a, 'b> {
    fn new(chart: &'a Chart, layout: &'b Layout, listeners: Listeners) -> Self {
        let those = |test: &dyn Fn(usize) -> bool| {
            (0..chart.states.len()).filter(|&state| test(state)).collect()
        };
        Self {
            chart,
            layout,
            listeners,
            exiting: those(&|state| !chart.states[state].exit.is_empty()),
            entering: those(&|state| !chart.states[state].entry.is_empty()),
            remembering: those(&|state| layout.holders[state].is_some()),
        }
    }

    fn arm(&self, index: usize, transition: &'a Transition, branch: &'a Branch) -> Arm<'a> {
        let chart = self.chart;
        // The child of the scope that holds one end, and all within it, if states change at all.
        let around = |end: usize, states: &[usize]| {
            let children = &chart.states[branch.scope].children;
            let Some(child) = branch
                .target
                .map(|_| children[children.partition_point(|&child| child <= end) - 1])
            else {
                return Vec::new();
            };
            let position = |state: usize| states.partition_point(|&other| other < state);
            states[position(child)..position(chart.states[child].descendants.end)].to_vec()
        };
        let target = branch.target.unwrap_or(transition.source);
        let (stops, starts) =
            transition.trigger.and_then(|t| self.listeners.get(&t)).cloned().unwrap_or_default();
        let entered =
            branch.target.into_iter().flat_map(|target| chart.entered(branch.scope, target));
        let enters = entered
            .map(|state| self.layout.activity[state])
            .map(|(f, value)| (f.word, f.bits(value)));
        Arm {
            transition: Some(index),
            branch: Some(branch),
            trigger: transition.trigger,
            is_drawn: transition.draws(),
            stops,
            starts,
            enters: enters.collect(),
            meets_history: [transition.source, target]
                .into_iter()
                .any(|end| !around(end, &self.remembering).is_empty()),
            ..self.acting(
                around(transition.source, &self.exiting),
                &branch.actions,
                around(target, &self.entering),
                &transition.place,
            )
        }
    }

    fn start(&self) -> Arm<'a> {
        self.acting(Vec::new(), &[], self.entering.clone(), &self.chart.states[0].place)
    }

    fn acting(
        &self,
        exits: Vec<usize>,
        actions: &'a [Action],
        entries: Vec<usize>,
        place: &'a Place,
    ) -> Arm<'a> {
        let states = &self.chart.states;
        let all = exits
            .iter()
            .flat_map(|&s| &states[s].exit)
            .chain(actions)
            .chain(entries.iter().flat_map(|&s| &states[s].entry));
        Arm {
            transition: None,
            branch: None,
            trigger: None,
            is_drawn: false,
            place,
            actions,
            footprint: Footprint::of(all, self.chart.rules),
            has_races: self.have_races(&exits, |state| &state.exit)
                || self.have_races(&entries, |state| &state.entry),
            exits,
            entries,
            stops: Vec::new(),
            starts: Vec::new(),
            enters: Vec::new(),
            meets_history: false,
        }
    }

    fn have_races(&self, states: &[usize], actions: fn(&State) -> &Vec<Action>) -> bool {
        let chart = self.chart;
        let footprints: Vec<Footprint> =
            states.iter().map(|&s| Footprint::of(actions(&chart.states[s]), chart.rules)).collect();
        (0..states.len()).any(|later| {
            (0..later).any(|at| {
                footprints[at].interferes_with(&footprints[later])
                    && chart.are_parallel(states[at], states[later])
            })
        })
    }
}

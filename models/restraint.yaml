format: 1
name: Restraint system in a crash
description: >
  A belt tensioner and a front bag each deploy in two stages, and an external approver must have
  enabled them. Six faults are injected into one crash. After Werner, "Validation and Analysis of
  Formal Methods using an Airbag Control Unit", chapters 2 and 7.
time_unit: ms
mission_times: [500 ms]

# From the thesis: the order of the events, the 60 and 200 ms between stages, the first hazard, and
# the faults of tables 7.1 and 7.2. It withholds the approver, so that is chosen here, as are the
# wait between the impacts and the second hazard.
#
# All timers count the ticks of one clock, so without a fault their order is certain. Separate fitted
# delays could overtake each other, and the hazard would need no fault.
parameters:
  tick: 10 ms
  waiting: 80 ms
  approval: 240 ms

components:
  Clock:
    ports:
      ticks: {out: event}
    delays:
      period: {mean: tick}
    chart:
      states: [Running]
      transitions:
        - {from: Running, stay: true, after: period, do: send ticks}

  # Each impact is announced by Event1, with no time between.
  Crash:
    ports:
      ticks: {in: event}
      event1: {out: event}
      event2: {out: event}
      event3: {out: event}
    variables:
      waited: {type: 0..waiting / tick, init: 0}
    chart:
      states:
        FirstImpact: {entry: send event1}
        Between: {entry: send event2}
        SecondImpact: {entry: send event1}
        Over: {entry: send event3}
      transitions:
        - {from: FirstImpact, to: Between}
        - {from: Between, stay: true, on: ticks, do: waited := waited + 1}
        - {from: Between, to: SecondImpact, when: waited == waiting / tick}
        - {from: SecondImpact, to: Over}

  Approver:
    ports:
      ticks: {in: event}
      request: {in: event}
      enable: {out: bool, is: left > 0}
    variables:
      left: {type: 0..approval / tick, init: 0}
    chart:
      states: [Watching]
      transitions:
        - {from: Watching, stay: true, on: request, do: left := approval / tick}
        - {from: Watching, stay: true, on: ticks, when: left > 0, do: left := left - 1}

  TwoStages:
    parameters:
      gap:
    ports:
      ticks: {in: event}
      trigger: {in: event}
      delay: {out: 0..2 * gap / tick, is: gap / tick}
      fires: {out: bool, is: in(FirstStage) or in(SecondStage)}
    variables:
      waited: {type: 0..2 * gap / tick, init: 0}
    chart:
      states: [Idle, FirstStage, Waiting, SecondStage, Deployed]
      transitions:
        - {from: Idle, to: FirstStage, on: trigger}
        - {from: FirstStage, to: Waiting}
        - {from: Waiting, stay: true, on: ticks, do: waited := waited + 1}
        - {from: Waiting, to: SecondStage, when: waited >= delay, do: waited := 0}
        - {from: SecondStage, to: Deployed}

instances:
  clock: Clock
  crash: {type: Crash, ticks: clock.ticks}
  approver: {type: Approver, ticks: clock.ticks, request: crash.event1}
  belt: {type: TwoStages, gap: 60 ms, ticks: clock.ticks, trigger: crash.event2}
  bag: {type: TwoStages, gap: 200 ms, ticks: clock.ticks, trigger: crash.event3}

injections:
  # Table 7.1, on demand.
  enable_random: {random: approver.enable, on: approver.request, probability: 0.10, lasts: once}
  event1_late: {delay: approver.request, by: {uniform: [0, 5 ms], phases: 2}, probability: 0.10, lasts: once}
  event2_stuck: {omit: belt.trigger, probability: 0.04}
  event3_late: {delay: bag.trigger, by: {uniform: [0, 19 ms], phases: 2}, probability: 0.05, lasts: once}
  # Table 7.2, by rate, for as long as each delay runs.
  belt_noise: {noise: belt.delay, by: 30 ms / tick, rate: 1e-4, when: in(belt.Waiting), until: in(belt.Deployed)}
  bag_noise: {noise: bag.delay, by: 100 ms / tick, rate: 5e-5, when: in(bag.Waiting), until: in(bag.Deployed)}

hazards:
  unapproved_firing: (belt.fires or bag.fires) and not approver.enable
  bag_before_belt: {when: not in(bag.Idle) and not in(belt.Deployed), settled: true}

format: 1
name: ETCS hand-over
description: >
  Trains pass a row of track sections. At each border, the radio block centre must get them an
  authority for the next section in time, over a radio link that can drop out.
  After Böde et al., "Compositional Dependability Evaluation for STATEMATE". With --scheduler step,
  this gives the paper's table V: phases = 1 is its first experiment, and phases = 5 its second.
mission_times: [1, 5, 10]

parameters:
  tracks: 2
  speeds: 2
  phases: 1     # Of the time that a train takes for one section.

components:
  # The handshake between the two sides of a border.
  Border:
    variables:
      announced: {type: bool, init: false}
      granted: {type: bool, init: false}
      crossed: {type: bool, init: false}

  Entry:
    ports:
      ahead: {in: Border}
    delays:
      new_train: {rate: 0.4, start: [INIT, new_train]}
    chart:
      states: [NoTrain, Waiting, Braking]
      transitions:
        - {from: NoTrain, to: Waiting, after: new_train, do: ahead.announced := true}
        - {from: Waiting, to: NoTrain, when: ahead.granted, do: ahead.crossed := true; ahead.granted := false}
        - {from: Waiting, to: Braking, label: no_answer}

  Section:
    ports:
      behind: {in: Border}
      ahead: {in: Border}
    variables:
      speed: {type: 0..speeds - 1, init: 0}
      entered: {type: bool, init: false}
      at_border: {type: bool, init: false}
      authority: {type: bool, init: false}
      cleared: {type: bool, init: false}
    faults:
      loss: {rate: 0.001, description: The radio link drops out}
    delays:
      reconnect: {rate: 10}
      brake_timer: {rate: 3, start: [asks], break: [leaves]}
      passage[s in 0..speeds - 1]: {erlang: {phases: phases, rate: phases * (1 + s / 2)}}
    chart:
      parallel:
        Train:
          states: [Free, "Passing[s in 0..speeds - 1]", AtBorder, Waiting, Authorised, Braking]
          transitions:
            - for: s in 0..speeds - 1
              from: Free
              to: Passing[s]
              when: entered and speed == s
              do: entered := false
            - for: s in 0..speeds - 1
              from: Passing[s]
              to: AtBorder
              after: passage[s]
            - {from: AtBorder, to: Waiting, label: asks, do: at_border := true}
            - {from: Waiting, to: Braking, after: brake_timer}
            - {from: Waiting, to: Authorised, when: authority, do: authority := false}
            - {from: Authorised, to: Free, label: leaves, do: cleared := true}

        Radio:
          states: [Connected, Lost]
          transitions:
            - {from: Connected, to: Lost, after: loss}
            - {from: Lost, to: Connected, after: reconnect}

        Centre:
          states: [NoTrain, Choosing, Granted, Busy, Requested, Leaving]
          transitions:
            - {from: NoTrain, to: Choosing, when: behind.announced, do: behind.granted := true; behind.announced := false}
            # The centre may set any speed. That is the model's open choice.
            - {for: s in 0..speeds - 1, from: Choosing, to: Granted, do: speed := s}
            - {from: Granted, to: Busy, when: behind.crossed, do: entered := true; behind.crossed := false}
            - {from: Busy, to: Requested, when: at_border and in(Connected), do: ahead.announced := true; at_border := false}
            - {from: Requested, to: Leaving, when: ahead.granted and in(Connected), do: authority := true; ahead.granted := false}
            - {from: Leaving, to: NoTrain, when: cleared, do: ahead.crossed := true; cleared := false}

  Exit:
    ports:
      behind: {in: Border}
    chart:
      states: [Idle, Granted]
      transitions:
        - {from: Idle, to: Granted, when: behind.announced, do: behind.granted := true; behind.announced := false}
        - {from: Granted, to: Idle, when: behind.crossed, do: behind.crossed := false}

instances:
  border[k in 0..tracks]: Border
  entry:
    type: Entry
    ahead: border[0]
  track[k in 1..tracks]:
    type: Section
    behind: border[k - 1]
    ahead: border[k]
  exit:
    type: Exit
    behind: border[tracks]

hazards:
  train_brakes: in(entry.Braking) or any(in(track[k].Braking) for k in 1..tracks)

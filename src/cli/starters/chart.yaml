# A statechart model. Change it into your own, and try:
#   cutrank check FILE                  finds mistakes
#   cutrank analyze FILE                ranks the cut sets and components
#   cutrank analyze FILE --set wear=5e-4 --report report.html
format: 1
name: Cooling with a standby pump
mission_times: [1000 h, 1 y]

# Named constants, which --set overrides.
parameters:
  wear: 1e-4 per h

# A component is a type. Each of its instances has its own states, faults and delays.
components:
  Pump:
    parameters:
      failure_rate: wear                  # A default, which an instance may replace.
    ports:
      wanted: {in: bool}                  # Each instance connects this.
      running: {out: bool, is: in(Running)}
    faults:                               # Cut sets are made of these.
      seizes: {rate: failure_rate}
      fails_to_start: {probability: 0.01}
    delays:                               # These take time too, but are no faults.
      repair: {mean: 24 h}
    chart:
      states: [Idle, Running, Broken]     # The first one is active at the start.
      transitions:
        - from: Idle
          when: wanted
          branches:                       # One is drawn.
            - {fault: fails_to_start, to: Broken}
            - {probability: rest, to: Running}
        - {from: Running, to: Idle, when: not wanted}
        - {from: Running, to: Broken, after: seizes}
        - {from: Broken, to: Idle, after: repair}

  Switch:
    ports:
      failure: {in: bool}
      alarm: {out: bool, is: failure}

instances:
  duty: {type: Pump, wanted: true}
  switch: {type: Switch, failure: in(duty.Broken)}
  standby: {type: Pump, wanted: switch.alarm, failure_rate: 2 * wear}

# Faults can also be laid over a model that knows nothing of them.
injections:
  switch_stuck: {stuck: switch.alarm, at: false, rate: 20000 FIT, lasts: {mean: 30 d}}

# What must not happen. With `settled`, the standby pump gets its steps to start first.
hazards:
  no_cooling: {when: not duty.running and not standby.running, settled: true}

format: 1
name: ETCS Level 2 train
description: >
  A train runs from one end of authority to the next. Its computers brake it in time if they have
  the right speed, position and authority, and the driver is the last line of defence. The hazard is
  to pass the danger point.
mission_times: [18 h]

# This stands in for the unpublished model in section 4.2 of Böde et al., "Model Based Importance
# Analysis for Minimal Cut Sets". Structure, behaviour and rates are all chosen here; they describe
# no real train.
parameters:
  wheels: 2
  antennas: 2
  computers: 3

components:
  Train:
    ports:
      trip: {in: bool}
      braked: {in: event}
      passing: {out: event}
      at_limit: {out: event}
      running: {out: bool, is: in(Running)}
      overhauled: {out: bool, is: in(Workshop)}
    delays:
      slow_section: {mean: 90 min}
      fast_section: {mean: 60 min}
      overhaul: {mean: 8 h}
    variables:
      fast: {type: bool, init: false}
    chart:
      states:
        Depot:
        Running:
        AtBalises: {entry: send passing}
        AtLimit: {entry: send at_limit}
        Overrun:
        Workshop: {entry: fast := false}
      transitions:
        # Whenever the train leaves the depot, its service is an open choice. A fast one makes more
        # demands, and its wheels can slide.
        - {from: Depot, to: Running}
        - {from: Depot, to: Running, do: fast := true}
        - {from: Running, to: AtBalises, after: slow_section, when: not fast}
        - {from: Running, to: AtBalises, after: fast_section, when: fast}
        # A transition with a label waits until all other components have finished reacting.
        - {from: AtBalises, to: AtLimit, label: approaches}
        - {from: AtLimit, to: Running, on: braked}
        - {from: AtLimit, to: Overrun, label: runs_on}
        - {from: Running, to: Workshop, when: trip}
        - {from: Workshop, to: Depot, after: overhaul}

  # Passes an event on: a balise, an antenna, the linking check, a modem, a relay or a valve.
  Link:
    ports:
      input: {in: event}
      output: {out: event}
    chart:
      states: [Ready]
      transitions:
        - {from: Ready, stay: true, on: input, do: send output}

  SpeedSensor:
    ports:
      right: {out: bool, is: true}

  # Goes by the majority, and reports any dissent.
  Voter:
    parameters:
      size:
    ports:
      vote[k in 1..size]: {in: bool}
      right: {out: bool, is: 2 * ayes > size}
      dissent: {out: bool, is: ayes > 0 and ayes < size}
    conditions:
      ayes: count(vote[k] for k in 1..size)

  # The position is safe after a telegram, or once the linking check has allowed for its absence.
  BaliseReader:
    ports:
      due: {in: event}
      telegram: {in: event}
      deadline: {in: event}
      used: {in: event}
      position_safe: {out: bool, is: in(Located)}
    chart:
      states: [Located, Expecting]
      transitions:
        - {from: Located, to: Expecting, on: due}
        - {from: Expecting, to: Located, on: [telegram, deadline, used]}

  BlockCentre:
    ports:
      report: {in: event}
      message: {out: event}
      authority_right: {out: bool, is: true}
    chart:
      states: [Serving]
      transitions:
        - {from: Serving, stay: true, on: report, do: send message}

  # Checks each message. A bad one is dropped, and the old authority stands.
  Euroradio:
    ports:
      message: {in: event}
      intact: {in: bool, default: true}
      used: {in: event}
      authority_right: {out: bool, is: not in(Misled)}
    events: [reject]
    chart:
      states: [Sound, Misled]
      transitions:
        - {from: Sound, to: Misled, on: message, when: not intact, do: send reject}
        - {from: Misled, to: Sound, on: reject}
        - {from: Misled, to: Sound, on: used}

  Computer:
    ports:
      inputs_right: {in: bool}
      healthy: {out: bool, is: true}
      right: {out: bool, is: healthy and inputs_right}

  # Acts at the limit if it can: the computers' brake command, or the driver.
  Guard:
    ports:
      at_limit: {in: event}
      able: {in: bool}
      brake: {out: event}
    chart:
      states: [Watching]
      transitions:
        - {from: Watching, stay: true, on: at_limit, when: able, do: send brake}

  Display:
    ports:
      live: {out: bool, is: true}

conditions:
  inputs_right: odometer.right and reader.position_safe and euroradio.authority_right and centre.authority_right

instances:
  train:
    type: Train
    trip: odometer.dissent or voter.dissent
    braked: [emergency_valve.output, service_valve.output]

  # Odometry
  wheel[k in 1..wheels]: SpeedSensor
  radar: SpeedSensor
  odometer:
    type: Voter
    size: wheels + 1
    vote[k in 1..wheels + 1]: if(k <= wheels, wheel[k].right, radar.right)

  # Position
  balise[k in 1..2]: {type: Link, input: train.passing}
  antenna[k in 1..antennas]:
    type: Link
    input: balise[b in 1..2].output
  linking: {type: Link, input: train.passing}
  reader:
    type: BaliseReader
    due: train.passing
    telegram: antenna[k in 1..antennas].output
    deadline: linking.output
    used: train.at_limit

  # Radio
  centre: {type: BlockCentre, report: train.passing}
  modem: {type: Link, input: centre.message}
  euroradio: {type: Euroradio, message: modem.output, used: train.at_limit}

  # On-board computers
  computer[k in 1..computers]: {type: Computer, inputs_right: inputs_right}
  voter:
    type: Voter
    size: computers
    vote[k in 1..computers]: computer[k].right
  supervision: {type: Guard, at_limit: train.at_limit, able: voter.right}
  display: Display
  driver: {type: Guard, at_limit: train.at_limit, able: display.live}

  # Brakes
  relay[k in 1..2]: {type: Link, input: supervision.brake}
  emergency_valve:
    type: Link
    input: relay[k in 1..2].output
  service_valve: {type: Link, input: driver.brake}

injections:
  # These come while the train runs, and stay until its next visit to the workshop.
  wheel_slides[k in 1..wheels]:
    stuck: wheel[k].right
    at: false
    rate: 1e-3
    when: train.running and train.fast
    until: train.overhauled
  radar_misreads: {stuck: radar.right, rate: 5e-4, <<: &latent {at: false, when: train.running, until: train.overhauled}}
  odometer_blind: {stuck: odometer.dissent, fit: 20000, <<: *latent}
  computer_errs[k in 1..computers]: {stuck: "computer[k].healthy", fit: 50000, <<: *latent}
  voter_blind: {stuck: voter.dissent, fit: 5000, <<: *latent}
  display_freezes: {stuck: display.live, mttf: 1 y, <<: *latent}
  antenna_deaf[k in 1..antennas]:
    omit: antenna[k].input
    mttf: 5 y
    when: train.running
    until: train.overhauled

  # These hit one demand.
  balise_silent[k in 1..2]: {omit: "balise[k].input", probability: 1e-4, lasts: once}
  linking_fails: {omit: linking.input, probability: 1e-3, lasts: once}
  centre_errs: {stuck: centre.authority_right, at: false, on: centre.report, probability: 1e-8, until: train.running}
  message_corrupt: {stuck: euroradio.intact, at: false, on: modem.input, probability: 1e-4, until: train.running}
  check_misses: {omit: euroradio.reject, probability: 1e-5, lasts: once}
  relay_welded[k in 1..2]: {omit: "relay[k].input", probability: 1e-4, lasts: once}
  emergency_valve_sticks: {omit: emergency_valve.input, probability: 1e-7, lasts: once}
  service_valve_sticks: {omit: service_valve.input, probability: 1e-5, lasts: once}
  driver_misses: {omit: driver.at_limit, probability: 1e-2, lasts: once}

common_causes:
  wet_rail: {members: ["wheel_slides[k in 1..wheels]"], beta: 0.2}

hazards:
  overrun: in(train.Overrun)

# tank.yaml, with the error model of sensor.aadl written in YAML.
format: 1
name: Tank with two level sensors
description: >
  Filling stops when either sensor reads high. A sensor that has drifted reads too low, and one
  that is dead reads nothing; the operator stops filling once both are known to be dead.
mission_times: [1 y]

components:
  Sensor:
    ports:
      reading: {out: 0..9, is: 8}
  level_sensor:
    ports:
      power_NoPower: {in: bool}
      reading_NoValue: {out: bool, is: in(Dead)}
    faults:
      Glitch: {rate: 2e-4}
      Drift: {rate: 5e-5}
    delays:
      Calibration: {rate: 2e-3}
    chart:
      states: [Sound, Drifted, Dead]
      transitions:
        - from: Sound
          after: Glitch
          branches: [{probability: 0.1, to: Dead}, {probability: 0.9, stay: true}]
        - {from: Sound, to: Drifted, after: Drift}
        - {from: Drifted, to: Sound, after: Calibration}
        - {from: Drifted, to: Dead, after: Glitch}
        - {from: [Sound, Drifted], to: Dead, when: power_NoPower}

faults:
  supply_fails: {rate: 1e-6}
delays:
  filling: {mean: 1 w}

chart:
  parallel:
    Supply:
      states: [Powered, Unpowered]
      transitions: [{from: Powered, to: Unpowered, after: supply_fails}]
    Tank:
      states: [InUse, Closed, Overfilled]
      transitions:
        - {from: InUse, to: Closed, when: "all(errors[k].reading_NoValue for k in 1..2)"}
        - {from: InUse, to: Overfilled, after: filling, when: "all(sensor[k].reading < 8 for k in 1..2)"}

instances:
  sensor[k in 1..2]: Sensor

injections:
  errors[k in 1..2]:
    automaton: level_sensor
    into: sensor[k]
    power_NoPower: k == 1 and in(Unpowered)
    overrides:
      Drifted: {reading: reading - 2}
      Dead: {reading: 0}

hazards:
  overfilled: in(Overfilled)

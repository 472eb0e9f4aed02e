format: 1
name: Sensor-filter data acquisition
description: >
  A value is read by a sensor and passed through a filter. Each has a spare, to which a monitor
  switches when the output leaves its range. After the COMPASS tutorial.
mission_times: [76 h, 512 h]

# From the slides: the structure, the sensor's error automaton with its rates, and the stuck values.
# Chosen here: the ranges, the filter's rates, and that a spare does not age before it is used.
# The slides give a drifted sensor and a degraded filter no effect on the output, and nor does this.

types:
  Value: 0..30

components:
  # The nominal design, which knows nothing of faults.
  Sensor:
    ports:
      output: {out: Value, is: 5}

  Filter:
    ports:
      input: {in: Value}
      output: {out: Value, is: 2 * input}

  Pair:
    ports:
      switch: {in: event}
      first: {in: Value}
      second: {in: Value}
      output: {out: Value, is: "if(in(Primary), first, second)"}
    chart:
      states: [Primary, Backup]
      transitions:
        - {from: Primary, to: Backup, on: switch}

  Monitor:
    ports:
      is_anomalous: {in: bool}
      switch: {out: event}
    chart:
      states: [Watching, Switching, Switched, Alarm]
      transitions:
        - {from: Watching, to: Switching, when: is_anomalous, do: send switch}
        - {from: Switching, to: Switched}
        - {from: Switched, to: Alarm, when: is_anomalous}

  # The error automata.
  SensorFailures:
    ports:
      in_use: {in: bool}
    faults:
      drift: {rate: 0.083}
      die: {rate: 0.00001}
      die_by_drift: {rate: 0.00015}
    chart:
      states: [OK, Drifted, Dead]
      transitions:
        - {from: OK, to: Dead, after: die, when: in_use}
        - {from: OK, to: Drifted, after: drift, when: in_use}
        - {from: Drifted, to: Dead, after: die_by_drift}

  FilterFailures:
    ports:
      in_use: {in: bool}
    faults:
      degrade: {rate: 0.01}
      die: {rate: 0.00005}
      die_by_degrading: {rate: 0.0003}
    chart:
      states: [OK, Degraded, Dead]
      transitions:
        - {from: OK, to: Dead, after: die, when: in_use}
        - {from: OK, to: Degraded, after: degrade, when: in_use}
        - {from: Degraded, to: Dead, after: die_by_degrading}

instances:
  sensor[k in 1..2]: Sensor
  sensors:
    type: Pair
    first: sensor[1].output
    second: sensor[2].output
    switch: sensor_monitor.switch
  filter[k in 1..2]: {type: Filter, input: sensors.output}
  filters:
    type: Pair
    first: filter[1].output
    second: filter[2].output
    switch: filter_monitor.switch
  sensor_monitor: {type: Monitor, is_anomalous: sensors.output > 5}
  filter_monitor: {type: Monitor, is_anomalous: filters.output == 0}

injections:
  sensor_error[k in 1..2]:
    automaton: SensorFailures
    into: sensor[k]
    in_use: k == 1 or in(sensors.Backup)
    overrides:
      Dead: {output: 15}
  filter_error[k in 1..2]:
    automaton: FilterFailures
    into: filter[k]
    in_use: k == 1 or in(filters.Backup)
    overrides:
      Dead: {output: 0}

hazards:
  sensors_or_filters_die: in(sensor_monitor.Alarm) or in(filter_monitor.Alarm)

# The slides' properties, for `cutrank ask`. They give a time for the last two only.
conditions:
  a_sensor_fails: any(in(sensor_error[k].Dead) for k in 1..2)
  a_filter_fails: any(in(filter_error[k].Dead) for k in 1..2)

questions:
  sensor_or_filter_fails: {reach: a_sensor_fails or a_filter_fails, within: 512 h}
  sensor_fails: {reach: a_sensor_fails, within: 512 h}
  sensor[k in 1..2].fails: {reach: "in(sensor_error[k].Dead)", within: 512 h}
  filters_fail_twice: {reach: "in(filter_error[1].Dead) and in(filter_error[2].Dead)", within: 512 h}
  monitor_always_reacts:
    stay: not a_filter_fails or in(filters.Backup)
    settled: true
  sensors_or_filters_die:
    reach: in(sensor_monitor.Alarm) or in(filter_monitor.Alarm)
    within: 76 h
  sensor2_before_filter2:
    reach: in(sensor_error[2].Dead)
    avoid: in(filter_error[2].Dead)
    within: 512 h

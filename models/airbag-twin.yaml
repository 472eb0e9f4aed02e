# airbag.uml, written in YAML.
format: 1
name: Airbag controller
semantics: uml
mission_times: [100]

inputs:
  road: 0..2    # From 3 on, it would look like a crash.
variables:
  level: {type: 0..3, init: 0}
conditions:
  looks_critical: (road >= 3 or in(MainStuck)) and (road >= 3 or in(SafetyStuck))
events: [arm, enable, fire]

faults:
  runaway: {rate: 1e-5, component: Controller}
  main_stuck: {rate: 1e-5, component: Sensors}
  safety_stuck: {rate: 1e-5, component: Sensors}
  fet_shorted: {rate: 5e-6, component: Fet}
  fasic_shorted: {rate: 5e-6, component: Fasic}
delays:
  tick: {mean: 1 min}

chart:
  parallel:
    Controller:
      states:
        Normal:
          states:
            Idle:
            Evaluate:
            Crash: {entry: send arm; send enable; send fire}
        Runaway: {entry: send enable; send arm; send fire}
    MainSensor: {states: [MainSound, MainStuck]}
    SafetySensor: {states: [SafetySound, SafetyStuck]}
    Fet: {states: [Open, Closed]}
    Fasic: {states: [Safe, Armed, Fired]}
  transitions:
    - {from: Idle, to: Evaluate, after: tick}
    - {from: Evaluate, to: Idle, when: not looks_critical, do: level := 0}
    - {from: Evaluate, to: Idle, when: looks_critical and level < 2, do: level := level + 1}
    - {from: Evaluate, to: Crash, when: looks_critical and level == 2}
    - {from: Normal, to: Runaway, after: runaway}
    - {from: MainSound, to: MainStuck, after: main_stuck}
    - {from: SafetySound, to: SafetyStuck, after: safety_stuck}
    - {from: Open, to: Closed, on: enable}
    - {from: Open, to: Closed, after: fet_shorted}
    - {from: Safe, to: Armed, on: arm}
    - {from: Armed, to: Fired, on: fire}
    - {from: Safe, to: Fired, after: fasic_shorted}

hazards:
  inadvertent_deployment: in(Closed) and in(Fired)

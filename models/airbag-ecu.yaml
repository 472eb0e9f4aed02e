format: 1
name: Airbag control unit
description: >
  The airbag must not deploy unless there is a crash. Two sensors must agree in three evaluations
  before the microcontroller arms the firing circuit (FASIC), enables its power switch (FET) and fires.
  After Beer et al., "Quantitative Safety Analysis of Non-Deterministic System Architectures",
  which gives 9.98e-4 for 100 h.
semantics: uml
mission_times: [100 h]

# From the paper: the microcontroller's states, its failure pattern, and that pattern's rate.
# Chosen here: the sensors, the FET and the FASIC, with their rates. The real cycle is 20 ms; this
# one is the paper's time step, and only decides how soon two stuck sensors take effect.
parameters:
  cycle: 1 min

types:
  Acceleration: 0..4    # From 3 on, it looks like a crash.

inputs:
  road: 0..2            # Any driving short of a crash.

components:
  Sensor:
    ports:
      felt: {in: Acceleration}
      reading: {out: Acceleration, is: felt}

  MicroController:
    ports:
      main: {in: Acceleration}
      safety: {in: Acceleration}
      arm: {out: event}
      enable: {out: event}
      fire: {out: event}
    variables:
      level: {type: 0..3, init: 0}
      critical: {type: bool, init: false}
    faults:
      runaway: {rate: 1e-5, description: The program runs into the firing sequence}
    delays:
      tick: {mean: cycle}
    chart:
      states:
        Normal:
          states:
            Idle:
            EvaluateCrash:
              states:
                Evaluation:
                NotCritical: {entry: level := 0}
                MainCritical:
                SafetyCritical: {entry: level := level + 1}
                CrashSeen: {entry: critical := true}
                Done:
              transitions:
                - {from: Evaluation, to: NotCritical, when: main < 3}
                - {from: Evaluation, to: MainCritical, when: main >= 3}
                - {from: MainCritical, to: SafetyCritical, when: safety >= 3}
                - {from: MainCritical, to: Done, when: safety < 3}
                - {from: SafetyCritical, to: CrashSeen, when: level >= 3}
                - {from: SafetyCritical, to: Done, when: level < 3}
                - {from: [NotCritical, CrashSeen], to: Done}
            Crash:
              states:
                Arming: {entry: send arm}
                Enabling: {entry: send enable}
                Firing: {entry: send fire}
              transitions:
                - {from: Arming, to: Enabling}
                - {from: Enabling, to: Firing}
          transitions:
            - {from: Idle, to: EvaluateCrash, after: tick}
            - {from: Done, to: Idle, when: not critical}
            # Inner transitions come first, so the evaluation runs to its end before this one.
            - {from: EvaluateCrash, to: Crash, when: critical}
        Failed: {entry: send enable; send arm; send fire}
      transitions:
        - {from: Normal, to: Failed, after: runaway}

  Fet:
    ports:
      enable: {in: event}
      conducts: {out: bool, is: in(Closed)}
    chart:
      states: [Open, Closed]
      transitions:
        - {from: Open, to: Closed, on: enable}

  Fasic:
    ports:
      arm: {in: event}
      fire: {in: event}
      powered: {in: bool}
      driving: {out: bool, is: in(Fired)}
      ignites: {out: bool, is: driving and powered}
    chart:
      states: [Safe, Armed, Fired]
      transitions:
        - {from: Safe, to: Armed, on: arm}
        - {from: Armed, to: Fired, on: fire}

instances:
  main_sensor: {type: Sensor, felt: road}
  safety_sensor: {type: Sensor, felt: road}
  controller: {type: MicroController, main: main_sensor.reading, safety: safety_sensor.reading}
  fet: {type: Fet, enable: controller.enable}
  fasic: {type: Fasic, arm: controller.arm, fire: controller.fire, powered: fet.conducts}

injections:
  main_stuck_high: {stuck: main_sensor.reading, at: 4, rate: 1e-5}
  safety_stuck_high: {stuck: safety_sensor.reading, at: 4, rate: 1e-5}
  fet_shorted: {stuck: fet.conducts, at: true, rate: 5e-6}
  fasic_shorted: {stuck: fasic.driving, at: true, rate: 5e-6}

hazards:
  inadvertent_deployment: fasic.ignites

format: 1
name: Train odometer controller, slow repair
description: >
  Two redundant speed sensors with transient faults, watched by a monitor that can itself fail.
  This is odometer.yaml with the second parameter set of Table 1, where the naive ranking misleads.
  After Böde, Peikenkamp, Rakow and Wischmeyer, "Model Based Importance Analysis for Minimal Cut Sets".
time_unit: h
mission_times: [10, 100, 1000]

parameters:
  monitor_fail: 0.01
  radar_fail: 0.04
  wheel_fail_fast: 0.003
  wheel_fail_slow: 0.3
  wheel_recover: 0.001
  radar_recover: 0.002

inputs:
  speed_fast: bool

variables:
  wsensor: {type: bool, init: true}  # what the rest of the train believes of each sensor
  rsensor: {type: bool, init: true}

faults:
  WAIT_MON_FAIL: {rate: monitor_fail, component: Monitor}
  WAIT_R_FAIL: {rate: radar_fail, component: Radar sensor}
  WAIT_W_FAIL_F: {rate: wheel_fail_fast, component: Wheel sensor}
  WAIT_W_FAIL_S: {rate: wheel_fail_slow, component: Wheel sensor}

delays:
  WAIT_W_OK: {rate: wheel_recover}
  WAIT_R_OK: {rate: radar_recover}

chart:
  parallel:
    Wheelsensor:
      states: [WOK, Fast, Slow, WF]
      transitions:
        - {from: WOK, to: Fast, when: speed_fast}
        - {from: WOK, to: Slow, when: not speed_fast}
        - {from: Fast, to: WF, after: WAIT_W_FAIL_F}
        - {from: Slow, to: WF, after: WAIT_W_FAIL_S}
        - {from: WF, to: WOK, after: WAIT_W_OK}

    Radarsensor:
      states: [ROK, RF]
      transitions:
        - {from: ROK, to: RF, after: WAIT_R_FAIL}
        - {from: RF, to: ROK, after: WAIT_R_OK}

    Monitor:
      states:
        Watching:
          parallel:
            WheelCheck:
              states: [WheelGood, WheelBad]
              transitions:
                - {from: WheelGood, to: WheelBad, when: in(WF), do: "wsensor := false"}
                - {from: WheelBad, to: WheelGood, when: not in(WF), do: "wsensor := true"}
            RadarCheck:
              states: [RadarGood, RadarBad]
              transitions:
                - {from: RadarGood, to: RadarBad, when: in(RF), do: "rsensor := false"}
                - {from: RadarBad, to: RadarGood, when: not in(RF), do: "rsensor := true"}
        Brake:
        MonitorFailed:
      transitions:
        - {from: Watching, to: Brake, when: not wsensor and not rsensor}
        - {from: Watching, to: MonitorFailed, after: WAIT_MON_FAIL}

hazards:
  undetected_sensor_fault:
    when: not in(Brake) and (in(WF) and wsensor or in(RF) and rsensor)
    settled: true

format: 1
name: Cooling with a shared standby pump
description: >
  Two loops share one standby pump, which has a supply of its own. A cold backup takes over from the
  controller, unless the switch has failed before. The rates are chosen for this example.
mission_times: [1000]

faults:
  pump_a: {rate: 1e-4}
  pump_b: {rate: 1e-4}
  standby_pump: {rate: 1e-4, dormancy: 0.1}
  supply: {rate: 1e-5}
  main_controller: {rate: 5e-5}
  backup_controller: {rate: 5e-5, dormancy: 0}
  switch: {rate: 2e-5}

gates:
  no_flow: loop_a and loop_b
  loop_a: {spare: [pump_a, standby_pump]}
  loop_b: {spare: [pump_b, standby_pump]}
  no_control: controllers or switch_too_late
  controllers: {spare: [main_controller, backup_controller]}
  switch_too_late: {pand: [switch, main_controller]}

dependencies:
  blackout: {trigger: supply, fails: [pump_a, pump_b]}

hazards:
  no_cooling: no_flow or no_control

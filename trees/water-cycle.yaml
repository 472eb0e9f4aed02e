format: 1
name: Water cycle, as a static tree
description: >
  The usual reading of models/water-cycle.yaml: any of its four faults is the top event.
mission_times: [100 h, 1000 h]

faults:
  sensor_failure: {rate: 1e-4}
  pump_failure: {rate: 2e-4}
  power_failure: {rate: 5e-4}
  tank_bursts: {rate: 1e-3}

hazards:
  any_failure: sensor_failure or pump_failure or power_failure or tank_bursts

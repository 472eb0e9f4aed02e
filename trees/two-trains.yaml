format: 1
name: Two trains of a valve and a pump
description: >
  Pumps and valves each share a common cause, and each pump is out for a day in the year.

house_events:
  pump_a_out: false
  pump_b_out: false

faults:
  valve_a: {probability: 0.1}
  valve_b: {probability: 0.1}
  pump_a: {probability: 0.1}
  pump_b: {probability: 0.1}

common_causes:
  pumps: {members: [pump_a, pump_b], beta: 0.2}
  valves: {members: [valve_a, valve_b], beta: 0.2}

alignments:
  maintenance:
    normal: {fraction: 1 - 48 / 8760}
    pump a: {fraction: 24 / 8760, set: {pump_a_out: true}}
    pump b: {fraction: 24 / 8760, set: {pump_b_out: true}}

gates:
  train_a: valve_a or pump_a or pump_a_out
  train_b: valve_b or pump_b or pump_b_out

hazards:
  no_flow: train_a and train_b

format: 1
name: Water cycle
description: >
  A sensor switches a pump to keep a tank between two pressures, and a consumer draws on the tank.
  Most faults are repaired before the tank has run dry or burst, which the static OR of the four
  faults in trees/water-cycle.yaml cannot show. After Werner, "Validation and Analysis of Formal
  Methods using an Airbag Control Unit", chapter 9.
mission_times: [100 h, 1000 h]

# From the thesis: the parts, their four faults, and that all but the tank are repaired. It gives no
# rates, so all are chosen here, as is the coarser scale of pressure. A running pump keeps up with
# the consumer.
parameters:
  low: 4
  high: 8

types:
  Pressure: 0..high + 1

components:
  Supply:
    ports:
      power: {out: bool, is: true}

  Sensor:
    ports:
      pressure: {in: Pressure}
      power: {in: bool}
      switch: {out: bool, is: in(On)}
    chart:
      states: [Off, On]
      transitions:
        - {from: Off, to: On, when: power and pressure <= low}
        - {from: On, to: Off, when: power and pressure >= high}

  Pump:
    ports:
      switch: {in: bool}
      power: {in: bool}
      delivers: {out: bool, is: switch and power}

  Consumer:
    ports:
      draws: {out: event}
      pressure: {in: Pressure}
      is_fed: {in: bool}
    delays:
      need: {mean: 2 h}
    chart:
      states: [Served, Dry]
      transitions:
        - {from: Served, stay: true, after: need, when: not is_fed and pressure > 0, do: send draws}
        - {from: Served, to: Dry, after: need, when: not is_fed and pressure == 0}

  Tank:
    ports:
      inflow: {in: bool}
      outflow: {in: event}
      pressure: {out: Pressure, init: high}
    faults:
      bursts: {rate: 1e-3, description: The tank gives way above the upper pressure}
    delays:
      filling: {mean: 1 h}
    chart:
      states: [Intact, Burst]
      transitions:
        - {from: Intact, stay: true, after: filling, when: inflow and pressure <= high, do: pressure := pressure + 1}
        - {from: Intact, stay: true, on: outflow, do: pressure := pressure - 1}
        - {from: Intact, to: Burst, after: bursts, when: pressure > high, do: pressure := 0}

instances:
  supply: Supply
  sensor: {type: Sensor, pressure: tank.pressure, power: supply.power}
  pump: {type: Pump, switch: sensor.switch, power: supply.power}
  tank: {type: Tank, inflow: pump.delivers, outflow: consumer.draws}
  consumer: {type: Consumer, pressure: tank.pressure, is_fed: pump.delivers}

injections:
  sensor_failure: {stuck: sensor.switch, rate: 1e-4, lasts: {mean: 8 h}}
  pump_failure: {stuck: pump.delivers, at: false, rate: 2e-4, lasts: {mean: 6 h}}
  power_failure: {stuck: supply.power, at: false, rate: 5e-4, lasts: {mean: 1 h}}

hazards:
  burst_tank: in(tank.Burst)
  dry_consumer: in(consumer.Dry)

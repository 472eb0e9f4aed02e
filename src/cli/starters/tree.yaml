# A fault tree. Change it into your own, and try:
#   cutrank check FILE                  finds mistakes
#   cutrank analyze FILE                ranks the cut sets and components
#   cutrank analyze FILE --set wear=5e-4 --report report.html
format: 1
name: Cooling with two pumps
mission_times: [1000 h, 1 y]

# Named constants, which --set overrides.
parameters:
  wear: 1e-5 per h

# The basic events. Each has one distribution; `component` groups them in the ranking.
faults:
  pump_a: {rate: wear, component: Pump A}
  pump_b: {rate: wear, component: Pump B}
  valve_b: {probability: 0.01, component: Pump B, description: Fails to open on demand}
  supply: {mttf: 200 y}
  pipe: {weibull: {scale: 40 y, shape: 2}}

# A share of the pumps' failures hits both at once.
common_causes:
  pumps: {members: [pump_a, pump_b], beta: 0.05}

# Conditions over faults and other gates, with `and`, `or`, `not` and `atleast(k, a, b, c)`.
gates:
  train_b_lost: pump_b or valve_b
  no_flow: pump_a and train_b_lost

# The top events. Each is analysed on its own.
hazards:
  no_cooling: no_flow or supply or pipe

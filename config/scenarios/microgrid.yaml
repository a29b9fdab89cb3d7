# The paper's microgrid study: four droop-controlled inverters. Powers and voltages are per unit.
model: microgrid
period: 0.01
duration: 2
droop: {active: 2.43, reactive: 0.2, time_constant: 0.5}

buses:  # a load is [active, reactive]; the first inverter balances the rest, at angle 0
  - {name: "0", inverter: {voltage: 1}, load: [0.3161583605, 0.0228904598]}
  - {name: "1", inverter: {voltage: 1, power: 0.1}, load: [0.4295737646, 0.0833167008]}
  - {name: "4", inverter: {voltage: 1, power: 0.2}}
  - {name: "5", inverter: {voltage: 1, power: 0.35}}
lines:  # an impedance is [resistance, reactance]
  - {between: ["0", "1"], impedance: [0.025, 0.087]}
  - {between: ["0", "4"], impedance: [0.025, 0.087]}
  - {between: ["4", "5"], impedance: [0.025, 0.087]}

# From here on, values are measured from the equilibrium. Only the voltage limits are the paper's.
# The certificates cover these ranges: after changing one, or the network, run `dsa synthesize`.
limits: {voltage: [-0.4, 0.2], angle: [-0.25, 0.25], frequency: [-3, 3]}
inputs: {active: [-8, 8], reactive: [-8, 8]}
disturbance_bounds: {active: [-0.5, 0.5], reactive: [-3, 2]}

disturbance:  # added to the set-points; one number for all inverters, or {bus: number}
  - {at: 0.1, reactive: 2}

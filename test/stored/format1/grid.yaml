model: microgrid
duration: 0.05
droop: {active: 2.43, reactive: 0.2, time_constant: 0.5}
buses:
  - {name: a, inverter: {}, load: [0.3, 0.1]}
  - {name: b, inverter: {power: 0.1}}
lines: [{between: [a, b], impedance: [0.025, 0.087]}]
limits: {voltage: [-0.4, 0.2], angle: [-0.25, 0.25], frequency: [-3, 3]}
inputs: {active: [-8, 8], reactive: [-8, 8]}
disturbance_bounds: {active: [-0.5, 0.5], reactive: [-3, 2]}
disturbance: [{at: 0, reactive: 2}]

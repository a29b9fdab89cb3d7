# Two rovers on one circle, in opposite directions, under the controller in orbit.py.
model: turtlebot3_burger
controller: orbit:Orbit
duration: 30
robots:
  - {name: a, start: [1, 0, 1.5708], controller_options: {speed: 0.15}}
  - {name: b, start: [-1, 0, 1.5708], controller_options: {speed: -0.15}}

duration: 0.3
fence: [[-3, -2], [3, -2], [3, 2], [-3, 2]]
obstacles:
  - {center: [0, 1.5], radius: 0.2}
  - [[2, 1], [2.5, 1], [2.5, 1.5]]
link: {delay: 0.01, loss: 0.1}
faults: [{kind: blind, robots: [dot], start: 0.2}]
robots:
  - {name: tb, model: turtlebot3_burger, start: [-0.4, 0, 0], waypoints: [[1, 0]]}
  - {name: dot, start: [0.4, 0], waypoints: [[-1, 0]], controller_options: {gain: 2}}

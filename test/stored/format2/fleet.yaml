map: room.yaml
duration: 0.4
faults: [{kind: push, robots: [dot], start: 0.2, offset: [0, 0.1]}]
robots:
  - name: tb
    model: turtlebot3_burger
    heading_error: 0.02
    heading_drift: 0.01
    start: [-1, 0, 0]
    waypoints: [[0, 0.1]]
  - {name: dot, start: [0.6, 0]}

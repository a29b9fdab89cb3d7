# Four TurtleBot3 Burgers cross four columns of way-points. Left alone, they collide.
model: turtlebot3_burger
controller: waypoint
duration: 120
robots:  # start is x, y and an optional yaw, in the shared frame
  - {name: r0, start: [-2, -0.9, 0], waypoints: [[-1, -0.3], [0, 0.9], [1, 0.3], [2, -0.9]]}
  - {name: r1, start: [-2, -0.3, 0], waypoints: [[-1, -0.9], [0, 0.3], [1, 0.9], [2, -0.3]]}
  - {name: r2, start: [-2, 0.3, 0], waypoints: [[-1, 0.9], [0, -0.3], [1, -0.9], [2, 0.3]]}
  - {name: r3, start: [-2, 0.9, 0], waypoints: [[-1, 0.3], [0, -0.9], [1, -0.3], [2, 0.9]]}

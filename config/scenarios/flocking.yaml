# The paper's flocking study: 15 agents under the Reynolds rules, from starts drawn by --seed.
model: point
controller: reynolds
period: 0.1
duration: 50
max_speed: 2.5
max_accel: 5
min_distance: 2
sensing_radius: 4
random_starts: {count: 15, box: [[-10, -10], [10, 10]], speed: 1}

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
# For policy `certified`. Reynolds steers by itself, so the baseline waits until the last moment.
# It pulls a lone pair to exactly min_distance, so the baseline parts them rather than hold them.
look_ahead: 0.25
rebound: 0.7

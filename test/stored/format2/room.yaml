image: room.pgm
resolution: 0.5
origin: [-1.5, -1.0, 0.1]
negate: 0
occupied_thresh: 0.65
free_thresh: 0.25

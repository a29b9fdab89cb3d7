# Four rooms off a corridor, 6 m by 5 m in all. The corridor is 1.4 m wide, and each door 0.9 m.
image: rooms.png
resolution: 0.05
origin: [-3.1, -2.6, 0]
negate: 0
occupied_thresh: 0.65
free_thresh: 0.196

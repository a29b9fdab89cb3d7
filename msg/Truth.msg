# One period of a simulated fleet's true motion, on /dsa/truth, in the order of the scenario.
float64[] times       # s since the run began; the last one ends the period
float64[] positions   # x and y of each robot, at each time
float64[] velocities  # x and y of each robot, at the last time

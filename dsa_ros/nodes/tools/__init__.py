"""The operator's commands that join a live graph: status, doctor, estop, retire and place."""

"""The operator's commands that join a live graph: status, doctor, estop and retire."""

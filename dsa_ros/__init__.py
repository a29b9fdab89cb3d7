"""The Distributed Simplex Architecture for fleets of rovers."""

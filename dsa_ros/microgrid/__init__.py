"""The paper's third study: droop-controlled inverters that keep their voltages within limits."""

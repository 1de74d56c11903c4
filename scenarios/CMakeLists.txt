# The example scenarios.

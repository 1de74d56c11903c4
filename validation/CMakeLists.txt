# The validation and the benchmark.

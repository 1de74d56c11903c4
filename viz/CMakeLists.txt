# The viewer and the report.

"""Terms that a source tree adds to the chart's scores."""

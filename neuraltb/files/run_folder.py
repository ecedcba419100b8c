"""The names in a run's folder."""

CONVERTED, CONFIDENCE, RESULTS, REPORT = "converted.mrg", "confidence.jsonl", "results.json", "report.html"
MODEL, STAGES, LOGS = "model", "stages", "logs"

"""The names in a run's folder."""

CONVERTED = "converted.mrg", "converted.conllu"
"""By whether the target is dependencies."""
CONFIDENCE, RESULTS, REPORT = "confidence.jsonl", "results.json", "report.html"
MODEL, STAGES, LOGS = "model", "stages", "logs"

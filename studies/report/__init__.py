"""Summaries, verdicts, tables, figures and pages, all rebuilt from stored records."""

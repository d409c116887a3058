"""The stored format: records, the design, provenance, merging and migrations."""

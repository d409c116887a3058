"""Conclusions from the replications of a study, as numbers: rankings, importance, choices and claims."""

"""Inference from replications or forecast origins: confidence intervals, and comparisons of losses."""

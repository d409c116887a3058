"""The fast inner steps that the bootstraps share: drawing, running a VAR, refitting components, and quantiles."""

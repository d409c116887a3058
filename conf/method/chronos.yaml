_target_: studies.ChronosBands

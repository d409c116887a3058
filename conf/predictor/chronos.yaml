_target_: studies.Chronos

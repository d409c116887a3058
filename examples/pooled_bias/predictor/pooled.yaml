_target_: pooled.Pooled

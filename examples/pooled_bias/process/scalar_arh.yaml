_target_: pooled.ScalarARH

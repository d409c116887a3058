_target_: own.Damped
inner: far

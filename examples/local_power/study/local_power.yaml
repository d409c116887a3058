title: Size-corrected local power of a lag-1 statistic
experiment: power
reps: 500
settings:
  process: {_target_: lag.LocalFAR}
  method: {_target_: lag.LagOne}
null: {c: 0}
axes:
  n: [100, 400]
  c: [0, 2, 4]
criteria: [corrected_power, critical_value]
columns: [c]

experiment: rejection
paper: cusum
reading: matched
criteria: [rejection_rate]
columns: [alpha]
figures: [published]

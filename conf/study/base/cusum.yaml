experiment: rejection
paper: cusum
reading: matched
settings: {exact_up_to: 0.1}  # the largest alpha of the tables
criteria: [rejection_rate]
columns: [alpha]
figures: [published]

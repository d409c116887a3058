"""The commands for users' own curves: forecast, evaluate and changepoint."""

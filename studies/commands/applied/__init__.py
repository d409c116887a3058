"""The commands for users' own curves: diagnose, forecast, evaluate and changepoint."""

"""The benchmark: a fixed suite of tasks, run as an ordinary study, and its leaderboard."""

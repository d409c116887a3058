"""The experiments. Each defines one replication of a kind of study, and the criteria that summarise its records."""

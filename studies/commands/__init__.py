"""The commands, with one package for each. They combine the config, the engine and the report."""

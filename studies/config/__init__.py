"""Keys and YAML files become one nested, resolved config for each cell, and that becomes objects."""

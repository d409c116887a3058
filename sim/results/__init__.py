"""What band methods, bootstraps and tests return. The protocols name these types, so they lie below all methods."""

"""Small types and helpers that every layer of `studies` may import. They import nothing but `sim`."""

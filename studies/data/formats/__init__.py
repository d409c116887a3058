"""The file formats, each read into cells or columns."""

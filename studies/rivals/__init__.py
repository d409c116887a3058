"""Methods that live outside Python or outside the package: R functions, and a pretrained model."""

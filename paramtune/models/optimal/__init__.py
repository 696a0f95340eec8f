"""The base of the models that take the best alignment under affine gaps."""

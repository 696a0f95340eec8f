"""The model `hmmsum`: HMMSTR's states, and the matrices that it mixes by them."""

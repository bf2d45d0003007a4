"""Cost structures, the size curve and wind shear: arrays in, arrays out."""

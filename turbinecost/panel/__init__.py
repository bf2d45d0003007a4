"""Learning-curve econometrics for country panels and single series."""

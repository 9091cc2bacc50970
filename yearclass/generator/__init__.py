"""A simulated lake whose true values are known: the sample data, and the measure of the estimators."""

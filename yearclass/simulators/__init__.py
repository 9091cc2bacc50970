"""A parameter set in, a trajectory out. No database. Arrays have the draws along their last axis."""

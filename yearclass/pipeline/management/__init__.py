"""A manager's questions: did it change, how much must I sample, and which lakes need attention."""

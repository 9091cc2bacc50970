"""How results and messages look in a terminal."""

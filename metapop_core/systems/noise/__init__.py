"""What a run has and theory leaves out: noise, whole individuals and unequal sites."""

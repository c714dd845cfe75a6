"""From a scenario to games, and what is known of discs and walls that makes their search quicker."""
